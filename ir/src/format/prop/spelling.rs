//! Keywords, and how names and values are written so that they read back.

use std::fmt::{self, Display, Formatter, Write};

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
    let numbers = values
        .iter()
        .map_while(|value| integer(value.as_ref()))
        .map(i128::from);
    let first = numbers.clone().next().unwrap_or(0);
    numbers
        .zip(first..)
        .take_while(|(number, due)| number == due)
        .count()
}

/// A name, in quotes unless it is an identifier and no keyword.
pub(super) struct Name<'a>(pub &'a str);

impl Display for Name<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let name = self.0;
        let keywords = STATEMENTS.into_iter().chain(["in", "elem", "notin"]);
        let mut keywords = keywords.chain(CARDINALITIES.map(|(word, _)| word));
        let is_keyword = reserved(name).is_some() || keywords.any(|w| w.eq_ignore_ascii_case(name));
        if !name.is_empty() && word_length(name) == name.len() && !is_keyword {
            return f.write_str(name);
        }
        f.write_str(&quoted(name))
    }
}

pub(super) struct Value<'a>(pub &'a str);

impl Display for Value<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match integer(self.0) {
            Some(_) => f.write_str(self.0),
            None => Name(self.0).fmt(f),
        }
    }
}

/// Values in braces, with three or more consecutive integers as a range.
pub(super) struct Set<'a, T>(pub &'a [T]);

impl<T: AsRef<str>> Display for Set<'_, T> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let (mut rest, mut separator) = (self.0, "{");
        while let Some(first) = rest.first() {
            write!(f, "{separator}{}", Value(first.as_ref()))?;
            let run = Some(run_length(rest)).filter(|&run| run > 2).unwrap_or(1);
            if run > 1 {
                write!(f, "..{}", rest[run - 1].as_ref())?;
            }
            (rest, separator) = (&rest[run..], ", ");
        }
        f.write_char('}')
    }
}
