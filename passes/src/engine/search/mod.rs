//! The search: DPLL that keeps its trace, over components, with a cache, on an explicit stack.
//!
//! A frame works on one component. It splits it on a literal, and each of the two branches is the
//! literals that it implies and the components that are left, each with a frame in its turn. What
//! is finished goes to an [`Output`], so the same steps build a circuit or a count.
//!
//! A [`Search`] is what one thread does, and a [`Team`] is one or more of them on the same formula.
//! They work for as long as they are told to, and know nothing of limits. Between two steps they
//! can be paused, made to hand out what they have, and taken up again.

mod advance;
mod bounds;
mod branch;
mod certify;
mod close;
mod components;
mod descent;
mod draw;
mod emit;
mod fork;
mod invariants;
mod isolate;
mod pause;
mod probe;
mod tabulator;
mod team;
pub(crate) mod trace;

use std::sync::Arc;

use nnfc_ir::Lit;

use super::options::Options;
use super::output::{Id, Output};
use super::prepare::{Formula, Order};
use crate::sat::cdcl::Cdcl;
use branch::Brancher;
pub(crate) use branch::heuristics::choose;
use components::{Cache, Components, Graph, Residual, Splitter};
pub(crate) use descent::{Guide, descend};
pub(crate) use emit::{Emitter, with_fixed};
use fork::Fork;
pub(crate) use pause::OpenBranch;
use pause::WindUp;
use probe::Probe;
use tabulator::{Stopwatch, Tabulator};
pub(crate) use team::{Pool, Team};
pub(crate) use trace::Trace;

/// The branch that a frame is in.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Branch {
    /// No split: the one branch holds what is implied. The root begins so, and a frame whose
    /// first branch was refuted by a learned clause ends so.
    Implied,
    First(Lit),
    /// The first branch's conjuncts end at this position.
    Second(Lit, usize),
}

#[derive(Clone)]
struct Frame {
    component: usize,
    hash: u32,
    branch: Branch,
    /// The lengths of the trail, `conjuncts` and `components` when the frame began.
    trail: usize,
    conjuncts: usize,
    parts: usize,
    /// The number of decisions above it.
    level: usize,
    /// The next of its branch's components to compile.
    next: usize,
    /// The cache as it was when its branch opened.
    cache: usize,
    /// How many branches had been finished when it began.
    finished: u64,
    /// Whether the probe's model satisfies its branch.
    satisfied: bool,
    /// Whether its branch has had no frame below it.
    leaf: bool,
    /// Its branch in the trace.
    drawn: usize,
    /// Set while another thread works on its first branch, whose one conjunct is a hole until then.
    fork: Option<Fork>,
    stopwatch: Option<Stopwatch>,
}

/// What to do with the top frame.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Next {
    /// Propagate its branch and find the components.
    Open,
    /// Take up the next of those, or finish the branch.
    Advance,
    /// Finish the branch, which was handed out as a piece.
    Finish,
    /// Its component has only hidden variables: find out whether it has a model.
    Satisfy,
    /// Its branch is finished: end the frame, once the other thread has finished too.
    Join,
    /// Both its branches are closed: close the one that it stands in.
    Refute,
    /// It has no frame, and waits for a branch of another search.
    Idle,
    /// There is no frame left.
    Done(Id),
}

/// When the search is to pause.
#[derive(Clone, Copy)]
pub(crate) struct Until {
    /// After about so much more work.
    pub(crate) ticks: u64,
    /// Before it makes more splits than this in all.
    pub(crate) splits: u64,
    /// Whether at each finished branch.
    pub(crate) piece: bool,
}

impl Until {
    pub(crate) fn ticks(ticks: u64) -> Self {
        Self {
            ticks,
            splits: u64::MAX,
            piece: false,
        }
    }
}

/// Why the search has paused.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pause {
    /// The given work is done.
    Ticks,
    /// A split is due, and the budget has none left.
    Budget,
    Piece(Id),
    Done(Id),
}

/// What a search has done, for `--stats`.
#[derive(Default)]
struct Counters {
    splits: u64,
    closed: u64,
    probes: u64,
    retries: u64,
    /// The frames that a hurried wind-up gave up.
    abandoned: u64,
}

pub(crate) struct Search<O: Output> {
    // What it works on.
    pub(crate) formula: Formula,
    options: Options,

    // Its tools.
    solver: Cdcl,
    probe: Probe,
    splitter: Splitter,
    brancher: Brancher,
    pub(crate) emitter: Emitter,
    tabulator: Tabulator<O::Sum>,
    cache: Cache,
    /// With several threads: the entries that they all may use.
    common: Arc<Cache>,
    /// Room for a copy of one component's clauses.
    residual: Residual,

