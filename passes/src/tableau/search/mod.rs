//! The tableau: DPLL that keeps its trace, on an explicit stack.
//!
//! A frame works on one component. It splits it on a literal, and each of the two branches is the
//! literals that it implies and the components that are left, each with a frame in its turn.
//! Between two steps the search can be paused, made to hand out what it has, and taken up again.

mod close;
mod draw;
mod pause;

use nnfc_ir::{Dag, Lit, NodeId, Var};

use super::branch::Brancher;
use super::components::bits::members;
use super::components::{Cache, Components, Graph, Splitter, View};
use super::emit::{Emitter, residual};
use super::options::{Options, Target};
use super::trace::{Leaf, Trace};
use crate::cdcl::{Conflict, Outcome, Prober, Solver};
use crate::formula::{Formula, Order};

pub(crate) use pause::OpenBranch;

/// The most work that one probe does before the search looks at its limits again.
const PROBE_TICKS: u64 = 2_000_000;
/// After this many splits, a conflict counts half as much in the choice of a variable.
const COOLING: u64 = 128;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// No split: the one branch holds what is implied. The root begins so, and a frame whose
    /// first branch was refuted by a learned clause ends so.
    Implied,
    First(Lit),
    /// The first branch's conjuncts end at this position.
    Second(Lit, usize),
}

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
    emitter: Emitter,
    pub(crate) cache: Cache,
    pub(crate) trace: Option<Trace>,
    frames: Vec<Frame>,
    components: Components,
    /// The finished conjuncts of every frame's branches, in a stack.
    conjuncts: Vec<NodeId>,
    next: Next,
    /// By variable: its literal in the last model that a probe found.
    model: Vec<Lit>,
    /// For how many more branches a probe is worth it. Conflicts raise it.
    doubt: u32,
    scratch: Vec<u64>,
    scope: Vec<Var>,
    /// Whether to pause at each finished branch.
    pub(crate) pieces: bool,
    /// While the search winds up: the components that it leaves open instead of splitting them.
    left_open: Option<Vec<OpenBranch>>,
    /// The trail at the last of those.
    last_trail: Vec<Lit>,
    pub(crate) decisions: u64,
    pub(crate) finished: u64,
    pub(crate) closed: u64,
    pub(crate) probes: u64,
}

impl Search {
    /// `formula` is numbered as `order` suggests. The cache may take `memory` bytes.
    pub(crate) fn new(
        dag: &mut Dag,
        mut formula: Formula,
        order: Order,
        options: &Options,
        seed: u64,
        memory: usize,
    ) -> Self {
        if !options.learn {
            // They could carry one component's failure into another, which only learning undoes.
            formula.lemmas.clear();
        }
        let graph = Graph::new(&formula);
        let mut solver = formula.solver();
        formula.refuted |= solver.settle_for_good().is_err();
        let mut brancher = Brancher::new(&formula, options, seed);
        brancher.follow(&order, &graph);
        Self {
            prober: Prober::new(formula.roles.len()),
            splitter: Splitter::new(&graph),
            emitter: Emitter::new(dag, &formula),
            cache: Cache::new(memory),
            trace: None,
            frames: Vec::new(),
            components: Components::default(),
            conjuncts: Vec::new(),
            next: Next::Done(NodeId::FALSE),
            model: formula.vars().map(|var| var.lit(false)).collect(),
            doubt: 0,
            scratch: vec![0; graph.words],
            scope: Vec::new(),
            pieces: false,
            left_open: None,
            last_trail: Vec::new(),
            decisions: 0,
            finished: 0,
            closed: 0,
            probes: 0,
            options: options.clone(),
            formula,
            order,
            graph,
            solver,
            brancher,
        }
    }

    /// The work done so far.
    pub(crate) fn ticks(&self) -> u64 {
        self.solver.ticks + self.splitter.ticks + self.brancher.ticks + 40 * self.decisions
    }

