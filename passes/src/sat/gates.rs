//! Gives the gates of a formula a literal each, for whoever turns formulas into clauses bit by bit.
//!
//! The pass `tseitin` has a way of its own: it sees a whole circuit, and spends time on merging
//! gates, since the compiler has to decide each helper.

use nnfc_ir::{Dag, Lit, Node, NodeId, Stop};
use rustc_hash::FxHashMap;

/// The literal of each gate so far. All come from one DAG.
#[derive(Default)]
pub(crate) struct GateLits(FxHashMap<NodeId, Lit>);

impl GateLits {
    /// The literal of `root`. For each gate under it that has none, children first, `define` makes
    /// one from whether the gate is an OR and from the literals of its children.
    pub(crate) fn of(
        &mut self,
        dag: &Dag,
        root: NodeId,
        mut define: impl FnMut(bool, &[Lit]) -> Result<Lit, Stop>,
    ) -> Result<Lit, Stop> {
        let (mut stack, mut inputs) = (Vec::new(), Vec::new());
        loop {
            let known = |id| dag.as_lit(id).or_else(|| self.0.get(&id).copied());
            let id = stack.last().copied().unwrap_or(root);
            match known(id) {
                Some(lit) if stack.pop().is_none() => return Ok(lit),
                Some(_) => continue,
                None => inputs.clear(),
            }
            for &child in dag.children(id) {
                match known(child) {
                    Some(lit) => inputs.push(lit),
                    None => stack.push(child),
                }
            }
            if inputs.len() == dag.children(id).len() {
                let is_or = matches!(dag.node(id), Node::Or(_) | Node::Const(false));
                self.0.insert(id, define(is_or, &inputs)?);
            }
        }
    }
}
