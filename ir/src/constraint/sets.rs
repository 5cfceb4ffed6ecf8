//! Membership, order and set equality over finite-domain variables. All lean on the rule that such
//! a variable has exactly one value.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::all_but_one;
use crate::{Dag, Domain, NodeId, Var};

/// Up to this many variables of a set equality differ pair by pair, in cubic size.
const PAIRWISE: usize = 12;
/// Up to this many values, an order is a clause for each value, in quadratic size.
const LISTED: usize = 32;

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

/// The value of one variable is `below` that of another, where `below` is `<` or `<=`. Each
/// variable is given as its values, with the Booleans that stand for them.
pub(crate) fn ordered(
    dag: &mut Dag,
    low: &[(i64, Var)],
    high: &[(i64, Var)],
    below: impl Fn(i64, i64) -> bool,
) -> NodeId {
    let is_listed = high.len() <= LISTED;
    let (mut low, mut high) = (low.to_vec(), high.to_vec());
    low.sort_unstable();
    high.sort_unstable();
    // From the top down, each value of `low` allows what the one before did, and perhaps more.
    let (mut allowed, mut clauses) = (Vec::new(), Vec::new());
    for &(value, var) in low.iter().rev() {
        while let Some((_, taken)) = high.pop_if(|other| below(value, other.0)) {
            allowed.push(dag.lit(taken.lit(true)));
        }
        if high.is_empty() {
            break;
        }
        if !is_listed {
            allowed = vec![dag.or(allowed)];
        }
        let unless = dag.lit(var.lit(false));
        clauses.push(dag.or(allowed.iter().copied().chain([unless])));
    }
    dag.and(clauses)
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
    for takers in &takers {
        let refusals = literals(dag, takers, false);
        parts.push(all_but_one(dag, &refusals, PAIRWISE));
    }
    parts.extend(literals(dag, &outside, false));
    dag.and(parts)
}

fn literals(dag: &mut Dag, vars: &[Var], value: bool) -> Vec<NodeId> {
    vars.iter().map(|var| dag.lit(var.lit(value))).collect()
}