    /// Works for about `ticks`, and until `decisions` splits have been made in all.
    pub(crate) fn run(&mut self, dag: &mut Dag, ticks: u64, decisions: u64) -> Pause {
        let end = self.ticks().saturating_add(ticks);
        if self.cache.is_full() {
            self.cache
                .evict(self.frames.iter_mut().map(|frame| &mut frame.cache));
        }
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
                Next::Advance | Next::Finish => self.finish_branch(dag, true),
                Next::Satisfy if self.ticks() > end => return Pause::Ticks,
                Next::Satisfy => self.satisfy(dag),
                Next::Open => match self.open_branch(self.ticks() <= end) {
                    Ok(()) => Next::Advance,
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
        });
    }

    /// Takes up the next component of the top frame. None if it needs a split and may not.
    fn enter(&mut self, dag: &mut Dag, may_split: bool) -> Option<Next> {
        let (index, satisfied) = (self.top().next, self.top().satisfied);
        let component = self.components.get(index);
        let hash = Cache::hash(component);
        if self.options.cache
            && let Some(node) = self.cache.get(component, hash)
        {
            self.draw_leaf(index, Leaf::Reused);
            self.top().next += 1;
            return Some(self.add_conjunct(node));
        }
        let view = View::new(&self.graph, &self.solver, component, &mut self.scratch);
        let visible = view.has_visible();
        let finished = if !visible && satisfied {
            Some(NodeId::TRUE)
        } else if let Some(clause) = view.lone_clause() {
            Some(self.emitter.lone_clause(dag, &clause, self.options.target))
        } else {
            let linkless = self.options.target == Target::Linkless && view.is_linkless();
            (linkless && !self.emitter.has_echoes(&view))
                .then(|| residual(dag, &self.formula, &view))
        };
        if let Some(node) = finished {
            drop(view);
            self.remember(index, hash, node);
            self.draw_leaf(index, Leaf::Finished);
            self.top().next += 1;
            return Some(self.add_conjunct(node));
        } else if self.left_open.is_some() {
            drop(view);
            let node = self.leave_open(dag, index);
            self.top().next += 1;
            return Some(self.add_conjunct(node));
        } else if !visible && self.options.learn {
            drop(view);
            self.top().next += 1;
            self.push_frame(index, hash);
            return Some(Next::Satisfy);
        } else if !may_split {
            return None;
        }
        let (model, solver) = (&self.model, &self.solver);
        let preferred = |var: Var| {
            if satisfied {
                model[var.index()]
            } else {
                solver.phase(var)
            }
        };
        let lit = self.brancher.choose(&view, preferred);
        drop(view);
        self.decisions += 1;
        if self.decisions.is_multiple_of(COOLING) {
            self.solver.cool();
        }
        self.top().next += 1;
        self.top().leaf = false;
        self.push_frame(index, hash);
        self.top().stage = Stage::First(lit);
        self.top().satisfied = satisfied && self.model[lit.var().index()] == lit;
        self.solver.decide(lit);
        Some(Next::Open)
    }

    /// The search cannot pause here, so a run of closed branches must not go on probing.
    fn open_branch(&mut self, may_probe: bool) -> Result<(), Conflict> {
        let outcome = self.solver.settle().and_then(|()| {
            let worthwhile =
                may_probe && self.doubt > 0 && !self.top().satisfied && self.left_open.is_none();
            match worthwhile.then(|| self.probe()) {
                Some(Outcome::Unsat(conflict)) => Err(conflict),
                _ => Ok(()),
            }
        });
        self.draw_branch();
        outcome?;
        let is_root = self.frames.len() == 1;
        let frame = self.frames.last_mut().expect("a branch has a frame");
        self.splitter.split(
            &self.graph,
            &mut self.components,
            frame.component,
            &self.solver.trail()[if is_root { 0 } else { frame.trail }..],
            self.options.components && !is_root,
        );
        (frame.next, frame.leaf) = (frame.parts, true);
        let (implied, free) = (&self.splitter.implied, &self.splitter.free);
        self.emitter.assignment(implied, free, &mut self.conjuncts);
        if !self.options.components {
            self.join_parts();
        }
        Ok(())
    }

    /// Without components, a branch stays one whole until its clauses share no variable.
    fn join_parts(&mut self) {
        let parts = self.top().parts..self.components.len();
        let tangled = parts.clone().any(|index| {
            let component = self.components.get(index);
            let view = View::new(&self.graph, &self.solver, component, &mut self.scratch);
            view.lone_clause().is_none()
        });
        if tangled {
            self.components.join_from(parts.start);
        }
    }

    /// Looks for a model of the top frame's component.
    fn probe(&mut self) -> Outcome {
        let component = self.top().component;
        let vars = members(self.graph.parts(self.components.get(component)).0).map(Var::new);
        self.scope.clear();
        self.scope.extend(vars);
        let outcome = self
            .prober
            .solve(&mut self.solver, &self.scope, PROBE_TICKS);
        self.probes += 1;
        if let Outcome::Sat = outcome {
            for &var in &self.scope {
                self.model[var.index()] = self.solver.phase(var);
            }
            self.top().satisfied = true;
            self.doubt = self.doubt.saturating_sub(1);
        }
        outcome
    }

    fn satisfy(&mut self, dag: &mut Dag) -> Next {
        if self.left_open.is_some() {
            return Next::Open;
        }
        match self.probe() {
            Outcome::Sat => self.finish_frame(NodeId::TRUE),
            Outcome::Unsat(conflict) => self.close(dag, conflict),
            Outcome::Unknown => Next::Satisfy,
        }
    }

    #[inline]
    fn remember(&mut self, component: usize, hash: u32, node: NodeId) {
        if self.options.cache && self.left_open.is_none() {
            self.cache
                .insert(self.components.get(component), hash, node);
        }
    }
}
