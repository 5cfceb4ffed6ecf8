//! How much work a step of preprocessing may do.

use std::cell::Cell;

use nnfc_ir::Meter;

use crate::tuning::Tuning;

/// What a [`Meter`] is told of the work on one clause or variable, which takes a propagation or so.
pub(super) const STEPS_PER_ITEM: usize = 64;

#[derive(Clone, Copy)]
pub(super) struct Budget<'a> {
    pub(super) ticks: u64,
    pub(super) tuning: &'static Tuning,
    pub(super) meter: &'a Meter,
    /// Set once a step has run out.
    pub(super) short: &'a Cell<bool>,
}

impl Budget<'_> {
    pub(super) fn share(self, divisor: u64) -> Self {
        let ticks = self.ticks / divisor;
        Self { ticks, ..self }
    }

    /// The part of it that a step may use if it last found something after so many `ticks`.
    pub(super) fn since_find(self, ticks: u64) -> Self {
        let ticks = self
            .ticks
            .min(ticks + self.ticks / self.tuning.patience_share);
        Self { ticks, ..self }
    }

    /// Whether a step that has `spent` ticks may go on to its next item.
    pub(super) fn allows(self, spent: u64) -> bool {
        self.short.set(self.short.get() || spent >= self.ticks);
        spent < self.ticks && self.meter.spend(STEPS_PER_ITEM).is_ok()
    }
}
