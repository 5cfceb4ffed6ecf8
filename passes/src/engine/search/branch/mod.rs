//! Chooses the literal to split a component on.
//!
//! The default rates a variable by its depth in the tree decomposition, the clauses that it is
//! still in, and the conflicts that it was lately in. The narrower the decomposition is for the
//! formula's size, the more the depth counts. Where it is too wide to guide and conflicts are few,
//! a [`lookahead`] chooses instead.

pub(super) mod heuristics;
mod lookahead;

use fastrand::Rng;
use nnfc_ir::{Clauses, Lit, Role, Var};
use rustc_hash::FxHashMap;

use super::components::bits::{Word, size};
use super::components::{Graph, Residual, View};
use crate::engine::options::{Heuristic, Options, Steer, Target};
use crate::engine::prepare::{Formula, Order};
use crate::tuning::Tuning;
use heuristics::best;
use lookahead::Lookahead;

/// What a split may be on.
#[derive(Clone, Copy)]
enum Among {
    /// Those that come first, while the component has any.
    First,
    /// Those whose branches do not overlap, while it has a visible variable.
    Disjoint,
    All,
}

pub(super) struct Brancher {
    heuristic: Heuristic,
    steer: Steer,
    /// The initial interpretation, in the formula's variables.
    initial: Vec<Lit>,
    /// By variable, if some have to be decided before others: the least place of what it stands for.
    places: Vec<u32>,
    /// The variables with a place of their own, in that order.
    ordered: Vec<Var>,
    /// By [`Among`]: the variables that may be split on, as a dense set.
    allowed: [Vec<u64>; 3],
    /// By variable: its score for depth, and the most that its occurrences can add.
    ranks: Vec<[f32; 2]>,
    roles: Vec<Role>,
    /// Whether the formula has few literals for its variables.
    is_sparse: bool,
    /// Set if it is sparse, and yet the decomposition is too wide to guide.
    lookahead: Option<Lookahead>,
    splits: u64,
    rng: Rng,
    tuning: &'static Tuning,
    pub(super) ticks: u64,
}

fn is_member(set: &[u64], var: Var) -> bool {
    !Word::of(var.index()).within(set).is_empty()
}

impl Brancher {
    pub(super) fn new(formula: &Formula, options: &Options, seed: u64) -> Self {
        let mut own = FxHashMap::default();
        for var in formula.vars().filter(|_| !options.initial.is_empty()) {
            for lit in [var.lit(true), var.lit(false)] {
                let names = formula.equivalents(lit).chain([formula.name(lit)]);
                own.extend(names.map(|name| (name, lit)));
            }
        }
        // Branches on a hidden variable overlap, unless it is defined.
        let disjoint = options.target == Target::Ddnnf;
        let place = options.places();
        let least = |var: Var| {
            let lit = var.lit(true);
            let names = formula.equivalents(lit).chain([formula.name(lit)]);
            let visible = names.filter(|_| formula.is_visible(var));
            visible
                .map(|name| place(name.var()))
                .fold(u32::MAX, u32::min)
        };
        let places = Vec::from_iter(formula.vars().filter(|_| options.is_ordered()).map(least));
        let (mut ordered, mut first) = (Vec::new(), formula.dense_set(|_| false));
        for (var, &place) in formula.vars().zip(&places) {
            ordered.extend((place < options.order.len() as u32).then_some(var));
            first[var.index() / 64] |= u64::from(place < u32::MAX) << (var.index() % 64);
        }
        ordered.sort_by_key(|var| places[var.index()]);
        Self {
            places,
            ordered,
            heuristic: options.heuristic,
            steer: options.steer,
            initial: options
                .initial
                .iter()
                .filter_map(|lit| own.get(lit).copied())
                .collect(),
            allowed: [
                first,
                formula.dense_set(|role| !(disjoint && role == Role::Hidden)),
                formula.dense_set(|_| true),
            ],
            ranks: Vec::new(),
            roles: formula.roles.clone(),
            is_sparse: formula.size() <= options.tuning.look_density * formula.roles.len(),
            lookahead: None,
            splits: 0,
            rng: Rng::with_seed(seed),
            tuning: options.tuning,
            ticks: 0,
        }
    }

