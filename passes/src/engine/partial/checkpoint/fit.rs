//! Whether a saved formula, under a saved trail, is what an open branch says. This only compares
//! clauses, so resuming can afford it for every branch.
//!
//! The two agree if the branch has the clauses that the trail leaves over its variables, or ones that
//! subsume them, and no other clause bears on those. The rest of the formula can then only fail as a whole,
//! which the search rules out before it begins.

use itertools::Itertools;
use nnfc_ir::{Clauses, Cnf, Dag, Lit, NodeId, Var, Vars};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::prepare::{Formula, of_both_signs};
use crate::engine::search::OpenBranch;
use crate::tuning::Tuning;

pub(crate) enum Fit {
    /// They agree. These are the branch's variables.
    Exact(Vec<Var>),
    /// Other clauses bear on the branch. They may well follow from it, as when a learned clause
    /// gave a value to a variable that the search had dropped, but it is safer compiled alone.
    Loose,
    /// No search leaves this behind.
    Wrong,
}

/// Goes through the branches of a checkpoint, in their order.
pub(crate) struct Fitter<'a> {
    formula: &'a Formula,
    tuning: &'a Tuning,
    /// For a variable of the circuit, the formula's.
    numbers: FxHashMap<Var, Var>,
    occurrences: Vec<Vec<u32>>,
    trail: Vec<Lit>,
    /// By literal: how often the trail has it.
    on_trail: Vec<u32>,
    /// Each comparison has a number, with which it marks what it has met.
    round: u32,
    met_vars: Vec<u32>,
    met_clauses: Vec<u32>,
}

impl<'a> Fitter<'a> {
    pub(crate) fn new(formula: &'a Formula, tuning: &'a Tuning) -> Self {
        Self {
            formula,
            tuning,
            numbers: formula.names.iter().copied().zip(formula.vars()).collect(),
            occurrences: formula.occurrences(),
            trail: Vec::new(),
            on_trail: vec![0; 2 * formula.roles.len()],
            round: 0,
            met_vars: vec![0; formula.roles.len()],
            met_clauses: vec![0; formula.clauses.len()],
        }
    }

    /// Moves on to the next branch.
    pub(crate) fn follow(&mut self, branch: &OpenBranch) {
        for lit in self.trail.drain(branch.kept..) {
            self.on_trail[lit.index()] -= 1;
        }
        for &lit in &branch.added {
            self.on_trail[lit.index()] += 1;
            self.trail.push(lit);
        }
    }

    pub(crate) fn trail(&self) -> &[Lit] {
        &self.trail
    }

    fn is_true(&self, lit: Lit) -> bool {
        self.on_trail[lit.index()] > 0
    }

    fn is_open(&self, var: Var) -> bool {
        !self.is_true(var.lit(true)) && !self.is_true(var.lit(false))
    }

    /// Whether this comparison meets `var` for the first time.
    fn meet(&mut self, var: Var) -> bool {
        std::mem::replace(&mut self.met_vars[var.index()], self.round) != self.round
    }

    /// Appends the clauses of `var` that are neither satisfied nor met before.
    fn meet_clauses(&mut self, var: Var, found: &mut Vec<u32>) {
        for at in of_both_signs(&self.occurrences, var) {
            let new =
                std::mem::replace(&mut self.met_clauses[at as usize], self.round) != self.round;
            if new && !self.clause(at).iter().any(|&lit| self.is_true(lit)) {
                found.push(at);
            }
        }
    }

