//! Davis-Putnam with finite sets, after Ilgner: the atoms are `x ∈ M` and `{x, y, …} = M`, and
//! the rules work on the sets themselves. Unlike his, it takes both kinds in one problem.

mod choice;
mod clauses;
mod domains;
mod equality;
mod layout;
mod reader;
mod recognise;
mod rules;
mod set;

use nnfc_ir::{Circuit, Dag, NodeId, Result, Stop};

use super::search::{SearchOptions, SearchResult, Tree};
use crate::Context;
use choice::Chooser;
pub use choice::SetCriterion;
use clauses::Atom;
use domains::Domains;
use equality::Equality;
use layout::Layout;
use rules::Constraints;
use set::Set;

/// The most values that one variable, or all set equalities together, may have.
const MAX_VALUES: usize = 1 << 16;

/// The settings of [`dpfs`].
pub type DpfsOptions = SearchOptions<SetCriterion>;

/// Searches for a model of any circuit by Davis-Putnam with finite sets.
pub fn dpfs(
    dag: &mut Dag,
    circuit: &Circuit,
    options: &DpfsOptions,
    context: &mut Context,
) -> Result<SearchResult> {
    let (equalities, conjuncts) =
        recognise::equalities(dag, &circuit.vars, circuit.root, &context.limits)?;
    let layout = Layout::new(&circuit.vars, &equalities);
    let solve = match layout.width() {
        ..=64 => solve::<1>,
        65..=256 => solve::<4>,
        257..=2048 => solve::<32>,
        2049..=MAX_VALUES => solve::<{ MAX_VALUES / 64 }>,
        _ => {
            let text = format!("dpfs has a limit of {MAX_VALUES} values: use cdcl");
            return Err(Stop::Size(text).into());
        }
    };
    solve(dag, &conjuncts, &equalities, &layout, options, context)
}

fn solve<const W: usize>(
    dag: &Dag,
    conjuncts: &[NodeId],
    equalities: &[recognise::NamedEquality],
    layout: &Layout,
    options: &DpfsOptions,
    context: &mut Context,
) -> Result<SearchResult> {
    let (clauses, sets) = reader::read::<W>(dag, conjuncts, layout, &context.limits)?;
    let equalities = equalities.iter().map(|equality| {
        let variables = equality.variables.iter();
        let variables = variables.map(|domain| layout.place(domain.var(0)).0);
        Equality::new(variables.collect(), layout.shared_values(&equality.values))
    });
    let domains = Domains::new(sets, layout, Tree::new("DPFS", options.draw));
    let mut problem = Constraints::new(domains, clauses, equalities.collect());
    let chooser = Chooser::new(options.criterion, context.seed);
    let satisfied = search(&mut problem, chooser, context)?;
    let Domains { sets, tree, .. } = problem.domains;
    Ok(tree.finish(satisfied.then(|| layout.model(&sets)), context))
}

/// Narrows the domains to a model, or finds that this cannot be done.
fn search<const W: usize>(
    problem: &mut Constraints<W>,
    mut chooser: Chooser,
    context: &mut Context,
) -> Result<bool> {
    // For each open split, the point to go back to, and the variable and set of its second case.
    let mut second_cases: Vec<(usize, usize, Set<W>)> = Vec::new();
    let mut outcome = problem.start();
    loop {
        problem.domains.tree.poll("dpfs", context)?;
        if outcome.and_then(|()| problem.propagate()).is_err() {
            problem.domains.tree.conflict();
            chooser.conflict();
            let Some((mark, variable, set)) = second_cases.pop() else {
                return Ok(false);
            };
            problem.undo(mark);
            problem.domains.assume(variable, set);
            outcome = Ok(());
            continue;
        }
        outcome = Ok(());
        if chooser.criterion == SetCriterion::Rarest && problem.narrow_isolated() {
            continue;
        }
        let Some(Atom { variable, set }) = chooser.choose(problem) else {
            return Ok(true);
        };
        if let Some(value) = problem.isolated(variable) {
            outcome = (problem.domains).derive("isolated", variable, Set::single(value));
        } else if !second_cases.is_empty() && chooser.restarts() {
            problem.domains.tree.restart();
            problem.undo(second_cases[0].0);
            second_cases.clear();
        } else {
            let domains = &mut problem.domains;
            let rest = domains.sets[variable] - set;
            let cases = || [set, rest].map(|set| domains.layout.describe(variable, set));
            domains.tree.split(cases);
            second_cases.push((domains.mark(), variable, rest));
            domains.assume(variable, set);
        }
    }
}
