//! A search under way, and what the methods need to know of it: how hard it has proved, and how
//! much memory and how many threads there are. It looks at the limits, and tells of its progress.

use std::cell::Cell;
use std::rc::Rc;

use nnfc_ir::Stop;

use super::memory::{Allowance, fits};
use crate::Context;
use crate::engine::options::Options;
use crate::engine::output::{Id, Output};
use crate::engine::prepare::{Formula, Order, Preparer, Start};
use crate::engine::search::{OpenBranch, Pause, Pool, Team, Until, with_fixed};
use crate::tuning::Tuning;

/// The binary logarithms between which a count lies, but for rounding. Its routes share them, and
/// a restart loses nothing.
#[derive(Clone)]
pub(crate) struct Bounds(Rc<Cell<[f64; 2]>>);

impl Bounds {
    pub(crate) fn at_most(high: f64) -> Self {
        Self(Rc::new([f64::NEG_INFINITY, high].into()))
    }

    /// Takes what is tighter of these.
    pub(crate) fn tighten(&self, [low, high]: [f64; 2]) {
        self.0
            .update(|known| [known[0].max(low), known[1].min(high)]);
    }

    pub(crate) fn get(&self) -> [f64; 2] {
        self.0.get()
    }
}

/// One way from a formula to its result: the formula as it was prepared, and the search on it.
pub(crate) struct Route<O: Output> {
    pub(crate) team: Team<O>,
    pub(crate) preparer: Preparer,
    /// Changes whenever the search gets another formula.
    pub(crate) generation: u32,
    /// The work at which the search next proves hard. It grows by a factor each time.
    pub(crate) effort: u64,
    /// The ticks of the team that were a method's work, and not the search's.
    pub(crate) aside: u64,
    /// How often it has proved hard, and how far it had come the last time.
    pub(crate) hardness: u32,
    headway: f64,
    /// Whether it had then come so much further that it is likely to end before a new start would.
    pub(crate) is_advancing: bool,
    /// Whether it pauses at each finished branch.
    pub(crate) pieces: bool,
    pub(crate) memory: Allowance,
    /// How many threads it may use once it has proved hard.
    pub(crate) threads: usize,
    pool: Option<Rc<Pool>>,
    pub(crate) bounds: Option<Bounds>,
    /// For a count: the binary logarithm of what the models weigh that its search has passed.
    pub(crate) found: f64,
    /// The [rate](Route::rate) of its rival, if it has one.
    pub(crate) rival_rate: f64,
    /// Whether a method has shown a better one than either.
    pub(crate) is_outrun: bool,
}

impl<O: Output> Route<O> {
    /// Prepares `formula` with little effort, and begins a search. If a limit has passed and
    /// winding one up would take too long, it fails instead.
    pub(crate) fn begin(
        out: &mut O,
        mut formula: Formula,
        options: &Options,
        context: &Context,
    ) -> Result<Self, Stop> {
        let mut preparer = Preparer::new(options, context);
        let order = preparer.prepare(&mut formula);
        if formula.size() > options.tuning.large_formula && !formula.refuted {
            context.limits.check()?;
        }
        let team = begin_search(out, formula, order, &preparer.options, context.seed);
        Ok(Self::new(team, preparer, context))
    }

    /// One whose `team` is as the caller has made it.
    pub(crate) fn new(team: Team<O>, preparer: Preparer, context: &Context) -> Self {
        let (tuning, allowed) = (preparer.options.tuning, preparer.options.allows_help());
        Self {
            team,
            preparer,
            generation: 0,
            effort: tuning.first_effort,
            aside: 0,
            hardness: 0,
            headway: f64::INFINITY,
            is_advancing: false,
            pieces: false,
            memory: Allowance::new(tuning),
            threads: (context.threads).clamp(1, if allowed { tuning.most_threads } else { 1 }),
            pool: None,
            bounds: None,
            found: f64::NEG_INFINITY,
            rival_rate: f64::NEG_INFINITY,
            is_outrun: false,
        }
    }

    pub(crate) fn options(&self) -> &Options {
        &self.preparer.options
    }

