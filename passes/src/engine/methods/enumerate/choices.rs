//! Finds the choices of a formula: the clauses of which exactly one literal holds.

use std::cmp::Reverse;

use fixedbitset::FixedBitSet;
use nnfc_ir::{Lit, Var};

use crate::engine::prepare::Formula;
use crate::tuning::Tuning;

pub(super) struct Choices {
    /// By literal: those that the unit rule makes true with it, or none if it fails.
    pub(super) implied: Vec<Option<FixedBitSet>>,
    /// Choices that share no variable, and so give each its value and its weight once. A variable
    /// that is in none gets the choice between its two values.
    pub(super) owners: Vec<Vec<Lit>>,
    /// The positions of the other clauses, but for the binary ones, which `implied` covers.
    pub(super) others: Vec<usize>,
    /// The variables that no clause mentions.
    pub(super) free: Vec<Var>,
}

impl Choices {
    /// None if `formula` is too large for a row of bits.
    pub(super) fn of(formula: &Formula, tuning: &'static Tuning) -> Option<Self> {
        let mut long = Vec::from_iter(0..formula.clauses.len());
        long.retain(|&at| formula.clauses[at].len() != 2);
        let slots: usize = long.iter().map(|&at| formula.clauses[at].len()).sum();
        let fits = slots + 2 * formula.roles.len() < tuning.enumerated_bits;
        (fits && !formula.refuted).then_some(())?;
        let implied = implications(formula, tuning)?;
        let excludes = |lit: Lit, other: Lit| {
            let implied = implied[lit.index()].as_ref();
            lit == other || implied.is_none_or(|all| all.contains((!other).index()))
        };
        let (mut owners, mut others) = (Vec::new(), Vec::new());
        let mut owned = FixedBitSet::with_capacity(formula.roles.len());
        long.sort_by_key(|&at| Reverse(formula.clauses[at].len()));
        for at in long {
            let clause = &formula.clauses[at];
            let vars = || clause.iter().map(|lit| lit.var().index());
            let is_choice = (clause.iter()).all(|&a| clause.iter().all(|&b| excludes(a, b)));
            // The visible variables get their values first, which takes choices of their own.
            let hidden = clause.iter().filter(|&&lit| formula.is_hidden(lit));
            let is_mixed = (1..clause.len()).contains(&hidden.count());
            if is_choice && !is_mixed && !vars().any(|var| owned[var]) {
                owned.extend(vars());
                owners.push(clause.clone());
            } else {
                others.push(at);
            }
        }
        let mut used = FixedBitSet::with_capacity(formula.roles.len());
        used.extend(
            formula
                .clauses
                .iter()
                .flatten()
                .map(|lit| lit.var().index()),
        );
        let lone = used.difference(&owned).map(Var::new);
        owners.extend(lone.map(|var| vec![var.lit(true), var.lit(false)]));
        Some(Self {
            implied,
            owners,
            others,
            free: used.zeroes().map(Var::new).collect(),
        })
    }
}

/// None if that takes too long, or if the unit rule refutes the formula, as the search will find.
fn implications(formula: &Formula, tuning: &'static Tuning) -> Option<Vec<Option<FixedBitSet>>> {
    let (mut solver, lits) = (formula.solver(tuning), 2 * formula.roles.len());
    solver.settle_for_good().ok()?;
    let implied = |index| {
        let all = solver.assume(&[Lit::from_index(index)]).ok().map(|()| {
            let mut all = FixedBitSet::with_capacity(lits);
            all.extend(solver.trail().iter().map(|lit| lit.index()));
            all
        });
        solver.backtrack(0);
        (solver.ticks <= tuning.implication_ticks).then_some(all)
    };
    (0..lits).map(implied).collect()
}
