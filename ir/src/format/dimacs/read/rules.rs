//! The lines of a DIMACS file as rules.

use super::Reader;
use crate::format::rules::{Ledger, Spot, spelled};
use crate::{Dag, Node, NodeId, Vars};

impl Reader<'_> {
    /// Enters the line that is being read, whose literals stand between `before` and `after`.
    pub(super) fn enter(&mut self, dag: &mut Dag, node: NodeId, before: &str, after: &str) {
        let lits = self.lits.iter().map(|lit| format!("{} ", lit.to_dimacs()));
        let text = || format!("{before}{}{after}", String::from_iter(lits));
        (self.ledger).add(dag, &[node], Spot::main(self.begin), false, text);
    }
}

/// Follows each clause of the ledger with its names, if it has any.
pub(super) fn add_names(ledger: &mut Ledger, dag: &Dag, vars: &Vars) {
    for rule in ledger.rules() {
        let members = match dag.node(rule.node) {
            Node::Or(members) => members,
            _ => std::slice::from_ref(&rule.node),
        };
        let word = |&id: &NodeId| match dag.node(id) {
            Node::Lit(lit) => {
                let sign = if lit.is_positive() { "" } else { "-" };
                Some(format!("{sign}{}", spelled(vars.name(lit.var())?)))
            }
            _ => None,
        };
        if let Some(words) = members.iter().map(word).collect::<Option<Vec<_>>>() {
            rule.text += &format!("  ({})", words.join(" | "));
        }
    }
}
