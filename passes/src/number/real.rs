//! Floating point that neither underflows nor overflows.
//!
//! The exponent is a float too, and no operation branches, so that a row of these compiles to
//! vector instructions.

use super::semiring::Semiring;

/// The exponent of zero: below any other, and far from overflowing when doubled.
const LOWEST: f64 = -1e300;
const EXPONENT_BITS: u64 = 0x7ff << 52;
const BIAS: f64 = 1023.0;
/// Added to this, a small whole number lands in the low bits of the float.
const MAGIC: f64 = (1u64 << 52) as f64;

/// `mantissa * 2^exponent`, where the mantissa is zero or from 1 up to 2 in size.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) struct Real {
    pub(crate) mantissa: f64,
    pub(crate) exponent: f64,
}

/// `2^exponent` for an exponent of at most 0, and zero where that is too small for a float.
#[inline(always)]
fn shrink(exponent: f64) -> f64 {
    let exponent = if exponent > -BIAS { exponent } else { -BIAS };
    f64::from_bits((exponent + (MAGIC + BIAS)).to_bits() << 52)
}

impl Real {
    /// From a mantissa that is zero or a normal float.
    #[inline(always)]
    pub(crate) fn new(mantissa: f64, exponent: f64) -> Self {
        let bits = mantissa.to_bits();
        let own = f64::from_bits((bits & EXPONENT_BITS) >> 52 | MAGIC.to_bits()) - (MAGIC + BIAS);
        let scaled = f64::from_bits(bits & !EXPONENT_BITS | 1f64.to_bits());
        let zero = mantissa == 0.0;
        Self {
            mantissa: if zero { 0.0 } else { scaled },
            exponent: if zero { LOWEST } else { exponent + own },
        }
    }

    /// From any finite float.
    pub(crate) fn from_f64(value: f64) -> Self {
        match value.is_subnormal() {
            true => Self::new(value * MAGIC, -52.0),
            false => Self::new(value, 0.0),
        }
    }

    /// The nearest float, which may be zero or infinite.
    pub(crate) fn to_f64(self) -> f64 {
        if self.exponent.abs() < 1000.0 {
            return self.mantissa * f64::from_bits(((self.exponent + BIAS) as u64) << 52);
        }
        let half = (self.exponent.clamp(-2000.0, 2000.0) / 2.0).floor();
        self.mantissa * half.exp2() * (self.exponent.clamp(-2000.0, 2000.0) - half).exp2()
    }

    /// The binary logarithm of its size.
    pub(crate) fn log2(self) -> f64 {
        self.mantissa.abs().log2() + self.exponent
    }

    pub(crate) fn is_zero(self) -> bool {
        self.mantissa == 0.0
    }

    pub(crate) fn negated(self) -> Self {
        Self::new(-self.mantissa, self.exponent)
    }

    pub(crate) fn abs(self) -> Self {
        Self::new(self.mantissa.abs(), self.exponent)
    }

    #[inline(always)]
    pub(crate) fn plus(self, other: Self) -> Self {
        let top = if self.exponent > other.exponent {
            self.exponent
        } else {
            other.exponent
        };
        let [a, b] = [self.exponent - top, other.exponent - top];
        Self::new(self.mantissa * shrink(a) + other.mantissa * shrink(b), top)
    }

    #[inline(always)]
    pub(crate) fn times(self, other: Self) -> Self {
        Self::new(
            self.mantissa * other.mantissa,
            self.exponent + other.exponent,
        )
    }

    /// The quotient by a number that is not zero.
    pub(crate) fn over(self, other: Self) -> Self {
        Self::new(
            self.mantissa / other.mantissa,
            self.exponent - other.exponent,
        )
    }
}

impl Semiring for Real {
    #[inline]
    fn zero() -> Self {
        Self::new(0.0, 0.0)
    }

    #[inline]
    fn one() -> Self {
        Self::new(1.0, 0.0)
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
        let step = |(m, e), factor: &Self| (m * factor.mantissa, e + factor.exponent);
        let (mantissa, exponent) = factors.fold((1.0, 0.0), step);
        Self::new(mantissa, exponent)
    }
}
