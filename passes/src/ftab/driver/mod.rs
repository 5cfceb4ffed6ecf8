//! Prepares a search and keeps it going: limits, the budget, progress and counters.

mod beside;
mod bottom_up;
mod bounds;
mod effort;
mod listing;
mod memory;
mod prepare;
mod trials;

use std::sync::Arc;

use nnfc_ir::{Dag, NodeId, Stop, Vars};

use crate::Context;
use crate::formula::{Formula, Order};
use crate::listing::Listing;
use crate::tableau::{Books, OpenBranch, Options, Pause, Search, Target, Trace};
pub(super) use bottom_up::Source;
pub(super) use bounds::{Bounds, offset};
use memory::{Allowance, fits};
use prepare::{Preparer, Tried};

/// What lasts from one search of a compilation to the next.
pub(super) struct Driver {
    pub(super) options: Options,
    /// How many more splits may be made.
    budget: u64,
    pub(super) stop: Option<Stop>,
    trace: Option<Trace>,
    /// Whether the search is of a whole formula, not of a branch that was saved.
    whole: bool,
    /// At how many ticks the search next looks for a better start.
    pub(super) effort: u64,
    tried: Tried,
    /// How far the search had come when it last proved hard.
    headway: Option<f64>,
    allowance: Allowance,
    /// The formula that the clauses encode, if it is known.
    pub(super) source: Option<Source>,
    /// For a count alone: where its numbers are kept, and the first variable that is free for them.
    pub(super) books: Option<(Arc<dyn Books>, usize)>,
    /// Where such a count notes its bounds.
    pub(super) bounds: Option<Bounds>,
    /// The size of the blocks in the next relaxation, with gates and without.
    blocks: [usize; 2],
    /// Once the formula of the search has been looked at for it: its listing, if that suits.
    listing: Option<Option<Listing>>,
}

