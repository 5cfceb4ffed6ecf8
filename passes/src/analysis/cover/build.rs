//! Builds a complete suite, a row at a time.
//!
//! A row starts from one missing combination, and takes as many more as the unit rule allows. If
//! that was too many, the solver says where it went wrong, and the later ones are given up. Only a
//! row's first combination is ever proved impossible.

use std::cmp::Reverse;

use fastrand::Rng;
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
    size: usize,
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
            let size = last.count_ones(..);
            gaps.push(Gap { start, last, size });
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
    let meter = Meter::new(&context.limits);
    loop {
        gaps.retain(|gap| gap.size > 0);
        gaps.sort_by_key(|gap| Reverse(gap.size));
        let Some(widest) = gaps.first_mut() else {
            return Ok(());
        };
        let Some(model) = first_of_row(widest, table, sampler)? else {
            continue;
        };
        let level = sampler.solver.level();
        for gap in &*gaps {
            meter.spend(1 + gap.size / 64)?;
            take(gap, table, sampler);
        }
        table.push(complete(level, sampler)?.unwrap_or(model));
        let row = &table.rows[table.rows.len() - 1];
        for gap in gaps.iter_mut().filter(|gap| gap.start.is_in(row)) {
            gap.last.difference_with(row);
            gap.size = gap.last.count_ones(..);
        }
        context.progress("cover", None, &[("rows", table.rows.len() as u64)]);
    }
}

/// Assumes a combination of `gap`, and returns a model of it. Those that have none are dropped.
fn first_of_row(
    gap: &mut Gap,
    table: &CoveringArray,
    sampler: &mut Sampler,
) -> Result<Option<Solution>, Stop> {
    for value in shuffled(gap.last.ones(), &mut sampler.rng) {
        if sampler.assume_only(&gap.start.with(value).lits(table.values))
            && let Ok(model) = sampler.solve(None)?
        {
            return Ok(Some(model));
        }
        gap.last.remove(value);
        gap.size -= 1;
    }
    Ok(None)
}

/// Assumes as much of `gap` as the unit rule allows.
fn take(gap: &Gap, table: &CoveringArray, sampler: &mut Sampler) {
    let (values, level) = (table.values, sampler.solver.level());
    let is_possible = |&value: &usize| !sampler.solver.is_false(values.lit(value));
    if !gap.start.iter().all(|value| is_possible(&value)) {
        return;
    }
    let possible = shuffled(gap.last.ones().filter(is_possible), &mut sampler.rng);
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

fn shuffled(values: impl Iterator<Item = usize>, rng: &mut Rng) -> Vec<usize> {
    let mut values = Vec::from_iter(values);
    rng.shuffle(&mut values);
    values
}
