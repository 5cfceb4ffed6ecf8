//! Prepares a search and keeps it going: limits, the budget, progress and counters.

mod bottom_up;
mod effort;
mod threads;

use std::sync::Arc;

use nnfc_ir::{Dag, Limits, NodeId, Stop, Vars};

use crate::Context;
use crate::formula::{Formula, Order};
use crate::preprocess::{Purpose, preprocess};
use crate::tableau::{Heuristic, OpenBranch, Options, Pause, Search, Target, Trace};
use effort::FIRST_EFFORT;

/// The work between two looks at the limits: about a millisecond.
const SLICE: u64 = 300_000;
/// The most memory that the cache takes, in bytes. Under a memory limit it takes a quarter of that.
const CACHE_MEMORY: usize = 2 << 30;

/// Winding up and writing the result take memory too, so the search leaves a third of the limit,
/// beyond what any process needs.
fn with_headroom(limits: &Limits) -> Limits {
    const BASE: usize = 32 << 20;
    match limits.memory() {
        Some(bytes) => limits
            .clone()
            .with_memory(bytes - bytes.saturating_sub(BASE) / 3),
        None => limits.clone(),
    }
}

/// What lasts from one search of a compilation to the next.
pub(super) struct Driver {
    pub(super) options: Options,
    /// How many more splits may be made.
    budget: u64,
    pub(super) stop: Option<Stop>,
    trace: Option<Trace>,
    /// Whether the last preprocessing ended before its budget did.
    simplified: bool,
    /// Whether the search is of a whole formula, not of a branch that was saved.
    whole: bool,
    /// At how many ticks the search next looks for a better start.
    pub(super) effort: u64,
}

impl Driver {
    /// `vars` name the literals of a trace.
    pub(super) fn new(options: &Options, vars: Option<&Arc<Vars>>) -> Self {
        Self {
            options: options.clone(),
            budget: options.budget.unwrap_or(u64::MAX),
            stop: None,
            simplified: true,
            whole: false,
            effort: FIRST_EFFORT,
            trace: vars
                .filter(|_| options.trace.is_some())
                .cloned()
                .map(Trace::new),
        }
    }

    /// A search that has begun on all of `formula`.
    pub(super) fn begin(
        &mut self,
        dag: &mut Dag,
        mut formula: Formula,
        context: &Context,
    ) -> Search {
        let order = self.prepare(&mut formula, context);
        self.begin_in(dag, formula, order, context)
    }

    /// Simplifies and orders `formula` with little effort.
    pub(super) fn prepare(&mut self, formula: &mut Formula, context: &Context) -> Order {
        (self.effort, self.whole) = (FIRST_EFFORT, true);
        self.simplify(formula, FIRST_EFFORT / 4, context);
        self.order(formula, 0, context)
    }

    fn simplify(&mut self, formula: &mut Formula, ticks: u64, context: &Context) {
        let purpose = Purpose {
            lemmas: self.options.learn,
            definitions: self.options.target == Target::Ddnnf,
        };
        self.simplified =
            !self.options.preprocess || preprocess(formula, purpose, ticks, &context.limits);
    }

    fn order(&self, formula: &Formula, ticks: u64, context: &Context) -> Order {
        let ranked = self.options.heuristic == Heuristic::Auto && context.limits.check().is_ok();
        match ranked && !formula.refuted {
            true => Order::search(
                formula,
                ticks,
                context.seed.wrapping_add(ticks),
                &context.limits,
            ),
            false => Order::flat(formula),
        }
    }

    pub(super) fn begin_in(
        &mut self,
        dag: &mut Dag,
        mut formula: Formula,
        order: Order,
        context: &Context,
    ) -> Search {
        formula.renumber(&order.sequence);
        formula.clauses.sort_unstable();
        let mut search = self.search(dag, formula, order.renumbered(), context);
        search.start();
        search
    }

    /// A search that has not begun.
    pub(super) fn search(
        &mut self,
        dag: &mut Dag,
        formula: Formula,
        order: Order,
        context: &Context,
    ) -> Search {
        let memory = context
            .limits
            .memory()
            .map_or(CACHE_MEMORY, |bytes| CACHE_MEMORY.min(bytes / 4));
        let mut search = Search::new(dag, formula, order, &self.options, context.seed, memory);
        search.trace = self.trace.take();
        if let Some(trace) = &mut search.trace {
            trace.simplified(&search.formula.fixed);
        }
        search
    }

    /// Runs to the next piece or to the end, or for about `ticks`.
    pub(super) fn advance(
        &mut self,
        dag: &mut Dag,
        search: &mut Search,
        ticks: u64,
        context: &mut Context,
    ) -> Result<Pause, Stop> {
        let (end, limits) = (
            search.ticks().saturating_add(ticks),
            with_headroom(&context.limits),
        );
        while search.ticks() < end {
            let before = search.decisions;
            let pause = search.run(dag, SLICE, before.saturating_add(self.budget));
            self.budget -= search.decisions - before;
            match pause {
                Pause::Piece(_) | Pause::Done(_) => return Ok(pause),
                Pause::Budget => return Err(Stop::Budget),
                Pause::Ticks => limits.check()?,
            }
            if dag.is_full() {
                let limit = Dag::LIMIT;
                return Err(Stop::Size(format!(
                    "the circuit outgrew the limit of {limit} edges"
                )));
            }
            let counters = [
                ("splits", search.decisions),
                ("nodes", dag.node_count() as u64),
            ];
            context.progress("ftab", Some(search.progress()), &counters);
        }
        Ok(Pause::Ticks)
    }

    /// Runs to the end, or to a stop, which it notes. Returns what there is then.
    pub(super) fn finish(
        &mut self,
        dag: &mut Dag,
        search: &mut Search,
        context: &mut Context,
    ) -> (NodeId, Vec<OpenBranch>) {
        // Under a budget every split has to stay in the result, and a trace is of one search.
        let may_restart = self.options.budget.is_none() && self.options.trace.is_none();
        if may_restart
            && self.options.bottom_up == Some(true)
            && let Some(root) = self.try_bottom_up(dag, search, u64::MAX, context)
        {
            return (root, Vec::new());
        }
        loop {
            let ticks = if may_restart {
                self.effort.saturating_sub(search.ticks()).max(1)
            } else {
                u64::MAX
            };
            match self.advance(dag, search, ticks, context) {
                Ok(Pause::Done(root)) => return (root, Vec::new()),
                Ok(_) => {
                    if let Some(root) = self.escalate(dag, search, context) {
                        return (root, Vec::new());
                    }
                }
                Err(stop) => {
                    if stop == Stop::Memory {
                        search.cache.release();
                    }
                    let hurry = stop != Stop::Budget;
                    self.stop = Some(stop);
                    return search.wind_up(dag, hurry);
                }
            }
        }
    }

    /// Whether the run has stopped, or has to now.
    pub(super) fn has_stopped(&mut self, context: &Context) -> bool {
        self.stop = self.stop.take().or_else(|| context.limits.check().err());
        self.stop.is_some()
    }

    /// Adds up the counters of a search that is over.
    pub(super) fn retire(&mut self, search: &mut Search, context: &mut Context) {
        context.count("splits", search.decisions);
        context.count("closed", search.closed);
        context.count("learned", search.conflicts());
        context.count("probes", search.probes);
        context.count("cache hits", search.cache.hits);
        context.count("evicted", search.cache.evictions);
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
