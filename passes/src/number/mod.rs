//! The numbers in answers, how they are written, and the arithmetic that leads to them.
//!
//! Exact integers and fractions are dashu's. The other types are for the inner loop of a count,
//! where a library's floats would allocate or branch at each step.

pub(crate) mod amount;
pub(crate) mod decimal;
pub(crate) mod dyadic;
pub(crate) mod real;
pub(crate) mod reals;
pub(crate) mod segments;
pub(crate) mod semiring;
pub(crate) mod wide;

use std::fmt;

use dashu_int::{IBig, UBig};
use nnfc_ir::Weight;

use decimal::{Decimal, Rounding};
use real::Real;
use wide::Wide;

/// How many significant digits a rounded number shows.
pub(crate) const DIGITS: u32 = 15;

/// A count, a weight or a cost, of any size.
///
/// An exact one shows as an integer or a fraction; a rounded one as a decimal of 15 significant
/// digits, with an exponent if it is very large or small. Those are the digits of the exact value,
/// rounded to the nearest. Where that lies halfway and only a long computation could tell on
/// which side, a 16th digit shows, a 5. The large tables of a network give 12 digits.
#[derive(Clone, PartialEq, Debug)]
pub struct Number(Repr);

#[derive(Clone, PartialEq, Debug)]
enum Repr {
    Exact(Weight),
    Rounded(Real, Decimal),
    /// Exact, but shown as a decimal with no needless zeros, like a price.
    Amount(Weight),
}

impl Number {
    /// `value`, with no rounding.
    pub fn exact(value: impl Into<Weight>) -> Self {
        Self(Repr::Exact(value.into()))
    }

    /// A number that is off from `value` by at most the share `error` of it.
    pub(crate) fn around(value: Wide, error: f64) -> Self {
        Self(Repr::Rounded(value.real(), Decimal::around(value, error)))
    }

    /// A bound on a result that nothing negative went into, rounded away from it.
    fn bound(value: Wide, rounding: Rounding) -> Self {
        let decimal = Decimal::around(value, Wide::DRIFT).end(DIGITS, rounding);
        Self(Repr::Rounded(decimal.size().real(), decimal))
    }

    /// `2^log2`, a whole number unless it is `rounded`. A bound allows for the errors of
    /// the floats that gave it.
    pub(crate) fn of_log2(log2: f64, rounded: bool, rounding: Rounding) -> Self {
        let slack = 1e-6 + log2.abs() * 1e-9;
        let log2 = match rounding {
            _ if !log2.is_finite() => return Self::exact(0),
            Rounding::Down => log2 - slack,
            Rounding::Nearest => log2,
            Rounding::Up => log2 + slack,
        };
        let real = Real::new((log2 - log2.floor()).exp2(), log2.floor());
        if rounded {
            return Self::bound(Wide::from_real(real), rounding);
        }
        let shift = (real.exponent - 52.0).max(0.0);
        let leading = Real::new(real.mantissa, real.exponent - shift).to_f64();
        let whole = match rounding {
            Rounding::Down => leading.ceil(),
            _ => leading.floor(),
        };
        Self::exact(UBig::from(whole as u64) << shift as usize)
    }

    /// Itself, or the nearer of `low` and `high` if it lies outside of them. None is negative.
    pub(crate) fn within(self, low: &Self, high: &Self) -> Self {
        let is_below = |a: &Self, b: &Self| match a.as_exact().zip(b.as_exact()) {
            Some((a, b)) => a < b,
            None => a.real().plus(b.real().negated()).mantissa < 0.0,
        };
        match (is_below(&self, low), is_below(high, &self)) {
            (true, _) => low.clone(),
            (_, true) => high.clone(),
            _ => self,
        }
    }

    /// A float, taken as it is.
    pub(crate) fn float(value: Real) -> Self {
        let decimal = Decimal::around(Wide::from_real(value), 0.0);
        let decimal = decimal.end(Decimal::MOST + 1, Rounding::Nearest);
        Self(Repr::Rounded(value, decimal))
    }

    /// A result of many steps in doubles, which shows only the digits that those keep.
    pub(crate) fn of_doubles(value: Wide) -> Self {
        const KEPT: u32 = 12;
        Self(Repr::Rounded(
            value.real(),
            Decimal::around(value, 0.0).shortened(KEPT),
        ))
    }

    /// `above / below`, rounded unless `exact`. Only then is it reduced, which takes long.
    pub(crate) fn of_ratio(above: IBig, below: &UBig, exact: bool) -> Self {
        if exact {
            return Self::exact(Weight::from_parts(above, below.clone()));
        }
        let (value, decimal) = quotient(&above, below);
        Self(Repr::Rounded(value.real(), decimal))
    }

