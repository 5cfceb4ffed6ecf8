//! Rules that can all be removed together. Each is tested against those that are still there, since
//! two rules may follow from one another.

use itertools::Itertools;
use nnfc_ir::{Circuit, Dag, Limits, Meter, NodeId, Stop, Var};

use crate::sat::nearby::{Finding, Nearby};
use crate::sat::{Solver, Theory};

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
    let (mut removed, mut undecided) = (vec![false; rules.len()], Vec::new());
    for rule in nearby.rules() {
        nearby.leave_out(rule, true);
        // None if the search has given up on a clause.
        let mut follows = Some(true);
        for violation in nearby.violations(rule) {
            match nearby.search(&violation, &meter)? {
                Finding::Model(flipped) => {
                    nearby.follow(&flipped, Some(rule));
                    follows = Some(false);
                    break;
                }
                Finding::Refuted(_) => {}
                Finding::Unknown => follows = None,
            }
        }
        removed[rule] = follows == Some(true);
        nearby.leave_out(rule, removed[rule]);
        undecided.extend(follows.is_none().then_some(rule));
    }
    undecided.sort_unstable();
    for batch in undecided.chunks(BATCH) {
        by_solver(&nearby, batch, &mut removed, limits)?;
    }
    Ok(Some(removed.iter().positions(|&it| it).collect()))
}

/// Removes the redundant ones among some `rules`, which are sorted.
fn by_solver(
    nearby: &Nearby,
    rules: &[usize],
    removed: &mut [bool],
    limits: &Limits,
) -> Result<(), Stop> {
    let mut solver = Solver::frugal((0..nearby.guide.len()).map(Var::new), limits);
    let switches = Vec::from_iter(rules.iter().map(|_| solver.fresh().lit(true)));
    for (clause, owner) in nearby.units.clauses.iter().zip(&nearby.owners) {
        if owner.is_some_and(|rule| removed[rule as usize]) {
            continue;
        }
        let at = owner.and_then(|rule| rules.binary_search(&(rule as usize)).ok());
        solver.add_clause(clause.iter().copied().chain(at.map(|at| !switches[at])));
    }
    for (at, &rule) in rules.iter().enumerate().rev() {
        let mut follows = true;
        for violation in nearby.violations(rule) {
            follows = follows && !solver.solve(&[&switches[..at], &violation].concat())?;
        }
        removed[rule] = follows;
        solver.add_clause([if follows { !switches[at] } else { switches[at] }]);
    }
    Ok(())
}
