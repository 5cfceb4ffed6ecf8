//! Numbers as a spreadsheet shows them: grouped, with either decimal point, a currency, a unit
//! or a percent sign, and a minus before or after the currency, at the end, or as parentheses.

use crate::format::shared::{excerpt, is_digits, parse_weight};
use crate::{Result, Weight, bail};

/// The ways to write each currency. A longer one comes before its own end.
#[rustfmt::skip]
const CURRENCIES: [&[&str]; 16] = [
    &["R$", "BRL"], &["US$", "$", "USD"], &["$", "CAD"], &["$", "AUD"], &["€", "EUR"], &["£", "GBP"],
    &["¥", "￥", "JPY"], &["¥", "￥", "CNY"], &["₹", "INR"], &["₩", "KRW"], &["₽", "RUB"], &["CHF"],
    &["kr", "SEK"], &["kr", "NOK"], &["zł", "PLN"], &["Kč", "CZK"],
];

pub(super) fn currencies() -> impl Iterator<Item = &'static str> {
    CURRENCIES.into_iter().flatten().copied()
}

/// Whether two units are one, or two ways to write one currency.
pub(super) fn is_same_unit(one: &str, other: &str) -> bool {
    let has = |ways: &[&str], unit| ways.iter().any(|way| way.eq_ignore_ascii_case(unit));
    one == other || CURRENCIES.iter().any(|it| has(it, one) && has(it, other))
}

/// A cell taken apart. What it holds need not be a number.
pub(super) struct Amount {
    /// What is left within the signs.
    digits: String,
    negative: bool,
    pub percent: bool,
    pub currency: Option<&'static str>,
    /// Any other word behind the digits, such as `kg`.
    pub unit: Option<String>,
}

bitflags::bitflags! {
    /// Which decimal points some numbers show.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(super) struct Points: u8 {
        const DOT = 1;
        const COMMA = 2;
    }
}

impl Points {
    /// These, or if there are none the `other`.
    pub fn or(self, other: Self) -> Self {
        if self.is_empty() { other } else { self }
    }
}

fn is_numeral(text: &str) -> bool {
    let is_text = |c: char| c.is_alphabetic() && !matches!(c, 'e' | 'E');
    text.contains(char::is_numeric) && !text.contains(is_text)
}

impl Amount {
    pub fn new(content: &str) -> Self {
        // Decoding leaves what is in double quotes as it is.
        let plain = |c: char| match c {
            '\u{2212}' | '\u{2013}' => '-',
            _ if c.is_whitespace() => ' ',
            _ => c,
        };
        let content: String = content.chars().map(plain).collect();
        let (mut rest, mut sign, mut percent, mut currency) = (content.trim(), None, false, None);
        // Each mark may come once, and they nest in any order.
        loop {
            // In `850,-` the dash stands for no cents.
            let whole = rest.trim_end_matches('-');
            if whole.len() < rest.len() && whole.ends_with([',', '.']) {
                rest = &whole[..whole.len() - 1];
            }
            let without = |mark: &str| rest.strip_prefix(mark).or(rest.strip_suffix(mark));
            let enclosed = rest.strip_prefix('(').and_then(|it| it.strip_suffix(')'));
            let signed = (without("-").or(enclosed).map(|inner| (inner, true)))
                .or(rest.strip_prefix('+').map(|inner| (inner, false)));
            let priced = || currencies().find_map(|one| Some((without(one)?, one)));
            rest = if let (None, Some((inner, negative))) = (sign, signed) {
                sign = Some(negative);
                inner
            } else if let (false, Some(inner)) = (percent, rest.strip_suffix('%')) {
                percent = true;
                inner
            } else if let (None, Some((inner, one))) = (currency, priced()) {
                currency = Some(one);
                inner
            } else {
                break;
            }
            .trim();
        }
        let digits = rest.trim_end_matches(char::is_alphabetic);
        let has_unit = digits.len() < rest.len() && is_numeral(digits);
        let unit = has_unit.then(|| rest[digits.len()..].to_owned());
        let rest = if has_unit { digits.trim_end() } else { rest };
        let negative = sign == Some(true);
        // The accounting format shows zero as a dash.
        let is_dash = rest.is_empty() && negative && currency.is_some();
        Self {
            digits: if is_dash { "0" } else { rest }.to_owned(),
            negative,
            percent,
            currency,
            unit,
        }
    }

    /// Whether it is meant as a number, well formed or not. With a unit it may be a name: `3D`.
    pub fn is_numeric(&self) -> bool {
        self.unit.is_none() && is_numeral(&self.digits)
    }

    /// Whether it begins as a number does, as `850 kg` does.
    pub fn leads_with_number(&self) -> bool {
        self.is_numeric() || self.digits.starts_with(|c: char| c.is_ascii_digit())
    }

    /// The decimal point of the convention that it is written in, where it alone shows that.
    pub fn point(&self) -> Points {
        let digits = &self.digits;
        let is_part = |c: char| c.is_ascii_digit() || ".,'’ eE+-".contains(c);
        let is_number = digits.chars().all(is_part) && is_numeral(digits);
        let Some(at) = digits.rfind(['.', ',']).filter(|_| is_number) else {
            return Points::empty();
        };
        let (before, mark, after) = (&digits[..at], &digits[at..=at], &digits[at + 1..]);
        let may_group = after.len() == 3 && is_digits(after);
        let may_lead = matches!(before.len(), 1..=3) && !before.starts_with('0');
        let is_repeated = before.contains(mark);
        match (mark == ".") != is_repeated {
            _ if may_group && may_lead && !is_repeated => Points::empty(),
            true => Points::DOT,
            false => Points::COMMA,
        }
    }

    /// Its value in its unit, given the decimal points that the numbers `around` it show.
    pub fn value(&self, around: Points) -> Result<Weight> {
        let number = &self.digits;
        let points = self.point().or(around);
        if points.iter().count() != 1 && number.contains(['.', ',']) && is_numeral(number) {
            let number = excerpt(number);
            bail!(
                "{number} may hold a decimal point or a thousands separator: write it with no \
                 separator, or with one more decimal"
            );
        }
        if number.starts_with(['-', '+']) {
            bail!("expected a number, found two signs");
        }
        let point = if points.contains(Points::COMMA) {
            ','
        } else {
            '.'
        };
        let (whole, fraction) = number.split_at(number.find(point).unwrap_or(number.len()));
        let is_mark = |c| matches!(c, '.' | ',' | ' ' | '\'' | '’');
        let is_group = |group: &str| group.len() == 3 && is_digits(group);
        let whole = match whole.split(is_mark).skip(1).all(is_group) {
            true => whole.replace(is_mark, ""),
            false => whole.to_owned(),
        };
        let size = parse_weight(&(whole + &fraction.replacen(point, ".", 1)))?;
        let size = size / Weight::from(if self.percent { 100 } else { 1 });
        Ok(if self.negative { -size } else { size })
    }
}
