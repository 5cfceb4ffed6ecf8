//! Prepares a search and keeps it going: limits, the budget, progress and counters.

mod bottom_up;
mod bounds;
mod effort;
mod memory;

use std::sync::Arc;

use nnfc_ir::{Dag, NodeId, Stop, Vars};

use crate::Context;
use crate::formula::{Formula, Order, Xors};
use crate::preprocess::{Purpose, preprocess};
use crate::tableau::{Books, Heuristic, OpenBranch, Options, Pause, Search, Target, Trace};
pub(super) use bottom_up::Source;
pub(super) use bounds::{Bounds, offset};
use effort::Tried;
use memory::{Allowance, fits};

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
    tried: Tried,
    allowance: Allowance,
    /// The formula that the clauses encode, if it is known.
    pub(super) source: Option<Source>,
    /// For a count alone: where its numbers are kept, and the first variable that is free for them.
    pub(super) books: Option<(Arc<dyn Books>, usize)>,
    /// Where such a count notes its bounds.
    pub(super) bounds: Option<Bounds>,
    /// The size of the blocks in the next relaxation, with gates and without.
    blocks: [usize; 2],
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
            simplified: true,
            whole: false,
            effort: options.tuning.first_effort,
            tried: Tried::default(),
            allowance: Allowance::new(options.tuning),
            source: None,
            books: None,
            bounds: None,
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
        let tuning = self.options.tuning;
        (self.effort, self.whole) = (tuning.first_effort, true);
        self.tried = Tried::default();
        let given = (formula.size() <= tuning.large_formula).then(|| formula.clone());
        let ticks = self.effort / tuning.setup_share;
        self.simplify(formula, ticks, context);
        let order = self.order(formula, 0, context);
        let in_doubt =
            formula.xors == Xors::Solved && !formula.refuted && order.cost > tuning.xor_cost;
        let Some(mut other) = given.filter(|_| in_doubt) else {
            return order;
        };
        let simplified = self.simplified;
        other.xors = Xors::LeftAlone;
        self.simplify(&mut other, ticks, context);
        let other_order = self.order(&other, 0, context);
        if other_order.cost + tuning.least_order_gain < order.cost {
            *formula = other;
            return other_order;
        }
        self.simplified = simplified;
        order
    }

    fn simplify(&mut self, formula: &mut Formula, ticks: u64, context: &Context) {
        let purpose = Purpose {
            lemmas: self.options.learn,
            definitions: self.options.target == Target::Ddnnf,
        };
        self.simplified = !self.options.preprocess
            || preprocess(
                formula,
                purpose,
                ticks,
                self.options.tuning,
                &context.limits,
            );
    }

    fn order(&self, formula: &Formula, ticks: u64, context: &Context) -> Order {
        let ranked = self.options.heuristic == Heuristic::Auto && context.limits.check().is_ok();
        match ranked && !formula.refuted {
            true => Order::search(
                formula,
                ticks,
                context.seed.wrapping_add(ticks),
                self.options.tuning,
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
        search.fit_cache(self.allowance.for_cache(context.limits.memory()));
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
        search.fit_cache(self.allowance.for_cache(context.limits.memory()));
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
        let bounds = self.bounds.as_ref().map(Bounds::get);
        let bounds = bounds.map(|both| both.map(|it| it * std::f64::consts::LOG10_2));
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
            && let Some(root) = self.try_bottom_up(dag, search, u64::MAX, context)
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
        let tuning = self.options.tuning;
        let is_hard = self.may_restart() && self.effort > tuning.first_effort;
        // A linkless circuit copies clauses straight into the arena, which a thread cannot reach.
        if is_hard && self.options.target != Target::Linkless {
            search.threads = context.threads.clamp(1, tuning.most_threads);
        }
        let due = match self.may_restart() {
            true => self
                .effort
                .saturating_sub(search.ticks() - search.aside)
                .max(1),
            false => u64::MAX,
        };
        Ok(match self.advance(dag, search, ticks.min(due), context)? {
            Pause::Done(root) => Some(root),
            _ if ticks < due => None,
            _ => self.escalate(dag, search, context),
        })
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
