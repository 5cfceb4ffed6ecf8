//! The rules that follow from all the others.

use nnfc_ir::{Circuit, Dag, Limits, Lit, Meter, NodeId, Stop};

use super::nearby::{Nearby, Outcome};
use super::theory::Theory;

/// The solver assumes a switch for each rule that it may have to leave out, and so takes only this
/// many at a time.
const BATCH: usize = 512;

/// The positions of those `rules` that follow from the other ones and `given`. None if they have
/// no model together.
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
    let guide = theory.model(&solver);
    let (mut nearby, meter) = (Nearby::new(theory, guide), Meter::new(limits));
    let (mut found, mut undecided) = (Vec::new(), Vec::new());
    'rules: for rule in nearby.rules() {
        nearby.leave_out(rule);
        let mut list = &mut found;
        for clause in nearby.theory.spans[rule].clone() {
            match nearby.search(&violation(&nearby.theory, clause), &meter)? {
                Outcome::Model(_) => continue 'rules,
                Outcome::Refuted(_) => {}
                Outcome::Unknown => list = &mut undecided,
            }
        }
        list.push(rule);
    }
    undecided.sort_unstable();
    for batch in undecided.chunks(BATCH) {
        found.extend(by_solver(&nearby.theory, batch, limits)?);
    }
    found.sort_unstable();
    Ok(Some(found))
}

fn violation(theory: &Theory, clause: usize) -> Vec<Lit> {
    theory.clauses[clause].iter().map(|&lit| !lit).collect()
}

/// The redundant ones among some `rules`, which are sorted.
fn by_solver(theory: &Theory, rules: &[usize], limits: &Limits) -> Result<Vec<usize>, Stop> {
    let mut solver = theory.empty_solver(limits);
    let switches = Vec::from_iter(rules.iter().map(|_| solver.fresh().lit(true)));
    for (clause, owner) in theory.clauses.iter().zip(&theory.owners) {
        let at = owner.and_then(|rule| rules.binary_search(&(rule as usize)).ok());
        solver.add_clause(clause.iter().copied().chain(at.map(|at| !switches[at])));
    }
    let mut found = Vec::new();
    for (at, &rule) in rules.iter().enumerate() {
        let mut follows = true;
        for clause in theory.spans[rule].clone() {
            follows = follows
                && !solver.solve(&[&switches[at + 1..], &violation(theory, clause)].concat())?;
        }
        found.extend(follows.then_some(rule));
        solver.add_clause([switches[at]]);
    }
    Ok(found)
}
