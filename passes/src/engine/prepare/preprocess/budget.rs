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

/// A budget that each find extends.
pub(super) struct Patience<'a> {
    /// What the step may use so far.
    pub(super) budget: Budget<'a>,
    most: u64,
}

impl Patience<'_> {
    /// The step has found something, now that it has `spent` ticks.
    pub(super) fn renew(&mut self, spent: u64) {
        let more = self.most / self.budget.tuning.patience_share;
        self.budget.ticks = self.most.min(spent + more);
    }
}

impl<'a> Budget<'a> {
    pub(super) fn share(self, divisor: u64) -> Self {
        let ticks = self.ticks / divisor;
        Self { ticks, ..self }
    }

    /// The same for a step that gives up when it finds nothing for a while.
    pub(super) fn impatient(self) -> Patience<'a> {
        let mut patience = Patience {
            budget: self,
            most: self.ticks,
        };
        patience.renew(0);
        patience
    }

    /// Whether a step that has `spent` ticks may go on to its next item.
    pub(super) fn allows(self, spent: u64) -> bool {
        self.short.set(self.short.get() || spent >= self.ticks);
        spent < self.ticks && self.meter.spend(STEPS_PER_ITEM).is_ok()
    }
}
