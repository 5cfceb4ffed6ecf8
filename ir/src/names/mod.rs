//! Names as users type them in lists and read them in answers.
//!
//! A list is written `a,-b,3,color=red,color!=blue,ab*,"odd, name"`. Whatever this module prints
//! it also reads, so a model can be pasted back as a list.

mod lists;
mod print;

use std::borrow::Cow;

pub use lists::{Scope, literals, variables};
#[doc(hidden)]
pub use print::key;
pub use print::{ModelPrinter, literal, model, name};

use crate::{Error, Result};

/// What may stand before an item of a list. All but the first negate it.
const SIGNS: [char; 7] = ['+', '-', '−', '–', '!', '~', '¬'];

/// The characters of `text` that stand outside double quotes, with their offsets.
#[doc(hidden)]
pub fn outside_quotes(text: &str) -> Result<impl Iterator<Item = (usize, char)> + use<>> {
    let mut found = Vec::new();
    let mut quoted = false;
    let mut chars = text.char_indices();
    while let Some((at, c)) = chars.next() {
        match c {
            '"' => quoted = !quoted,
            '\\' if quoted => drop(chars.next()),
            _ if !quoted => found.push((at, c)),
            _ => {}
        }
    }
    match quoted {
        true => Err(Error::usage(format!(
            "a closing quote is missing in `{text}`"
        ))),
        false => Ok(found.into_iter()),
    }
}

/// `text` without its double quotes and their escapes, if it has them.
#[doc(hidden)]
pub fn unquote(text: &str) -> Cow<'_, str> {
    let Some(inner) = text
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'))
    else {
        return text.into();
    };
    let mut chars = inner.chars().peekable();
    let unescaped = std::iter::from_fn(|| match chars.next()? {
        '\\' => chars.next_if(|c| matches!(c, '"' | '\\')).or(Some('\\')),
        c => Some(c),
    });
    unescaped.collect()
}

/// `name` as an answer shows it: in double quotes if a list would misread it.
fn quote(name: &str) -> Cow<'_, str> {
    let odd = |c: char| c.is_whitespace() || matches!(c, ',' | '"' | '\'' | '=');
    match name.is_empty() || name.starts_with(SIGNS) || name.ends_with('!') || name.contains(odd) {
        true => format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\"")).into(),
        false => name.into(),
    }
}

/// The error for a `kind` of thing called `name` that does not exist. It suggests the nearest of
/// `known`, if one is near.
pub fn unknown(kind: &str, name: &str, known: impl IntoIterator<Item: AsRef<str>>) -> Error {
    let wanted = name.to_lowercase();
    let reach = wanted.chars().count().div_ceil(2);
    let near = known.into_iter().filter_map(|other| {
        let lower = other.as_ref().to_lowercase();
        let comparable = lower.len().abs_diff(wanted.len()) <= reach && lower.len() <= 256;
        let distance = comparable.then(|| strsim::osa_distance(&wanted, &lower));
        let begun = (wanted.len() > 2 && lower.starts_with(&wanted)).then_some(reach);
        Some((
            distance.filter(|&distance| distance <= reach).or(begun)?,
            other,
        ))
    });
    Error::usage(match near.min_by_key(|&(distance, _)| distance) {
        Some((_, other)) => format!(
            "unknown {kind} `{name}`; did you mean `{}`?",
            other.as_ref()
        ),
        None => format!("unknown {kind} `{name}`"),
    })
}
