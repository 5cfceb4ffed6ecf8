//! `ftab(target=obdd)`, the one form in which such a diagram is written, and its minimal models.

use nnfc_ir::{Checkpoint, Circuit, Dag, NodeId, Properties, Result, Role};

use crate::Context;
use crate::engine::methods::{minimal_diagram, ordered_diagram};
use crate::engine::options::Options;
use crate::engine::partial::jobs::label;
use crate::engine::prepare::clauses_of;
use crate::stored_source::source_of;

/// Marks a circuit as a reduced ordered decision diagram, until a pass changes it.
const TOPIC: &str = "obdd/1";

/// A diagram that is stopped leaves nothing of use, so a stop is an error.
pub(super) fn compile(
    dag: &mut Dag,
    circuit: &Circuit,
    options: &Options,
    context: &mut Context,
) -> Result<Circuit> {
    let given = source_of(dag, circuit).unwrap_or(circuit.clone());
    let (source, cnf) = clauses_of(dag, &given, context)?;
    let root = ordered_diagram(dag, &source, &cnf, options, context)?;
    let mut result = source.with_root(root, Properties::DDNNF);
    (result.checkpoints).insert(TOPIC.to_owned(), Checkpoint::default());
    label::carry(circuit, &mut result);
    Ok(result)
}

/// The minimal models of `circuit`, as a circuit of positive literals that has each in one way.
pub(crate) fn minimal_models(
    dag: &mut Dag,
    circuit: &Circuit,
    context: &Context,
) -> Result<NodeId> {
    let given = source_of(dag, circuit).unwrap_or(circuit.clone());
    let (source, cnf) = clauses_of(dag, &given, context)?;
    Ok(minimal_diagram(dag, &source, &cnf, context)?)
}

/// If `circuit` is such a diagram, a copy in an arena of its own that shows nothing of the formula
/// that it came from. So equivalent formulas give the same bytes under one order.
pub fn canonical(dag: &Dag, circuit: &Circuit) -> Option<(Dag, Circuit)> {
    circuit.checkpoints.get(TOPIC)?;
    let mut own = Dag::new();
    let mut copy = circuit.with_root(own.import_sorted(dag, circuit.root), circuit.properties);
    copy.checkpoints.clone_from(&circuit.checkpoints);
    copy.checkpoints.retain(|_, saved| saved.nodes.is_empty());
    for var in circuit
        .vars
        .iter()
        .filter(|&var| !circuit.vars.is_visible(var))
    {
        copy.vars_mut().set_role(var, Role::Gone);
    }
    copy.vars_mut().trim();
    Some((own, copy))
}
