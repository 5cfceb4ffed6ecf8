//! Keywords, and how names and values are written so that they read back.

use std::borrow::Cow;

use super::token::{reserved, word_length};
use crate::constraint::Bound;
use crate::names::quoted;

/// The words that open a statement other than a formula.
pub(super) const STATEMENTS: [&str; 4] = ["var", "hidden", "let", "weight"];

type Relation = fn(i64) -> Bound;

/// The cardinality constraints. Each also has a form that ends in `_one`.
pub(super) const CARDINALITIES: [(&str, Relation); 3] = [
    ("at_most", Bound::AtMost),
    ("at_least", Bound::AtLeast),
    ("exactly", Bound::Exactly),
];

/// The integer that is written as `value`, and reads back as it.
pub(super) fn integer(value: &str) -> Option<i64> {
    let number: i64 = value.parse().ok()?;
    (number != i64::MIN && itoa::Buffer::new().format(number) == value).then_some(number)
}

/// How many of the first values are consecutive integers.
pub(super) fn run_length(values: &[impl AsRef<str>]) -> usize {
    let numbers = values.iter().map_while(|value| integer(value.as_ref()));
    let first = numbers.clone().next().map_or(0, i128::from);
    let run = numbers.map(i128::from).zip(first..);
    run.take_while(|(number, due)| number == due).count()
}

/// A name, in quotes unless it is an identifier and no keyword.
pub(super) fn show_name(name: &str) -> Cow<'_, str> {
    let keywords = STATEMENTS.into_iter().chain(["in", "elem", "notin"]);
    let mut keywords = keywords.chain(CARDINALITIES.map(|(word, _)| word));
    let is_keyword = reserved(name).is_some() || keywords.any(|w| w.eq_ignore_ascii_case(name));
    match !name.is_empty() && word_length(name) == name.len() && !is_keyword {
        true => name.into(),
        false => quoted(name).into(),
    }
}

pub(super) fn show_value(value: &str) -> Cow<'_, str> {
    integer(value).map_or_else(|| show_name(value), |_| value.into())
}

/// Values in braces, with three or more consecutive integers as a range.
pub(super) fn show_set(mut values: &[impl AsRef<str>]) -> String {
    let (mut text, mut separator) = (String::new(), "{");
    while let Some(first) = values.first() {
        text.extend([separator, &show_value(first.as_ref())]);
        let run = Some(run_length(values)).filter(|&run| run > 2).unwrap_or(1);
        if run > 1 {
            text.extend(["..", values[run - 1].as_ref()]);
        }
        (values, separator) = (&values[run..], ", ");
    }
    text + "}"
}
