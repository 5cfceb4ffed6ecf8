//! Floating point of 127 bits, in which rounding stays far below the digits that answers show.

use std::cmp::Ordering;

use dashu_base::BitTest;
use dashu_int::{IBig, UBig};
use nnfc_ir::Weight;

use super::real::Real;
use super::semiring::Semiring;

/// The exponent of zero: below any other, and far from overflowing when doubled.
const LOWEST: i64 = i64::MIN / 4;

/// `mantissa * 2^exponent`, where the mantissa is zero or from 2^126 to 2^127 in size.
#[derive(Clone, Copy, PartialEq, Debug)]
#[repr(Rust, packed(8))]
pub(crate) struct Wide {
    mantissa: i128,
    exponent: i64,
}

impl Wide {
    /// The most that one operation is off, as a share of its result or, for a sum, of its larger
    /// operand.
    pub(crate) const ROUNDING: f64 = 1.0 / (1u128 << 120) as f64;

    /// The most that a result is off, as a share of it, if nothing negative went into it. Such
    /// shares only add up, and no term goes through 2^40 operations: a DAG has fewer than 2^32
    /// edges, and a decomposable circuit meets each at most once on the way up and once down.
    pub(crate) const DRIFT: f64 = Self::ROUNDING * (1u64 << 40) as f64;

    #[inline(always)]
    pub(crate) fn new(mantissa: i128, exponent: i64) -> Self {
        let shift = (mantissa ^ (mantissa >> 127)).leading_zeros() - 1;
        Self {
            mantissa: mantissa << shift,
            exponent: match mantissa {
                0 => LOWEST,
                _ => exponent - i64::from(shift),
            },
        }
    }

    pub(crate) fn from_integer(value: &IBig) -> Self {
        let dropped = value.bit_len().saturating_sub(126);
        let kept = i128::try_from(value >> dropped).expect("it has 126 bits");
        Self::new(kept, dropped as i64)
    }

    pub(crate) fn from_ratio(value: &Weight) -> Self {
        let above = Self::from_integer(value.numerator());
        above.over(Self::from_integer(value.denominator().as_ibig()))
    }

    pub(crate) fn from_real(value: Real) -> Self {
        let mantissa = (value.mantissa * 52f64.exp2()) as i128;
        Self::new(mantissa, (value.exponent - 52.0) as i64)
    }

    /// Its value.
    pub(crate) fn to_ratio(self) -> Weight {
        let (mantissa, shift) = (
            IBig::from(self.mantissa),
            self.exponent.unsigned_abs() as usize,
        );
        match self.exponent < 0 {
            _ if self.is_zero() => Weight::ZERO,
            true => Weight::from_parts(mantissa, UBig::ONE << shift),
            false => Weight::from(mantissa << shift),
        }
    }

    /// The nearest [`Real`].
    #[inline]
    pub(crate) fn real(self) -> Real {
        // The lowest bit only says whether anything was dropped, which is all that rounding asks.
        let upper = (self.mantissa >> 64) as i64 | i64::from(self.mantissa as u64 != 0);
        Real::new(upper as f64, (self.exponent + 64) as f64)
    }

    /// Itself times `2^bits`, rounded down. That has to fit.
    pub(crate) fn fixed(self, bits: i64) -> i128 {
        self.mantissa >> (-self.exponent - bits).min(127)
    }

    pub(crate) fn is_zero(self) -> bool {
        self.mantissa == 0
    }

    pub(crate) fn is_negative(self) -> bool {
        self.mantissa < 0
    }

    pub(crate) fn negated(self) -> Self {
        Self::new(-(self.mantissa >> 1), self.exponent + 1)
    }

    pub(crate) fn abs(self) -> Self {
        if self.is_negative() {
            self.negated()
        } else {
            self
        }
    }

    #[inline(always)]
    pub(crate) fn plus(self, other: Self) -> Self {
        let top = self.exponent.max(other.exponent) + 1;
        let aligned = |term: Self| term.mantissa >> (top - term.exponent).min(127);
        Self::new(aligned(self) + aligned(other), top)
    }

