//! Names as users type them in lists and read them in answers.
//!
//! A list is written `a,-b,3,color=red,color!=blue,ab*,"odd, name"`. Whatever this module prints
//! it also reads, so a model can be pasted back as a list.

mod items;
mod lists;
mod near;
mod print;

use std::borrow::Cow;

pub use items::{Item, List};
pub use lists::{Scope, literals, variables};
pub(crate) use near::NearNames;
#[doc(hidden)]
pub use print::key;
pub use print::{ModelPrinter, literal, model, name};

use crate::variables::unicode::{is_unprintable, nfc};
use crate::{Error, Result, bail};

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
        true => bail!("a closing quote is missing in `{text}`"),
        false => Ok(found.into_iter()),
    }
}

/// `text` without its double quotes and their escapes, if it has them.
#[doc(hidden)]
pub fn unquote(text: &str) -> Cow<'_, str> {
    let inner = text.strip_prefix('"').and_then(|it| it.strip_suffix('"'));
    inner.map_or(text.into(), unescape)
}

/// What stands between quotes, with `\"`, `\\` and `\u{a}` replaced. Other backslashes stay.
pub(crate) fn unescape(mut text: &str) -> Cow<'_, str> {
    if !text.contains('\\') {
        return text.into();
    }
    let mut name = String::new();
    while let Some((before, after)) = text.split_once('\\') {
        let (meant, after) = escape(after).unwrap_or(('\\', after));
        name.extend(before.chars().chain([meant]));
        text = after;
    }
    (name + text).into()
}

/// The character that the text after a backslash stands for, and what follows it.
fn escape(text: &str) -> Option<(char, &str)> {
    if let Some(rest) = text.strip_prefix(['"', '\\']) {
        return Some((text.chars().next()?, rest));
    }
    let code = text.strip_prefix("u{")?;
    let (code, rest) = code.split_at(code.bytes().take(7).position(|byte| byte == b'}')?);
    let code = u32::from_str_radix(code, 16).ok()?;
    Some((char::from_u32(code)?, &rest[1..]))
}

/// `name` in double quotes, on one line.
#[doc(hidden)]
pub fn quoted(name: &str) -> String {
    let mut text = String::from('"');
    for c in name.chars() {
        match c {
            '"' | '\\' => text.extend(['\\', c]),
            _ if is_unprintable(c) => text.extend(c.escape_unicode()),
            _ => text.push(c),
        }
    }
    text + "\""
}

/// `name` as an answer shows it: in double quotes if a list would misread it.
fn quote(name: &str) -> Cow<'_, str> {
    let odd = |c: char| c.is_whitespace() || c.is_control() || matches!(c, ',' | '"' | '\'' | '=');
    match name.is_empty() || name.starts_with(SIGNS) || name.ends_with('!') || name.contains(odd) {
        true => quoted(name).into(),
        false => name.into(),
    }
}

/// The error for a `kind` of thing called `name` that does not exist. It suggests the nearest of
/// `known`, if one is near.
pub fn unknown(kind: &str, name: &str, known: impl IntoIterator<Item: AsRef<str>>) -> Error {
    let near = nearest(name, known);
    Error::usage(match near.as_ref().map(AsRef::<str>::as_ref) {
        Some(other) => format!("unknown {kind} `{name}`; did you mean `{other}`?"),
        None => format!("unknown {kind} `{name}`"),
    })
}

/// The one of `known` that is most like `name`, if one is near.
pub(crate) fn nearest<T: AsRef<str>>(name: &str, known: impl IntoIterator<Item = T>) -> Option<T> {
    let wanted = nfc(name).to_lowercase();
    let reach = wanted.chars().count().div_ceil(2);
    let near = known.into_iter().filter_map(|other| {
        let lower = other.as_ref().to_lowercase();
        let comparable = lower.len().abs_diff(wanted.len()) <= reach && lower.len() <= 256;
        let distance = comparable.then(|| strsim::osa_distance(&wanted, &lower));
        let begun = (wanted.len() > 2 && lower.starts_with(&wanted)).then_some(reach);
        let distance = distance.filter(|&distance| distance <= reach).or(begun)?;
        Some((distance, other))
    });
    Some(near.min_by_key(|&(distance, _)| distance)?.1)
}