    // Where it is.
    frames: Vec<Frame>,
    components: Components,
    /// The finished conjuncts of every frame's branches, in a stack.
    conjuncts: Vec<Id>,
    next: Next,
    /// How many branches have been finished.
    finished: u64,
    /// The ticks from which on it may [take back its splits](Search::retry).
    pub(crate) next_retry: Option<u64>,
    /// Set once it makes no more splits.
    wind_up: Option<WindUp>,

    // What it tells.
    pub(crate) trace: Option<Trace>,
    counters: Counters,
}

impl<O: Output> Search<O> {
    /// `formula` is numbered as `order` suggests.
    fn new(out: &mut O, mut formula: Formula, order: &Order, options: &Options, seed: u64) -> Self {
        if !options.learn {
            // They could carry one component's failure into another, which only learning undoes.
            formula.lemmas.clear();
        }
        debug_assert!(formula.refuted || formula.is_well_formed());
        let graph = Graph::new(&formula, options.units, options.tuning);
        let mut solver = match options.units {
            true => formula.solver(options.tuning),
            false => Cdcl::new(formula.roles.len(), options.tuning),
        };
        if let Err(conflict) = solver.settle_for_good() {
            solver.prove_no_model(conflict);
            formula.refuted = true;
        }
        let mut brancher = Brancher::new(&formula, options, seed);
        brancher.follow(order, &graph);
        let emitter = Emitter::new(out, &formula);
        let tables = out.tables(emitter.literals(), options.tuning);
        Self {
            options: options.clone(),
            solver,
            probe: Probe::new(&formula),
            splitter: Splitter::new(
                &graph,
                options.is_default_search() && options.tuning.subsuming_start > 0,
                options.tuning,
            ),
            brancher,
            emitter,
            tabulator: Tabulator::new(tables, options.tuning),
            cache: Cache::default(),
            common: Arc::default(),
            residual: Residual::default(),
            frames: Vec::new(),
            components: Components::new(graph),
            conjuncts: Vec::new(),
            next: Next::Idle,
            finished: 0,
            next_retry: None,
            wind_up: None,
            trace: None,
            counters: Counters::default(),
            formula,
        }
    }

    /// The work done so far.
    fn ticks(&self) -> u64 {
        self.solver.ticks + self.splitter.ticks + self.brancher.ticks + self.tabulator.ticks
    }

    /// The main loop. It writes to the output itself, or on a thread to a journal for it.
    fn work(&mut self, out: &mut impl Output<Sum = O::Sum>, until: Until) -> Pause {
        let end = self.ticks().saturating_add(until.ticks);
        debug_assert!(self.next == Next::Join || self.frames_are_nested());
        loop {
            let next = self.next;
            self.next = match next {
                Next::Done(root) => return Pause::Done(root),
                Next::Advance if self.top().next < self.components.len() => {
                    if self.ticks() > end {
                        return Pause::Ticks;
                    }
                    match self.enter(out, self.counters.splits < until.splits) {
                        Some(next) => next,
                        None => return Pause::Budget,
                    }
                }
                Next::Advance if until.piece && self.top().leaf => {
                    self.next = Next::Finish;
                    return Pause::Piece(self.branch_so_far(out));
                }
                Next::Idle => return Pause::Ticks,
                Next::Join if self.top().fork.is_some() => return Pause::Ticks,
                Next::Advance | Next::Finish | Next::Join => self.finish_branch(out, true),
                Next::Refute => match self.solver.refute_decisions() {
                    Some(conflict) => self.close(out, conflict),
                    None => self.close_root(),
                },
                Next::Satisfy if self.ticks() > end => return Pause::Ticks,
                Next::Satisfy => self.satisfy(out),
                Next::Open => match self.open_branch(self.ticks() <= end) {
                    Ok(true) => Next::Advance,
                    Ok(false) => self.finish_branch(out, false),
                    Err(conflict) => self.close(out, conflict),
                },
            };
        }
    }

    #[inline]
    fn top(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("the root stays to the end")
    }

    fn push_frame(&mut self, component: usize, hash: u32) {
        self.frames.push(Frame {
            component,
            hash,
            branch: Branch::Implied,
            trail: self.solver.trail().len(),
            conjuncts: self.conjuncts.len(),
            parts: self.components.len(),
            level: self.solver.level(),
            next: 0,
            cache: self.cache.mark(),
            finished: self.finished,
            satisfied: false,
            leaf: true,
            drawn: self.frames.last().map_or(0, |parent| parent.drawn),
            fork: None,
            stopwatch: None,
        });
    }
}
