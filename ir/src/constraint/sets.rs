//! Membership and set equality over finite-domain variables. Both lean on the rule that such a
//! variable has exactly one value.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::all_but_one;
use crate::{Dag, Domain, NodeId, Var};

/// Up to this many variables of a set equality differ pair by pair, in cubic size.
const PAIRWISE: usize = 12;

/// The variable takes one of the values at `positions` of its domain; or, if `holds` is false,
/// none of them.
pub fn member(
    dag: &mut Dag,
    domain: &Domain,
    positions: impl IntoIterator<Item = usize>,
    holds: bool,
) -> NodeId {
    let lit = |position| dag.lit(domain.var(position).lit(holds));
    let lits: Vec<NodeId> = positions.into_iter().map(lit).collect();
    if holds { dag.or(lits) } else { dag.and(lits) }
}

/// The `variables` all differ and take every one of `values`; or, if `holds` is false, they do
/// not. Both lists are sets, so repeats do not count. If they differ in size, or no domain has
/// one of the values, the equality is false.
pub fn set_equality(
    dag: &mut Dag,
    variables: &[&Domain],
    values: &[impl AsRef<str>],
    holds: bool,
) -> NodeId {
    let variables: IndexMap<Var, &Domain, FxBuildHasher> =
        variables.iter().map(|&one| (one.var(0), one)).collect();
    let values: IndexSet<&str, FxBuildHasher> = values.iter().map(AsRef::as_ref).collect();
    if variables.len() != values.len() {
        return NodeId::constant(!holds);
    }
    let mut takers = vec![Vec::new(); values.len()];
    let mut outside = Vec::new();
    for domain in variables.values() {
        for (value, var) in domain.values().iter().zip(domain.vars()) {
            match values.get_index_of(value.as_str()) {
                Some(value) => takers[value].push(var),
                None => outside.push(var),
            }
        }
    }
    // With as many values as variables, "every value is taken" says it all.
    let mut parts = Vec::new();
    for takers in &mut takers {
        takers.sort_unstable();
        let lits = literals(dag, takers, holds);
        parts.push(if holds { dag.or(lits) } else { dag.and(lits) });
    }
    if !holds {
        return dag.or(parts);
    }
    // The rest follows from it, but a solver would have to find that out by search.
    parts.extend(takers.iter().map(|takers| taken_once(dag, takers)));
    parts.extend(literals(dag, &outside, false));
    dag.and(parts)
}

/// At most one of `takers`, which are sorted, is true.
fn taken_once(dag: &mut Dag, takers: &[Var]) -> NodeId {
    let refusals = literals(dag, takers, false);
    all_but_one(dag, &refusals, PAIRWISE)
}

fn literals(dag: &mut Dag, vars: &[Var], value: bool) -> Vec<NodeId> {
    vars.iter().map(|var| dag.lit(var.lit(value))).collect()
}
