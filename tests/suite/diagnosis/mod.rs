//! Netlists, the groundedness test and diagnosis.

mod netlist;
mod random;
mod thesis;

use nnfc_ir::{Circuit, Dag, Var};
use nnfc_passes::Context;
use nnfc_passes::diagnosis::{Diagnoses, Problem};

/// Every diagnosis, in the order in which they come.
fn list(dag: &mut Dag, system: &Circuit, problem: &Problem) -> Vec<Vec<Var>> {
    let context = &mut Context::default();
    let mut diagnoses = Diagnoses::new(dag, system, problem, context).unwrap();
    std::iter::from_fn(|| diagnoses.next(dag, context).unwrap()).collect()
}
