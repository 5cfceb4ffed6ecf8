//! Arithmetic over attributes, each of which counts 0 while its feature is off. It is exact.

use dashu_base::{BitTest, Gcd};
use dashu_int::{IBig, UBig};

use crate::constraint::Bound;
use crate::format::shared::bit_length;
use crate::{Error, Result, Var, Weight, bail};

/// No number on the way has more bits above or below its fraction line.
const MOST_BITS: usize = 512;

/// A constant, and an amount for each of some features that is added if the feature is on.
#[derive(Default)]
pub(super) struct Linear {
    constant: Weight,
    pub terms: Vec<(Var, Weight)>,
}

fn too_large() -> Error {
    Error::usage("over a common denominator, these numbers are past the limit of 18 digits")
}

fn bounded(number: Weight) -> Result<Weight> {
    let fits = bit_length(&number) <= MOST_BITS;
    fits.then_some(number).ok_or_else(too_large)
}

impl Linear {
    pub fn new(constant: Weight, terms: Vec<(Var, Weight)>) -> Self {
        Self { constant, terms }
    }

    /// The result of `self op other`, where `op` is `+`, `-`, `*` or `/`.
    pub fn apply(mut self, op: &str, mut other: Self) -> Result<Self> {
        match op {
            "+" => {
                self.constant = bounded(self.constant + other.constant)?;
                self.terms.append(&mut other.terms);
                Ok(self)
            }
            "-" => self.apply("+", other.scaled(&Weight::NEG_ONE)?),
            "*" if other.terms.is_empty() => self.scaled(&other.constant),
            "*" if self.terms.is_empty() => other.scaled(&self.constant),
            "*" => bail!("a product of attributes is not linear"),
            _ if !other.terms.is_empty() => bail!("a division by an attribute is not linear"),
            _ if other.constant.is_zero() => bail!("this divides by zero"),
            _ => self.scaled(&(Weight::ONE / other.constant)),
        }
    }

    fn amounts(&mut self) -> impl Iterator<Item = &mut Weight> {
        let terms = self.terms.iter_mut().map(|(_, amount)| amount);
        terms.chain([&mut self.constant])
    }

    fn scaled(mut self, factor: &Weight) -> Result<Self> {
        for amount in self.amounts() {
            *amount = bounded(&*amount * factor)?;
        }
        Ok(self)
    }

    /// Whole weights and a bound on their sum, which say that this stands in `relation` to zero.
    /// For `!=` they say the opposite.
    pub fn compared(mut self, relation: &str) -> Result<(Vec<(Var, i64)>, Bound)> {
        let mut unit = UBig::ONE;
        for amount in self.amounts() {
            unit *= amount.denominator() / (&unit).gcd(amount.denominator());
            if unit.bit_len() > MOST_BITS {
                return Err(too_large());
            }
        }
        let Self { constant, terms } = self.scaled(&unit.into())?;
        let whole = |number: &IBig| i64::try_from(number).map_err(|_| too_large());
        let limit = -constant.numerator();
        let bound = match relation {
            "<" => Bound::AtMost(whole(&(limit - 1))?),
            "<=" => Bound::AtMost(whole(&limit)?),
            ">" => Bound::AtLeast(whole(&(limit + 1))?),
            ">=" => Bound::AtLeast(whole(&limit)?),
            _ => Bound::Exactly(whole(&limit)?),
        };
        let term = |(feature, amount): &(Var, Weight)| Ok((*feature, whole(amount.numerator())?));
        Ok((terms.iter().map(term).collect::<Result<_>>()?, bound))
    }
}
