//! Several floats that go through each operation together, one in each lane of a register.

use std::array::from_fn;

use super::real::Real;
use super::semiring::Semiring;

pub(crate) const LANES: usize = 8;

/// A [`Real`] for each lane, laid out so that the loops over them compile to vector code.
#[derive(Clone, PartialEq)]
pub(crate) struct Reals {
    mantissas: [f64; LANES],
    exponents: [f64; LANES],
}

impl Reals {
    #[inline(always)]
    pub(crate) fn new(value: impl Fn(usize) -> Real) -> Self {
        let mut lanes = Self {
            mantissas: [0.0; LANES],
            exponents: [0.0; LANES],
        };
        for lane in 0..LANES {
            Real {
                mantissa: lanes.mantissas[lane],
                exponent: lanes.exponents[lane],
            } = value(lane);
        }
        lanes
    }

    #[inline(always)]
    pub(crate) fn get(&self, lane: usize) -> Real {
        Real {
            mantissa: self.mantissas[lane],
            exponent: self.exponents[lane],
        }
    }
}

impl Semiring for Reals {
    fn zero() -> Self {
        Self::new(|_| Real::zero())
    }

    fn one() -> Self {
        Self::new(|_| Real::one())
    }

    #[inline]
    fn add(&mut self, other: &Self) {
        *self = Self::new(|lane| self.get(lane).plus(other.get(lane)));
    }

    #[inline]
    fn mul(&mut self, other: &Self) {
        *self = Self::new(|lane| self.get(lane).times(other.get(lane)));
    }

    #[inline]
    fn product<'a>(factors: impl Iterator<Item = &'a Self>) -> Self {
        let mut product = Self::one();
        for factor in factors {
            product.mantissas = from_fn(|lane| product.mantissas[lane] * factor.mantissas[lane]);
            product.exponents = from_fn(|lane| product.exponents[lane] + factor.exponents[lane]);
        }
        Self::new(|lane| Real::new(product.mantissas[lane], product.exponents[lane]))
    }
}
