//! The tableau: DPLL that keeps its trace, on an explicit stack.
//!
//! A frame works on one component. It splits it on a literal, and each of the two branches is the
//! literals that it implies and the components that are left, each with a frame in its turn.
//! Between two steps the search can be paused, made to hand out what it has, and taken up again.

mod advance;
mod bounds;
mod close;
mod descend;
mod draw;
mod fork;
mod invariants;
mod memory;
mod pause;
mod team;

use std::sync::Arc;

use nnfc_ir::{Clauses, Dag, Lit, NodeId, Var};

use super::branch::Brancher;
use super::components::{Cache, Components, Graph, Residual, Splitter};
use super::emit::Emitter;
use super::journal::Journal;
use super::ledger::Ledger;
use super::options::Options;
use super::tabulator::{Stopwatch, Tabulator};
use super::trace::Trace;
use crate::cdcl::{Prober, Solver};
use crate::formula::{Formula, Order};

use fork::Fork;
pub(crate) use pause::OpenBranch;
use team::Team;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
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
    stage: Stage,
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
    /// Whether `model` satisfies its branch.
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
    Done(NodeId),
}

/// Why [`Search::run`] returned.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pause {
    /// The given work is done.
    Ticks,
    /// A split is due, and the budget has none left.
    Budget,
    Piece(NodeId),
    Done(NodeId),
}

pub(crate) struct Search {
    pub(crate) formula: Formula,
    pub(crate) order: Order,
    options: Options,
    graph: Graph,
    solver: Solver,
    prober: Prober,
    splitter: Splitter,
    brancher: Brancher,
    pub(crate) emitter: Emitter,
    /// If there is one, the cache and `conjuncts` hold its entries in the place of nodes.
    pub(crate) ledger: Option<Box<dyn Ledger>>,
    tabulator: Tabulator,
    cache: Cache,
    /// With several threads: the entries that they all may use.
    common: Arc<Cache>,
    /// Whether all that its own cache holds was shown to be true at the end of the last round.
    is_sure: bool,
    /// During a round, this takes the place of the arena and the ledger.
    journal: Option<Journal>,
    team: Team,
    /// How many threads it may use.
    pub(crate) threads: usize,
    literals: u64,
    /// The bytes that the cache was last allowed.
    cache_room: usize,
    pub(crate) trace: Option<Trace>,
    frames: Vec<Frame>,
    components: Components,
    /// The finished conjuncts of every frame's branches, in a stack.
    conjuncts: Vec<NodeId>,
    next: Next,
    /// By variable: its literal in the last model that a probe found.
    model: Vec<Lit>,
    /// A model of the whole formula, once a descent has needed one.
    witness: Option<Vec<Lit>>,
    /// What Isol has left of the component that is to be split next.
    isolated: Option<Clauses>,
    /// For how many more branches a probe is worth it. Conflicts raise it.
    probes_due: u32,
    scratch: Vec<u64>,
    residual: Residual,
    scope: Vec<Var>,
    /// The ticks from which on it may [take back its splits](Search::retry).
    pub(crate) next_retry: Option<u64>,
    retries: u64,
    /// Whether to pause at each finished branch.
    pub(crate) pieces: bool,
    /// While the search winds up: the components that it leaves open instead of splitting them.
    left_open: Option<Vec<OpenBranch>>,
    /// The trail at the last of those.
    last_trail: Vec<Lit>,
    /// The ticks that went into descents.
    pub(crate) aside: u64,
    pub(crate) decisions: u64,
    finished: u64,
    closed: u64,
    probes: u64,
    /// The frames that a hurried wind-up gave up.
    abandoned: u64,
}

impl Search {
    /// `formula` is numbered as `order` suggests.
    pub(crate) fn new(
        dag: &mut Dag,
        mut formula: Formula,
        order: Order,
        options: &Options,
        seed: u64,
    ) -> Self {
        if !options.learn {
            // They could carry one component's failure into another, which only learning undoes.
            formula.lemmas.clear();
        }
        debug_assert!(formula.refuted || formula.is_well_formed());
        let graph = Graph::new(&formula, options.units, options.tuning);
        let mut solver = match options.units {
            true => formula.solver(options.tuning),
            false => Solver::new(formula.roles.len(), options.tuning),
        };
        formula.refuted |= solver.settle_for_good().is_err();
        let mut brancher = Brancher::new(&formula, options, seed);
        brancher.follow(&order, &graph);
        Self {
            prober: Prober::new(formula.roles.len()),
            splitter: Splitter::new(&graph, options.tuning),
            emitter: Emitter::new(dag, &formula),
            ledger: None,
            tabulator: Tabulator::new(options.tuning),
            cache: Cache::default(),
            common: Arc::default(),
            is_sure: false,
            journal: None,
            team: Team::default(),
            threads: 1,
            literals: formula.size() as u64,
            cache_room: 0,
            trace: None,
            frames: Vec::new(),
            components: Components::default(),
            conjuncts: Vec::new(),
            next: Next::Idle,
            model: formula.vars().map(|var| var.lit(false)).collect(),
            witness: None,
            isolated: None,
            probes_due: 0,
            scratch: vec![0; graph.words],
            residual: Residual::default(),
            scope: Vec::new(),
            next_retry: None,
            retries: 0,
            pieces: false,
            left_open: None,
            last_trail: Vec::new(),
            aside: 0,
            decisions: 0,
            finished: 0,
            closed: 0,
            probes: 0,
            abandoned: 0,
            options: options.clone(),
            formula,
            order,
            graph,
            solver,
            brancher,
        }
    }

