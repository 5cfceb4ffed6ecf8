//! Rules that can all be removed together. Each is tested against those that are still there, since
//! two rules may follow from one another.

use nnfc_ir::{Circuit, Dag, Limits, Lit, Meter, NodeId, Stop};

use super::nearby::{Finding, Nearby};
use super::theory::Theory;

/// The solver assumes a switch for each rule that it may have to leave out, and so takes only this
/// many at a time.
const BATCH: usize = 512;

/// The positions of some `rules` that follow from the remaining ones and `given`. None of the
/// remaining ones follows from the rest. None if they have no model together.
pub fn redundant(
    dag: &Dag,
    given: &Circuit,
    rules: &[NodeId],
    limits: &Limits,
) -> Result<Option<Vec<usize>>, Stop> {
    let theory = Theory::new(dag, given, rules, limits)?;
    let mut solver = theory.solver(limits);
    if !solver.solve(&[])? {
        return Ok(None);
    }
    let (mut nearby, meter) = (Nearby::new(theory, &solver), Meter::new(limits));
    let mut undecided = Vec::new();
    'rules: for rule in nearby.rules() {
        nearby.leave_out(rule);
        let mut follows = true;
        for clause in nearby.theory.spans[rule].clone() {
            match nearby.search(&violation(&nearby.theory, clause), &meter)? {
                Finding::Model(_) => continue 'rules,
                Finding::Refuted(_) => {}
                Finding::Unknown => follows = false,
            }
        }
        nearby.removed[rule] = follows;
        undecided.extend((!follows).then_some(rule));
    }
    undecided.sort_unstable();
    for batch in undecided.chunks(BATCH) {
        by_solver(&nearby.theory, batch, &mut nearby.removed, limits)?;
    }
    let found = (0..rules.len()).filter(|&rule| nearby.removed[rule]);
    Ok(Some(found.collect()))
}

fn violation(theory: &Theory, clause: usize) -> Vec<Lit> {
    theory.clauses[clause].iter().map(|&lit| !lit).collect()
}

/// Removes the redundant ones among some `rules`, which are sorted.
fn by_solver(
    theory: &Theory,
    rules: &[usize],
    removed: &mut [bool],
    limits: &Limits,
) -> Result<(), Stop> {
    let mut solver = theory.empty_solver(limits);
    let switches = Vec::from_iter(rules.iter().map(|_| solver.fresh().lit(true)));
    for (clause, owner) in theory.clauses.iter().zip(&theory.owners) {
        if owner.is_some_and(|rule| removed[rule as usize]) {
            continue;
        }
        let at = owner.and_then(|rule| rules.binary_search(&(rule as usize)).ok());
        solver.add_clause(clause.iter().copied().chain(at.map(|at| !switches[at])));
    }
    for (at, &rule) in rules.iter().enumerate().rev() {
        let mut follows = true;
        for clause in theory.spans[rule].clone() {
            follows = follows
                && !solver.solve(&[&switches[..at], &violation(theory, clause)].concat())?;
        }
        removed[rule] = follows;
        solver.add_clause([if follows { !switches[at] } else { switches[at] }]);
    }
    Ok(())
}
