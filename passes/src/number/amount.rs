//! The two kinds of number in which a count without a circuit is kept: exact, or rounded if it has weights.

use super::Number;
use super::decimal::Rounding;
use super::dyadic::Dyadic;
use super::real::Real;
use super::semiring::Semiring;
use super::wide::Wide;

pub(crate) trait Amount: Semiring + Send + Sync + 'static {
    fn half() -> Self;

    /// The sum of two floats, which are whole numbers if it is exact.
    fn of_floats(parts: [f64; 2]) -> Self;

    /// The nearest sum of two floats, unless it must not be rounded.
    fn floats(&self) -> Option<[f64; 2]> {
        None
    }

    fn log2(&self) -> f64;

    /// It as an answer, given that nothing negative went into it. A bound is rounded down or up.
    fn to_number(&self, rounding: Rounding) -> Number;
}

/// The binary logarithm of a sum, from those of its two parts.
pub(crate) fn log_sum(a: f64, b: f64) -> f64 {
    let (low, high) = (a.min(b), a.max(b));
    match low == f64::NEG_INFINITY {
        true => high,
        false => high + (low - high).exp2().ln_1p() * std::f64::consts::LOG2_E,
    }
}

impl Amount for Dyadic {
    fn of_floats([large, small]: [f64; 2]) -> Self {
        Self::new(0, ((large as i128 + small as i128) as u128).into())
    }

    fn half() -> Self {
        Self::power_of_two(-1)
    }

    fn log2(&self) -> f64 {
        self.log2()
    }

    fn to_number(&self, _: Rounding) -> Number {
        Number::exact(self.in_units(0))
    }
}

impl Amount for Wide {
    fn of_floats(parts: [f64; 2]) -> Self {
        let [large, small] = parts.map(|part| Self::from_real(Real::from_f64(part)));
        large.plus(small)
    }

    fn floats(&self) -> Option<[f64; 2]> {
        let rest = self.plus(Self::from_real(self.real()).negated());
        Some([self.real().to_f64(), rest.real().to_f64()])
    }

    fn half() -> Self {
        Self::new(1, -1)
    }

    fn log2(&self) -> f64 {
        self.real().log2()
    }

    fn to_number(&self, rounding: Rounding) -> Number {
        match rounding {
            Rounding::Nearest => Number::around(*self, Self::DRIFT),
            _ => Number::bound(*self, rounding),
        }
    }
}
