//! The properties that structure decides: CNF, decomposable, linkless and smooth.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::supports::{Content, Supports};
use crate::{Circuit, Dag, Limits, Node, NodeId, NodeMap, Result, Stop, Var};

/// Where a property fails.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Witness {
    /// The node at fault.
    pub node: NodeId,
    /// The variable that its children share, clash on, or do not all mention.
    pub var: Var,
}

/// Whether every conjunct of `root` is a clause.
pub fn is_cnf(dag: &Dag, root: NodeId) -> bool {
    let is_lit = |&id: &NodeId| dag.as_lit(id).is_some();
    let is_or = |id| matches!(dag.node(id), Node::Or(_));
    let mut nodes = dag.reachable_from(&[root], |id| !is_or(id)).into_iter();
    nodes.all(|id| !is_or(id) || dag.children(id).iter().all(is_lit))
}

/// The first node above the open branches at which `fault` finds a variable.
fn search(
    dag: &Dag,
    root: NodeId,
    mut supports: Supports,
    limits: &Limits,
    fault: impl Fn(&mut Supports, NodeId) -> Option<Var>,
) -> Result<Option<Witness>, Stop> {
    let above = NodeMap::marking(root, dag.above_open(root));
    while let Some(node) = supports.advance(dag, limits)? {
        if above[node]
            && let Some(var) = fault(&mut supports, node)
        {
            return Ok(Some(Witness { node, var }));
        }
    }
    Ok(None)
}

/// An AND whose children share a variable. None means that the circuit is decomposable.
pub fn overlap(dag: &Dag, circuit: &Circuit, limits: &Limits) -> Result<Option<Witness>, Stop> {
    let supports = Supports::new(dag, circuit.root, |_| true);
    search(dag, circuit.root, supports, limits, |supports, id| {
        let Node::And(children) = dag.node(id) else {
            return None;
        };
        let total: usize = children.iter().map(|&child| supports.size(child)).sum();
        (total > supports.size(id)).then(|| supports.shared(children))?
    })
}

/// An AND whose children hold complementary literals. None means that the circuit is linkless.
pub fn link(dag: &Dag, circuit: &Circuit, limits: &Limits) -> Result<Option<Witness>, Stop> {
    let supports = Supports::with_content(dag, circuit.root, |_| true, Content::Literals);
    search(dag, circuit.root, supports, limits, |supports, _| {
        supports.clash()
    })
}

/// An OR whose children do not all mention a visible variable, or the root if it does not. None
/// means that the circuit is smooth.
pub fn gap(dag: &Dag, circuit: &Circuit, limits: &Limits) -> Result<Option<Witness>, Stop> {
    let (node, vars) = (circuit.root, &circuit.vars);
    let supports = Supports::new(dag, node, |var| vars.is_visible(var));
    let mut mentioned = vec![node == NodeId::FALSE; vars.len()];
    for var in supports.order() {
        mentioned[var.index()] = true;
    }
    if let Some(var) = vars.visible().find(|var| !mentioned[var.index()]) {
        return Ok(Some(Witness { node, var }));
    }
    search(dag, node, supports, limits, |supports, id| {
        let Node::Or(children) = dag.node(id) else {
            return None;
        };
        let is_short = |&&child: &&NodeId| supports.size(child) < supports.size(id);
        let &short = children.iter().find(is_short)?;
        let position = supports.difference(id, short).first()?.start;
        Some(supports.order()[position])
    })
}

/// Whether a finished DNNF gives each visible finite-domain variable exactly one value.
///
/// It does if every way to satisfy it mentions each value once, and one value of each variable
/// positively. Those tallies must then agree at every OR, so one random sum can stand for all.
pub(super) fn entails_domains(dag: &Dag, circuit: &Circuit) -> bool {
    let tag = |var: Var, salt: u8| FxBuildHasher.hash_one(FxBuildHasher.hash_one((var, salt)));
    let vars = &circuit.vars;
    let mut tags = vec![0u64; 2 * vars.len()];
    let mut expected = 0u64;
    for domain in vars.visible_domains() {
        let taken = tag(domain.var(0), 1);
        expected = expected.wrapping_add(taken);
        for var in domain.vars() {
            expected = expected.wrapping_add(tag(var, 0));
            tags[var.lit(false).index()] = tag(var, 0);
            tags[var.lit(true).index()] = tag(var, 0).wrapping_add(taken);
        }
    }
    let mut sums = NodeMap::new(circuit.root, 0u64);
    sums[NodeId::FALSE] = expected;
    for id in dag.reachable(circuit.root) {
        sums[id] = match dag.node(id) {
            Node::Lit(lit) => tags[lit.index()],
            Node::And(children) => children
                .iter()
                .fold(0, |sum, &id| sums[id].wrapping_add(sum)),
            Node::Or(children) if children.iter().any(|&id| sums[id] != sums[children[0]]) => {
                return false;
            }
            Node::Or(children) => sums[children[0]],
            Node::Const(_) | Node::Open(_) => continue,
        };
    }
    sums[circuit.root] == expected
}
