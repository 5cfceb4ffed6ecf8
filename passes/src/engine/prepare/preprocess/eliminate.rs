//! Integrated projection by resolution: a hidden variable's clauses give way to their resolvents
//! whenever those are no more in number. That covers pure literals (no resolvent), Bibel's Isol
//! (one clause of each sign) and Isol* (one clause of one sign). For a count without a circuit, a visible
//! variable that other visible ones define is as good as hidden.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;
use nnfc_ir::{Lit, Role, Var};

use super::budget::Budget;
use crate::engine::prepare::Formula;
use crate::engine::prepare::gates::find_and;
use crate::sat::cdcl::{Cdcl, Probed, Prober};
use crate::tuning::Tuning;

/// Which variables to eliminate.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    /// Those that have no resolvent, such as a gate that nothing reads.
    Unread,
    All,
}

/// The resolvent of two sorted clauses. None if it is a tautology.
pub(crate) fn resolve(first: &[Lit], second: &[Lit], pivot: Var) -> Option<Vec<Lit>> {
    debug_assert!(first.is_sorted() && second.is_sorted());
    let mut lits = Vec::with_capacity(first.len() + second.len());
    let (mut left, mut right) = (0, 0);
    while let (Some(&one), Some(&other)) = (first.get(left), second.get(right)) {
        if one == !other && one.var() != pivot {
            return None;
        }
        lits.push(one.min(other));
        left += usize::from(one.var() <= other.var());
        right += usize::from(other.var() <= one.var());
    }
    lits.extend(first[left..].iter().chain(&second[right..]));
    lits.retain(|lit| lit.var() != pivot);
    Some(lits)
}

struct Eliminator<'a> {
    formula: &'a mut Formula,
    /// By literal. A removed clause is left empty, and stays listed until the list is next read.
    occurrences: Vec<Vec<u32>>,
    counts: Vec<usize>,
    scope: Scope,
    tuning: &'static Tuning,
    ticks: u64,
}

impl Eliminator<'_> {
    fn pairs(&self, var: Var) -> usize {
        self.counts[var.lit(true).index()] * self.counts[var.lit(false).index()]
    }

    fn clauses_of(&self, lit: Lit) -> Vec<&[Lit]> {
        let listed = self.occurrences[lit.index()].iter();
        Vec::from_iter(listed.map(|&at| &self.formula.clauses[at as usize][..]))
    }

    /// The resolvents on `var`, unless they would make the formula larger.
    fn resolvents(&mut self, var: Var) -> Option<Vec<Vec<Lit>>> {
        for value in [true, false] {
            let listed = &mut self.occurrences[var.lit(value).index()];
            listed.retain(|&at| !self.formula.clauses[at as usize].is_empty());
        }
        let sides = [true, false].map(|value| self.clauses_of(var.lit(value)));
        let gate = gate_clauses(var, &sides);
        let allowed = match self.scope {
            Scope::Unread => 0,
            Scope::All => sides[0].len() + sides[1].len(),
        };
        let mut resolvents = Vec::new();
        let mut ticks = 8;
        let size: usize = sides.iter().flatten().map(|clause| clause.len()).sum();
        let mut room = self.tuning.resolvent_growth * size;
        let pairs = (0..sides[0].len()).flat_map(|i| (0..sides[1].len()).map(move |j| (i, j)));
        // With a gate, resolvents of two of its clauses, or of two others, are redundant.
        let mut pairs = pairs.filter(|&(i, j)| gate.as_ref().is_none_or(|g| g[0][i] != g[1][j]));
        let fits = pairs.all(|(i, j)| {
            ticks += 8 + (sides[0][i].len() + sides[1][j].len()) as u64;
            resolve(sides[0][i], sides[1][j], var).is_none_or(|resolvent| {
                let longest = self
                    .tuning
                    .resolvent_length
                    .max(sides[0][i].len())
                    .max(sides[1][j].len());
                let short = resolvent.len() <= longest.min(room);
                room = room.saturating_sub(resolvent.len());
                resolvents.push(resolvent);
                short && resolvents.len() <= allowed
            })
        });
        // A gate needs no solver to show that it is defined.
        let is_visible = |lit: &Lit| self.formula.is_visible(lit.var());
        let is_visible_gate = |gate: &[Vec<bool>; 2]| {
            let mut all = sides.iter().flatten().zip(gate.iter().flatten());
            all.all(|(clause, &is_own)| !is_own || clause.iter().all(is_visible))
        };
        let fits = fits
            && (!self.formula.is_visible(var)
                || gate.as_ref().is_some_and(is_visible_gate)
                || self.is_defined(var, &sides, &mut ticks));
        self.ticks += ticks;
        fits.then_some(resolvents)
    }

    /// Whether its clauses over visible variables leave `var` at most one value: so they do if,
    /// without it, they contradict each other.
    fn is_defined(&self, var: Var, sides: &[Vec<&[Lit]>; 2], ticks: &mut u64) -> bool {
        let visible =
            |clause: &&&[Lit]| clause.iter().all(|lit| self.formula.is_visible(lit.var()));
        let clauses = sides.iter().flatten().filter(visible);
        let vars = clauses.clone().copied().flatten().map(|lit| lit.var());
        let vars = Vec::from_iter(vars.sorted_unstable().dedup());
        let own = |lit: &Lit| {
            Var::new(vars.partition_point(|&var| var < lit.var())).lit(lit.is_positive())
        };
        let mut solver = Cdcl::new(vars.len(), self.tuning);
        for clause in clauses {
            let rest: Vec<Lit> = clause
                .iter()
                .filter(|lit| lit.var() != var)
                .map(own)
                .collect();
            if rest.is_empty() {
                return true;
            }
            solver.attach(&rest);
        }
        let scope: Vec<Var> = (0..vars.len()).map(Var::new).collect();
        let refuted = solver.settle().is_err()
            || matches!(
                Prober::new(vars.len()).solve(&mut solver, &scope, self.tuning.gate_ticks),
                Probed::Unsat(_)
            );
        *ticks += solver.ticks + 30 * vars.len() as u64;
        refuted
    }

    /// Returns the variables whose clauses changed.
    fn replace(&mut self, var: Var, resolvents: Vec<Vec<Lit>>) -> Vec<Var> {
        if self.formula.is_visible(var) {
            // It is true just where one of its clauses over visible variables needs that.
            self.formula.define(var, false, |formula| {
                let listed = self.occurrences[var.lit(true).index()].iter();
                let own = listed.map(|&at| &formula.clauses[at as usize]);
                let visible = own.filter(|it| it.iter().all(|lit| formula.is_visible(lit.var())));
                let others = visible.map(|it| it.iter().filter(|lit| lit.var() != var));
                others.map(|lits| lits.map(|&lit| !lit)).collect()
            });
            self.formula.fixed.push(self.formula.name(var.lit(false)));
            self.formula.shortened = true;
        }
        let mut touched = Vec::new();
        for value in [true, false] {
            for at in std::mem::take(&mut self.occurrences[var.lit(value).index()]) {
                for lit in std::mem::take(&mut self.formula.clauses[at as usize]) {
                    self.counts[lit.index()] -= 1;
                    touched.push(lit.var());
                }
            }
        }
        for resolvent in resolvents {
            self.formula.refuted |= resolvent.is_empty();
            for lit in &resolvent {
                self.counts[lit.index()] += 1;
                self.occurrences[lit.index()].push(self.formula.clauses.len() as u32);
            }
            self.formula.clauses.push(resolvent);
        }
        self.formula.roles[var.index()] = Role::Gone;
        touched.into_iter().sorted_unstable().dedup().collect()
    }
}

