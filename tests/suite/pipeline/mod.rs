//! The pass manager, the plain passes and the verifier.

mod combine;
mod compact;
mod order;
mod random;
mod size;
mod thesis;
mod verifier;
mod weights;

use nnfc_ir::{Circuit, Dag, Limits, verify};
use nnfc_passes::{Context, Pipeline, Registry};

/// Runs a list of passes, and verifies the result.
fn run(dag: &mut Dag, circuit: &Circuit, passes: &str) -> Circuit {
    let pipeline = Pipeline::parse(&Registry::default(), passes).unwrap();
    let outcome = pipeline.run(dag, circuit, &mut Context::default());
    let outcome = outcome.unwrap_or_else(|error| panic!("{passes}: {error}"));
    assert!(outcome.skipped.is_empty(), "{passes} stopped");
    if let Err(error) = verify::verify(dag, &outcome.circuit, &Limits::default()) {
        panic!("{passes}: {error}");
    }
    outcome.circuit
}