    #[inline(always)]
    pub(crate) fn times(self, other: Self) -> Self {
        let halves = |whole: i128| (whole >> 64, i128::from(whole as u64));
        let ((a, b), (c, d)) = (halves(self.mantissa), halves(other.mantissa));
        let upper = a * c + ((a * d) >> 64) + ((b * c) >> 64);
        Self::new(upper, self.exponent + other.exponent + 128)
    }

    /// The quotient by a number that is not zero.
    pub(crate) fn over(self, other: Self) -> Self {
        let quotient = (IBig::from(self.mantissa) << 125) / IBig::from(other.mantissa);
        let quotient = i128::try_from(quotient).expect("it has 126 bits");
        Self::new(quotient, self.exponent - other.exponent - 125)
    }

    /// `10^power`. It is off by at most two roundings for each factor.
    pub(crate) fn power_of_ten(power: i64) -> Self {
        let tenth = Self::new(i128::MAX / 5 * 4, -130);
        let mut square = if power < 0 { tenth } else { Self::new(10, 0) };
        let (mut result, mut left) = (Self::one(), power.unsigned_abs());
        while left > 0 {
            if left % 2 == 1 {
                result = result.times(square);
            }
            (square, left) = (square.times(square), left / 2);
        }
        result
    }

    /// The binary logarithm of a positive number, to 110 binary places or one rounding. Each
    /// squaring moves the next bit of the logarithm into the exponent.
    pub(crate) fn log2(self) -> Self {
        const PLACES: i64 = 112;
        let (mut rest, mut fraction) = (self, 0);
        for _ in 0..PLACES {
            rest.exponent = -126;
            rest = rest.times(rest);
            fraction = 2 * fraction + i128::from(rest.exponent + 126);
        }
        Self::new((self.exponent + 126).into(), 0).plus(Self::new(fraction, -PLACES))
    }

    pub(crate) fn compare(&self, other: &Self) -> Ordering {
        { self.plus(other.negated()).mantissa }.cmp(&0)
    }
}

impl Semiring for Wide {
    #[inline]
    fn zero() -> Self {
        Self::new(0, 0)
    }

    #[inline]
    fn one() -> Self {
        Self::new(1, 0)
    }

    #[inline]
    fn add(&mut self, other: &Self) {
        *self = self.plus(*other);
    }

    #[inline]
    fn mul(&mut self, other: &Self) {
        *self = self.times(*other);
    }

    #[inline]
    fn product<'a>(factors: impl Iterator<Item = &'a Self>) -> Self {
        factors.copied().reduce(Self::times).unwrap_or(Self::one())
    }
}

#[cfg(test)]
mod tests {
    use dashu_base::Abs;

    use super::*;

    fn exactly(value: Wide) -> Weight {
        let power = UBig::ONE << value.exponent.unsigned_abs().min(4000) as usize;
        match value.exponent < 0 {
            true => Weight::from(value.mantissa) / power,
            false => Weight::from(value.mantissa) * power,
        }
    }

    #[test]
    fn no_operation_is_off_by_more_than_a_rounding() {
        let mut rng = fastrand::Rng::with_seed(1);
        let edges = [0, 1, -1, i128::MAX, i128::MIN, i128::MIN + 1];
        let mut draw = || {
            let mantissa = edges.get(rng.usize(..20)).copied();
            Wide::new(mantissa.unwrap_or(rng.i128(..)), rng.i64(-150..150))
        };
        let rounding = Weight::try_from(Wide::ROUNDING).unwrap();
        let close = |found, exact: Weight, size: Weight| {
            assert!((exactly(found) - exact).abs() <= size.abs() * &rounding);
        };
        for _ in 0..3000 {
            let (a, b) = (draw(), draw());
            let (x, y) = (exactly(a), exactly(b));
            close(a.plus(b), &x + &y, x.clone().abs().max(y.clone().abs()));
            close(a.times(b), &x * &y, &x * &y);
            close(a.negated(), -&x, x.clone());
            if !b.is_zero() {
                close(a.over(b), &x / &y, &x / &y);
                close(Wide::from_ratio(&(&x / &y)), &x / &y, &x / &y);
            }
        }
        let tenth = Weight::ONE / Weight::from(10);
        close(Wide::power_of_ten(-1), tenth.clone(), tenth);
    }
}
