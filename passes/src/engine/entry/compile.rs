//! From circuit to circuit: compiling a CNF, and compiling on where a run stopped.

use nnfc_ir::{Checkpoint, Circuit, Cnf, Dag, NodeId, Properties, Result, Stop};
use rustc_hash::FxHashMap;

use super::obdd;
use crate::Context;
use crate::engine::methods::{self, Aside, Beside, Goal, Keeps, Restart, Rival, Source};
use crate::engine::options::{Options, Target};
use crate::engine::partial::checkpoint::{self, Fit, Fitter, Saved, TOPIC};
use crate::engine::partial::jobs::label;
use crate::engine::prepare::preprocess::confirm_lemmas;
use crate::engine::prepare::{Preparer, clauses_of, compiled_before, open_nodes};
use crate::engine::schedule::{Methods, Route, Scheduler};
use crate::engine::search::{OpenBranch, Team, Trace};
use crate::stored_source;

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
    compile_beside(dag, circuit, options, None, context)
}

/// Compiles `circuit` for work that has no use for a partial result, so that a stop is an error.
pub fn compile_whole(dag: &mut Dag, circuit: &Circuit, context: &mut Context) -> Result<Circuit> {
    let earlier = context.take_stop();
    let compiled = compile(dag, circuit, &Options::default(), context)?;
    if let Some(stop) = context.take_stop() {
        return Err(stop.into());
    }
    earlier.into_iter().for_each(|it| context.record_stop(it));
    Ok(compiled)
}

/// Like [`compile`], in turns with `aside`, if the circuit is not partial. If that ends first, the circuit
/// comes back as it is.
pub(crate) fn compile_beside(
    dag: &mut Dag,
    circuit: &Circuit,
    options: &Options,
    mut aside: Option<&mut dyn Aside>,
    context: &mut Context,
) -> Result<Circuit> {
    options.check(&circuit.vars)?;
    if options.target == Target::Obdd {
        return obdd::compile(dag, circuit, options, context);
    }
    context.keep_work();
    let wanted = options.target.properties();
    let partial = circuit.properties.contains(Properties::PARTIAL);
    let mut run = Compilation {
        options: options.clone(),
        trace: (options.trace.as_ref()).map(|_| Trace::new(circuit.vars.clone())),
        stop: None,
        checkpoint: None,
    };
    if *options == Options::default()
        && let Some(root) = compiled_before(dag, circuit)
    {
        return Ok(circuit.with_root(root, wanted));
    }
    let mut result = match circuit.properties.contains(wanted) {
        true if partial => run.resume(dag, circuit, context)?,
        true if !options.need_a_search() => return Ok(circuit.clone()),
        _ => {
            if partial {
                context.note("the finished parts are not of the kind wanted; compiling them again");
            }
            let circuit = &stored_source::source_of(dag, circuit).unwrap_or(circuit.clone());
            let (source, cnf) = clauses_of(dag, circuit, context)?;
            let gates = Source::of(dag, &source, options.tuning);
            let edges = dag.edge_count();
            let beside = aside.as_mut().map(|aside| Beside(&mut **aside));
            let root = run.clauses(dag, &cnf, gates, beside, context);
            if aside.is_some_and(|aside| aside.has_ended()) {
                return Ok(circuit.clone());
            }
            let mut result = source.with_root(root, wanted);
            if run.stop.is_none() && !circuit.checkpoints.contains_key(label::TOPIC) {
                stored_source::keep(dag, circuit, &mut result, dag.edge_count() - edges);
            }
            result
        }
    };
    if let Some(stop) = run
        .stop
        .filter(|_| !open_nodes(dag, result.root).is_empty())
    {
        context.record_stop(stop);
        result.properties |= Properties::PARTIAL;
        (result.checkpoints).extend(run.checkpoint.map(|saved| (TOPIC.to_owned(), saved)));
    }
    if let Some((name, trace)) = options.trace.as_ref().zip(run.trace) {
        context.draw(name, &trace.drawing())?;
    }
    label::carry(circuit, &mut result);
    Ok(result)
}

/// What lasts from one search to the next, since a partial circuit can take many.
struct Compilation {
    /// With what is left of the budget.
    options: Options,
    trace: Option<Trace>,
    stop: Option<Stop>,
    checkpoint: Option<Checkpoint>,
}