    pub(crate) fn tuning(&self) -> &'static Tuning {
        self.options().tuning
    }

    pub(crate) fn formula(&self) -> &Formula {
        &self.team.leader.formula
    }

    /// The ticks that all threads have spent on the search of this formula.
    pub(crate) fn work(&self) -> u64 {
        self.team.ticks() - self.aside
    }

    /// The binary logarithm of the weight that its search has passed for each tick. All ways to a
    /// count have the same weight to pass, so the one with the best rate is likely to end first.
    pub(crate) fn rate(&self) -> f64 {
        self.found - (self.work().max(1) as f64).log2()
    }

    pub(super) fn until_hard(&self) -> u64 {
        self.effort.saturating_sub(self.work()).max(1)
    }

    /// If the search has reached its effort, returns that and raises it.
    pub(super) fn check_hardness(&mut self) -> Option<u64> {
        let effort = Some(self.effort).filter(|&effort| self.work() >= effort)?;
        let (tuning, progress) = (self.tuning(), self.team.progress());
        self.effort = effort.saturating_mul(tuning.effort_growth);
        self.is_advancing = progress - self.headway > tuning.good_headway;
        (self.hardness, self.headway) = (self.hardness + 1, progress);
        Some(effort)
    }

    /// A share of one part in `parts` for a method that starts anew, unless the search is advancing.
    pub(crate) fn share_if_stuck(&self, parts: u64) -> f64 {
        f64::from(!self.is_advancing) / parts as f64
    }

    /// The threads, if there are several and the search has proved hard.
    pub(crate) fn pool(&mut self) -> Option<Rc<Pool>> {
        if self.pool.is_none() && self.threads > 1 && self.effort > self.tuning().first_effort {
            self.pool = Pool::new(self.threads).map(Rc::new);
            self.threads = self.pool.as_ref().map_or(1, |pool| pool.threads());
        }
        self.pool.clone()
    }

    /// Searches for about `ticks`, or to the next piece, or to the end of the whole formula.
    pub(crate) fn search(
        &mut self,
        out: &mut O,
        ticks: u64,
        context: &mut Context,
    ) -> Result<Pause, Stop> {
        let (end, tuning, pool) = (
            self.work().saturating_add(ticks),
            self.tuning(),
            self.pool(),
        );
        let until = Until {
            ticks: tuning.slice,
            splits: self.options().budget.unwrap_or(u64::MAX),
            piece: self.pieces,
        };
        (self.team).fit_cache(out, self.memory.for_cache(&context.limits));
        while self.work() < end {
            match self.team.run(out, until, pool.as_deref()) {
                Pause::Ticks => self.memory.enforce(&mut self.team, out, &context.limits)?,
                Pause::Budget => return Err(Stop::Budget),
                Pause::Done(root) => return Ok(Pause::Done(with_fixed(out, self.formula(), root))),
                piece => return Ok(piece),
            }
            fits(out, tuning)?;
            let nodes = out.footprint().nodes.map(|nodes| ("nodes", nodes as u64));
            let counters =
                Vec::from_iter([("splits", self.team.splits())].into_iter().chain(nodes));
            let bounds = self.bounds.as_ref().map(Bounds::get);
            context.progress_between("ftab", Some(self.team.progress()), &counters, bounds);
        }
        Ok(Pause::Ticks)
    }

    /// Begins the search again from a better `start`.
    pub(crate) fn restart(&mut self, out: &mut O, start: Start, context: &mut Context) {
        match start {
            Start::Reordered(order) => self.team.reorder(order),
            Start::Simpler(formula, order) => {
                self.report(context);
                out.retain(std::iter::empty());
                self.team = begin_search(out, *formula, order, self.options(), context.seed);
                (self.generation, self.aside) = (self.generation + 1, 0);
                self.found = f64::NEG_INFINITY;
            }
        }
        self.headway = 0.0;
    }

    /// Ends a search that `stop` has cut short. Returns the whole formula, and its open branches.
    pub(crate) fn wind_up(&mut self, out: &mut O, stop: &Stop) -> (Id, Vec<OpenBranch>) {
        if *stop == Stop::Memory {
            self.team.release_cache(out);
        }
        let (root, open) = self.team.wind_up(out, *stop != Stop::Budget);
        (with_fixed(out, self.formula(), root), open)
    }

    /// Adds up the counters of a search that is over.
    pub(crate) fn report(&self, context: &mut Context) {
        context.work += self.work();
        (self.team.counters()).for_each(|(name, amount)| context.count(name, amount));
    }
}

fn begin_search<O: Output>(
    out: &mut O,
    mut formula: Formula,
    order: Order,
    options: &Options,
    seed: u64,
) -> Team<O> {
    formula.renumber(&order.sequence);
    formula.clauses.sort_unstable();
    let mut team = Team::new(out, formula, order.renumbered(), options, seed);
    team.leader.next_retry = (options.allows_help() && options.is_default_search()).then_some(0);
    team.leader.start();
    team
}
