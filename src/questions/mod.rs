//! How each question is answered, a file for each family of them.

mod check;
mod counts;
mod cover;
mod diagnose;
mod job;
mod lines;
mod logic;
mod models;
mod parts;

use nnfc_ir::{Dag, Properties, Result, Vars, names};
use nnfc_passes::Pipeline;

pub(crate) use job::Job;

use crate::answer::Answer;
use crate::request::{Question, Request};

/// Whether `question` runs a final tableau of its passes itself, step by step.
pub(crate) fn drives_tableau(question: &Question) -> bool {
    matches!(question, Question::Pieces | Question::Diagnose(_))
}

/// Whether `request` takes a netlist with health variables.
pub(crate) fn needs_faults(request: &Request) -> bool {
    request.faults || matches!(request.question, Question::Diagnose(_))
}

/// Whether `question` reads a second circuit.
pub(crate) fn reads_source(question: &Question) -> bool {
    matches!(question, Question::Check(check) if check.against.is_some())
        || matches!(question, Question::Diff(..))
}

/// Finds before any work what is wrong with `request`, whose passes are `pipeline`, about a
/// circuit with these variables and properties.
pub(crate) fn rehearse(
    request: &Request,
    pipeline: &Pipeline,
    vars: &Vars,
    properties: Properties,
) -> Result<()> {
    pipeline.check(vars, properties)?;
    request.assume.literals(names::Scope::visible(vars))?;
    if let Some(list) = &request.only {
        list.variables(names::Scope::visible(vars))?;
    }
    match &request.question {
        Question::Entails(goal) | Question::Explain(Some(goal)) => {
            job::read_goal(&mut Dag::new(), vars, goal).map(drop)
        }
        Question::Check(options) => check::demands(options).map(drop),
        Question::Cover(options) => options.check(),
        Question::Estimate(options) => options.check(),
        Question::Sat(options) => logic::rehearse_sat(options),
        Question::Prove(options) => logic::rehearse_proof(options, vars),
        Question::Diagnose(options) => diagnose::rehearse(options, vars),
        Question::Split(_, folder) => parts::rehearse_split(folder),
        _ => Ok(()),
    }
}

/// The answer, without the rows that the job's receiver has got.
pub(crate) fn answer(job: &mut Job<'_>) -> Result<Answer> {
    let request = job.request;
    match &request.question {
        Question::Count => counts::count(job),
        Question::Estimate(options) => counts::estimate(job, options),
        Question::Competition => counts::competition(job),
        Question::Marginals => counts::marginals(job, false),
        Question::Probabilities => counts::marginals(job, true),
        Question::Models => models::models(job),
        Question::Sample(count) => models::sample(job, *count),
        Question::Cover(options) => cover::cover(job, options),
        Question::Mcard => models::mcard(job),
        Question::Entails(goal) => models::entails(job, goal),
        Question::Backbone => models::backbone(job),
        Question::Best => models::best(job),
        Question::Cheapest(costs) => models::cheapest(job, costs),
        Question::Check(options) => check::check(job, options),
        Question::Sat(options) => logic::sat(job, options),
        Question::Prove(options) => logic::prove(job, options),
        Question::Diagnose(options) => diagnose::diagnose(job, options),
        Question::CheapestBy(attribute) => models::cheapest_by(job, attribute),
        Question::Analyze(options) => lines::analyze(job, options),
        Question::Explain(goal) => lines::explain(job, goal.as_deref()),
        Question::Repair => lines::repair(job),
        Question::Diff(new, options) => lines::diff(job, new, options),
        Question::Pieces => parts::pieces(job),
        Question::Split(count, folder) => parts::split(job, *count, folder),
    }
}
