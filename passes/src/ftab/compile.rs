//! From circuit to circuit: compiling a CNF, and compiling on where a run stopped.

use nnfc_ir::{Checkpoint, Circuit, Cnf, Dag, NodeId, Properties, Result};
use rustc_hash::FxHashMap;

use super::checkpoint::{self, Fit, Fitter, Saved, TOPIC};
use super::driver::{Driver, Source};
use crate::Context;
use crate::formula::{Formula, clauses_of, open_nodes};
use crate::jobs::label;
use crate::preprocess::confirm_lemmas;
use crate::tableau::{OpenBranch, Options, Search};

/// Compiles `circuit`, or its open branches if it is partial. One that is already of the kind
/// wanted comes back as it is, unless the options say how to compile it.
///
/// At the end of the budget or at a limit the result is partial, and `context` records why.
///
/// ```
/// use nnfc_ir::{Dag, Properties, format};
/// use nnfc_passes::{Context, ftab};
///
/// let mut dag = Dag::new();
/// let source = format::parse(&mut dag, "(a | b) & (-a | c)")?;
/// let circuit = ftab::compile(&mut dag, &source, &Default::default(), &mut Context::default())?;
/// assert!(circuit.properties.is_finished(Properties::DDNNF));
/// # Ok::<(), nnfc_ir::Error>(())
/// ```
pub fn compile(
    dag: &mut Dag,
    circuit: &Circuit,
    options: &Options,
    context: &mut Context,
) -> Result<Circuit> {
    options.check(&circuit.vars)?;
    context.keep_work();
    let wanted = options.target.properties();
    let partial = circuit.properties.contains(Properties::PARTIAL);
    let (run, mut result) = match circuit.properties.contains(wanted) {
        true if partial => {
            let mut run = Run::new(options, circuit);
            let result = run.resume(dag, circuit, context)?;
            (run, result)
        }
        true if !options.need_a_search() => return Ok(circuit.clone()),
        _ => {
            if partial {
                context.note("the finished parts are not of the kind wanted; compiling them again");
            }
            let (source, cnf) = clauses_of(dag, circuit, context)?;
            let mut run = Run::on_source(dag, options, &source);
            let root = run.clauses(dag, &cnf, context);
            (run, source.with_root(root, wanted))
        }
    };
    run.conclude(dag, &mut result, context)?;
    label::carry(circuit, &mut result);
    Ok(result)
}

/// All of `cnf` as one open branch.
pub(super) fn left_open(dag: &mut Dag, cnf: &Cnf) -> NodeId {
    let clauses = cnf.clauses.to_node(dag);
    dag.open(clauses)
}

pub(super) struct Run {
    pub(super) driver: Driver,
    checkpoint: Option<Checkpoint>,
}

impl Run {
    pub(super) fn new(options: &Options, circuit: &Circuit) -> Self {
        let driver = Driver::new(options, Some(&circuit.vars));
        Self {
            driver,
            checkpoint: None,
        }
    }

    /// A run on all the clauses of `circuit`, which may go back to the formula that they encode.
    pub(super) fn on_source(dag: &Dag, options: &Options, circuit: &Circuit) -> Self {
        let mut run = Self::new(options, circuit);
        run.driver.source = Source::of(dag, circuit, options.tuning);
        run
    }

    /// The circuit for `cnf`.
    fn clauses(&mut self, dag: &mut Dag, cnf: &Cnf, context: &mut Context) -> NodeId {
        match self.begin(dag, Formula::new(cnf), context) {
            Some(mut search) => {
                let end = self.driver.finish(dag, &mut search, context);
                self.end(dag, &mut search, end, context)
            }
            None => left_open(dag, cnf),
        }
    }

    /// A search of `formula`, unless the run has stopped and winding one up would take too long.
    pub(super) fn begin(
        &mut self,
        dag: &mut Dag,
        mut formula: Formula,
        context: &Context,
    ) -> Option<Search> {
        let order = self.driver.prepare(&mut formula, context);
        let large = formula.size() > self.driver.options.tuning.large_formula;
        let late = large && !formula.refuted && self.driver.has_stopped(context);
        (!late).then(|| self.driver.begin_in(dag, formula, order, context))
    }

