//! Finds the set equalities among a formula's conjuncts.
//!
//! The DAG has no node for them. But n variables, and for each of n values a clause saying that
//! one of them takes it, are an equality, however they came to be written.

use indexmap::{IndexMap, IndexSet};
use nnfc_ir::{Dag, Domain, Limits, NodeId, Result, Var, Vars, constraint};
use rustc_hash::{FxBuildHasher, FxHashSet};

/// `{variables} = {values}`.
pub(super) struct NamedEquality<'a> {
    pub variables: Vec<&'a Domain>,
    pub values: Vec<&'a str>,
}

/// The equalities of `root`, and the conjuncts that they do not account for.
pub(super) fn equalities<'a>(
    dag: &mut Dag,
    vars: &'a Vars,
    root: NodeId,
    limits: &Limits,
) -> Result<(Vec<NamedEquality<'a>>, Vec<NodeId>)> {
    let mut conjuncts = dag.conjuncts(root);
    let covers: IndexSet<Vec<Var>, FxBuildHasher> = (conjuncts.iter())
        .filter_map(|&conjunct| takers(dag, vars, conjunct))
        .collect();
    let mut tried = FxHashSet::default();
    let mut found = Vec::new();
    let mut implied = FxHashSet::default();
    for cover in &covers {
        let variables: Vec<&Domain> = cover.iter().filter_map(|&v| vars.domain_of(v)).collect();
        if !tried.insert(variables.iter().map(|one| one.var(0)).collect::<Vec<_>>()) {
            continue;
        }
        limits.check()?;
        let mut by_value = IndexMap::<&str, Vec<Var>, FxBuildHasher>::default();
        for domain in &variables {
            for (value, var) in domain.values().iter().zip(domain.vars()) {
                by_value.entry(value).or_default().push(var);
            }
        }
        by_value.retain(|_, takers| covers.contains(takers));
        let values: Vec<&str> = by_value.into_keys().take(variables.len()).collect();
        if values.len() == variables.len() {
            let lowered = constraint::set_equality(dag, &variables, &values, true);
            implied.extend(dag.conjuncts(lowered));
            found.push(NamedEquality { variables, values });
        }
    }
    conjuncts.retain(|conjunct| !implied.contains(conjunct));
    Ok((found, conjuncts))
}

/// The sorted variables of a clause `x = v | y = v | …`.
fn takers(dag: &Dag, vars: &Vars, clause: NodeId) -> Option<Vec<Var>> {
    let mut value = None;
    let mut takers = Vec::new();
    for &member in dag.disjuncts(&clause) {
        let var = dag.as_lit(member).filter(|lit| lit.is_positive())?.var();
        let domain = vars.domain_of(var)?;
        let own = &domain.values()[domain.position(var)];
        if *value.get_or_insert(own) != own {
            return None;
        }
        takers.push(var);
    }
    takers.sort_unstable();
    Some(takers)
}
