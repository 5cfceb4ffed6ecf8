//! The Davis-Putnam-Logemann-Loveland procedure, on any formula in negation normal form: unit,
//! pure literal, subsumption and split.

mod criterion;
mod residual;

use fastrand::Rng;
use nnfc_ir::{Circuit, Dag, Lit, NodeId, Result, Role, constraint, names};

use super::search::{SearchOptions, SearchResult, Tree};
use super::subsumption::Subsumers;
use crate::Context;
use crate::query::Model;
pub use criterion::Criterion;
use residual::{Siblings, Simplified};

/// The settings of [`dpll`].
pub type DpllOptions = SearchOptions<Criterion>;

/// Searches for a model of any circuit by DPLL. It needs no CNF.
pub fn dpll(
    dag: &mut Dag,
    circuit: &Circuit,
    options: &DpllOptions,
    context: &mut Context,
) -> Result<SearchResult> {
    let vars = &*circuit.vars;
    let root = with_domains(dag, circuit);
    let mut formula = Simplified::new(dag, root, vars.len());
    let mut tree = Tree::new("DPLL", options.draw);
    let mut rng = Rng::with_seed(context.seed);
    // The second case of each open split, with the point to go back to for it.
    let mut second_cases: Vec<(usize, Lit)> = Vec::new();
    loop {
        tree.poll("dpll", context)?;
        if formula.value() == Some(true) {
            let model = Model::new(vars, |var| formula.value_of(var));
            return Ok(tree.finish(Some(model), context));
        } else if formula.value() == Some(false) {
            tree.conflict();
            let Some((mark, lit)) = second_cases.pop() else {
                return Ok(tree.finish(None, context));
            };
            formula.undo(mark);
            formula.assign(lit);
        } else if let Some(lit) = formula.unit() {
            tree.rule(|| format!("unit {}", names::literal(vars, lit)));
            formula.assign(lit);
        } else if let Some(lit) = formula.pure() {
            tree.rule(|| format!("pure {}", names::literal(vars, lit)));
            formula.assign(lit);
        } else {
            let groups = formula.groups();
            let subsumed = subsumed(&groups);
            for clause in &subsumed {
                tree.rule(|| format!("subsumed {}", super::clause_text(vars, &clause.lits)));
                formula.strike(clause.node);
            }
            if subsumed.is_empty() {
                let lit = options.criterion.choose(&groups, &mut rng);
                tree.left(|| formula.describe(vars));
                tree.split(|| [lit, !lit].map(|case| names::literal(vars, case).to_string()));
                second_cases.push((formula.mark(), !lit));
                formula.assign(lit);
            }
        }
    }
}

/// The root, and that each finite-domain variable has one value.
fn with_domains(dag: &mut Dag, circuit: &Circuit) -> NodeId {
    let mut conjuncts = vec![circuit.root];
    for domain in circuit.vars.domains() {
        if circuit.vars.role(domain.var(0)) != Role::Gone {
            let values: Vec<NodeId> = domain.vars().map(|var| dag.lit(var.lit(true))).collect();
            conjuncts.push(constraint::exactly_one(dag, &values));
        }
    }
    dag.and(conjuncts)
}

/// The clauses that hold all the literals of another one. Of equal ones, the first stays.
fn subsumed(groups: &[Siblings]) -> Vec<&Siblings> {
    let mut clauses: Vec<&Siblings> = groups.iter().filter(|group| group.is_clause).collect();
    clauses.sort_by_key(|clause| clause.lits.len());
    let mut kept = Subsumers::new();
    clauses.retain(|clause| !kept.insert(&clause.lits));
    clauses
}
