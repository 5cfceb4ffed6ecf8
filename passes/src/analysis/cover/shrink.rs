//! Makes a complete suite smaller, by local search.
//!
//! A row is removed. Then a combination that is missing is forced into the row where that loses
//! the least, again and again, until none is missing. A combination weighs more each time that it
//! is forced in, so the hard ones settle first and the search does not go round in circles.

use fixedbitset::FixedBitSet;
use nnfc_ir::{Lit, Stop};
use rustc_hash::FxHashMap;

use super::sampler::{Sampler, Solution};
use super::table::{Combination, CoveringArray};
use crate::Context;
use crate::tuning::Tuning;

/// The work that a unit of effort pays for: about half a second.
const TICKS_PER_EFFORT: u64 = 100_000_000;
/// The steps without a smaller suite that it pays for, for each value. This ends small problems.
const PATIENCE_PER_EFFORT: u64 = 20;
/// How many rows a step compares. Fewer make poor steps, and more make slow ones.
const ROWS_TO_CHANGE: usize = 40;
/// How many rows compete for removal.
const ROWS_TO_REMOVE: usize = 16;

struct Shrinker<'a, 'b> {
    table: &'a mut CoveringArray<'b>,
    sampler: &'a mut Sampler<'b>,
    /// Each with its weight.
    missing: Vec<(Combination, u32)>,
    /// The weights of the combinations that are held, where they are above 1.
    weights: FxHashMap<Combination, u32>,
    /// The row that was changed last, which the next step leaves alone.
    last: Option<usize>,
}

/// Replaces `best` with each suite that it finds to be smaller than the complete `table`. The
/// effort only says when to end, so a greater one goes through the same suites first.
pub(super) fn shrink<'a>(
    table: &mut CoveringArray<'a>,
    sampler: &mut Sampler<'a>,
    effort: u64,
    best: &mut Vec<Solution>,
    context: &mut Context,
) -> Result<(), Stop> {
    let mut search = Shrinker {
        table,
        sampler,
        missing: Vec::new(),
        weights: FxHashMap::default(),
        last: None,
    };
    let patience = effort.saturating_mul(PATIENCE_PER_EFFORT * search.table.values.len() as u64);
    let (start, budget) = (search.ticks(), effort.saturating_mul(TICKS_PER_EFFORT));
    let (mut idle, mut reported) = (0, start);
    while search.ticks() - start < budget && idle < patience && best.len() > 1 {
        match search.missing.is_empty() {
            true => search.remove_row()?,
            false => search.step()?,
        }
        idle += 1;
        if search.missing.is_empty() {
            best.clone_from(&search.table.models);
            idle = 0;
        }
        context.count("steps", 1);
        if search.ticks() - reported > Tuning::DEFAULT.slice {
            reported = search.ticks();
            context.limits.check()?;
            let done = (reported - start).min(budget) as f64 / budget as f64;
            context.progress("cover", Some(done), &[("rows", best.len() as u64)]);
        }
    }
    Ok(())
}

impl Shrinker<'_, '_> {
    fn ticks(&self) -> u64 {
        self.table.ticks.get() + self.sampler.solver.ticks
    }

    /// Up to `count` random rows.
    fn some_rows(&mut self, count: usize) -> Vec<usize> {
        let mut rows = Vec::from_iter(0..self.table.rows.len());
        self.table.spend(rows.len());
        self.sampler.rng.shuffle(&mut rows);
        rows.truncate(count);
        rows
    }

    /// Of some rows, removes the one that holds the fewest combinations that no other holds.
    fn remove_row(&mut self) -> Result<(), Stop> {
        let mut best = (usize::MAX, 0);
        for row in self.some_rows(ROWS_TO_REMOVE) {
            let (mut count, values) = (0, self.table.rows[row].ones());
            self.table.losses(row, values, &mut |_| {
                count += 1;
                count < best.0
            })?;
            best = best.min((count, row));
        }
        self.lose(best.1, &Vec::from_iter(self.table.rows[best.1].ones()))?;
        self.table.remove(best.1);
        self.last = None;
        Ok(())
    }

    /// Notes what will be missing once `row` no longer has the values `leaving`.
    fn lose(&mut self, row: usize, leaving: &[usize]) -> Result<(), Stop> {
        self.table
            .losses(row, leaving.iter().copied(), &mut |lost| {
                self.missing
                    .push((lost, self.weights.remove(&lost).unwrap_or(1)));
                true
            })
    }

    /// Forces a missing combination into a row.
    fn step(&mut self) -> Result<(), Stop> {
        let values = self.table.values;
        let at = self.sampler.rng.usize(..self.missing.len());
        let possible = self.sampler.assume_only(&self.missing[at].0.lits(values));
        debug_assert!(possible, "a row has held it");
        let (row, changes) = match self.best_repair()? {
            Some(found) => found,
            None => self.any_change()?,
        };
        let leaving = Vec::from_iter(changes.iter().filter_map(|&lit| values.of(!lit)));
        self.lose(row, &leaving)?;
        changes.iter().for_each(|&lit| self.table.set(row, lit));
        self.last = Some(row);
        self.missing[at].1 = self.missing[at].1.saturating_add(1);
        self.missing.retain(|(combination, weight)| {
            let is_held = combination.is_in(&self.table.rows[row]);
            if is_held && *weight > 1 {
                self.weights.insert(*combination, *weight);
            }
            !is_held
        });
        Ok(())
    }

    /// The row, of some, in which the assumptions cost the least, with its changes.
    fn best_repair(&mut self) -> Result<Option<(usize, Vec<Lit>)>, Stop> {
        let values = self.table.values;
        let (mut best, mut least) = (None, i64::MAX);
        let (mut changes, mut changed) = (Vec::new(), FixedBitSet::new());
        for row in self.some_rows(ROWS_TO_CHANGE) {
            let table = &*self.table;
            let is_free = |lit: Lit| values.of(!lit).is_none();
            if Some(row) == self.last
                || !(self.sampler).repair(&table.models[row], is_free, &mut changes)
            {
                continue;
            }
            let leaving = changes.iter().filter_map(|&lit| values.of(!lit));
            changed.clone_from(&table.rows[row]);
            leaving.clone().for_each(|value| changed.remove(value));
            changed.extend(changes.iter().filter_map(|&lit| values.of(lit)));
            let gained = self.missing.iter().filter(|it| it.0.is_in(&changed));
            let mut cost = -gained.map(|it| i64::from(it.1)).sum::<i64>();
            table.spend(16 + changes.len() + self.missing.len());
            table.losses(row, leaving, &mut |lost| {
                cost += i64::from(*self.weights.get(&lost).unwrap_or(&1));
                cost < least
            })?;
            if cost < least {
                (best, least) = (Some((row, changes.clone())), cost);
            }
        }
        Ok(best)
    }

    /// A random row with the changes that the solver finds for it, where no quick repair works.
    fn any_change(&mut self) -> Result<(usize, Vec<Lit>), Stop> {
        let row = self.sampler.rng.usize(..self.table.rows.len());
        let old = &self.table.models[row];
        let new = self.sampler.solve(Some(old))?;
        Ok((row, new.expect("a row has held it").changes_from(old)))
    }
}