impl Compilation {
    /// The circuit for `cnf`, which encodes `source`.
    fn clauses(
        &mut self,
        dag: &mut Dag,
        cnf: &Cnf,
        source: Option<Source>,
        beside: Option<Beside>,
        context: &mut Context,
    ) -> NodeId {
        let goal = Goal {
            cnf,
            keeps: Keeps::Models,
            uneven: Default::default(),
            options: &self.options.clone(),
            bounds: None,
        };
        let route = goal.route(dag, context);
        let Ok(mut route) = route.map_err(|stop| self.stop = Some(stop)) else {
            let clauses = cnf.clauses.to_node(dag);
            return dag.open(clauses);
        };
        route.team.leader.draw_into(self.trace.take());
        let mut methods: Methods<_> = methods::for_circuit(source);
        methods.push(Box::new(Rival::factored(
            &route,
            &goal,
            methods::for_factored,
        )));
        methods.extend(beside.map(|beside| Box::new(beside) as _));
        let scheduler = &mut Scheduler::new(route, methods);
        let (root, mut open) = self.finish(dag, scheduler, context);
        goal.report(&scheduler.route, context);
        // Before the first split there is nothing worth keeping, and the order may be a stopgap.
        open.retain(|_| scheduler.route.team.splits() > 0 && self.options.units);
        self.retire(&mut scheduler.route, &open, context);
        root
    }

    /// Runs to the end, or to a stop, which it notes. Returns what there is then.
    fn finish(
        &mut self,
        dag: &mut Dag,
        scheduler: &mut Scheduler<'_, Dag>,
        context: &mut Context,
    ) -> (NodeId, Vec<OpenBranch>) {
        let (root, open) = match scheduler.finish(dag, context) {
            Ok(root) => (root, Vec::new()),
            Err(stop) => scheduler.route.wind_up(dag, self.stop.insert(stop)),
        };
        (root.node(), open)
    }

    /// Takes what is to be kept of a search that is over, and has left these branches `open`.
    fn retire(&mut self, route: &mut Route<Dag>, open: &[OpenBranch], context: &mut Context) {
        route.report(context);
        self.trace = route.team.leader.trace.take();
        self.options.budget = (self.options.budget).map(|budget| budget - route.team.splits());
        if !open.is_empty() {
            let (formula, order) = (route.formula(), &route.team.order);
            self.checkpoint = Some(checkpoint::write(formula, order, route.effort, open));
        }
    }

    fn has_stopped(&mut self, context: &Context) -> bool {
        self.stop = self.stop.take().or_else(|| context.limits.check().err());
        self.stop.is_some()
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
        let options = &self.options;
        let stored = circuit
            .checkpoints
            .get(TOPIC)
            .filter(|_| options.learn && options.units && options.bottom_up != Some(true));
        if let Some(saved) = stored.and_then(|stored| checkpoint::read(stored, &circuit.vars)) {
            self.resume_saved(dag, saved, &open, &mut compiled, context);
        }
        for node in open {
            if !compiled.contains_key(&node) && !self.has_stopped(context) {
                let Some(cnf) = Cnf::of_node(dag, node, &circuit.vars) else {
                    return Err(nnfc_ir::Error::Invalid(
                        "an open branch is not a CNF".to_owned(),
                    ));
                };
                compiled.insert(node, self.clauses(dag, &cnf, None, None, context));
            }
        }
        let root = dag.rewrite(circuit.root, |_, id| compiled.get(&id).copied());
        Ok(circuit.with_root(root, self.options.target.properties()))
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
        let tuning = self.options.tuning;
        confirm_lemmas(&mut saved.formula, tuning, &context.limits);
        let mut fitter = Fitter::new(&saved.formula, tuning);
        let (formula, preparer) = (saved.formula.clone(), Preparer::new(&self.options, context));
        let team = Team::new(dag, formula, saved.order, &preparer.options, context.seed);
        let mut route = Route::new(team, preparer, context);
        route.effort = saved.effort;
        route.team.leader.draw_into(self.trace.take());
        // The other methods would work on the whole formula, and not on a branch of it.
        let scheduler = &mut Scheduler::new(route, vec![Box::new(Restart)]);
        let (mut left, mut waiting) = (Vec::new(), false);
        for branch in saved.branches {
            fitter.follow(&branch);
            let (id, node) = (branch.id, branch.id.node());
            if self.has_stopped(context) {
                // The first that waits follows branches with other trails, so it says its own.
                let kept = if waiting { branch.kept } else { 0 };
                let added = fitter.trail()[kept..].to_vec();
                left.push(OpenBranch { id, kept, added });
                waiting = true;
            } else if open.binary_search(&node).is_ok() && !compiled.contains_key(&node) {
                let Fit::Exact(vars) = fitter.fit(dag, node) else {
                    context.count("unfit", 1);
                    continue;
                };
                if (scheduler.route.team.leader).start_under(fitter.trail(), &vars) {
                    let (root, open) = self.finish(dag, scheduler, context);
                    context.count("resumed", 1);
                    compiled.insert(node, root);
                    left.extend(open);
                }
            }
        }
        self.retire(&mut scheduler.route, &left, context);
    }
}
