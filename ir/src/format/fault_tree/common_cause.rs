//! Common-cause groups. Each member fails through any of some new events, which are independent.

use std::collections::BTreeMap;

use super::expression::Expressions;
use super::model::Model;
use crate::format::shared::excerpt;
use crate::{Result, Weight};

/// The most members of a group that has an event for each subset.
const MOST_MEMBERS: usize = 16;

/// The factors of a `group` of so many `members` by their levels, of which the first is `least`.
fn factors(
    model: &Model,
    group: usize,
    least: usize,
    members: usize,
    expressions: &mut Expressions,
) -> Result<BTreeMap<usize, Weight>> {
    let unpacked = |at: usize| match model.tags[at].name() {
        "factors" => model.operands(at),
        "factor" => vec![at],
        _ => Vec::new(),
    };
    let (mut factors, mut next) = (BTreeMap::new(), least);
    for at in model.operands(group).into_iter().flat_map(unpacked) {
        let tag = &model.tags[at];
        let level = tag
            .value("level")?
            .map_or(Some(next), |it| it.trim().parse().ok());
        let level = level.filter(|it| (least..=members).contains(it) && !factors.contains_key(it));
        let wrong = || {
            tag.error(format!(
                "each factor needs its own level, from {least} to {members}"
            ))
        };
        let level = level.ok_or_else(wrong)?;
        factors.insert(level, expressions.value(at)?);
        next = level + 1;
    }
    match factors.last_key_value() {
        Some((&last, _)) if last + 1 - least == factors.len() => Ok(factors),
        _ => Err(model.tags[group].error("this group lacks the factor of a level")),
    }
}

/// The events of a `group`: the members that each makes fail, and its probability.
pub(super) fn events(
    model: &Model,
    group: usize,
    expressions: &mut Expressions,
) -> Result<Vec<(Vec<usize>, Option<Weight>)>> {
    let (tags, tag) = (model.tags, &model.tags[group]);
    let members = &tag.only(tags, "members")?.children;
    let distribution = tag
        .children
        .iter()
        .find(|&&at| tags[at].name() == "distribution");
    let distribution = distribution.ok_or_else(|| tag.error("this group has no `distribution`"))?;
    let (total, kind, count) = (
        expressions.value(*distribution)?,
        tag.required("model")?,
        members.len(),
    );
    let least = match &*kind {
        _ if count < 2 => return Err(tag.error("a group needs at least two members")),
        "MGL" | "alpha-factor" | "phi-factor" if count > MOST_MEMBERS => {
            return Err(tag.error(format!(
                "this group is past the limit of {MOST_MEMBERS} members"
            )));
        }
        "beta-factor" => {
            // Its one factor is the same at whichever level a file puts it.
            let factor = (tag
                .children
                .iter()
                .flat_map(|&at| [at].into_iter().chain(model.operands(at))))
            .filter(|&at| tags[at].name() == "factor");
            let [factor] = Vec::from_iter(factor)[..] else {
                return Err(tag.error("a beta-factor group needs one `factor`"));
            };
            let common = expressions.value(factor)? * &total;
            let alone = members
                .iter()
                .map(|&member| (vec![member], Some(&total - &common)));
            return Ok(alone
                .chain([(members.clone(), Some(common.clone()))])
                .collect());
        }
        "MGL" => 2,
        "alpha-factor" | "phi-factor" => 1,
        _ => {
            return Err(tag.error(format!(
                "nnfc has no model {} of common causes",
                excerpt(&kind)
            )));
        }
    };
    let factors = factors(model, group, least, count, expressions)?;
    let factor = |level: usize| factors.get(&level).cloned().unwrap_or(Weight::ZERO);
    let weighted = (factors.iter()).fold(Weight::ZERO, |sum, (&level, it)| {
        sum + Weight::from(level) * it
    });
    if kind == "alpha-factor" && weighted.is_zero() {
        return Err(tag.error("the factors of this group are all zero"));
    }
    // So many events of a level have any one member.
    let (mut events, mut sharing) = (Vec::new(), 1);
    for level in 1..least + factors.len() {
        let share = match &*kind {
            "MGL" => (2..=level).fold(Weight::ONE - factor(level + 1), |share, it| {
                share * factor(it)
            }),
            "alpha-factor" => Weight::from(level) * factor(level) / &weighted,
            _ => factor(level) * Weight::from(sharing),
        };
        let probability = share * &total / Weight::from(sharing);
        for subset in (1u32..1 << count).filter(|it| it.count_ones() as usize == level) {
            let chosen = (0..count)
                .filter(|at| subset >> at & 1 == 1)
                .map(|at| members[at]);
            events.push((chosen.collect(), Some(probability.clone())));
        }
        sharing = sharing * (count - level) / level;
    }
    Ok(events)
}