impl Driver {
    /// `vars` name the literals of a trace.
    pub(super) fn new(options: &Options, vars: Option<&Arc<Vars>>) -> Self {
        Self {
            options: Options {
                learn: options.learn && options.units,
                preprocess: options.preprocess && options.units,
                ..options.clone()
            },
            budget: options.budget.unwrap_or(u64::MAX),
            stop: None,
            whole: false,
            effort: options.tuning.first_effort,
            tried: Tried::default(),
            headway: None,
            allowance: Allowance::new(options.tuning),
            source: None,
            books: None,
            bounds: None,
            listing: None,
            blocks: [options.tuning.first_block; 2],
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
        (self.effort, self.whole, self.headway) = (self.options.tuning.first_effort, true, None);
        let mut preparer = self.preparer(context);
        let order = preparer.prepare(formula);
        self.tried = preparer.tried;
        order
    }

    fn preparer(&self, context: &Context) -> Preparer {
        Preparer {
            options: self.options.clone(),
            seed: context.seed,
            limits: context.limits.clone(),
            tried: self.tried,
        }
    }

    pub(super) fn begin_in(
        &mut self,
        dag: &mut Dag,
        mut formula: Formula,
        order: Order,
        context: &Context,
    ) -> Search {
        self.listing = None;
        formula.renumber(&order.sequence);
        formula.clauses.sort_unstable();
        let mut search = self.search(dag, formula, order.renumbered(), context);
        let retries = self.may_restart() && self.options.is_default_search();
        search.next_retry = retries.then_some(0);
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
        let mut search = Search::new(dag, formula, order, &self.options, context.seed);
        if let Some((books, first)) = &self.books {
            search.keep_numbers(books.open(dag, *first));
        }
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
        let (end, tuning) = (search.ticks().saturating_add(ticks), self.options.tuning);
        search.fit_cache(
            self.allowance
                .for_cache(context.limits.memory_use().ceiling),
        );
        while search.ticks() < end {
            let before = (search.decisions, search.ticks());
            let pause = search.run(dag, tuning.slice, before.0.saturating_add(self.budget));
            self.budget -= search.decisions - before.0;
            match pause {
                Pause::Piece(_) | Pause::Done(_) => return Ok(pause),
                Pause::Budget => return Err(Stop::Budget),
                Pause::Ticks => self.keep_within(dag, search, context)?,
            }
            fits(dag.edge_count(), tuning)?;
            if search.ticks() / tuning.bounds_period != before.1 / tuning.bounds_period {
                self.note_bounds(search, 0);
            }
            let counters = [
                ("splits", search.decisions),
                ("nodes", dag.node_count() as u64),
            ];
            let counters = &counters[..if self.books.is_some() { 1 } else { 2 }];
            self.show("ftab", Some(search.progress()), counters, context);
        }
        Ok(Pause::Ticks)
    }

    /// Fits the cache to its allowance, and fails if a limit is reached.
    pub(super) fn keep_within(
        &mut self,
        dag: &Dag,
        search: &mut Search,
        context: &Context,
    ) -> Result<(), Stop> {
        // A search that keeps numbers may forget them as often as it likes.
        let lost = self.books.as_ref().map_or(search.evicted(), |_| 0);
        self.allowance.check(&context.limits, dag, lost)?;
        search.fit_cache(
            self.allowance
                .for_cache(context.limits.memory_use().ceiling),
        );
        Ok(())
    }

    /// Tells of progress, with the bounds if it has any.
    pub(super) fn show(
        &self,
        task: &str,
        fraction: Option<f64>,
        counters: &[(&str, u64)],
        context: &mut Context,
    ) {
        let bounds = self.bounds.as_ref().map(Bounds::in_digits);
        context.progress_between(task, fraction, counters, bounds);
    }

    /// Runs to the end, or to a stop, which it notes. Returns what there is then.
    pub(super) fn finish(
        &mut self,
        dag: &mut Dag,
        search: &mut Search,
        context: &mut Context,
    ) -> (NodeId, Vec<OpenBranch>) {
        if self.may_restart()
            && self.options.bottom_up == Some(true)
            && let Some(root) = self.try_diagrams(dag, search, context)
        {
            return (root, Vec::new());
        }
        loop {
            if let Some(end) = self.take_turn(dag, search, u64::MAX, context) {
                return end;
            }
        }
    }

    /// Under a budget every split has to stay in the result, and a trace is of one search.
    fn may_restart(&self) -> bool {
        self.options.budget.is_none() && self.options.trace.is_none()
    }

    /// Like [`Driver::finish`], but gives none after about `ticks`, or once it has raised its effort.
    pub(super) fn take_turn(
        &mut self,
        dag: &mut Dag,
        search: &mut Search,
        ticks: u64,
        context: &mut Context,
    ) -> Option<(NodeId, Vec<OpenBranch>)> {
        match self.try_for(dag, search, ticks, context) {
            Ok(root) => Some((root?, Vec::new())),
            Err(stop) => {
                self.note_bounds(search, self.options.tuning.probe_ticks);
                if stop == Stop::Memory {
                    search.release_cache();
                }
                let hurry = stop != Stop::Budget;
                self.stop = Some(stop);
                Some(search.wind_up(dag, hurry))
            }
        }
    }

    /// Like [`Driver::take_turn`], but a stop leaves the search as it is.
    pub(super) fn try_for(
        &mut self,
        dag: &mut Dag,
        search: &mut Search,
        ticks: u64,
        context: &mut Context,
    ) -> Result<Option<NodeId>, Stop> {
        if self.may_restart() && self.effort > self.options.tuning.first_effort {
            self.share(search, context);
        }
        let due = match self.may_restart() {
            true => self
                .effort
                .saturating_sub(search.work_done())
                .div_ceil(search.threads as u64)
                .max(1),
            false => u64::MAX,
        };
        match self.advance(dag, search, ticks.min(due), context)? {
            Pause::Done(root) => Ok(Some(root)),
            _ if ticks < due => Ok(None),
            _ => self.escalate(dag, search, context),
        }
    }

    /// Lets a search that has proved hard use all threads.
    fn share(&self, search: &mut Search, context: &Context) {
        // A linkless circuit copies clauses straight into the arena, which a thread cannot reach.
        if self.options.target != Target::Linkless {
            search.threads = self.threads(context);
        }
    }

    fn threads(&self, context: &Context) -> usize {
        context.threads.clamp(1, self.options.tuning.most_threads)
    }

    /// Whether the run has stopped, or has to now.
    pub(super) fn has_stopped(&mut self, context: &Context) -> bool {
        self.stop = self.stop.take().or_else(|| context.limits.check().err());
        self.stop.is_some()
    }

    /// Adds up the counters of a search that is over.
    pub(super) fn retire(&mut self, search: &mut Search, context: &mut Context) {
        search
            .counters()
            .for_each(|(name, amount)| context.count(name, amount));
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
