//! One or more threads on one search, with one cache.
//!
//! They work in rounds that are measured in ticks, in which they only read what they have in
//! common. The leader writes to the output, and the others to journals. Between two rounds those are replayed, their entries join the common cache, and
//! those with nothing to do get a branch. Nothing depends on which was faster, so runs repeat.

mod memory;
mod pool;
mod round;

use std::iter::once;

use super::{OpenBranch, Pause, Search, Until};
use crate::engine::options::Options;
use crate::engine::output::{Id, Output};
use crate::engine::prepare::{Formula, Order};
pub(crate) use pool::Pool;

pub(crate) struct Team<O: Output> {
    /// Between two rounds, it has the frames from the root down, and the common cache.
    pub(crate) leader: Search<O>,
    workers: Vec<Search<O>>,
    pub(crate) order: Order,
    /// How many literals the formula has.
    literals: u64,
    /// How many branches have been taken over.
    cases: u64,
    /// The ticks that the workers were given.
    worker_ticks: u64,
    /// The ticks of the last round.
    round: u64,
    /// What the output of a worker's last round took, for each tick of that round.
    output_cost: f64,
    /// Whether the threads then did much of the same work.
    overlap: bool,
    /// The bytes that the caches were last allowed.
    cache_bytes: usize,
}

impl<O: Output> Team<O> {
    /// A leader that has not begun. `formula` is numbered as `order` suggests.
    pub(crate) fn new(
        out: &mut O,
        formula: Formula,
        order: Order,
        options: &Options,
        seed: u64,
    ) -> Self {
        Self {
            literals: formula.size() as u64,
            leader: Search::new(out, formula, &order, options, seed),
            workers: Vec::new(),
            order,
            cases: 0,
            worker_ticks: 0,
            round: 0,
            output_cost: 0.0,
            overlap: false,
            cache_bytes: 0,
        }
    }

    fn searches(&self) -> impl Iterator<Item = &Search<O>> {
        once(&self.leader).chain(&self.workers)
    }

    fn searches_mut(&mut self) -> impl Iterator<Item = &mut Search<O>> {
        once(&mut self.leader).chain(&mut self.workers)
    }

    /// Lets the leader work `until` it has to pause, or all threads of a `pool` for one round.
    pub(crate) fn run(&mut self, out: &mut O, until: Until, pool: Option<&Pool>) -> Pause {
        if let Some(pool) = pool {
            return self.run_round(out, pool);
        }
        self.leader.retry();
        self.leader.work(out, until)
    }

    /// Begins again in another order, keeping the cache and the learned clauses.
    pub(crate) fn reorder(&mut self, order: Order) {
        let threads = self.searches().count() as u64;
        (self.leader).secure_cache(self.leader.options.tuning.proof_ticks / threads);
        (self.searches_mut())
            .for_each(|search| search.brancher.follow(&order, &search.components.graph));
        self.order = order;
        self.workers.iter_mut().for_each(Search::rest);
        self.leader.reopen(0);
    }

    /// Ends the search with what it has, and lists the branches that it leaves open. In a `hurry`,
    /// the deepest frames are given up where that would take long.
    pub(crate) fn wind_up(&mut self, out: &mut O, hurry: bool) -> (Id, Vec<OpenBranch>) {
        let (tuning, threads) = (self.leader.options.tuning, self.searches().count());
        self.leader.wind_up = Some(Default::default());
        // Once for each thread, whose place the leader takes.
        loop {
            let leader = &mut self.leader;
            if leader.cache.mark() > 0 {
                leader.secure_cache(tuning.proof_ticks / threads as u64);
            }
            if hurry {
                leader.give_up_deep_frames(tuning.wind_up_vertices / threads);
            }
            let mut until = Until::ticks(u64::MAX);
            until.splits = 0;
            let pause = leader.work(out, until);
            self.settle_forks(out);
            if let Pause::Done(root) = pause {
                return (
                    root,
                    self.leader.wind_up.take().unwrap_or_default().branches,
                );
            }
        }
    }

    /// The work of all threads so far.
    pub(crate) fn ticks(&self) -> u64 {
        self.leader.ticks() + self.worker_ticks
    }

    pub(crate) fn splits(&self) -> u64 {
        self.total(|search| search.counters.splits)
    }

    /// The share of the tableau that is finished, if every split halves.
    pub(crate) fn progress(&self) -> f64 {
        self.searches().map(Search::progress).sum()
    }

    fn total(&self, counter: fn(&Search<O>) -> u64) -> u64 {
        self.searches().map(counter).sum()
    }

    /// What it has counted: first what is always worth saying, then what seldom happens. Solvers
    /// are copied from one thread to another, so only the leader's is asked.
    pub(crate) fn counters(&self) -> impl Iterator<Item = (&'static str, u64)> {
        let usual = [
            ("splits", self.splits()),
            ("closed", self.total(|it| it.counters.closed)),
            ("learned", self.leader.solver.conflicts()),
            ("probes", self.total(|it| it.counters.probes)),
            ("cache hits", self.total(|it| it.cache.hits)),
            ("evicted", self.evicted()),
        ];
        let rare = [
            ("deleted", self.leader.solver.deleted()),
            ("probe restarts", self.total(|it| it.probe.prober.restarts)),
            ("subsumed", self.total(|it| it.splitter.subsumed)),
            ("retries", self.total(|it| it.counters.retries)),
            ("tables", self.total(|it| it.tabulator.finished)),
            ("cells", self.total(|it| it.tabulator.cells)),
            ("abandoned", self.leader.counters.abandoned),
            ("received", self.leader.solver.received),
            ("cases", self.cases),
        ];
        (usual.into_iter()).chain(rare.into_iter().filter(|&(_, count)| count > 0))
    }
}
