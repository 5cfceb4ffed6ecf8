//! Rules that can all be removed together. Each is tested against those that are still there, since
//! two rules may follow from one another.

use itertools::Itertools;
use nnfc_ir::{Circuit, Dag, Limits, Meter, NodeId, Stop, Var};

use super::rotation::{Need, Rotation};
use crate::sat::nearby::{FAR, Finding, Nearby};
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
    let (mut rotation, meter) = (Rotation::new(theory), Meter::new(limits));
    rotation.nearby.take_guide(&solver);
    let (mut removed, mut undecided) = (vec![false; rules.len()], Vec::new());
    for rule in rotation.nearby.rules() {
        if rotation.needs[rule] == Need::Needed {
            continue;
        }
        let nearby = &mut rotation.nearby;
        nearby.leave_out(rule, true);
        let (mut witness, mut is_decided) = (None, true);
        for violation in nearby.violations(rule) {
            match nearby.search(&violation, &meter)? {
                Finding::Model(flipped) => {
                    witness = Some(flipped);
                    break;
                }
                Finding::Refuted(_) => {}
                Finding::Unknown => is_decided = false,
            }
        }
        nearby.leave_out(rule, false);
        match witness {
            // The rules next to it are likely to be as far from the guide.
            Some(flipped) if flipped.len() > FAR => rotation.rotate(&flipped, rule, &meter)?,
            Some(_) => {}
            None if is_decided => {
                removed[rule] = true;
                rotation.drop_rule(rule);
            }
            None => undecided.push(rule),
        }
    }
    undecided.retain(|&rule| rotation.needs[rule] != Need::Needed);
    undecided.sort_unstable();
    for batch in undecided.chunks(BATCH) {
        by_solver(&rotation.nearby, batch, &mut removed, limits)?;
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
