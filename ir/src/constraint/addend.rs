//! Sums in normal form, which every way of lowering them takes.

use super::signal::Signal;

/// How a sum in normal form is compared with a number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Test {
    AtLeast,
    Exactly,
}

/// A term in normal form: its weight is positive and its formula is not constant.
pub(super) type Addend = (i128, Signal);

pub(super) fn total(addends: &[Addend]) -> i128 {
    addends.iter().map(|&(weight, _)| weight).sum()
}

pub(super) fn negated(addends: &[Addend]) -> Vec<Addend> {
    addends.iter().map(|&(weight, f)| (weight, !f)).collect()
}
