//! From a text to rows of cells: finds the separator, and sees to it that no quote swallows rows.

use super::{Row, is_value};
use crate::format::Text;
use crate::{Limits, Result};

/// In the order of preference. A comma comes last, since it may also be a decimal point.
const SEPARATORS: [u8; 4] = *b"\t;|,";

/// The separator, and the rows that are not empty.
pub(super) fn rows(text: &Text, limits: &Limits) -> Result<(u8, Vec<Row>)> {
    let (separator, start) = match text.as_str().as_bytes() {
        &[b's', b'e', b'p', b'=', separator @ ..0x80, b'\n', ..] => (separator, 6),
        _ => (guess_separator(text.as_str()), 0),
    };
    let mut rows = Vec::new();
    for row in split(text.as_str(), start, separator) {
        limits.poll(rows.len())?;
        for (column, (content, at)) in row.iter().enumerate() {
            let Some((_, below)) = content.split_once('\n') else {
                continue;
            };
            // An inch mark further down closes a quote as well as any.
            let is_row = |line: &str| {
                let mut cells = line.split(char::from(separator));
                cells.clone().count() > column.max(1) && cells.any(|cell| is_value(cell.trim()))
            };
            if !field(text.as_str().as_bytes(), *at, separator).1 || below.lines().any(is_row) {
                let message = "this quote is not closed where its cell ends, so the rows below \
                               would be part of the cell";
                return Err(text.error(*at, message));
            }
        }
        rows.push(row);
    }
    Ok((separator, rows))
}

/// Where the cell that begins at `at` ends, and whether its quotes are in order.
fn field(bytes: &[u8], mut at: usize, separator: u8) -> (usize, bool) {
    let mut quoted = bytes.get(at) == Some(&b'"');
    at += usize::from(quoted);
    while quoted && at < bytes.len() {
        match bytes[at..] {
            [b'"', b'"', ..] => at += 1,
            [b'"', ..] => quoted = false,
            _ => {}
        }
        at += 1;
    }
    let rest = bytes.get(at..).unwrap_or_default();
    let tail = rest
        .split(|&byte| byte == separator || byte == b'\n')
        .next();
    let tail = tail.unwrap_or_default();
    (at + tail.len(), !quoted && tail.trim_ascii().is_empty())
}

/// The rows from `start` on that are not empty.
fn split(text: &str, start: usize, separator: u8) -> impl Iterator<Item = Row> {
    let mut builder = csv::ReaderBuilder::new();
    builder
        .delimiter(separator)
        .has_headers(false)
        .flexible(true);
    let bytes = text.as_bytes();
    // Records of any width, from UTF-8 in memory, cannot fail.
    let records = builder
        .from_reader(&bytes[start..])
        .into_records()
        .flatten();
    let rows = records.map(move |record| {
        let mut at = start
            + record
                .position()
                .map_or(0, |position| position.byte() as usize);
        at += bytes[at..]
            .iter()
            .take_while(|&&byte| byte == b'\n')
            .count();
        let cell = |content: &str| {
            let next = field(bytes, at, separator).0 + 1;
            (content.trim().to_owned(), std::mem::replace(&mut at, next))
        };
        record.iter().map(cell).collect::<Row>()
    });
    rows.filter(|row| row.iter().any(|cell| !cell.0.is_empty()))
}

/// The separator that splits the most of the first rows.
fn guess_separator(text: &str) -> u8 {
    let score = |&separator: &u8| {
        let rows = split(text, 0, separator).take(50);
        rows.filter(|row| row.iter().skip(1).any(|cell| !cell.0.is_empty()))
            .count()
    };
    SEPARATORS
        .into_iter()
        .rev()
        .filter(|s| score(s) > 0)
        .max_by_key(score)
        .unwrap_or(b',')
}
