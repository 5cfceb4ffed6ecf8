//! Vivification: falsify a clause's literals one by one, without the clause. A literal that turns
//! false by itself can go; if one turns true, or a conflict comes, the whole clause follows from
//! the others and need not hold a component together.

use nnfc_ir::{Limits, Lit, Meter};

use super::budget::{Budget, STEPS_PER_ITEM};
use crate::engine::prepare::Formula;
use crate::sat::cdcl::Cdcl;
use crate::tuning::Tuning;

/// The literals that are needed, and whether the solver's clauses imply even those.
fn try_clause(solver: &mut Cdcl, clause: &[Lit]) -> (Vec<Lit>, bool) {
    let mut needed = Vec::new();
    let implied = clause.iter().any(|&lit| {
        if solver.is_false(lit) {
            return false;
        }
        needed.push(lit);
        solver.is_true(lit) || {
            solver.decide(!lit);
            solver.propagate().is_err()
        }
    });
    solver.backtrack(0);
    needed.sort_unstable();
    (needed, implied)
}

/// A redundant clause becomes a lemma if `lemmas` allows. Otherwise it stays if it is binary,
/// since the unit rule is weaker without it.
pub(super) fn vivify(formula: &mut Formula, lemmas: bool, budget: Budget) {
    let mut counts = vec![0u32; 2 * formula.roles.len()];
    for lit in formula.clauses.iter().flatten() {
        counts[lit.index()] += 1;
    }
    // Units stay out, and so do lemmas: they may follow from the very clause that is tried.
    let mut solver = formula.empty_solver(budget.tuning);
    let mut attached: Vec<_> = (formula.clauses.iter().enumerate())
        .filter(|(_, clause)| clause.len() > 1)
        .map(|(at, clause)| (at, solver.attach(clause)))
        .collect();
    attached.sort_by_key(|&(at, _)| std::cmp::Reverse(formula.clauses[at].len()));
    for (at, reference) in attached {
        if !budget.allows(solver.ticks) {
            break;
        }
        let mut clause = std::mem::take(&mut formula.clauses[at]);
        solver.detach(&clause, reference);
        clause.sort_by_key(|lit| std::cmp::Reverse(counts[lit.index()]));
        let (needed, implied) = try_clause(&mut solver, &clause);
        let shorter = needed.len() < clause.len();
        if shorter && solver.is_proving() {
            let reference = solver.attach(&clause);
            solver.prove(&needed);
            solver.detach(&clause, reference);
        }
        if implied && !shorter && lemmas {
            formula.lemmas.push(needed);
        } else if !implied || shorter || needed.len() == 2 {
            if needed.len() > 1 {
                solver.attach(&needed);
            }
            formula.clauses[at] = needed;
        }
    }
    formula.clauses.retain(|clause| !clause.is_empty());
}

/// Keeps only the lemmas that the unit rule shows to follow, for a formula from a file.
pub(crate) fn confirm_lemmas(formula: &mut Formula, tuning: &'static Tuning, limits: &Limits) {
    let (mut solver, meter) = (Cdcl::new(formula.roles.len(), tuning), Meter::new(limits));
    for clause in &formula.clauses {
        solver.attach(clause);
    }
    // A lemma was a clause while the earlier ones were found, so it helps to confirm them.
    let mut lemmas = std::mem::take(&mut formula.lemmas);
    while let Some(lemma) = lemmas.pop().filter(|_| meter.spend(STEPS_PER_ITEM).is_ok()) {
        if try_clause(&mut solver, &lemma).1 {
            solver.attach(&lemma);
            formula.lemmas.push(lemma);
        }
    }
    formula.lemmas.reverse();
}
