//! The fewest assumptions to give up, so that the rest has a model.

use itertools::Itertools;
use nnfc_ir::{Circuit, Clauses, Dag, Limits, Lit, Stop};

use crate::sat::Solver;

/// A smallest set of `assumed` without which the rest holds in a model of `circuit`. None if the
/// circuit has no model at all.
pub fn repair(
    dag: &Dag,
    circuit: &Circuit,
    assumed: &[Lit],
    limits: &Limits,
) -> Result<Option<Vec<Lit>>, Stop> {
    let mut assumed = assumed.iter().copied().unique().collect_vec();
    let mut solver = Solver::of_circuit(dag, circuit, limits)?;
    let given_up = assumed.iter().map(|&lit| !lit);
    if !solver.minimize(given_up, &mut Clauses::default(), Solver::fresh)? {
        return Ok(None);
    }
    assumed.retain(|&lit| !solver.value(lit));
    Ok(Some(assumed))
}