    pub(crate) fn amount(value: Weight, exact: bool) -> Self {
        match exact || value.denominator().is_one() {
            true => Self::exact(value),
            false => Self(Repr::Amount(value)),
        }
    }

    /// Its value, unless it was rounded.
    pub fn as_exact(&self) -> Option<&Weight> {
        match &self.0 {
            Repr::Exact(value) | Repr::Amount(value) => Some(value),
            Repr::Rounded(..) => None,
        }
    }

    fn real(&self) -> Real {
        match &self.0 {
            Repr::Exact(value) | Repr::Amount(value) => Wide::from_ratio(value).real(),
            Repr::Rounded(real, _) => *real,
        }
    }

    fn decimal(&self) -> Decimal {
        match &self.0 {
            Repr::Exact(value) | Repr::Amount(value) => {
                quotient(value.numerator(), value.denominator()).1
            }
            Repr::Rounded(_, decimal) => *decimal,
        }
    }

    /// Whether it is sure how it rounds to `digits` digits.
    pub(crate) fn is_sure(&self, digits: u32) -> bool {
        self.decimal().is_sure(digits)
    }

    /// It as a decimal of `digits` significant digits, from 1 to 30, all of them right. There
    /// are fewer if no more are known, and one more if it lies halfway. Without negative weights,
    /// a count knows at least 20.
    ///
    /// ```
    /// use nnfc_ir::{Dag, format};
    /// use nnfc_passes::{Context, query::Query};
    ///
    /// let (mut dag, mut context) = (Dag::new(), Context::default());
    /// let circuit = format::parse(&mut dag, "weight a 2/3 1/3; a")?;
    /// let count = Query::new(&mut dag, &circuit, &mut context).count()?.finished()?;
    /// assert_eq!(count.to_decimal(20), "0.66666666666666666667");
    /// # Ok::<(), nnfc_ir::Error>(())
    /// ```
    pub fn to_decimal(&self, digits: u32) -> String {
        self.decimal().text(digits.clamp(1, Decimal::MOST), false)
    }

    /// [`Number::log10`] in the manner of [`Number::to_decimal`]. It is `0` for a size that
    /// cannot be told from 1, and `-inf` for zero.
    #[doc(hidden)]
    pub fn log10_decimal(&self, digits: u32) -> String {
        if self.is_zero() {
            return "-inf".to_owned();
        }
        let decimal = self.decimal();
        let log = decimal.size().log2().over(Wide::new(10, 0).log2());
        // What is a share of the number is a distance in its logarithm.
        let (own, size) = (Wide::ROUNDING * 4096.0, log.abs().real().to_f64());
        let error = (decimal.error() + own) / size + own;
        Decimal::around(log, error).text(digits.clamp(1, Decimal::MOST), false)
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
            Repr::Exact(value) => value.to_string(),
            Repr::Rounded(_, decimal) => decimal.text(DIGITS, false),
            Repr::Amount(_) => self.decimal().text(DIGITS, true),
        })
    }
}

/// As its text, since it can be of any size.
impl serde::Serialize for Number {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// `above / below`. The long division is made only if the digits that show depend on it.
fn quotient(above: &IBig, below: &UBig) -> (Wide, Decimal) {
    let value = Wide::from_integer(above).over(Wide::from_integer(below.as_ibig()));
    let mut decimal = Decimal::around(value, 3.0 * Wide::ROUNDING);
    if !decimal.is_sure(DIGITS) {
        decimal.settle(above, below);
    }
    (value, decimal)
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
            let shown = Number::float(Real::from_f64(value)).to_string();
            assert_eq!(
                shown.parse::<f64>(),
                format!("{value:.14e}").parse(),
                "{shown}"
            );
        }
    }

    #[test]
    fn logarithms_have_their_known_digits() {
        let log = |above: i64, below: u64| {
            Number::of_ratio(above.into(), &below.into(), false).log10_decimal(20)
        };
        assert_eq!(log(2, 1), "0.30102999566398119521");
        assert_eq!(log(-1, 3), "-0.47712125471966243730");
        assert_eq!(log(1000, 1), "3.0000000000000000000");
        assert_eq!(
            log(1_000_000_001, 1_000_000_000),
            "4.3429448168610458684e-10"
        );
        assert_eq!([log(7, 7), log(0, 1)], ["0", "-inf"]);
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
