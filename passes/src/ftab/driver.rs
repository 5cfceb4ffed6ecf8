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
}

impl Driver {
    pub(super) fn new(options: &Options, circuit: &Circuit) -> Self {
        Self {
            options: options.clone(),
            budget: options.budget.unwrap_or(u64::MAX),
            stop: None,
            trace: options.trace.as_ref().map(|_| Trace::new(circuit.vars.clone())),
        }
    }

    /// A search that has begun on all of `cnf`.
    pub(super) fn begin(&mut self, dag: &mut Dag, mut formula: Formula, context: &Context) -> Search {
        if self.options.preprocess {
            let purpose = Purpose {
                lemmas: self.options.learn,
                definitions: self.options.target == Target::Ddnnf,
            };
            preprocess(&mut formula, purpose, knob("PRE", 3e6) as u64, &context.limits);
        }
        let ranked = self.options.heuristic == Heuristic::Auto && context.limits.check().is_ok();
        let order = match ranked && !formula.refuted {
            true => Order::search(&formula, knob("TDMS", 100.) as u64, context.seed),
            false => Order::flat(&formula),
        };
        formula.renumber(&order.sequence);
        formula.clauses.sort_unstable();
        let mut search = self.search(dag, formula, order.renumbered(), context);
        search.start();
        search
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

    /// Runs to the next piece or to the end.
    pub(super) fn advance(&mut self, dag: &mut Dag, search: &mut Search, context: &mut Context) -> Result<Pause, Stop> {
        loop {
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
    }

    /// Runs to the end, or to a stop, which it notes. Returns what there is then.
    pub(super) fn finish(&mut self, dag: &mut Dag, search: &mut Search, context: &mut Context) -> (NodeId, Vec<OpenBranch>) {
        loop {
            match self.advance(dag, search, context) {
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
            (Some(name), Some(trace)) => { let _ = (name, trace.drawing(), context); Ok(()) },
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
