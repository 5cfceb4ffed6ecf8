//! Diagnosis from a system that was compiled beforehand, after Darwiche: condition on the
//! observation, project onto the components, minimize, and read off the models.

use nnfc_ir::{Circuit, Dag, NodeId, Properties, Result};

use super::{Problem, family};
use crate::{Context, condition, ftab, minimize, project, smooth, tseitin};

/// What the observations say about the components of a linkless `system`. With several of them
/// the result is a mere formula, since their conjunction is not decomposable.
pub(super) fn observe(dag: &mut Dag, system: &Circuit, problem: &Problem) -> Circuit {
    let views = problem.observations.iter().map(|observation| {
        let conditioned = condition(dag, system, observation);
        project(dag, &conditioned, &problem.components)
    });
    let views: Vec<Circuit> = views.collect();
    if let [only] = &views[..] {
        return only.clone();
    }
    let all = dag.and(views.iter().map(|view| view.root));
    views[0].with_root(all, Properties::NONE)
}

/// The family of the smallest models of a DNNF over the components.
pub(super) fn smallest(
    dag: &mut Dag,
    observed: &Circuit,
    problem: &Problem,
    context: &mut Context,
) -> Result<NodeId> {
    let smoothed = smooth(dag, observed, &context.limits)?;
    let least = minimize(dag, &smoothed, &problem.components)?;
    if least.properties.contains(Properties::DETERMINISTIC) {
        return Ok(family::of_dnnf(dag, least.root));
    }
    // Projection can leave several ways to one diagnosis.
    let formula = least.with_root(least.root, Properties::NONE);
    let clauses = tseitin(dag, &formula, &context.limits)?;
    compile(dag, &clauses, context)
}

/// The family of the models of a CNF, all of which have the same number of faults.
pub(super) fn compile(dag: &mut Dag, clauses: &Circuit, context: &mut Context) -> Result<NodeId> {
    let compiled = context.stage("ftab", dag, clauses, |dag, clauses, context| {
        ftab::compile(dag, clauses, &ftab::Options::default(), context)
    })?;
    if compiled.properties.contains(Properties::PARTIAL) {
        return Err(context.take_stop().unwrap_or(nnfc_ir::Stop::Budget).into());
    }
    Ok(family::of_dnnf(dag, compiled.root))
}