    pub(super) fn follow(&mut self, order: &Order, graph: &Graph) {
        let vars = order.depths.len() as f32;
        let deepest = order.depths.iter().copied().max().unwrap_or(0).max(1) as f32;
        let narrowness = (vars / order.width.max(1) as f32).min(40.0);
        let weight = (self.tuning.depth_weight_factor * narrowness.exp() / vars).clamp(
            self.tuning.least_depth_weight,
            self.tuning.most_depth_weight,
        );
        let rank = |(var, &depth): (usize, &u32)| {
            [
                weight * (1.0 - depth as f32 / deepest),
                size(graph.neighbours(var)) as f32,
            ]
        };
        self.ranks = order.depths.iter().enumerate().map(rank).collect();
        self.lookahead = (self.is_sparse && !order.guides(self.tuning)).then(Lookahead::default);
    }

    /// Puts the literals of a clause in the order in which they are to be decided.
    #[inline]
    pub(super) fn arrange(&self, clause: &mut [Lit]) {
        if !self.places.is_empty() {
            clause.sort_by_key(|lit| self.places[lit.var().index()]);
        }
    }

    #[inline]
    fn among(&self, view: &View) -> Among {
        let is_first = |word: &Word| !word.within(&self.allowed[Among::First as usize]).is_empty();
        if !self.places.is_empty() && view.vars.iter().any(is_first) {
            Among::First
        } else if view.has_visible() {
            Among::Disjoint
        } else {
            Among::All
        }
    }

    /// The literal of the first branch. `preferred` gives a variable's where nothing else does.
    /// If resolution has `left` other clauses than the component's, a heuristic reads those.
    pub(super) fn choose(
        &mut self,
        view: &View,
        residual: &mut Residual,
        left: Option<Clauses>,
        preferred: impl Fn(Var) -> Lit,
    ) -> Lit {
        if let Some(&var) = self.ordered.iter().find(|&&var| view.contains(var)) {
            let given = self.initial.iter().find(|lit| lit.var() == var);
            return given.copied().unwrap_or_else(|| preferred(var));
        }
        let among = self.among(view);
        let allowed = |var| is_member(&self.allowed[among as usize], var);
        let steered = !self.initial.is_empty();
        if steered && self.steer == Steer::Init {
            let open = |lit: &&Lit| view.contains(lit.var()) && allowed(lit.var());
            if let Some(&lit) = self.initial.iter().find(open) {
                return lit;
            }
        }
        let hinit = steered && self.steer == Steer::Hinit;
        let heuristic = match self.heuristic {
            Heuristic::Auto if hinit => Heuristic::Frequency,
            other => other,
        };
        let choices = if heuristic == Heuristic::Auto {
            let farthest = self.farthest(view, residual, among);
            let lit = preferred(farthest.unwrap_or_else(|| self.top_rated(view, among)));
            if !steered {
                return lit;
            }
            vec![lit]
        } else {
            let clauses = left.unwrap_or_else(|| view.clauses());
            self.ticks += 20 * clauses.lits().len() as u64;
            best(
                heuristic,
                &clauses.iter().collect::<Vec<_>>(),
                allowed,
                &mut self.rng,
            )
        };
        let among = if hinit { &choices[..] } else { &choices[..1] };
        let chosen = |lit: &&Lit| among.iter().any(|choice| choice.var() == lit.var());
        *self.initial.iter().find(chosen).unwrap_or(&choices[0])
    }

    /// The choice of the lookahead, if that suits. Conflicts show better where to split, once there
    /// are more than a few.
    fn farthest(&mut self, view: &View, residual: &mut Residual, among: Among) -> Option<Var> {
        let (lookahead, tuning) = (self.lookahead.as_mut()?, self.tuning);
        self.splits += 1;
        let is_calm =
            view.solver.conflicts() <= tuning.look_conflicts + self.splits / tuning.look_share;
        (is_calm && size(view.vars) >= tuning.least_look).then_some(())?;
        self.ticks += residual.read(view, &self.roles);
        let rated = lookahead.rate(residual, tuning, &mut self.ticks);
        let best = rated
            .filter(|it| is_member(&self.allowed[among as usize], it.0))
            .max_by(|a, b| a.1.total_cmp(&b.1));
        Some(best?.0)
    }

    fn top_rated(&mut self, view: &View, among: Among) -> Var {
        let weight = self.tuning.conflict_weight;
        let (mut top, mut choice) = (f32::MIN, 0);
        // The shallow variables come last; starting there lets most others be skipped.
        for word in view.vars.iter().rev() {
            for var in word.within(&self.allowed[among as usize]) {
                self.ticks += 1;
                let [rank, most] = self.ranks[var];
                let known = rank + weight * view.solver.conflict_score(Var::new(var));
                if known + most > top {
                    let score = known + view.degree(var) as f32;
                    if score > top {
                        (top, choice) = (score, var);
                    }
                }
            }
        }
        Var::new(choice)
    }
}
