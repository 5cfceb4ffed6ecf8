//! The numbers in which tables are summed.

use nnfc_ir::Weight;

use crate::number::Number;
use crate::number::amount::Amount;
use crate::number::decimal::Rounding;
use crate::number::real::Real;
use crate::number::semiring::Semiring;
use crate::number::wide::Wide;

/// From the quickest to the most precise.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Arithmetic {
    /// Doubles, with one exponent for each table. They give up where a product might underflow.
    Doubles,
    Wide,
    Exact,
}

impl Arithmetic {
    /// About what a cell costs in ticks, and in bytes.
    pub(crate) fn cost(self) -> [f64; 2] {
        match self {
            Self::Doubles => [1.0, 8.0],
            Self::Wide => [10.0, 24.0],
            Self::Exact => [300.0, 200.0],
        }
    }
}

/// The number in a cell. None is negative.
pub(super) trait Cell: Semiring + 'static {
    /// What holds any product of them.
    type Whole: Cell<Whole = Self::Whole>;

    /// A number, unless it is out of range.
    fn of(number: &(Weight, Wide)) -> Option<Self>;

    fn whole(&self) -> Self::Whole;

    fn real(&self) -> Real;

    /// Its quotient by `other`, or zero if that is zero.
    fn over(&self, other: &Self) -> Self;

    fn is_below(&self, other: &Self) -> bool;

    /// Divides all `cells` by a number that keeps them in range. Returns that, and the binary
    /// logarithm of the least that is not zero, as far as that can matter to a product.
    fn rescale(_cells: &mut [Self]) -> (Self::Whole, f64) {
        (Self::Whole::one(), 0.0)
    }

    /// A result that was computed in cells of this kind.
    fn number(whole: &Self::Whole) -> Number;
}

/// Products of doubles are safe down to two to this power.
pub(super) const LEAST_EXPONENT: f64 = -950.0;

impl Semiring for f64 {
    #[inline]
    fn zero() -> Self {
        0.0
    }

    #[inline]
    fn one() -> Self {
        1.0
    }

    #[inline]
    fn add(&mut self, other: &Self) {
        *self += other;
    }

    #[inline]
    fn mul(&mut self, other: &Self) {
        *self *= other;
    }
}

impl Cell for f64 {
    type Whole = Wide;

    fn of((_, rounded): &(Weight, Wide)) -> Option<Self> {
        let real = Wide::real(*rounded);
        (real.is_zero() || real.exponent.abs() < -LEAST_EXPONENT / 2.0).then(|| real.to_f64())
    }

    fn whole(&self) -> Wide {
        Wide::from_real(self.real())
    }

    fn real(&self) -> Real {
        Real::from_f64(*self)
    }

    #[inline]
    fn over(&self, other: &Self) -> Self {
        if *other == 0.0 { 0.0 } else { self / other }
    }

    #[inline]
    fn is_below(&self, other: &Self) -> bool {
        self < other
    }

    fn rescale(cells: &mut [Self]) -> (Wide, f64) {
        // Several lanes let the processor compare that many cells at once.
        let (mut least, mut most) = ([Self::MAX; 4], [0.0; 4]);
        for chunk in cells.chunks(4) {
            for (at, &cell) in chunk.iter().enumerate() {
                most[at] = if cell > most[at] { cell } else { most[at] };
                least[at] = if cell > 0.0 && cell < least[at] {
                    cell
                } else {
                    least[at]
                };
            }
        }
        let (least, most) = (
            least.into_iter().fold(Self::MAX, Self::min),
            most.into_iter().fold(0.0, Self::max),
        );
        if most == 0.0 {
            return (Wide::one(), 0.0);
        }
        // A power of two divides without rounding.
        let exponent = most.log2().ceil();
        if exponent != 0.0 {
            let factor = Real::new(1.0, -exponent).to_f64();
            cells.iter_mut().for_each(|cell| *cell *= factor);
        }
        (Wide::new(1, exponent as i64), least.log2() - exponent)
    }

    fn number(whole: &Wide) -> Number {
        Number::of_doubles(*whole)
    }
}

impl Cell for Wide {
    type Whole = Self;

    fn of((_, rounded): &(Weight, Wide)) -> Option<Self> {
        Some(*rounded)
    }

    fn whole(&self) -> Self {
        *self
    }

    fn real(&self) -> Real {
        Self::real(*self)
    }

    fn over(&self, other: &Self) -> Self {
        match self.is_zero() || other.is_zero() {
            true => Self::zero(),
            false => Self::over(*self, *other),
        }
    }

    fn is_below(&self, other: &Self) -> bool {
        self.compare(other).is_lt()
    }

    fn number(whole: &Self) -> Number {
        whole.to_number(Rounding::Nearest)
    }
}

impl Semiring for Weight {
    fn zero() -> Self {
        Self::ZERO
    }

    fn one() -> Self {
        Self::ONE
    }

    fn add(&mut self, other: &Self) {
        *self += other;
    }

    fn mul(&mut self, other: &Self) {
        *self *= other;
    }
}

impl Cell for Weight {
    type Whole = Self;

    fn of((exact, _): &(Weight, Wide)) -> Option<Self> {
        Some(exact.clone())
    }

    fn whole(&self) -> Self {
        self.clone()
    }

    fn real(&self) -> Real {
        Wide::from_ratio(self).real()
    }

    fn over(&self, other: &Self) -> Self {
        if other.is_zero() {
            Self::ZERO
        } else {
            self / other
        }
    }

    fn is_below(&self, other: &Self) -> bool {
        self < other
    }

    fn number(whole: &Self) -> Number {
        Number::exact(whole.clone())
    }
}