/// For each sign of `var`, which of its clauses say that a literal of it is an AND of others.
fn gate_clauses(var: Var, sides: &[Vec<&[Lit]>; 2]) -> Option<[Vec<bool>; 2]> {
    let other = |clause: &[Lit]| clause[usize::from(clause[0].var() == var)];
    (0..2).find_map(|side| {
        let binaries = sides[1 - side].iter().filter(|clause| clause.len() == 2);
        let implied: Vec<Lit> = binaries.map(|clause| other(clause)).collect();
        let clauses = sides[side].iter();
        let inputs = clauses.map(|clause| clause.iter().copied().filter(|lit| lit.var() != var));
        let base = find_and(inputs, &implied)?;
        let input =
            |clause: &&[Lit]| clause.len() == 2 && sides[side][base].contains(&!other(clause));
        let mut gate = [
            (0..sides[side].len()).map(|at| at == base).collect(),
            sides[1 - side].iter().map(input).collect(),
        ];
        gate.rotate_left(side);
        Some(gate)
    })
}

pub(super) fn eliminate(formula: &mut Formula, scope: Scope, budget: Budget) {
    if (formula.vars()).all(|var| formula.is_visible(var) && !formula.may_drop(var)) {
        return;
    }
    let occurrences = formula.occurrences();
    let mut touched: Vec<Var> = formula.vars().collect();
    let mut state = Eliminator {
        counts: occurrences.iter().map(Vec::len).collect(),
        occurrences,
        formula,
        scope,
        tuning: budget.tuning,
        ticks: 0,
    };
    let (mut queue, mut patience) = (BinaryHeap::new(), budget.impatient());
    let mut queued = vec![None; touched.len()];
    loop {
        for var in touched.drain(..) {
            let hidden = match state.formula.roles[var.index()] {
                Role::Hidden | Role::Defined => true,
                Role::Visible => state.formula.may_drop(var),
                Role::Gone => false,
            };
            let pairs = state.pairs(var);
            if hidden
                && pairs <= budget.tuning.resolved_pairs
                && queued[var.index()].replace(pairs) != Some(pairs)
            {
                queue.push(Reverse((pairs, var)));
            }
        }
        let may_go_on = |_: &_| patience.budget.allows(state.ticks);
        let Some(Reverse((pairs, var))) = queue.pop().filter(may_go_on) else {
            break;
        };
        let current = queued[var.index()]
            .take_if(|&mut queued| queued == pairs)
            .is_some();
        if current
            && state.pairs(var) == pairs
            && let Some(resolvents) = state.resolvents(var)
        {
            touched = state.replace(var, resolvents);
            patience.renew(state.ticks);
        }
    }
    formula.clauses.retain(|clause| !clause.is_empty());
    let roles = &formula.roles;
    let stays = |lit: &Lit| roles[lit.var().index()] != Role::Gone;
    formula.lemmas.retain(|lemma| lemma.iter().all(stays));
}
