//! Questions whose answers are models, or what all models have in common.

use std::ops::ControlFlow;

use nnfc_ir::format::Format;
use nnfc_ir::names::{self, Scope};
use nnfc_ir::{Error, Lit, Result, Vars, Weight};
use nnfc_passes::query::{Best, Model, Number, Query};

use super::job::{Job, read_goal};
use crate::answer::{Answer, Assignment, Literal, Row, View, headings};
use crate::request::{Amounts, Item};

/// The first models are passed on one by one and the rest in groups of this many, so that none
/// waits in a buffer while a compilation takes its turn.
const GROUP: u64 = 128;

type Visit<'a> = &'a mut dyn FnMut(&Model) -> ControlFlow<()>;

/// Hands out as `row`s the first `limit` models that `find` visits. None if it was stopped.
fn list<T>(
    job: &mut Job<'_>,
    limit: u64,
    row: fn(Assignment) -> Row,
    find: impl FnOnce(&mut Query<'_>, Visit<'_>) -> Result<T>,
) -> Result<Option<T>> {
    let shown = job.shown()?;
    job.receiver.columns(&|| headings(&shown))?;
    let view = View::new(&shown);
    let (mut query, receiver) = job.query_and_receiver()?;
    let (mut count, mut handed) = (0, Ok(()));
    let found = find(&mut query, &mut |model| {
        count += 1;
        handed = receiver.row(row(view.of(model.clone())));
        if handed.is_ok() && (count < GROUP || count.is_multiple_of(GROUP)) {
            handed = receiver.pause();
        }
        match handed.is_err() || count == limit {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    });
    drop(query);
    job.unless_stopped(handed.and(found))
}

pub(super) fn models(job: &mut Job<'_>) -> Result<Answer> {
    let limit = job.request.limit.unwrap_or(u64::MAX);
    list(job, limit, Row::Model, |query, visit| match limit {
        0 => Ok(()),
        _ => query.models(visit),
    })?;
    Ok(Answer::Models { models: Vec::new() })
}

pub(super) fn sample(job: &mut Job<'_>, count: u64) -> Result<Answer> {
    let draw = |query: &mut Query<'_>, visit: Visit<'_>| query.sample(count, visit);
    if let Some(has_model) = list(job, count, Row::Sample, draw)? {
        job.expect_model(has_model.then_some(()));
    }
    let samples = Vec::new();
    Ok(Answer::Samples { samples })
}

pub(super) fn mcard(job: &mut Job<'_>) -> Result<Answer> {
    let mcard = job.query()?.mcard()?;
    Ok(Answer::Mcard { mcard })
}

pub(super) fn entails(job: &mut Job<'_>, goal: &str) -> Result<Answer> {
    let vars = &job.subject.circuit.vars;
    let goal = read_goal(job.dag, vars, goal)?;
    let model = job.query()?.counter_model(goal)?;
    Ok(Answer::Entails {
        entails: model.is_none(),
        counter_model: model.map(|model| View::new(vars).of(model)),
    })
}

pub(super) fn backbone(job: &mut Job<'_>) -> Result<Answer> {
    let (vars, lits) = (job.shown()?, job.query()?.backbone()?);
    let backbone = job.expect_model(lits).map(|mut lits| {
        lits.retain(|lit| vars.is_visible(lit.var()));
        // A finite-domain variable's one value stands for the others that it rules out.
        let domain = |lit: &Lit| vars.domain_of(lit.var()).map(|domain| domain.var(0));
        let groups = lits.chunk_by(|a, b| domain(a).is_some() && domain(a) == domain(b));
        let shown = groups.flat_map(|group| {
            let taken = group.iter().find(|lit| lit.is_positive());
            taken.map_or(group, std::slice::from_ref)
        });
        shown.map(|&lit| Literal::new(&vars, lit)).collect()
    });
    Ok(Answer::Backbone { backbone })
}

fn optimum(job: &mut Job<'_>, best: Option<Best>) -> Result<(Option<Number>, Option<Assignment>)> {
    let view = View::new(&job.shown()?);
    let best = job.expect_model(best);
    Ok(best.map(|best| (best.value, view.of(best.model))).unzip())
}

pub(super) fn best(job: &mut Job<'_>) -> Result<Answer> {
    if !job.subject.circuit.vars.is_weighted() {
        let hint = "without weights every model is as good as another; --costs gives costs";
        job.run.context.note(hint);
    }
    let best = job.query()?.best()?;
    let (weight, model) = optimum(job, best)?;
    Ok(Answer::Best { weight, model })
}

pub(super) fn cheapest(job: &mut Job<'_>, costs: &Amounts) -> Result<Answer> {
    let vars = &job.subject.circuit.vars;
    let costs = match costs {
        Amounts::Table(path) => job
            .run
            .with_table(path, |it| it.costs(Scope::visible(vars)))?,
        Amounts::List(list) => listed_costs(vars, list)?,
    };
    least(job, &costs)
}

pub(super) fn cheapest_by(job: &mut Job<'_>, attribute: &str) -> Result<Answer> {
    let (origin, flag) = (&job.subject.origin, "--costs-from");
    if !matches!(origin.format, Format::Uvl | Format::FeatureIde) {
        return Err(origin.misfit(flag, "the source of a feature model"));
    }
    let rules = origin.source_for(flag)?.rules(&job.run.context.limits)?;
    let costs = (rules.attributes).numbers(&rules.vars, attribute, |_| true)?;
    let costs = costs.into_iter().map(|(var, cost)| (var.lit(true), cost));
    least(job, &Vec::from_iter(costs))
}

fn least(job: &mut Job<'_>, costs: &[(Lit, Weight)]) -> Result<Answer> {
    let best = job.query()?.cheapest(costs)?;
    let (cost, model) = optimum(job, best)?;
    Ok(Answer::Cheapest { cost, model })
}

fn listed_costs(vars: &Vars, list: &[(Item, Weight)]) -> Result<Vec<(Lit, Weight)>> {
    let mut costs = indexmap::IndexMap::new();
    for (item, cost) in list {
        for lit in item.literals(Scope::visible(vars))? {
            if costs.insert(lit, cost.clone()).is_some() {
                let name = names::literal(vars, lit);
                return Err(Error::usage(format!("`{name}` has a cost already")));
            }
        }
    }
    Ok(costs.into_iter().collect())
}
