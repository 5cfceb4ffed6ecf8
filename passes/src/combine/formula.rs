//! Between a circuit and the plain formula that means the same.

use nnfc_ir::{Circuit, Dag, Lit, Node, NodeId, Properties, Result, Role, verify};

use crate::stored_source::source_of;
use crate::{Context, ftab, tseitin};

/// The form of `circuit` that is easiest to compile as part of another formula: its source if that
/// is known, and with no open branch. A hidden variable that it does not mention is gone.
pub(super) fn formula_of(dag: &mut Dag, circuit: &Circuit) -> Circuit {
    let mut root = source_of(dag, circuit).map_or(circuit.root, |source| source.root);
    let is_there = |lit: Lit| circuit.vars.role(lit.var()) != Role::Gone;
    let encoded = (dag.encoded(root, &circuit.vars)).map(|encoding| encoding.formula);
    let encoded = encoded.filter(|&formula| dag.lits_among(&dag.reachable(formula)).all(is_there));
    root = encoded.unwrap_or(root);
    root = dag.rewrite(root, |dag, id| match dag.node(id) {
        Node::Open(clauses) => Some(clauses),
        _ => None,
    });
    let (mut formula, vars) = (plain(dag, circuit, root), &circuit.vars);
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

/// `root` over the variables of `circuit`, with no claim but to be a CNF.
pub(super) fn plain(dag: &Dag, circuit: &Circuit, root: NodeId) -> Circuit {
    match verify::is_cnf(dag, root) {
        true => circuit.with_root(root, Properties::CNF),
        false => circuit.with_root(root, Properties::NONE),
    }
}

/// Compiles `formula` for work that has no use for a partial circuit, so that a stop is an error.
pub(super) fn compile(dag: &mut Dag, formula: &Circuit, context: &mut Context) -> Result<Circuit> {
    let (cnf, earlier) = (tseitin(dag, formula, &context.limits)?, context.take_stop());
    let compiled = ftab::compile(dag, &cnf, &Default::default(), context)?;
    context.count("compilations", 1);
    if let Some(stop) = context.take_stop() {
        return Err(stop.into());
    }
    earlier.into_iter().for_each(|it| context.record_stop(it));
    Ok(compiled)
}
