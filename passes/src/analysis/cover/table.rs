//! The rows of a suite as bit sets, by row and by value. The combinations themselves are far too
//! many to list, so what is missing is worked out from these whenever it is needed.

use std::cell::Cell;

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use nnfc_ir::{Limits, Lit, Meter, Stop};

use super::sampler::Solution;
use super::values::Values;

/// The most values in a combination.
pub(super) const MOST: usize = 6;

/// So many rows strike out the values that they hold. The few values that outlast them are
/// quicker to look up one by one.
const ROWS_TO_STRIKE: usize = 48;

/// Values of different variables.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Default)]
pub(super) struct Combination {
    values: [u32; MOST],
    len: u32,
}

impl Combination {
    pub fn with(mut self, value: usize) -> Self {
        let len = self.len as usize;
        let at = self.values[..len].partition_point(|&it| (it as usize) < value);
        self.values.copy_within(at..len, at + 1);
        self.values[at] = value as u32;
        self.len += 1;
        self
    }

    /// In ascending order.
    pub fn iter(&self) -> impl Iterator<Item = usize> {
        self.values[..self.len as usize]
            .iter()
            .map(|&it| it as usize)
    }

    pub fn is_in(&self, values: &FixedBitSet) -> bool {
        self.iter().all(|value| values.contains(value))
    }

    pub fn lits(&self, values: &Values) -> Vec<Lit> {
        self.iter().map(|value| values.lit(value)).collect()
    }
}

pub(super) struct CoveringArray<'a> {
    pub values: &'a Values,
    /// How many values are combined.
    pub strength: usize,
    pub models: Vec<Solution>,
    /// By row, its values.
    pub rows: Vec<FixedBitSet>,
    /// By value, its rows.
    columns: Vec<FixedBitSet>,
    /// The work so far, in the solver's unit.
    pub ticks: Cell<u64>,
    meter: Meter,
}

/// Takes a combination, and says whether it wants more.
type Visit<'a> = &'a mut dyn FnMut(Combination) -> bool;

impl<'a> CoveringArray<'a> {
    pub fn new(values: &'a Values, strength: usize, limits: &Limits) -> Self {
        Self {
            values,
            strength: strength.min(values.variables()),
            models: Vec::new(),
            rows: Vec::new(),
            columns: vec![FixedBitSet::new(); values.len()],
            ticks: Cell::new(0),
            meter: Meter::new(limits),
        }
    }

    pub fn spend(&self, ticks: usize) {
        self.ticks.set(self.ticks.get() + ticks as u64);
    }

    pub fn push(&mut self, model: Solution) {
        let mut row = FixedBitSet::with_capacity(self.values.len());
        if self
            .columns
            .first()
            .is_some_and(|it| it.len() == self.rows.len())
        {
            let room = self.rows.len() + self.rows.len() / 8 + 1;
            self.columns.iter_mut().for_each(|column| column.grow(room));
        }
        for value in self.values.held_by(&model) {
            self.columns[value].insert(self.rows.len());
            row.insert(value);
        }
        self.rows.push(row);
        self.models.push(model);
    }

    /// Whether no suite can be smaller, since every row has its own values of the widest variables.
    pub fn is_least(&self) -> bool {
        let widest = self.values.widest(self.strength);
        let key = |row: &FixedBitSet| {
            let own = row
                .ones()
                .filter(|at| widest.iter().any(|it| it.contains(at)));
            own.fold(Combination::default(), Combination::with)
        };
        self.rows.iter().map(key).all_unique()
    }

    /// Removes a row, whose number the last one takes.
    pub fn remove(&mut self, row: usize) {
        self.models.swap_remove(row);
        self.rows.swap_remove(row);
        for column in &mut self.columns {
            column.copy_bit(self.rows.len(), row);
            column.remove(self.rows.len());
        }
    }

    /// Makes `lit` true in a row.
    pub fn set(&mut self, row: usize, lit: Lit) {
        self.models[row].set(lit);
        for (lit, holds) in [(lit, true), (!lit, false)] {
            if let Some(value) = self.values.of(lit) {
                self.rows[row].set(value, holds);
                self.columns[value].set(row, holds);
            }
        }
    }

    /// The rows that hold `combination`.
    pub fn rows_with(&self, combination: Combination) -> FixedBitSet {
        let mut rows = FixedBitSet::with_capacity(self.rows.len());
        rows.insert_range(..);
        (combination.iter()).for_each(|value| rows.intersect_with(&self.columns[value]));
        rows
    }

    /// Keeps those of `values` that none of `rows` holds.
    pub fn keep_missing(&self, rows: &FixedBitSet, values: &mut FixedBitSet) {
        for (step, row) in rows.ones().enumerate() {
            if step == ROWS_TO_STRIKE {
                for value in Vec::from_iter(values.ones()) {
                    self.spend(2 + rows.len() / 256);
                    values.set(value, self.columns[value].is_disjoint(rows));
                }
                return;
            }
            self.spend(1 + values.len() / 512);
            values.difference_with(&self.rows[row]);
        }
    }

    /// Visits the combinations that only `row` holds, and that have one of the values `leaving`.
    pub fn losses(
        &self,
        row: usize,
        leaving: impl Iterator<Item = usize>,
        visit: Visit,
    ) -> Result<(), Stop> {
        let mut others = self.rows[row].clone();
        let (mut rows, mut scratch) = (FixedBitSet::new(), FixedBitSet::new());
        for value in leaving {
            others.remove(value);
            rows.clone_from(&self.columns[value]);
            rows.remove(row);
            scratch.clone_from(&others);
            let start = Combination::default().with(value);
            if !self.extend(start, &rows, &mut scratch, visit)? {
                break;
            }
        }
        Ok(())
    }

    /// Visits the ways to complete `start` from `values` that none of its `rows` holds, and returns
    /// whether more are wanted. It recurses no deeper than the strength.
    fn extend(
        &self,
        start: Combination,
        rows: &FixedBitSet,
        values: &mut FixedBitSet,
        visit: Visit,
    ) -> Result<bool, Stop> {
        self.meter.spend(1)?;
        self.spend(8 + values.len() / 128);
        match self.strength - start.len as usize {
            0 => Ok(!rows.is_clear() || visit(start)),
            1 => {
                self.keep_missing(rows, values);
                let mut missing = values.ones().inspect(|_| self.spend(4));
                Ok(missing.all(|value| visit(start.with(value))))
            }
            _ => {
                let (mut fewer, mut later) = (FixedBitSet::new(), FixedBitSet::new());
                while let Some(value) = values.minimum() {
                    values.remove(value);
                    fewer.clone_from(rows);
                    fewer.intersect_with(&self.columns[value]);
                    later.clone_from(values);
                    if !self.extend(start.with(value), &fewer, &mut later, visit)? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
        }
    }
}
