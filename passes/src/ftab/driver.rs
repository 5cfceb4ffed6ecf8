//! Prepares a search and keeps it going: limits, the budget, progress and counters.

use nnfc_ir::{Circuit, Cnf, Dag, NodeId, Stop};

use super::formula::Formula;
use super::order::Order;
use super::preprocess::{Purpose, preprocess};
use super::search::{OpenBranch, Pause, Search};
use super::trace::Trace;
use super::{Heuristic, Options, Target, knob};
use crate::Context;

/// The work between two looks at the limits: about a millisecond.
const SLICE: u64 = 300_000;
/// The most memory that the cache takes, in bytes. Under a memory limit it takes a quarter of that.
const CACHE_MEMORY: usize = 2 << 30;

/// What lasts from one search of a compilation to the next.
pub(super) struct Driver {
    pub(super) options: Options,
    /// How many more splits may be made.
    budget: u64,
    pub(super) stop: Option<Stop>,
    trace: Option<Trace>,
    /// Whether the last preprocessing ended before its budget did.
    simplified: bool,
}

impl Driver {
    pub(super) fn new(options: &Options, circuit: &Circuit) -> Self {
        Self {
            options: options.clone(),
            budget: options.budget.unwrap_or(u64::MAX),
            stop: None,
            simplified: true,
            trace: options.trace.as_ref().map(|_| Trace::new(circuit.vars.clone())),
        }
    }

    /// A search that has begun on all of `formula`, prepared with little effort.
    pub(super) fn begin(&mut self, dag: &mut Dag, mut formula: Formula, context: &Context) -> Search {
        self.simplify(&mut formula, knob("PRE", 3e6) as u64, context);
        let order = self.order(&formula, 0, context);
        self.begin_in(dag, formula, order, context)
    }

    fn simplify(&mut self, formula: &mut Formula, ticks: u64, context: &Context) {
        let purpose = Purpose {
            lemmas: self.options.learn,
            definitions: self.options.target == Target::Ddnnf,
        };
        self.simplified = !self.options.preprocess || preprocess(formula, purpose, ticks, &context.limits);
    }

    fn order(&self, formula: &Formula, ticks: u64, context: &Context) -> Order {
        let ranked = self.options.heuristic == Heuristic::Auto && context.limits.check().is_ok();
        match ranked && !formula.refuted {
            true => Order::search(formula, ticks, context.seed.wrapping_add(ticks), &context.limits),
            false => Order::flat(formula),
        }
    }

    fn begin_in(&mut self, dag: &mut Dag, mut formula: Formula, order: Order, context: &Context) -> Search {
        formula.renumber(&order.sequence);
        formula.clauses.sort_unstable();
        let mut search = self.search(dag, formula, order.renumbered(), context);
        search.start();
        search
    }

    /// Compiles all of `formula`. Each time the search has proved hard, a share of the work so far
    /// goes into a simpler formula and a better order, and the search starts again if that pays.
    pub(super) fn compile(&mut self, dag: &mut Dag, formula: Formula, context: &mut Context) -> (Search, NodeId, Vec<OpenBranch>) {
        let mut search = self.begin(dag, formula, context);
        // Under a budget every split has to stay in the result, and a trace is of one search.
        let may_restart = self.options.budget.is_none() && self.options.trace.is_none();
        let mut effort = knob("E0", 8e6) as u64;
        while may_restart && self.advance(dag, &mut search, effort, context) == Ok(Pause::Ticks) {
            self.improve(dag, &mut search, effort, context);
            effort *= knob("EF", 6.) as u64;
        }
        let (root, open) = self.finish(dag, &mut search, context);
        (search, root, open)
    }

    fn improve(&mut self, dag: &mut Dag, search: &mut Search, effort: u64, context: &mut Context) {
        if !self.simplified {
            let mut formula = search.formula_with_lessons();
            self.simplify(&mut formula, effort, context);
            let shrank = |now: usize, before: usize| now * 10 < before * 9;
            let stopping = context.limits.check().is_err();
            if !stopping && (formula.refuted || shrank(formula.roles.len(), search.formula.roles.len()) || shrank(formula.size(), search.formula.size())) {
                let order = self.order(&formula, effort / 4, context);
                self.retire(search, context);
                *search = self.begin_in(dag, formula, order, context);
                context.count("restarts", 1);
                return;
            }
        }
        // A decomposition about as wide as the formula is large guides nothing.
        if search.order.width as usize * 4 < search.formula.roles.len() {
            let order = self.order(&search.formula, (effort as f64 * knob("TDS", 0.5)) as u64, context);
            if order.cost + knob("GAIN", 1.) < search.order.cost && context.limits.check().is_ok() {
                search.restart(order);
                context.count("restarts", 1);
            }
        }
    }

