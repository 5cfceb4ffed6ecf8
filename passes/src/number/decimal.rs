//! The leading decimal digits of a number, and which of them are sure.
//!
//! A number that was computed with rounding lies in a known range. Its first digits are sure if
//! both ends of the range round to the same.

use dashu_base::{DivRem, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::wide::Wide;

/// How many digits are kept, give or take one.
const KEPT: i64 = 34;

/// A size from `low * 10^power` to `high * 10^power`, with a sign.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) struct Decimal {
    negative: bool,
    low: u128,
    high: u128,
    power: i64,
}

/// How to drop digits from a size.
#[derive(Clone, Copy)]
pub(crate) enum Rounding {
    Down,
    /// A half goes up.
    Nearest,
    Up,
}

/// The first `digits` digits of `whole`, and the power of ten of the last one.
fn round(whole: u128, digits: u32, rounding: Rounding) -> (u128, u32) {
    let length = whole.checked_ilog10().map_or(0, |log| log + 1);
    let dropped = length.saturating_sub(digits);
    let unit = 10u128.pow(dropped);
    let kept = match rounding {
        Rounding::Down => whole / unit,
        Rounding::Nearest => (whole + unit / 2) / unit,
        Rounding::Up => whole.div_ceil(unit),
    };
    match kept == 10u128.pow(digits) {
        true => (kept / 10, dropped + 1),
        false => (kept, dropped),
    }
}

impl Decimal {
    /// The most digits that can be asked for.
    pub(crate) const MOST: u32 = 30;

    /// A number that is off from `value` by at most the share `error` of it.
    pub(crate) fn around(value: Wide, error: f64) -> Self {
        let power = match value.is_zero() {
            true => 0,
            false => (value.real().log2() * std::f64::consts::LOG10_2).ceil() as i64 - KEPT,
        };
        let middle = value.abs().times(Wide::power_of_ten(-power)).fixed(0) as u128;
        let error = error + (2 * power.abs() + 8) as f64 * Wide::ROUNDING;
        let slack = (middle as f64 * error.min(1.0)).ceil() as u128 + middle.min(1);
        Self {
            negative: value.is_negative(),
            low: middle.saturating_sub(slack),
            high: middle + slack,
            power,
        }
    }

    /// Makes all its digits sure, given that it is exactly `above / below`.
    pub(crate) fn settle(&mut self, above: &IBig, below: &UBig) {
        let (above, power) = (above.unsigned_abs(), self.power + 1);
        let scale = UBig::from(10u8).pow(power.unsigned_abs() as usize);
        let (quotient, rest) = match power < 0 {
            true => (above * scale).div_rem(below),
            false => above.div_rem(below * scale),
        };
        // The last digit only says whether anything is left, which is all that rounding asks.
        let quotient = u128::try_from(quotient).expect("the power leaves few digits");
        self.low = 10 * quotient + u128::from(!rest.is_zero());
        self.high = self.low;
    }

    /// The end of its range that `rounding` leads to, rounded that way to `digits` digits.
    pub(crate) fn end(self, digits: u32, rounding: Rounding) -> Self {
        let end = match rounding {
            Rounding::Down => self.low,
            Rounding::Nearest | Rounding::Up => self.high,
        };
        let (kept, dropped) = round(end, digits, rounding);
        let end = kept * 10u128.pow(dropped);
        Self {
            low: end,
            high: end,
            ..self
        }
    }

    /// It rounded to `digits` digits, after which none is sure.
    pub(crate) fn shortened(self, digits: u32) -> Self {
        let end = self.end(digits, Rounding::Nearest);
        let next = (end.low.checked_ilog10()).map_or(0, |last| 10u128.pow(last - digits));
        Self {
            high: end.low + next,
            ..end
        }
    }

    /// The size at the low end of its range.
    pub(crate) fn size(self) -> Wide {
        Wide::new(self.low as i128, 0).times(Wide::power_of_ten(self.power))
    }

    /// The width of its range as a share of its size, which is not zero.
    pub(crate) fn error(self) -> f64 {
        (self.high - self.low) as f64 / self.low as f64
    }

    /// Whether it is sure how it rounds to `digits` digits.
    pub(crate) fn is_sure(self, digits: u32) -> bool {
        round(self.low, digits, Rounding::Nearest) == round(self.high, digits, Rounding::Nearest)
    }

    /// Its first `digits` digits, if they are sure. If it lies about halfway between two such
    /// numbers, one more digit says so; if it is too vague for that, there are fewer.
    pub(crate) fn text(self, digits: u32, trim: bool) -> String {
        let mut lengths = [digits, digits + 1].into_iter().chain((1..digits).rev());
        let Some(length) = lengths.find(|&length| self.low > 0 && self.is_sure(length)) else {
            return "0".to_owned();
        };
        let (kept, dropped) = round(self.low, length, Rounding::Nearest);
        let mut body = kept.to_string();
        let first = self.power + i64::from(dropped + length) - 1;
        let mut suffix = String::new();
        if (-5..0).contains(&first) {
            body.insert_str(0, &"0.0000"[..(1 - first) as usize]);
        } else if (0..i64::from(length) - 1).contains(&first) {
            body.insert(first as usize + 1, '.');
        } else {
            body.insert(1, '.');
            suffix = format!("e{first}");
        }
        let body = if trim {
            body.trim_end_matches('0')
        } else {
            &body
        };
        let sign = if self.negative { "-" } else { "" };
        format!("{sign}{}{suffix}", body.trim_end_matches('.'))
    }
}
