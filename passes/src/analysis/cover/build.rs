//! Builds a complete suite, a row at a time.
//!
//! A row starts from one missing combination, and takes as many more as the unit rule allows. If
//! that was too many, the solver says where it went wrong, and the later ones are given up. Only a
//! row's first combination is ever proved impossible.

use std::cmp::Reverse;

use fixedbitset::FixedBitSet;
use nnfc_ir::{Meter, Stop};

use super::sampler::{Sampler, Solution};
use super::table::{Combination, CoveringArray};
use crate::Context;

/// The missing combinations are taken in batches of about this size.
const BATCH_BYTES: usize = 64 << 20;

/// The missing combinations that differ only in their last value.
struct Gap {
    start: Combination,
    last: FixedBitSet,
}

/// Adds rows until they hold every combination that a model has.
pub(super) fn build(
    table: &mut CoveringArray,
    sampler: &mut Sampler,
    context: &mut Context,
) -> Result<(), Stop> {
    let (values, meter) = (table.values, Meter::new(&context.limits));
    let batch = 1 + BATCH_BYTES / (size_of::<Gap>() + values.len() / 8);
    let mut gaps = Vec::new();
    // The starts still to be completed, each with its length and the least value that may follow.
    let mut starts = vec![(Combination::default(), 0, 0)];
    while let Some((start, len, next)) = starts.pop() {
        if next == values.len() {
            continue;
        } else if len + 1 < table.strength {
            starts.push((start, len, next + 1));
            starts.push((start.with(next), len + 1, values.after(next)));
            continue;
        }
        meter.spend(16 + values.len() / 64)?;
        let mut last = FixedBitSet::with_capacity(values.len());
        last.insert_range(next..);
        table.keep_missing(&table.rows_with(start), &mut last);
        if !last.is_clear() && sampler.assume_only(&start.lits(values)) {
            let refuted = sampler.consequences().iter().map(|&it| values.of(!it));
            refuted.flatten().for_each(|value| last.remove(value));
            gaps.push(Gap { start, last });
        }
        if gaps.len() == batch {
            close(&mut gaps, table, sampler, context)?;
        }
    }
    close(&mut gaps, table, sampler, context)?;
    if table.rows.is_empty() {
        sampler.assume_only(&[]);
        table.push(sampler.solve(None)?.expect("the clauses have a model"));
    }
    Ok(())
}

/// Adds rows until each combination of `gaps` is held or refuted.
fn close(
    gaps: &mut Vec<Gap>,
    table: &mut CoveringArray,
    sampler: &mut Sampler,
    context: &mut Context,
) -> Result<(), Stop> {
    let (values, meter) = (table.values, Meter::new(&context.limits));
    // By value: the gaps that start with it. Those with no start come last.
    let mut by_first = vec![Vec::new(); values.len() + 1];
    for (at, gap) in gaps.iter().enumerate() {
        by_first[gap.start.iter().next().unwrap_or(values.len())].push(at);
    }
    let mut sizes = Vec::from_iter(gaps.iter().map(|gap| gap.last.count_ones(..) as u32));
    let mut open = Vec::new();
    while let Some(most @ 1..) = sizes.iter().copied().max() {
        let widest = sizes.iter().position(|&size| size == most).unwrap_or(0);
        let Some(model) = first_of_row(&mut gaps[widest], table, sampler)? else {
            sizes[widest] = 0;
            continue;
        };
        let level = sampler.solver.level();
        let firsts = values.possible(sampler).chain([values.len()]);
        open.clear();
        open.extend(
            firsts
                .flat_map(|it| &by_first[it])
                .filter(|&&at| sizes[at] > 0),
        );
        open.sort_by_key(|&at: &usize| Reverse(sizes[at]));
        for &at in &open {
            meter.spend(1 + sizes[at] as usize / 64)?;
            take(&gaps[at], table, sampler);
        }
        table.push(complete(level, sampler)?.unwrap_or(model));
        let row = &table.rows[table.rows.len() - 1];
        for &at in &open {
            if gaps[at].start.is_in(row) {
                gaps[at].last.difference_with(row);
                sizes[at] = gaps[at].last.count_ones(..) as u32;
            }
        }
        context.progress("cover", None, &[("rows", table.rows.len() as u64)]);
    }
    gaps.clear();
    Ok(())
}

/// Assumes a combination of `gap`, and returns a model of it. Those that have none are dropped.
fn first_of_row(
    gap: &mut Gap,
    table: &CoveringArray,
    sampler: &mut Sampler,
) -> Result<Option<Solution>, Stop> {
    let mut untried = Vec::from_iter(gap.last.ones());
    while !untried.is_empty() {
        let value = untried.swap_remove(sampler.rng.usize(..untried.len()));
        if sampler.assume_only(&gap.start.with(value).lits(table.values))
            && let Ok(model) = sampler.solve(None)?
        {
            return Ok(Some(model));
        }
        gap.last.remove(value);
    }
    Ok(None)
}

/// Assumes as much of `gap` as the unit rule allows.
fn take(gap: &Gap, table: &CoveringArray, sampler: &mut Sampler) {
    let (values, level) = (table.values, sampler.solver.level());
    let is_possible = |&value: &usize| !sampler.is_false(values.lit(value));
    if !gap.start.iter().all(|value| is_possible(&value)) {
        return;
    }
    let mut possible = Vec::from_iter(gap.last.ones().filter(is_possible));
    sampler.rng.shuffle(&mut possible);
    if !possible.is_empty() && sampler.assume(&gap.start.lits(values)) {
        let taken = possible
            .iter()
            .filter(|&&it| sampler.assume(&[values.lit(it)]));
        if taken.count() == 0 {
            sampler.solver.backtrack(level);
        }
    }
}

/// A model of as many assumptions as have one, unless those are only the ones up to `level`.
fn complete(level: usize, sampler: &mut Sampler) -> Result<Option<Solution>, Stop> {
    while sampler.solver.level() > level {
        match sampler.solve(None)? {
            Ok(model) => return Ok(Some(model)),
            Err(wrong) => sampler.solver.backtrack(wrong - 1),
        }
    }
    Ok(None)
}