    fn clause(&self, at: u32) -> &'a [Lit] {
        &self.formula.clauses[at as usize]
    }

    /// Compares the formula under the present trail with the open branch `node`.
    pub(crate) fn fit(&mut self, dag: &Dag, node: NodeId) -> Fit {
        let Some(Cnf { clauses: said, .. }) = Cnf::of_node(dag, node, &Vars::new()) else {
            return Fit::Wrong;
        };
        self.round += 1;
        let (mut vars, mut left, mut ties) = (Vec::new(), Vec::new(), Clauses::default());
        for lit in said.lits() {
            if let Some(&var) = self.numbers.get(&lit.var())
                && self.meet(var)
            {
                vars.push(var);
                self.meet_clauses(var, &mut left);
                self.formula.tie_equivalents(var, &mut ties);
            }
        }
        let mut found: FxHashMap<&[Lit], bool> =
            said.iter().map(|clause| (clause, false)).collect();
        let mut sorted = Vec::new();
        let by_first = said.iter().into_group_map_by(|clause| clause.first());
        let mut is_said = |clause: &mut dyn Iterator<Item = Lit>| {
            sorted.clear();
            sorted.extend(clause);
            sorted.sort_unstable();
            found
                .get_mut(&sorted[..])
                .map(|found| *found = true)
                .is_some()
                || (sorted
                    .iter()
                    .filter_map(|lit| by_first.get(&Some(lit)))
                    .flatten())
                .any(|short| short.iter().all(|lit| sorted.binary_search(lit).is_ok()))
        };
        let tied = ties.iter().all(|tie| is_said(&mut tie.iter().copied()));
        left.retain(|&at| {
            let open = self.clause(at).iter().filter(|lit| self.is_open(lit.var()));
            !is_said(&mut open.map(|&lit| self.formula.name(lit)))
        });
        if !tied || found.values().any(|found| !found) || !vars.iter().all(|&var| self.is_open(var))
        {
            Fit::Wrong
        } else if self.can_drop(left) {
            Fit::Exact(vars)
        } else {
            Fit::Loose
        }
    }

    /// Whether the `clauses` go when hidden variables outside the branch that constrain nothing
    /// are dropped with their clauses, one after another, as the search drops them.
    fn can_drop(&mut self, mut clauses: Vec<u32>) -> bool {
        let wanted = clauses.len();
        let (mut queue, mut next) = (Vec::new(), 0);
        // By literal of a variable that may be dropped: its clauses, as positions in `clauses`.
        let mut holders: FxHashMap<Lit, Vec<usize>> = FxHashMap::default();
        while let Some(&at) = clauses.get(next) {
            for &lit in self.clause(at) {
                let var = lit.var();
                if !self.formula.is_visible(var) && self.is_open(var) && self.meet(var) {
                    holders.extend([(lit, Vec::new()), (!lit, Vec::new())]);
                    self.meet_clauses(var, &mut clauses);
                    queue.push(var);
                }
                holders.entry(lit).and_modify(|list| list.push(next));
            }
            next += 1;
        }
        let mut dropped = vec![false; clauses.len()];
        let mut queued: FxHashSet<Var> = queue.iter().copied().collect();
        while let Some(var) = queue.pop() {
            queued.remove(&var);
            let [positive, negative] = [true, false].map(|value| {
                let all = holders[&var.lit(value)].iter().copied();
                all.filter(|&at| !dropped[at]).collect::<Vec<_>>()
            });
            let tautology = |one: usize, other: usize| {
                let other = self.clause(clauses[other]);
                let opposed = |&lit: &Lit| lit.var() != var && other.binary_search(&!lit).is_ok();
                self.clause(clauses[one]).iter().any(opposed)
            };
            let with_all = |&one: &usize| negative.iter().all(|&other| tautology(one, other));
            if positive.len() * negative.len() <= self.tuning.drop_pairs
                && positive.iter().all(with_all)
            {
                for at in positive.into_iter().chain(negative) {
                    dropped[at] = true;
                    let near = self
                        .clause(clauses[at])
                        .iter()
                        .filter(|lit| holders.contains_key(lit));
                    queue.extend(near.map(|lit| lit.var()).filter(|&var| queued.insert(var)));
                }
            }
        }
        dropped[..wanted].iter().all(|&dropped| dropped)
    }
}
