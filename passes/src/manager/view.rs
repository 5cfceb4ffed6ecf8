//! Ways to look at a circuit as a plain graph.

use nnfc_ir::{Dag, Node, NodeId, NodeMap};
use petgraph::graph::{DiGraph, NodeIndex};
use serde::Serialize;

/// How large a circuit is.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Size {
    /// Nodes, each shared one counted once.
    pub nodes: usize,
    /// Edges from a node to a child.
    pub edges: usize,
    /// Branches that are still to be compiled.
    pub open: usize,
}

impl Size {
    /// The size of the formula at `root`.
    pub fn of(dag: &Dag, root: NodeId) -> Self {
        let mut size = Self::default();
        for id in dag.reachable(root) {
            size.nodes += 1;
            size.edges += dag.children(id).len();
            size.open += usize::from(dag.is_open(id));
        }
        size
    }
}

/// The formula at `root` for the algorithms of [`petgraph`], with an edge from each node to each
/// of its children. Children come before their parents, so the root is the last node.
///
/// ```
/// use nnfc_passes::petgraph::algo::is_cyclic_directed;
///
/// let mut dag = nnfc_ir::Dag::new();
/// let circuit = nnfc_ir::format::parse(&mut dag, "a & b | a & c")?;
/// let graph = nnfc_passes::graph(&dag, circuit.root);
/// assert_eq!((graph.node_count(), graph.edge_count()), (6, 6));
/// assert!(!is_cyclic_directed(&graph));
/// # Ok::<(), nnfc_ir::Error>(())
/// ```
pub fn graph(dag: &Dag, root: NodeId) -> DiGraph<Node<'_>, ()> {
    let mut graph = DiGraph::new();
    let mut index = NodeMap::new(root, NodeIndex::end());
    for id in dag.reachable(root) {
        index[id] = graph.add_node(dag.node(id));
        for &child in dag.children(id) {
            graph.add_edge(index[id], index[child], ());
        }
    }
    graph
}
