//! What a circuit means, by trying every assignment. No claimed property is used.

use std::collections::BTreeSet;

use nnfc_ir::{Circuit, Dag, Lit, Node, NodeId, NodeMap, Role, Var};

/// Each model is a literal for every visible Boolean variable, in order.
pub type Models = BTreeSet<Vec<Lit>>;

/// The assignments to the visible variables that extend to a model in which each finite-domain
/// variable has one value.
pub fn models(dag: &Dag, circuit: &Circuit) -> Models {
    let vars = &circuit.vars;
    let hidden = vars
        .iter()
        .filter(|&var| matches!(vars.role(var), Role::Hidden | Role::Defined));
    let mut table = Table {
        dag,
        circuit,
        nodes: dag.reachable(circuit.root),
        truth: NodeMap::new(circuit.root, None),
        values: vec![None; vars.len()],
        found: Models::new(),
    };
    table.search(&vars.visible().chain(hidden).collect::<Vec<_>>());
    table.found
}

struct Table<'a> {
    dag: &'a Dag,
    circuit: &'a Circuit,
    nodes: Vec<NodeId>,
    truth: NodeMap<Option<bool>>,
    values: Vec<Option<bool>>,
    found: Models,
}

impl Table<'_> {
    /// Returns whether the assignment so far extends to a model.
    fn search(&mut self, unassigned: &[Var]) -> bool {
        if self.is_refuted() {
            return false;
        }
        let Some((&var, rest)) = unassigned.split_first() else {
            let lit = |var: Var| var.lit(self.values[var.index()].unwrap());
            self.found
                .insert(self.circuit.vars.visible().map(lit).collect());
            return true;
        };
        let mut extends = false;
        for value in [false, true] {
            self.values[var.index()] = Some(value);
            if !extends || self.circuit.vars.is_visible(var) {
                extends |= self.search(rest);
            }
        }
        self.values[var.index()] = None;
        extends
    }

    fn is_refuted(&mut self) -> bool {
        for domain in self.circuit.vars.domains() {
            let count = |value| {
                domain
                    .vars()
                    .filter(|var| self.values[var.index()] == value)
                    .count()
            };
            if count(Some(true)) > 1 || count(Some(false)) == domain.values().len() {
                return true;
            }
        }
        for &id in &self.nodes {
            let gate = |decisive: bool| {
                let below = || self.dag.children(id).iter().map(|&child| self.truth[child]);
                match below().any(|value| value == Some(decisive)) {
                    true => Some(decisive),
                    false => below().all(|value| value.is_some()).then_some(!decisive),
                }
            };
            self.truth[id] = match self.dag.node(id) {
                Node::Const(value) => Some(value),
                Node::Lit(lit) => self.values[lit.var().index()].map(|it| it == lit.is_positive()),
                Node::And(_) | Node::Open(_) => gate(false),
                Node::Or(_) => gate(true),
            };
        }
        self.truth[self.circuit.root] == Some(false)
    }
}
