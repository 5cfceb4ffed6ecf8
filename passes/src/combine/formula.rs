//! Between a circuit and the plain formula that means the same.

use nnfc_ir::{Circuit, Dag, Lit, Node, Properties, Role, verify};

use crate::stored_source::source_of;

/// The form of `circuit` that is easiest to compile as part of another formula: its source if that
/// is known, and with no open branch. A hidden variable that it does not mention is gone.
pub fn formula_of(dag: &mut Dag, circuit: &Circuit) -> Circuit {
    let mut root = source_of(dag, circuit).map_or(circuit.root, |source| source.root);
    let is_there = |lit: Lit| circuit.vars.role(lit.var()) != Role::Gone;
    let encoded = (dag.encoded(root, &circuit.vars)).map(|encoding| encoding.formula);
    let encoded = encoded.filter(|&formula| dag.lits_among(&dag.reachable(formula)).all(is_there));
    root = encoded.unwrap_or(root);
    if circuit.properties.contains(Properties::PARTIAL) {
        root = dag.rewrite(root, |dag, id| match dag.node(id) {
            Node::Open(clauses) => Some(clauses),
            _ => None,
        });
    }
    let mut formula = circuit.with_root(root, verify::of_formula(dag, root));
    let vars = &circuit.vars;
    let mut stays = Vec::from_iter(vars.iter().map(|var| vars.is_visible(var)));
    (dag.lits_among(&dag.reachable(root))).for_each(|lit| stays[lit.var().index()] = true);
    for domain in vars.domains() {
        let any = domain.vars().any(|var| stays[var.index()]);
        domain.vars().for_each(|var| stays[var.index()] = any);
    }
    for var in vars.iter() {
        if !stays[var.index()] && vars.role(var) != Role::Gone {
            formula.vars_mut().set_role(var, Role::Gone);
        }
    }
    formula
}
