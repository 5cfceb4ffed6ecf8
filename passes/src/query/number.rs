//! The numbers in answers, and how they are written.

use std::fmt;

use dashu_base::BitTest;
use dashu_int::{IBig, UBig};
use nnfc_ir::Weight;

use super::real::Real;

/// How many significant digits a rounded number shows.
const DIGITS: i64 = 15;

/// A count, a weight or a cost, of any size.
///
/// An exact one shows as an integer or a fraction; a rounded one as a decimal of 15 significant
/// digits, with an exponent if it is very large or small.
#[derive(Clone, PartialEq, Debug)]
pub struct Number(Form);

#[derive(Clone, PartialEq, Debug)]
enum Form {
    Exact(Weight),
    Rounded(Real),
    /// Exact, but shown as a decimal with no needless zeros, like a price.
    Amount(Weight),
}

impl Number {
    pub(super) fn exact(value: impl Into<Weight>) -> Self {
        Self(Form::Exact(value.into()))
    }

    pub(super) fn rounded(value: Real) -> Self {
        Self(Form::Rounded(value))
    }

    /// `above / below`, rounded unless `exact`. Only then is it reduced, which takes long.
    pub(super) fn of_ratio(above: IBig, below: &UBig, exact: bool) -> Self {
        match exact {
            true => Self::exact(Weight::from_parts(above, below.clone())),
            false => Self::rounded(Real::from_parts(above, below)),
        }
    }

    pub(super) fn amount(value: Weight, exact: bool) -> Self {
        match exact || value.denominator().is_one() {
            true => Self::exact(value),
            false => Self(Form::Amount(value)),
        }
    }

    /// Its value, unless it was rounded.
    pub fn as_exact(&self) -> Option<&Weight> {
        match &self.0 {
            Form::Exact(value) | Form::Amount(value) => Some(value),
            Form::Rounded(_) => None,
        }
    }

    pub(super) fn real(&self) -> Real {
        match &self.0 {
            Form::Exact(value) | Form::Amount(value) => Real::from_ratio(value),
            Form::Rounded(real) => *real,
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.as_exact().map_or(0, |value| {
            (value.numerator().bit_len() + value.denominator().bit_len()) / 8
        })
    }

    /// The nearest float, which may be zero or infinite.
    pub fn to_f64(&self) -> f64 {
        self.real().to_f64()
    }

    /// Its quotient by `whole`, also where neither fits a float. It is NaN if `whole` is zero.
    pub fn share_of(&self, whole: &Self) -> f64 {
        match whole.is_zero() {
            true => f64::NAN,
            false => self.real().over(whole.real()).to_f64(),
        }
    }

    /// The decimal logarithm of its size.
    pub fn log10(&self) -> f64 {
        self.real().log2() * std::f64::consts::LOG10_2
    }

    /// Whether it is zero.
    pub fn is_zero(&self) -> bool {
        self.real().is_zero()
    }

    /// Whether it is below zero.
    pub fn is_negative(&self) -> bool {
        self.real().mantissa < 0.0
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&match &self.0 {
            Form::Exact(value) => value.to_string(),
            Form::Rounded(real) => decimal(*real, false),
            Form::Amount(_) => decimal(self.real(), true),
        })
    }
}

/// `5^power` as its leading bits and how many were dropped.
fn power_of_five(power: u64) -> (UBig, i64) {
    let (mut value, mut dropped) = (UBig::ONE, 0);
    for bit in (0..u64::BITS - power.leading_zeros()).rev() {
        value = value.sqr() * if power >> bit & 1 == 1 { 5u8 } else { 1 };
        let excess = value.bit_len().saturating_sub(192);
        value >>= excess;
        dropped = 2 * dropped + excess as i64;
    }
    (value, dropped)
}

/// The size of `real` times `10^power`, rounded to a whole number.
fn scaled(real: Real, power: i64) -> UBig {
    let mantissa = UBig::from((real.mantissa.abs() * 52f64.exp2()) as u64);
    let (five, dropped) = power_of_five(power.unsigned_abs());
    let (value, exponent) = match power >= 0 {
        true => ((mantissa * five) << 64, dropped - 64),
        false => ((mantissa << 320) / five, -dropped - 320),
    };
    let fraction_bits = -(real.exponent as i64 - 52 + power + exponent);
    ((value >> (fraction_bits - 1) as usize) + 1u8) >> 1
}

fn decimal(real: Real, trim: bool) -> String {
    if real.is_zero() {
        return "0".to_owned();
    }
    // Starts below the power of the first digit, and climbs until no digit is left over.
    let mut power = (real.log2() * std::f64::consts::LOG10_2).floor() as i64 - 1;
    let mut digits = scaled(real, DIGITS - 1 - power).to_string();
    while digits.len() > DIGITS as usize {
        power += 1;
        digits = scaled(real, DIGITS - 1 - power).to_string();
    }
    let (mut body, suffix) = match power {
        -5..0 => (
            format!("0.{}{digits}", "0".repeat((-power - 1) as usize)),
            String::new(),
        ),
        0..14 => {
            digits.insert(power as usize + 1, '.');
            (digits, String::new())
        }
        _ => {
            digits.insert(1, '.');
            (digits, format!("e{power}"))
        }
    };
    if trim {
        body.truncate(body.trim_end_matches('0').trim_end_matches('.').len());
    }
    let sign = if real.mantissa < 0.0 { "-" } else { "" };
    format!("{sign}{body}{suffix}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_agree_with_the_standard_library() {
        let mut rng = fastrand::Rng::with_seed(1);
        let random = std::iter::repeat_with(|| f64::from_bits(rng.u64(..)));
        let edges = [
            1.0,
            0.1,
            10.0,
            0.999_999_999_999_999_9,
            1e14,
            1e15,
            1e-5,
            5e-324,
        ];
        for value in random.take(2000).chain(edges).filter(|v| v.is_finite()) {
            let shown = decimal(Real::from_f64(value), false);
            assert_eq!(
                shown.parse::<f64>(),
                format!("{value:.14e}").parse(),
                "{shown}"
            );
        }
    }

    #[test]
    fn decimals_reach_beyond_floats() {
        let huge = UBig::from(10u8).pow(5000);
        assert_eq!(
            Number::of_ratio(3.into(), &huge, false).to_string(),
            "3.00000000000000e-5000"
        );
        let price = Weight::from_parts((-4501).into(), 2u8.into());
        assert_eq!(Number::amount(price, false).to_string(), "-2250.5");
    }
}
