//! Weights as text, read and written exactly.

use std::f64::consts::LOG10_2;

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::UBig;

use super::{excerpt, is_digits};
use crate::{Error, Result, Weight, bail};

/// The most digits of a number as it is written, and of each side of the fraction that it comes
/// to. So whatever is read can be written in a form that is read again.
pub(crate) const DIGIT_LIMIT: usize = 10_000;

/// Reads a decimal (`-0.25`), an exponent form (`1e-400`) or a fraction (`3/10`) exactly.
///
/// ```
/// use nnfc_ir::format::parse_weight;
///
/// assert_eq!(parse_weight("2.5e-1")?, parse_weight("1/4")?);
/// # Ok::<(), nnfc_ir::Error>(())
/// ```
pub fn parse_weight(word: &str) -> Result<Weight> {
    let (above, below) = word.split_once('/').unwrap_or((word, "1"));
    let (above, below) = (decimal(above, word)?, decimal(below, word)?);
    if below.is_zero() {
        bail!("{} divides by zero", excerpt(word));
    }
    let weight = above / below;
    match bit_length(&weight) as f64 * LOG10_2 > DIGIT_LIMIT as f64 {
        true => Err(too_long(word)),
        false => Ok(weight),
    }
}

/// The bits of the longer side of a fraction.
pub(crate) fn bit_length(number: &Weight) -> usize {
    (number.numerator().bit_len()).max(number.denominator().bit_len())
}

fn too_long(word: &str) -> Error {
    let word = excerpt(word);
    Error::usage(format!("{word} is past the limit of {DIGIT_LIMIT} digits"))
}

fn decimal(part: &str, word: &str) -> Result<Weight> {
    let wrong = || {
        let word = excerpt(word);
        Error::usage(format!(
            "expected a number such as 0.25, 1e-9 or 3/10, found {word}"
        ))
    };
    let unsigned = part.strip_prefix(['-', '+']).unwrap_or(part);
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let digits = mantissa.replacen('.', "", 1);
    let exponent: i64 = exponent.parse().map_err(|_| wrong())?;
    // The library would also take `1_0` and `0.(3)`, and numbers of any size.
    if !is_digits(&digits) {
        return Err(wrong());
    }
    if digits.len() > DIGIT_LIMIT || exponent.unsigned_abs() > DIGIT_LIMIT as u64 {
        return Err(too_long(word));
    }
    Weight::from_str_decimal(part).map_err(|_| wrong())
}

/// A decimal where that is exact and within the limit, and a fraction where not.
pub(crate) fn show_weight(weight: &Weight) -> String {
    let below = weight.denominator();
    // A power of ten that the denominator divides, if there is any.
    let mut places = below.bit_len();
    let scale = UBig::from(10u8).pow(places);
    if !(&scale % below).is_zero() {
        return weight.to_string();
    }
    let sign = if *weight < Weight::ZERO { "-" } else { "" };
    let mut digits = (weight.numerator().unsigned_abs() * (scale / below)).to_string();
    if weight.is_zero() {
        return digits;
    }
    while places > 0 && digits.ends_with('0') {
        digits.pop();
        places -= 1;
    }
    match digits.len().checked_sub(places) {
        _ if digits.len().max(places) >= DIGIT_LIMIT => weight.to_string(),
        _ if places == 0 => format!("{sign}{digits}"),
        Some(whole @ 1..) => format!("{sign}{}.{}", &digits[..whole], &digits[whole..]),
        _ if places > digits.len() + 8 => format!("{sign}{digits}e-{places}"),
        _ => format!("{sign}0.{}{digits}", "0".repeat(places - digits.len())),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn weights_print_as_they_were_written() {
        for word in ["0", "10", "-2.5", "0.0625", "1/3", "-7/30", "1e-400"] {
            assert_eq!(show_weight(&parse_weight(word).unwrap()), word);
        }
    }

    #[test]
    fn whatever_is_read_is_written_within_the_limit() {
        let halved = format!("1/{}", UBig::ONE << 30_000);
        for word in ["1e9999", "-1e-9999", &halved] {
            let weight = parse_weight(word).unwrap();
            assert_eq!(parse_weight(&show_weight(&weight)).unwrap(), weight);
        }
        for word in ["1e10000", "0.1e-10000", "1e9000/1e-9000"] {
            let error = parse_weight(word).unwrap_err();
            assert!(error.to_string().contains("limit"));
        }
    }

    #[test]
    fn what_is_no_number_is_refused() {
        for word in [
            "",
            ".",
            "-",
            "--1",
            "1e",
            "0,5",
            "1/0",
            "1_0",
            "nan",
            "1e99999999",
        ] {
            assert!(parse_weight(word).is_err(), "{word}");
        }
    }
}
