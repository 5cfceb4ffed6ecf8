//! The numbers in which assignments are compared.

use dashu_base::Abs;
use dashu_int::IBig;

use crate::number::dyadic::Dyadic;
use crate::number::real::Real;
use crate::number::semiring::Semiring;
use crate::query::models::cost::Cost;

/// Rounded sums that differ by less than this share count as equal. Otherwise a bound that is
/// tight but for rounding would prune nothing.
const TIE: f64 = 1e-13;

pub(super) trait Score: Semiring + 'static {
    /// Whether its sums are rounded. Then none is negative.
    const IS_ROUNDED: bool = false;

    /// Whether it is better than `other`.
    fn beats(&self, other: &Self) -> bool;

    /// Itself without its sign.
    #[inline]
    fn size(&self) -> Self {
        self.clone()
    }
}

/// For weights that are not negative.
impl Score for Real {
    const IS_ROUNDED: bool = true;

    #[inline]
    fn beats(&self, other: &Self) -> bool {
        let least = other.times(Self::new(1.0 + TIE, 0.0));
        (self.exponent, self.mantissa) > (least.exponent, least.mantissa)
    }
}

impl Score for Dyadic {
    fn beats(&self, other: &Self) -> bool {
        let unit = self.exponent().min(other.exponent());
        self.in_units(unit) > other.in_units(unit)
    }
}

impl Score for IBig {
    fn beats(&self, other: &Self) -> bool {
        self > other
    }

    fn size(&self) -> Self {
        self.abs()
    }
}

impl Score for Cost {
    fn beats(&self, other: &Self) -> bool {
        self < other
    }
}
