//! How much work a step of preprocessing may do.

use std::cell::Cell;

use nnfc_ir::Limits;

use crate::tuning::Tuning;

#[derive(Clone, Copy)]
pub(super) struct Budget<'a> {
    pub(super) ticks: u64,
    pub(super) tuning: &'static Tuning,
    pub(super) limits: &'a Limits,
    /// Set once a step has run out.
    pub(super) short: &'a Cell<bool>,
}

impl Budget<'_> {
    pub(super) fn share(self, divisor: u64) -> Self {
        let ticks = self.ticks / divisor;
        Self { ticks, ..self }
    }

    /// Whether a step that has `spent` ticks may go on to its next item.
    pub(super) fn allows(self, spent: u64, item: usize) -> bool {
        self.short.set(self.short.get() || spent >= self.ticks);
        spent < self.ticks && (!item.is_multiple_of(64) || self.limits.check().is_ok())
    }
}
