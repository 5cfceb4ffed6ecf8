//! Finishes a component by [tables](crate::engine::tables) where that is cheaper than splitting it.
//!
//! What tables cost is known beforehand, but what splits cost depends on how much they imply and
//! on what the cache has. So the search measures it as it goes, on components whose tables would be
//! of a like size. All is in ticks, so runs repeat.

use nnfc_ir::Role;

use super::components::bits::size;
use super::components::{Residual, View};
use crate::engine::tables::{Orderer, Plan, Tables};
use crate::tuning::Tuning;

/// A mean in which old samples fade.
#[derive(Clone, Copy, Default)]
struct Mean {
    value: f32,
    samples: f32,
}

impl Mean {
    fn add(&mut self, sample: f32, tuning: &Tuning) {
        self.samples = (self.samples + 1.0).min(tuning.table_memory);
        self.value += (sample - self.value) / self.samples;
    }
}

/// What is known of the components with about so many variables.
#[derive(Clone, Copy, Default)]
struct SizeClass {
    /// The ticks that it saves to look for an order.
    gain: Mean,
    /// When the next one is ordered and then split, whatever seems best, to keep the means true.
    next_sample: u64,
}

/// What is known of the components whose tables have about so many cells.
#[derive(Clone, Copy, Default)]
struct CellClass {
    split_ticks: Mean,
    cell_ticks: Mean,
}

/// A split whose cost is being measured.
#[derive(Clone, Copy)]
pub(super) struct Stopwatch {
    class: u8,
    start: u64,
}

/// How a component is to be finished.
pub(super) enum Treatment<S> {
    Tabled(S),
    Split(Option<Stopwatch>),
}

/// How the search stands.
#[derive(Clone, Copy)]
pub(super) struct Standing {
    pub(super) ticks: u64,
    /// How often the cache has had a component, for each time that it has not.
    pub(super) reuse: f32,
}

pub(super) struct Tabulator<S> {
    /// None if they cannot serve the output.
    pub(super) tables: Option<Box<dyn Tables<S>>>,
    orderer: Orderer,
    plan: Plan,
    /// Two for each doubling of the variables.
    sizes: [SizeClass; 32],
    /// By the logarithm of the cells.
    classes: [CellClass; 32],
    tuning: &'static Tuning,
    pub(super) ticks: u64,
    /// How many components it has finished, and with how many cells.
    pub(super) finished: u64,
    pub(super) cells: u64,
}

impl<S> Tabulator<S> {
    pub(super) fn new(tables: Option<Box<dyn Tables<S>>>, tuning: &'static Tuning) -> Self {
        Self {
            tables,
            orderer: Orderer::default(),
            plan: Plan::default(),
            sizes: Default::default(),
            classes: Default::default(),
            tuning,
            ticks: 0,
            finished: 0,
            cells: 0,
        }
    }

    /// The value of the component, or else that it has to be split.
    pub(super) fn try_on(
        &mut self,
        view: &View,
        residual: &mut Residual,
        roles: &[Role],
        now: Standing,
    ) -> Treatment<S> {
        let (tuning, vars) = (self.tuning, size(view.vars));
        if !(tuning.least_tabled..=tuning.most_tabled).contains(&vars) {
            return Treatment::Split(None);
        }
        debug_assert!(vars as usize <= Orderer::MOST);
        let size = (vars * vars).ilog2() as usize;
        let is_sample = now.ticks >= self.sizes[size].next_sample;
        if !is_sample && self.sizes[size].gain.value <= 0.0 {
            return Treatment::Split(None);
        }
        let reading = residual.read(view, roles);
        let most = 1 << tuning.table_bits;
        let cells = (self.orderer).run(&residual.clauses, &residual.hidden, &[], most);
        let ordering = reading + self.orderer.ticks(&residual.clauses);
        self.ticks += ordering;
        let (way, saving) = match cells {
            Some(cells) => self.choose(residual, cells, ordering, is_sample, now),
            None => (Treatment::Split(None), 0.0),
        };
        let (size, ordering) = (&mut self.sizes[size], ordering as f32);
        size.gain.add(saving - ordering, tuning);
        if is_sample {
            let pause = tuning.ordering_share * ordering + tuning.splitting_share * saving;
            size.next_sample = now.ticks + pause as u64;
        }
        way
    }

    /// The way for a component that has just been ordered, and the ticks that tables save on it.
    fn choose(
        &mut self,
        residual: &Residual,
        cells: u64,
        ordering: u64,
        is_sample: bool,
        now: Standing,
    ) -> (Treatment<S>, f32) {
        let (tuning, class) = (self.tuning, (cells + 1).ilog2() as u8);
        let known = &mut self.classes[usize::from(class)];
        let (setup, amount) = (tuning.table_setup * ordering as f32, cells.max(1) as f32);
        let price =
            (setup + known.cell_ticks.value * amount) * (1.0 + tuning.table_margin * now.reuse);
        let saving = (known.split_ticks.value - price).max(0.0);
        let Some(tables) = self.tables.as_mut().filter(|_| saving > 0.0 && !is_sample) else {
            let start = now.ticks + ordering;
            return (Treatment::Split(Some(Stopwatch { class, start })), saving);
        };
        self.plan.make(&residual.clauses, &self.orderer);
        let (sum, summing) = tables.sum(&self.plan, &residual.vars, &mut |_| true);
        let spent = summing + (residual.clauses.lits().len() + 12 * residual.vars.len()) as u64;
        self.ticks += spent;
        known
            .cell_ticks
            .add((spent as f32 - setup) / amount, tuning);
        // Only a split can learn from a component without models.
        let Some(sum) = sum else {
            return (Treatment::Split(None), -(spent as f32));
        };
        (self.finished, self.cells) = (self.finished + 1, self.cells + cells);
        (Treatment::Tabled(sum), saving)
    }

    /// A component that was split has been finished, now that the search has worked for `ticks`.
    pub(super) fn note(&mut self, Stopwatch { class, start }: Stopwatch, ticks: u64) {
        let known = &mut self.classes[usize::from(class)];
        known.split_ticks.add((ticks - start) as f32, self.tuning);
    }
}
