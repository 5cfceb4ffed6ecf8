//! The one pass that drops weights. Any other refuses to take a weighted variable away, since
//! that would change every probability.

use std::convert::identity;

use nnfc_ir::{Circuit, Dag, Result, bail, names};

use crate::manager::pass;
use crate::{Context, Entry};

pub(crate) const UNWEIGHTED: Entry = Entry::new(
    "unweighted",
    "Drops all weights, so that a count is the number of models",
    |_| pass(identity, run),
)
.result("keeps every property");

fn run(_: &mut Dag, circuit: &Circuit, _: &mut Context) -> Result<Circuit> {
    let mut result = circuit.with_root(circuit.root, circuit.properties);
    result.vars_mut().clear_weights();
    Ok(result)
}

/// The circuit `after` a pass, unless a variable that had a weight `before` has left.
pub(crate) fn keeping_weights(before: &Circuit, after: Circuit, advice: &str) -> Result<Circuit> {
    let vars = &before.vars;
    let is_lost =
        |&var: &_| vars.is_visible(var) && !after.vars.is_visible(var) && vars.has_weight(var);
    let Some(var) = vars.weighted().find(is_lost) else {
        return Ok(after);
    };
    let name = names::name(vars, var);
    bail!(
        "`{name}` would lose its weight: {advice}, or drop all weights first with the pass `unweighted`"
    )
}