    /// The whole circuit of a search that has ended with this `root` and these `open` branches.
    pub(super) fn end(
        &mut self,
        dag: &mut Dag,
        search: &mut Search,
        (root, open): (NodeId, Vec<OpenBranch>),
        context: &mut Context,
    ) -> NodeId {
        self.driver.retire(search, context);
        // Before the first split there is nothing worth keeping, and the order may be a stopgap.
        if !open.is_empty() && search.decisions > 0 && self.driver.options.units {
            self.checkpoint = Some(checkpoint::write(search, self.driver.effort, &open));
        }
        search.with_fixed(dag, root)
    }

    /// Marks `result` as partial if the run stopped with branches open.
    pub(super) fn conclude(
        mut self,
        dag: &Dag,
        result: &mut Circuit,
        context: &mut Context,
    ) -> Result<()> {
        if let Some(stop) = self
            .driver
            .stop
            .take()
            .filter(|_| !open_nodes(dag, result.root).is_empty())
        {
            context.record_stop(stop);
            result.properties = result.properties | Properties::PARTIAL;
            result
                .checkpoints
                .extend(self.checkpoint.map(|saved| (TOPIC.to_owned(), saved)));
        }
        self.driver.draw(context)
    }

    fn resume(
        &mut self,
        dag: &mut Dag,
        circuit: &Circuit,
        context: &mut Context,
    ) -> Result<Circuit> {
        let open = open_nodes(dag, circuit.root);
        let mut compiled = FxHashMap::default();
        // Taking up a saved branch learns clauses, which only a search that learns can cope with.
        // A diagram is made of a branch's own clauses.
        let options = &self.driver.options;
        let stored = circuit
            .checkpoints
            .get(TOPIC)
            .filter(|_| options.learn && options.bottom_up != Some(true));
        if let Some(saved) = stored.and_then(|stored| checkpoint::read(stored, &circuit.vars)) {
            self.resume_saved(dag, saved, &open, &mut compiled, context);
        }
        for node in open {
            if !compiled.contains_key(&node) && !self.driver.has_stopped(context) {
                let Some(cnf) = Cnf::of_node(dag, node, &circuit.vars) else {
                    return Err(nnfc_ir::Error::Invalid(
                        "an open branch is not a CNF".to_owned(),
                    ));
                };
                compiled.insert(node, self.clauses(dag, &cnf, context));
            }
        }
        let root = dag.rewrite(circuit.root, |_, id| compiled.get(&id).copied());
        Ok(circuit.with_root(root, self.driver.options.target.properties()))
    }

    /// Compiles those of the `open` nodes that `saved` knows the way to and fits, in one search.
    fn resume_saved(
        &mut self,
        dag: &mut Dag,
        mut saved: Saved,
        open: &[NodeId],
        compiled: &mut FxHashMap<NodeId, NodeId>,
        context: &mut Context,
    ) {
        let tuning = self.driver.options.tuning;
        confirm_lemmas(&mut saved.formula, tuning, &context.limits);
        let mut fitter = Fitter::new(&saved.formula, tuning);
        let formula = saved.formula.clone();
        let mut search = self.driver.search(dag, formula, saved.order, context);
        self.driver.effort = saved.effort;
        let (mut left, mut waiting) = (Vec::new(), false);
        for branch in saved.branches {
            fitter.follow(&branch);
            let node = branch.node;
            if self.driver.has_stopped(context) {
                // The first that waits follows branches with other trails, so it says its own.
                let kept = if waiting { branch.kept } else { 0 };
                let added = fitter.trail()[kept..].to_vec();
                left.push(OpenBranch { node, kept, added });
                waiting = true;
            } else if open.binary_search(&node).is_ok() && !compiled.contains_key(&node) {
                let Fit::Exact(vars) = fitter.fit(dag, node) else {
                    context.count("unfit", 1);
                    continue;
                };
                if search.start_under(fitter.trail(), &vars) {
                    let (root, open) = self.driver.finish(dag, &mut search, context);
                    context.count("resumed", 1);
                    compiled.insert(node, root);
                    left.extend(open);
                }
            }
        }
        self.driver.retire(&mut search, context);
        if !left.is_empty() {
            self.checkpoint = Some(checkpoint::write(&search, self.driver.effort, &left));
        }
    }
}
