//! Exact counting without smoothing.
//!
//! A node's value is the share of all assignments that satisfy it. A literal has one half, and a
//! variable that a branch leaves out has one half plus one half, so it needs no attention. Shares
//! are odd numbers times powers of two: literals and free variables only move the exponent, and
//! the odd part stays in a machine word for as long as it fits.

use std::sync::Arc;

use dashu_int::UBig;

use super::semiring::Semiring;
use super::wide::Wide;

/// `odd * 2^exponent`, or zero. Each number has one form.
#[derive(Clone, PartialEq, Debug)]
pub(crate) enum Dyadic {
    Word(i32, u64),
    /// Shared, since most ANDs only shift the value of their one big child.
    Big(i32, Arc<UBig>),
}

use Dyadic::{Big, Word};

impl Dyadic {
    pub(crate) const fn power_of_two(exponent: i32) -> Self {
        Word(exponent, 1)
    }

    pub(crate) fn new(exponent: i32, mut number: UBig) -> Self {
        let Some(zeros) = number.trailing_zeros() else {
            return Self::zero();
        };
        if zeros > 0 {
            number >>= zeros;
        }
        match u64::try_from(&number) {
            Ok(word) => Word(exponent + zeros as i32, word),
            Err(_) => Big(exponent + zeros as i32, Arc::new(number)),
        }
    }

    #[inline]
    pub(crate) fn exponent(&self) -> i32 {
        let (Word(exponent, _) | Big(exponent, _)) = self;
        *exponent
    }

    #[inline]
    fn is_zero(&self) -> bool {
        matches!(self, Word(_, 0))
    }

    /// Its binary logarithm.
    pub(crate) fn log2(&self) -> f64 {
        let odd = match self {
            Word(_, word) => (*word as f64).log2(),
            Big(_, big) => Wide::from_integer(big.as_ibig()).real().log2(),
        };
        odd + f64::from(self.exponent())
    }

    /// How many times `2^unit` goes into it, rounded down.
    pub(crate) fn in_units(&self, unit: i32) -> UBig {
        let shift = self.exponent() - unit;
        let distance = shift.unsigned_abs() as usize;
        match (self, shift >= 0) {
            (Word(_, word), true) => UBig::from(*word) << distance,
            (Word(_, word), false) => UBig::from(*word) >> distance,
            (Big(_, big), true) => &**big << distance,
            (Big(_, big), false) => &**big >> distance,
        }
    }

    /// The position of one of `parts`, each exactly as likely as its share of their sum. The ticket
    /// is a uniform fraction, of which so many `first` bits have been drawn.
    pub(crate) fn draw(parts: &[Self], first: (u64, u32), rng: &mut fastrand::Rng) -> usize {
        let live = parts.iter().filter(|part| !part.is_zero());
        let unit = live.map(Self::exponent).min().unwrap_or(0);
        let mut total = UBig::ZERO;
        let ends = Vec::from_iter(parts.iter().map(|part| {
            total += part.in_units(unit);
            total.clone()
        }));
        let (mut ticket, mut bits) = (UBig::from(first.0), first.1 as usize);
        loop {
            let low = &ticket * &total;
            let at = ends.partition_point(|end| end << bits <= low);
            if low + &total <= &ends[at] << bits {
                return at;
            }
            (ticket, bits) = ((ticket << 64) + rng.u64(..), bits + 64);
        }
    }
}

impl Semiring for Dyadic {
    #[inline]
    fn zero() -> Self {
        Word(0, 0)
    }

    #[inline]
    fn one() -> Self {
        Word(0, 1)
    }

    #[inline]
    fn add(&mut self, other: &Self) {
        if other.is_zero() {
            return;
        }
        if self.is_zero() {
            return self.clone_from(other);
        }
        let unit = self.exponent().min(other.exponent());
        if let (&Word(e, a), &Word(f, b)) = (&*self, other)
            && e.abs_diff(f) < 64
        {
            let sum = (u128::from(a) << (e - unit)) + (u128::from(b) << (f - unit));
            let zeros = sum.trailing_zeros();
            if let Ok(word) = u64::try_from(sum >> zeros) {
                *self = Word(unit + zeros as i32, word);
                return;
            }
        }
        let sum = match (&*self, other) {
            (Big(exponent, big), shifted) | (shifted, Big(exponent, big)) if *exponent == unit => {
                shifted.in_units(unit) + &**big
            }
            _ => self.in_units(unit) + other.in_units(unit),
        };
        *self = Self::new(unit, sum);
    }

    #[inline]
    fn mul(&mut self, other: &Self) {
        *self = Self::product([&*self, other].into_iter());
    }

    #[inline]
    fn product<'a>(factors: impl Iterator<Item = &'a Self>) -> Self {
        let (mut exponent, mut word) = (0, 1u64);
        // The first big factor is only borrowed, since a later zero may make it needless.
        let mut first: Option<&Arc<UBig>> = None;
        let mut rest: Option<UBig> = None;
        for factor in factors {
            exponent += factor.exponent();
            match factor {
                Word(_, 0) => return Self::zero(),
                &Word(_, next) => match word.checked_mul(next) {
                    Some(both) => word = both,
                    None => *rest.get_or_insert(UBig::ONE) *= std::mem::replace(&mut word, next),
                },
                Big(_, big) if first.is_none() => first = Some(big),
                Big(_, big) => *rest.get_or_insert(UBig::ONE) *= &**big,
            }
        }
        let big = match (first, rest) {
            (None, None) => return Word(exponent, word),
            (Some(first), None) if word == 1 => return Big(exponent, first.clone()),
            (Some(first), None) => &**first * word,
            (None, Some(rest)) => rest * word,
            (Some(first), Some(rest)) => &**first * (rest * word),
        };
        Big(exponent, Arc::new(big))
    }

    #[inline]
    fn heap_bytes(&self) -> usize {
        match self {
            Word(..) => 0,
            Big(_, big) => size_of::<UBig>() + size_of_val(big.as_words()),
        }
    }
}
