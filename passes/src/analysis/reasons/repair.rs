//! The fewest assumptions to give up, by core-guided MaxSAT with MaxRes (Narodytska and Bacchus).
//!
//! Of some wishes that cannot all hold, one has to go. They are traded for one wish fewer, which
//! all hold if only one of the old ones fails.

use nnfc_ir::{Circuit, Dag, Limits, Lit, Stop};
use rustc_hash::FxHashSet;

use crate::sat::Solver;

/// A smallest set of `assumed` without which the rest holds in a model of `circuit`. None if the
/// circuit has no model at all.
pub fn repair(
    dag: &Dag,
    circuit: &Circuit,
    assumed: &[Lit],
    limits: &Limits,
) -> Result<Option<Vec<Lit>>, Stop> {
    let (mut assumed, mut seen) = (assumed.to_vec(), FxHashSet::default());
    assumed.retain(|&lit| seen.insert(lit));
    let (mut solver, mut wishes) = (Solver::of_circuit(dag, circuit, limits)?, assumed.clone());
    while !solver.solve(&wishes)? {
        let core: Vec<Lit> = wishes.extract_if(.., |lit| solver.failed(*lit)).collect();
        let Some((&first, rest)) = core.split_first() else {
            return Ok(None);
        };
        solver.add_clause(core.iter().map(|&lit| !lit));
        let mut all_before = first;
        for &lit in rest {
            let [wish, all] = [(); 2].map(|()| solver.fresh().lit(true));
            solver.add_clause([!wish, lit, all_before]);
            solver.add_clause([!all, lit]);
            solver.add_clause([!all, all_before]);
            wishes.push(wish);
            all_before = all;
        }
    }
    assumed.retain(|&lit| !solver.value(lit));
    Ok(Some(assumed))
}
