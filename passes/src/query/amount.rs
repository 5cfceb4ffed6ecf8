//! The two kinds of number in which a count alone is kept: exact, or rounded if it has weights.

use super::dyadic::Dyadic;
use super::wide::Wide;
use crate::semiring::Semiring;

pub(super) trait Amount: Semiring + Send + Sync + 'static {
    /// What a sum or product in a table costs, in sixths of a tick.
    const SIXTHS: u64;

    /// `whole * 2^exponent`.
    fn of(whole: u64, exponent: i32) -> Self;

    fn log2(&self) -> f64;
}

impl Amount for Dyadic {
    const SIXTHS: u64 = 12;

    fn of(whole: u64, exponent: i32) -> Self {
        Self::new(exponent, whole.into())
    }

    fn log2(&self) -> f64 {
        self.log2()
    }
}

impl Amount for Wide {
    const SIXTHS: u64 = 4;

    fn of(whole: u64, exponent: i32) -> Self {
        Self::new(whole.into(), exponent.into())
    }

    fn log2(&self) -> f64 {
        self.real().log2()
    }
}