    /// A search that has not begun.
    pub(super) fn search(&mut self, dag: &mut Dag, formula: Formula, order: Order, context: &Context) -> Search {
        let memory = context.limits.memory().map_or(CACHE_MEMORY, |bytes| CACHE_MEMORY.min(bytes / 4));
        let mut search = Search::new(dag, formula, order, &self.options, context.seed, memory);
        search.trace = self.trace.take();
        if let Some(trace) = &mut search.trace {
            trace.simplified(&search.formula.fixed);
        }
        search
    }

    /// Runs to the next piece or to the end, or for about `ticks`.
    pub(super) fn advance(&mut self, dag: &mut Dag, search: &mut Search, ticks: u64, context: &mut Context) -> Result<Pause, Stop> {
        let end = search.ticks().saturating_add(ticks);
        while search.ticks() < end {
            let before = search.decisions;
            let pause = search.run(dag, SLICE, before.saturating_add(self.budget));
            self.budget -= search.decisions - before;
            match pause {
                Pause::Piece(_) | Pause::Done(_) => return Ok(pause),
                Pause::Budget => return Err(Stop::Budget),
                Pause::Ticks => context.limits.check()?,
            }
            if dag.is_full() {
                let limit = Dag::LIMIT;
                return Err(Stop::Size(format!("the circuit outgrew the limit of {limit} edges")));
            }
            let counters = [("splits", search.decisions), ("nodes", dag.node_count() as u64)];
            context.progress("ftab", Some(search.progress()), &counters);
        }
        Ok(Pause::Ticks)
    }

    /// Runs to the end, or to a stop, which it notes. Returns what there is then.
    pub(super) fn finish(&mut self, dag: &mut Dag, search: &mut Search, context: &mut Context) -> (NodeId, Vec<OpenBranch>) {
        loop {
            match self.advance(dag, search, u64::MAX, context) {
                Ok(Pause::Done(root)) => return (root, Vec::new()),
                Ok(_) => {}
                Err(stop) => {
                    if stop == Stop::Memory {
                        search.cache.release();
                    }
                    self.stop = Some(stop);
                    return search.wind_up(dag);
                }
            }
        }
    }

    /// Adds up the counters of a search that is over.
    pub(super) fn retire(&mut self, search: &mut Search, context: &mut Context) {
        context.count("splits", search.decisions);
        context.count("closed", search.closed);
        context.count("learned", search.conflicts());
        context.count("probes", search.probes);
        context.count("cache hits", search.cache.hits);
        context.count("evicted", search.cache.evictions);
        context.count("ticks", search.ticks());
        self.trace = search.trace.take();
    }

    /// Hands out the trace, if there is one.
    pub(super) fn draw(&mut self, context: &mut Context) -> nnfc_ir::Result<()> {
        match (&self.options.trace, self.trace.take()) {
            (Some(name), Some(trace)) => context.draw(name, &trace.drawing()),
            _ => Ok(()),
        }
    }
}

/// `circuit` as clauses, with any helpers that its domains need added to its variables.
pub(super) fn clauses_of(dag: &mut Dag, circuit: &Circuit, context: &Context) -> nnfc_ir::Result<(Circuit, Cnf)> {
    let (mut circuit, cnf) = match Cnf::of(dag, circuit) {
        Some(cnf) => (circuit.with_root(circuit.root, nnfc_ir::Properties::CNF), cnf),
        None => {
            let plain = circuit.with_root(circuit.root, nnfc_ir::Properties::NONE);
            let encoded = crate::tseitin(dag, &plain, &context.limits)?;
            let cnf = Cnf::of(dag, &encoded).expect("tseitin gives a CNF");
            (encoded, cnf)
        }
    };
    for &role in &cnf.roles[circuit.vars.len()..] {
        circuit.vars_mut().grow(1, role)?;
    }
    Ok((circuit, cnf))
}