    /// Keeps numbers in `ledger` from now on.
    pub(crate) fn keep_numbers(&mut self, ledger: Box<dyn Ledger>) {
        self.tabulator.tables = Some(ledger.tables(self.emitter.literals(), self.options.tuning));
        self.ledger = Some(ledger);
    }

    /// The work done so far.
    pub(crate) fn ticks(&self) -> u64 {
        self.solver.ticks + self.splitter.ticks + self.brancher.ticks + self.tabulator.ticks
    }

    /// The ticks that all threads have spent on the tableau itself.
    pub(crate) fn work_done(&self) -> u64 {
        self.ticks() - self.aside + self.team.ticks
    }

    /// What it has counted: first what is always worth saying, then what seldom happens.
    pub(crate) fn counters(&self) -> impl Iterator<Item = (&'static str, u64)> {
        let usual = [
            ("splits", self.decisions),
            ("closed", self.closed),
            ("learned", self.solver.conflicts()),
            ("probes", self.probes),
            ("cache hits", self.cache.hits),
            ("evicted", self.evicted()),
        ];
        let rare = [
            ("deleted", self.solver.deleted()),
            ("probe restarts", self.prober.restarts),
            ("retries", self.retries),
            ("tables", self.tabulator.finished),
            ("cells", self.tabulator.cells),
            ("abandoned", self.abandoned),
            ("received", self.solver.received),
            ("cases", self.team.cases),
        ];
        usual
            .into_iter()
            .chain(rare.into_iter().filter(|&(_, count)| count > 0))
    }

    /// Works for about `ticks`, and until `decisions` splits have been made in all. With several
    /// threads, it works for one round instead.
    pub(crate) fn run(&mut self, dag: &mut Dag, ticks: u64, decisions: u64) -> Pause {
        let pause = match self.threads {
            1 => {
                self.retry();
                self.work(dag, ticks, decisions)
            }
            _ => self.run_together(dag),
        };
        match pause {
            Pause::Done(_) if self.ledger.is_some() => {
                self.close_ledger(dag);
                self.work(dag, ticks, decisions)
            }
            pause => pause,
        }
    }

    /// Like [`Search::run`], but ends with an entry of the ledger if there is one.
    pub(crate) fn work(&mut self, dag: &mut Dag, ticks: u64, decisions: u64) -> Pause {
        let end = self.ticks().saturating_add(ticks);
        debug_assert!(self.next == Next::Join || self.frames_are_nested());
        loop {
            let next = self.next;
            self.next = match next {
                Next::Done(root) => return Pause::Done(root),
                Next::Advance if self.top().next < self.components.len() => {
                    if self.ticks() > end {
                        return Pause::Ticks;
                    }
                    match self.enter(dag, self.decisions < decisions) {
                        Some(next) => next,
                        None => return Pause::Budget,
                    }
                }
                Next::Advance if self.pieces && self.top().leaf => {
                    self.next = Next::Finish;
                    return Pause::Piece(self.branch_so_far(dag));
                }
                Next::Idle => return Pause::Ticks,
                Next::Join if self.top().fork.is_some() => return Pause::Ticks,
                Next::Advance | Next::Finish | Next::Join => self.finish_branch(dag, true),
                Next::Refute => match self.solver.refute_decisions() {
                    Some(conflict) => self.close(dag, conflict),
                    None => self.close_root(),
                },
                Next::Satisfy if self.ticks() > end => return Pause::Ticks,
                Next::Satisfy => self.satisfy(dag),
                Next::Open => match self.open_branch(self.ticks() <= end) {
                    Ok(true) => Next::Advance,
                    Ok(false) => self.finish_branch(dag, false),
                    Err(conflict) => self.close(dag, conflict),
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
            stage: Stage::Implied,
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
