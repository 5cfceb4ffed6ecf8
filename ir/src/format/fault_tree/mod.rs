//! Fault trees and event trees in the Open-PSA Model Exchange Format.
//!
//! The circuit is the formula of one top event or sequence. Its variables are the basic events under
//! that, each true for a failure and weighing its probability.

mod common_cause;
mod expression;
mod formula;
mod model;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use self::expression::Expressions;
use self::model::Model;
use super::features::Fetch;
use super::shared::{ReadContext, Spot, Tag, Text, excerpt, show_weight, spelled};
use crate::{Circuit, Dag, NodeId, Properties, Result, Vars, Weight, bail};

/// A year, in hours.
const MISSION_TIME: u32 = 8760;

pub(super) fn read(cx: &mut ReadContext, mut fetch: Option<Fetch>) -> Result<Circuit> {
    let mut others = Vec::new();
    for path in &cx.options.with {
        let Some(fetch) = &mut fetch else {
            bail!("{}: only a file can be read with others", cx.text.name());
        };
        let (name, bytes) = (path.display().to_string(), fetch(path)?);
        others.push(Text::decode(&name, &bytes, cx.limits)?.into_owned());
    }
    let mut tags = Vec::new();
    for text in [cx.text].into_iter().chain(&others) {
        Tag::read(text, "opsa-mef", cx.limits, &mut tags)?;
    }
    let model = &Model::new(&tags, cx.limits)?;
    let top = model.top(cx.options.top.as_deref())?;
    let parts = formula::parts(model, top)?;
    let time = cx
        .options
        .mission_time
        .clone()
        .unwrap_or(MISSION_TIME.into());
    if time < Weight::ZERO {
        bail!("the mission time cannot be negative");
    }
    let (vars, events) = declare(model, &parts, &mut Expressions::new(model, time), cx.dag)?;
    if !vars.is_weighted() && !vars.is_empty() {
        cx.warn("gives no probabilities, so a count is a number of states".to_owned());
    }
    let root = formula::build(model, top, &parts, events, cx.dag)?;
    let is_here = std::ptr::eq(tags[top].text, cx.text);
    let spot = Spot::main(if is_here { tags[top].at() } else { 0 });
    let text = || format!("the event {} occurs", spelled(model.id(top)));
    cx.rules.add(cx.dag, &[root], spot, false, text);
    Ok(Circuit::new(root, vars, Properties::NONE))
}

/// The variables of the basic events among `parts`, in the order of their definitions, and the
/// formula of each definition.
fn declare(
    model: &Model,
    parts: &[usize],
    expressions: &mut Expressions,
    dag: &mut Dag,
) -> Result<(Vars, FxHashMap<usize, NodeId>)> {
    let mut events = Vec::from_iter(parts.iter().copied().filter(|&at| model.is_basic(at)));
    events.sort_unstable();
    // Each event, or its group.
    let owners: IndexSet<usize> = events
        .iter()
        .map(|&it| model.group_of(it).unwrap_or(it))
        .collect();
    let mut causes: IndexMap<usize, Vec<NodeId>> =
        events.iter().map(|&it| (it, Vec::new())).collect();
    let (mut vars, mut unweighted) = (Vars::new(), None);
    for owner in owners {
        let mut all = match model.operands(owner)[..] {
            _ if !model.is_basic(owner) => common_cause::events(model, owner, expressions)?,
            [] => vec![(vec![owner], None)],
            _ => vec![(vec![owner], Some(expressions.value(model.operand(owner)?)?))],
        };
        all.retain(|(members, _)| members.iter().any(|member| causes.contains_key(member)));
        for (members, probability) in all {
            let ids = Vec::from_iter(members.iter().map(|&member| model.id(member))).join("+");
            let name = if model.is_basic(owner) {
                ids
            } else {
                format!("[{ids}]")
            };
            let (count, var) = (vars.len(), vars.declare(&name)?);
            match probability {
                _ if vars.len() == count => return Err(model.defined_twice(owner, &name)),
                Some(p) if p < Weight::ZERO || p > Weight::ONE => {
                    let (name, p) = (excerpt(&name), excerpt(&show_weight(&p)));
                    let message = format!("the probability of {name} is {p}, outside 0 to 1");
                    return Err(model.tags[owner].error(message));
                }
                Some(p) => vars.set_weights(var, p.clone(), Weight::ONE - p),
                None => unweighted = unweighted.or(Some(owner)),
            }
            for member in members {
                causes
                    .entry(member)
                    .or_default()
                    .push(dag.lit(var.lit(true)));
            }
        }
    }
    if let Some(event) = unweighted.filter(|_| vars.is_weighted()) {
        let name = excerpt(model.id(event));
        return Err(model.tags[event].error(format!("{name} has no probability, but others have")));
    }
    let formulas = causes
        .into_iter()
        .map(|(event, causes)| (event, dag.or(causes)));
    Ok((vars, formulas.collect()))
}
