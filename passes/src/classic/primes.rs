//! A normal form of prime terms, found by the SAT solver. Its work follows the size of the result,
//! where that of distribution follows the shape of the formula, such as the adders of a sum.

use nnfc_ir::{Circuit, Dag, Limits, Lit, Properties, Stop};

use crate::sat::{Solver, unless_spent};

/// The ticks that the search may take for each literal of its limit.
const TICKS_PER_LITERAL: u64 = 100;

/// Prime cubes whose disjunction is the root of `circuit`, or prime `clauses` whose conjunction is.
/// None if they have more literals than the `limit`, or take longer to find than so many should.
pub(super) fn cover(
    dag: &mut Dag,
    circuit: &Circuit,
    clauses: bool,
    limit: usize,
    limits: &Limits,
) -> Result<Option<Vec<Vec<Lit>>>, Stop> {
    let mut roots = [circuit.root, dag.negate(circuit.root)];
    roots.rotate_left(clauses.into());
    let side = |root| {
        let mut solver =
            Solver::of_circuit(dag, &circuit.with_root(root, Properties::NONE), limits)?;
        solver.allow(TICKS_PER_LITERAL.saturating_mul(limit as u64));
        Ok(solver)
    };
    let (mut inside, mut outside) = (side(roots[0])?, side(roots[1])?);
    let vars = dag.vars_among(&dag.reachable(circuit.root));
    let (mut terms, mut size) = (Vec::new(), 0);
    let mut search = || {
        while inside.solve(&[])? {
            let (mut cube, mut needed) = (inside.model(vars.iter().copied()), Vec::new());
            while let Some(lit) = cube.pop() {
                match outside.solve(&[&needed[..], &cube].concat())? {
                    true => needed.push(lit),
                    false => cube.retain(|&other| outside.failed(other)),
                }
            }
            size += needed.len();
            (size <= limit).then_some(()).ok_or(Stop::Budget)?;
            inside.add_clause(needed.iter().map(|&lit| !lit));
            terms.push(Vec::from_iter(
                needed
                    .iter()
                    .rev()
                    .map(|&lit| if clauses { !lit } else { lit }),
            ));
        }
        Ok(())
    };
    Ok(unless_spent(search())?.map(|()| terms))
}
