//! The one pass that drops weights. Any other refuses to take a weighted variable away, since
//! that would change every probability.

use nnfc_ir::{Circuit, Dag, Result};

use super::condition::{condition, kept};
use crate::manager::pass;
use crate::{Context, Entry};

pub(crate) const UNWEIGHTED: Entry = Entry::new(
    "unweighted",
    "Drops all weights, so that a count is the number of models",
    |_| pass(kept, run),
)
.result("keeps every property");

fn run(dag: &mut Dag, circuit: &Circuit, _: &mut Context) -> Result<Circuit> {
    Ok(unweighted(dag, circuit))
}

/// `circuit` without its weights. Of a network, that leaves the states that are possible.
#[doc(hidden)]
pub fn unweighted(dag: &mut Dag, circuit: &Circuit) -> Circuit {
    let parameters = Vec::from_iter(circuit.vars.parameters().map(|var| var.lit(true)));
    let rest = condition(dag, circuit, &parameters);
    let mut result = rest.with_root(rest.root, rest.properties);
    result.vars_mut().clear_weights();
    result
}
