//! Questions about a circuit.
#![allow(dead_code)]

mod dyadic;
mod evaluate;
mod scope;
mod semiring;

use dashu_int::UBig;
use nnfc_ir::{Circuit, Dag, Limits, Stop};

use dyadic::Dyadic;
use evaluate::{Fold, Weights};

/// The number of models of a finished d-DNNF.
pub fn count_models(dag: &Dag, circuit: &Circuit, limits: &Limits) -> Result<UBig, Stop> {
    let half = Dyadic::power_of_two(-1);
    let mut weights = Weights::new(circuit.vars.len(), |_| [half.clone(), half.clone()]);
    weights.scale = Dyadic::power_of_two(circuit.vars.visible().count() as i32);
    let nodes = dag.reachable(circuit.root);
    Ok(Fold::new(dag, &nodes, &weights).total(limits)?.in_units(0))
}
