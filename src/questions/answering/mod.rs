//! How each question is answered, a file for each family of them. [`check`] finds what is wrong
//! with a request before any work, and [`answer`] hands it to the function that does the work.

mod check;
mod counts;
mod cover;
mod diagnose;
mod lines;
mod logic;
mod models;
mod parts;
mod risk;
mod task;

use nnfc_ir::{Dag, Error, Properties, Result, Vars, Weight, names};
use nnfc_passes::Pipeline;
use nnfc_passes::query::EstimateOptions;

pub(crate) use task::{Task, read_condition};

use crate::answer::Answer;
use crate::request::{Question, Request};

/// Finds before any work what is wrong with `request`, whose passes are `pipeline`, about a
/// circuit with these variables and properties. Passes that bring new names put that off.
pub(crate) fn check(
    request: &Request,
    pipeline: &Pipeline,
    vars: &Vars,
    properties: Properties,
) -> Result<()> {
    pipeline.check(vars, properties)?;
    if !pipeline.keeps_names(vars) {
        return Ok(());
    }
    request.assume.literals(names::Scope::visible(vars))?;
    for (item, likelihood) in &request.likelihood {
        if item.literals(names::Scope::visible(vars))?.is_empty() || *likelihood < Weight::ZERO {
            return Err(Error::usage(
                "each likelihood needs a state, and cannot be negative",
            ));
        }
    }
    if request.condition.is_some() {
        read_condition(&mut Dag::new(), vars, request)?;
    }
    if let Some(list) = &request.only {
        list.variables(names::Scope::visible(vars))?;
    }
    let check_goal = |goal: Option<&String>| match goal {
        Some(goal) => task::read_goal(&mut Dag::new(), vars, goal).map(drop),
        None => Ok(()),
    };
    match &request.question {
        Question::Explain {
            goal: Some(_),
            repair: true,
        } => Err(Error::usage("give goal or repair, not both")),
        Question::Best {
            costs: Some(_),
            costs_from: Some(_),
        } => Err(Error::usage("give costs or costs_from, not both")),
        Question::Cutsets(it)
            if [it.count, it.by_order, request.limit.is_some()]
                .iter()
                .filter(|&&is| is)
                .count()
                > 1 =>
        {
            Err(Error::usage("give only one of count, by_order and limit"))
        }
        Question::Entails { goal } => check_goal(Some(goal)),
        Question::Explain { goal, .. } => check_goal(goal.as_ref()),
        Question::Check(options) => check::demands(options).map(drop),
        &Question::Cover { strength, effort } => cover::options(strength, effort).check(),
        &Question::Estimate { rounds, confidence } => estimating(rounds, confidence).check(),
        Question::Sat(options) => logic::check_sat(options),
        Question::Prove(options) => {
            check_goal(options.goal.as_ref()).and(logic::check_proof(options))
        }
        Question::Diagnose(options) => diagnose::check(options, vars),
        Question::Split { output, .. } => parts::check_folder(output),
        _ => Ok(()),
    }
}

fn estimating(rounds: Option<u64>, confidence: f64) -> EstimateOptions {
    let mut options = EstimateOptions::default();
    (options.rounds, options.confidence) = (rounds, confidence);
    options
}

/// The answer, without the rows that the task's receiver has got.
pub(crate) fn answer(task: &mut Task<'_>) -> Result<Answer> {
    let request = task.request;
    match &request.question {
        Question::Count => counts::count(task),
        &Question::Estimate { rounds, confidence } => {
            counts::estimate(task, &estimating(rounds, confidence))
        }
        Question::Competition => counts::competition(task),
        Question::Marginals { probability } => counts::marginals(task, *probability),
        Question::Models => models::models(task),
        Question::Sample { samples } => models::sample(task, *samples),
        &Question::Cover { strength, effort } => {
            cover::cover(task, &cover::options(strength, effort))
        }
        Question::Mcard => models::mcard(task),
        Question::Entails { goal } => models::entails(task, goal),
        Question::Backbone => models::backbone(task),
        Question::Best { costs, costs_from } => models::best(task, costs, costs_from),
        Question::Check(options) => check::check(task, options),
        Question::Sat(options) => logic::sat(task, options),
        Question::Prove(options) => logic::prove(task, options),
        Question::Diagnose(options) => diagnose::diagnose(task, options),
        Question::Cutsets(options) => risk::cut_sets(task, options),
        Question::Importance => risk::importance(task),
        Question::Analyze(options) => lines::analyze(task, options),
        Question::Explain { repair: true, .. } => lines::repair(task),
        Question::Explain { goal, .. } => lines::explain(task, goal.as_deref()),
        Question::Diff { new, survey } => lines::diff(task, new, survey),
        Question::Pieces => parts::pieces(task),
        Question::Split { jobs, output } => parts::split(task, *jobs, output),
    }
}
