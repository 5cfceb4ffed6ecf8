//! The formula that a circuit was compiled from, kept beside it as a checkpoint.
//!
//! Two circuits in different orders are hard to compare or conjoin even where their sources are
//! easy, and the clauses of a circuit are far harder to compile than those of its source. A source
//! is kept only if it has no hidden variable, so it tells nothing that the circuit does not.

use nnfc_ir::{Checkpoint, Circuit, Dag, NodeId, Vars, verify};

const TOPIC: &str = "source/1";

/// A circuit of fewer edges is easy to work on as it is.
const SMALL: usize = 2000;
/// So is one that has less than this share of its source's, which may have been hard to solve.
const SHARE: usize = 16;

/// Whether `root` mentions only visible variables.
pub fn is_visible(dag: &Dag, root: NodeId, vars: &Vars) -> bool {
    (dag.lits_among(&dag.reachable(root))).all(|lit| vars.is_visible(lit.var()))
}

/// Keeps `source` beside its `compiled` form, which has about so many `edges`, if that can be of use.
pub(crate) fn keep(dag: &Dag, source: &Circuit, compiled: &mut Circuit, edges: usize) {
    let encoding = dag.encoded(source.root, &source.vars);
    let root = encoding.map_or(source.root, |it| it.formula);
    let own = || (dag.reachable(root).into_iter()).map(|id| dag.children(id).len());
    if edges > SMALL && edges > own().sum::<usize>() / SHARE && is_visible(dag, root, &source.vars)
    {
        set(compiled, root);
    }
}

pub(crate) fn set(circuit: &mut Circuit, source: NodeId) {
    let (nodes, words) = (vec![source], Vec::new());
    (circuit.checkpoints).insert(TOPIC.to_owned(), Checkpoint { nodes, words });
}

pub(crate) fn get(circuit: &Circuit) -> Option<NodeId> {
    circuit.checkpoints.get(TOPIC)?.nodes.first().copied()
}

/// The source of `circuit`, over the same variables, if it has been kept.
pub fn source_of(dag: &Dag, circuit: &Circuit) -> Option<Circuit> {
    let root = get(circuit).filter(|&root| is_visible(dag, root, &circuit.vars))?;
    Some(circuit.with_root(root, verify::of_formula(dag, root)))
}
