//! Joining a d-DNNF with a small formula, without a compilation: the circuit is conditioned on each
//! case of the formula, and the cases are decisions above those copies.

use nnfc_ir::{Circuit, Dag, Limits, NodeId, Properties, Result, verify};

use super::formula::formula_of;
use crate::conjoin;

/// The most splits of the small side, which so bound the depth of the recursion. Each reads the
/// compiled side twice, and more would seldom beat a compilation.
const MOST_SPLITS: u32 = 16;

/// AND or OR.
pub(super) type Gate = fn(&mut Dag, [NodeId; 2]) -> NodeId;

/// The `gate` of a `compiled` circuit and a `small` formula as a d-DNNF. The first is asked for
/// only if the second has few enough cases.
pub(super) fn by_cases(
    dag: &mut Dag,
    gate: Gate,
    compiled: impl FnOnce(&mut Dag) -> Result<NodeId>,
    small: NodeId,
    limits: &Limits,
) -> Result<Option<NodeId>> {
    let attempt =
        |dag: &mut Dag, large| split(dag, gate, [large, small], &mut { MOST_SPLITS }, limits);
    if attempt(dag, NodeId::TRUE)?.is_none() {
        return Ok(None);
    }
    let compiled = compiled(dag)?;
    attempt(dag, compiled)
}

/// None if it takes more `splits` than there are left.
fn split(
    dag: &mut Dag,
    gate: Gate,
    operands @ [_, small]: [NodeId; 2],
    splits: &mut u32,
    limits: &Limits,
) -> Result<Option<NodeId>> {
    let nodes = dag.reachable(small);
    let first = dag.lits_among(&nodes).next();
    let Some(var) = first.map(|lit| lit.var()) else {
        return Ok(Some(gate(dag, operands)));
    };
    limits.check()?;
    let Some(left) = splits.checked_sub(1) else {
        return Ok(None);
    };
    *splits = left;
    let (mut values, mut cases) = (vec![None; var.index() + 1], Vec::new());
    for value in [true, false] {
        values[var.index()] = Some(value);
        let operands = operands.map(|root| dag.assign(root, &values));
        let Some(rest) = split(dag, gate, operands, splits, limits)? else {
            return Ok(None);
        };
        let lit = dag.lit(var.lit(value));
        cases.push(dag.and([lit, rest]));
    }
    Ok(Some(dag.or(cases)))
}

/// The models of `circuit` in which `condition`, a formula over its visible variables, holds.
pub fn restrict(
    dag: &mut Dag,
    circuit: &Circuit,
    condition: NodeId,
    limits: &Limits,
) -> Result<Circuit> {
    let mut formula = circuit.clone();
    if circuit.properties.contains(Properties::LINKLESS) {
        let mut conjuncts = dag.conjuncts(condition);
        let lits = Vec::from_iter(dag.lits_among(&conjuncts));
        conjuncts.retain(|&id| dag.as_lit(id).is_none());
        let (fixed, rest) = (conjoin(dag, circuit, &lits), dag.and(conjuncts));
        if rest == NodeId::TRUE {
            return Ok(fixed);
        } else if circuit.properties.is_finished(Properties::DDNNF)
            && let Some(root) = by_cases(dag, Dag::and, |_| Ok(fixed.root), rest, limits)?
        {
            return Ok(circuit.with_root(root, Properties::DDNNF));
        }
        formula = formula_of(dag, circuit);
    }
    let root = dag.and([formula.root, condition]);
    Ok(formula.with_root(root, verify::of_formula(dag, root)))
}
