//! Questions whose answers are models, or what all models have in common.

use std::ops::ControlFlow;

use nnfc_ir::format::{Format, Table};
use nnfc_ir::names::{self, Scope};
use nnfc_ir::{Lit, Result, Vars, Weight, bail};
use nnfc_passes::query::{Best, Model, Query};

use super::task::{Task, read_goal};
use crate::answer::{Answer, Assignment, Literal, Row, View, headings};
use crate::request::{Amounts, Item};

/// The first models are passed on one by one and the rest in groups of this many, so that none
/// waits in a buffer while a compilation takes its turn.
const GROUP: u64 = 128;

type Visit<'a> = &'a mut dyn FnMut(&Model) -> ControlFlow<()>;

/// Hands out as `row`s the first `limit` models that `find` visits. None if it was stopped.
fn list<T>(
    task: &mut Task<'_>,
    limit: u64,
    row: fn(Assignment) -> Row,
    find: impl FnOnce(&mut Query<'_>, Visit<'_>) -> Result<T>,
) -> Result<Option<T>> {
    let shown = task.shown()?;
    task.receiver.columns(&|| headings(&shown))?;
    let view = View::new(&shown);
    let (mut query, receiver) = task.query_and_receiver()?;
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
    task.unless_stopped(handed.and(found))
}

pub(super) fn models(task: &mut Task<'_>) -> Result<Answer> {
    let limit = task.request.limit.unwrap_or(u64::MAX);
    list(task, limit, Row::Model, |query, visit| match limit {
        0 => Ok(()),
        _ => query.models(visit),
    })?;
    Ok(Answer::Models { models: Vec::new() })
}

pub(super) fn sample(task: &mut Task<'_>, count: u64) -> Result<Answer> {
    let draw = |query: &mut Query<'_>, visit: Visit<'_>| query.sample(count, visit);
    if let Some(has_model) = list(task, count, Row::Sample, draw)? {
        task.expect_model(has_model.then_some(()));
    }
    let samples = Vec::new();
    Ok(Answer::Samples { samples })
}

pub(super) fn mcard(task: &mut Task<'_>) -> Result<Answer> {
    let mcard = task.query()?.mcard()?;
    Ok(Answer::Mcard { mcard })
}

pub(super) fn entails(task: &mut Task<'_>, goal: &str) -> Result<Answer> {
    let vars = &task.working.circuit.vars;
    let goal = read_goal(task.dag, vars, goal)?;
    let model = task.query()?.counter_model(goal)?;
    Ok(Answer::Entails {
        entails: model.is_none(),
        counter_model: model.map(|model| View::new(vars).of(model)),
    })
}

pub(super) fn backbone(task: &mut Task<'_>) -> Result<Answer> {
    let (vars, lits) = (task.shown()?, task.query()?.backbone()?);
    let backbone = task.expect_model(lits).map(|mut lits| {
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

pub(super) fn best(
    task: &mut Task<'_>,
    costs: &Option<Amounts>,
    attribute: &Option<String>,
) -> Result<Answer> {
    let vars = &task.working.circuit.vars;
    let from_table = |table: &Table<'_>| table.costs(Scope::visible(vars));
    let costs = match (costs, attribute) {
        (Some(Amounts::Table(path)), _) => Some(task.run.with_table(path, from_table)?),
        (Some(Amounts::List(list)), _) => Some(listed_costs(vars, list)?),
        (None, Some(attribute)) => Some(attribute_costs(task, attribute)?),
        (None, None) => None,
    };
    let (shown, limit) = (task.shown()?, task.request.limit);
    if costs.is_none() && !vars.is_weighted() && task.request.only.is_none() {
        let hint = "without weights every model is as good as another; --costs gives costs";
        task.run.context.note(hint);
    }
    let count = limit.map_or(1, |limit| limit.try_into().unwrap_or(usize::MAX));
    let only = Some(shown.visible().collect());
    let mut ranked = (task.query()?.with_only(only)).ranked(count, costs.as_deref())?;
    if count > 0 {
        task.expect_model(ranked.first());
    }
    let view = View::new(&shown);
    let answer = |best: Option<Best>| {
        let (value, model) = best.map(|best| (best.value, view.of(best.model))).unzip();
        match costs {
            Some(_) => Answer::Cheapest { cost: value, model },
            None => Answer::Best {
                weight: value,
                model,
            },
        }
    };
    Ok(match limit {
        Some(_) => Answer::Ranking {
            best: ranked.into_iter().map(Some).map(answer).collect(),
        },
        None => answer(ranked.pop()),
    })
}

fn attribute_costs(task: &Task<'_>, attribute: &str) -> Result<Vec<(Lit, Weight)>> {
    let (origin, flag) = (&task.working.origin, "--costs-from");
    if !matches!(origin.format, Format::Uvl | Format::FeatureIde) {
        return Err(origin.misfit(flag, "the source of a feature model"));
    }
    let rules = origin.source_for(flag)?.rules(&task.run.context.limits)?;
    let costs = (rules.attributes).numbers(&rules.vars, attribute, |_| true)?;
    // Passes may have moved a feature, so it is found by its name.
    let vars = &task.working.circuit.vars;
    let own = |(var, cost)| match rules.vars.name(var) {
        Some(name) if vars.name(var) != Some(name) => {
            Ok((Scope::visible(vars).variable(name)?.lit(true), cost))
        }
        _ => Ok((var.lit(true), cost)),
    };
    costs.into_iter().map(own).collect()
}

fn listed_costs(vars: &Vars, list: &[(Item, Weight)]) -> Result<Vec<(Lit, Weight)>> {
    let mut costs = indexmap::IndexMap::new();
    for (item, cost) in list {
        for lit in item.literals(Scope::visible(vars))? {
            if costs.insert(lit, cost.clone()).is_some() {
                let name = names::literal(vars, lit);
                bail!("`{name}` has a cost already");
            }
        }
    }
    Ok(costs.into_iter().collect())
}
