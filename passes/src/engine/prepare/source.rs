//! What there is to compile in a circuit: its clauses, or its open branches.

use nnfc_ir::{Circuit, Cnf, Dag, NodeId, Properties};

use crate::Context;
use crate::stored_source::is_visible;

/// `circuit` as clauses, with any helpers that its domains need added to its variables.
pub(crate) fn clauses_of(
    dag: &mut Dag,
    circuit: &Circuit,
    context: &Context,
) -> nnfc_ir::Result<(Circuit, Cnf)> {
    let (mut circuit, cnf) = match Cnf::of(dag, circuit) {
        Some(cnf) => (circuit.with_root(circuit.root, Properties::CNF), cnf),
        None => {
            let plain = circuit.with_root(circuit.root, Properties::NONE);
            let encoded = crate::tseitin(dag, &plain, &context.limits)?;
            let cnf = Cnf::of(dag, &encoded).expect("tseitin gives a CNF");
            (encoded, cnf)
        }
    };
    for &role in &cnf.roles[circuit.vars.len()..] {
        circuit.vars_mut().grow(1, role)?;
    }
    Ok((circuit, cnf))
}

/// The open branches under `root`, in rising order.
pub(crate) fn open_nodes(dag: &Dag, root: NodeId) -> Vec<NodeId> {
    let mut nodes = dag.reachable_from(&[root], |id| !dag.is_open(id));
    nodes.retain(|&id| dag.is_open(id));
    nodes
}

/// The d-DNNF that `cnf` was made of, if it still means the same.
pub(crate) fn compiled_before(dag: &Dag, cnf: &Circuit) -> Option<NodeId> {
    let encoding = dag.encoded(cnf.root, &cnf.vars)?;
    let fits = encoding.is_compiled(&cnf.vars) && is_visible(dag, encoding.formula, &cnf.vars);
    fits.then_some(encoding.formula)
}
