//! The factor by which Arjun has shrunk a count: `c MUST MULTIPLY BY 8`, or `2**3`.

use dashu_int::UBig;

use crate::format::shared::{Scanner, bit_length, is_digits, parse_weight};
use crate::{Result, Weight};

/// The most bits of a whole multiplier, and of each side of a fraction. Reducing one takes
/// quadratic time, and it has to be written as a weight is.
const WHOLE_BITS: usize = 1_000_000;
const FRACTION_BITS: usize = 33_000;

/// `earlier` times the factor that ends the `line`.
pub(super) fn multiply(earlier: Option<Weight>, line: &mut Scanner) -> Result<Weight> {
    let word = line.word();
    let too_large = || {
        line.error(format!(
            "the multiplier is past the limit of {WHOLE_BITS} bits, or {FRACTION_BITS} for a fraction"
        ))
    };
    let factor = match word.strip_prefix("2**") {
        Some(power) if is_digits(power) => {
            let power = power.parse().ok().filter(|&it: &usize| it < WHOLE_BITS);
            Weight::from(UBig::ONE << power.ok_or_else(too_large)?)
        }
        _ if is_digits(word) => {
            let whole = (word.len() <= WHOLE_BITS / 3).then(|| word.parse::<UBig>().ok());
            Weight::from(whole.flatten().ok_or_else(too_large)?)
        }
        _ => parse_weight(word).map_err(|error| line.error(error.to_string()))?,
    };
    let product = earlier.unwrap_or(Weight::ONE) * factor;
    let is_natural = product.denominator().is_one() && product >= Weight::ZERO;
    let limit = match is_natural {
        true => WHOLE_BITS,
        false => FRACTION_BITS,
    };
    if bit_length(&product) > limit {
        return Err(too_large());
    }
    line.eat_zero();
    line.end_line().map(|()| product)
}
