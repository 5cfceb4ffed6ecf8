//! From a text to rows of cells: finds the separator, and sees to it that no quote swallows rows.

use csv_core::{ReadFieldResult, ReaderBuilder};

use super::{Row, is_value};
use crate::format::shared::{Text, Word};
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
    for fields in split(text.as_str(), start, separator) {
        limits.poll(rows.len())?;
        for (column, (content, source)) in fields.iter().enumerate() {
            let Some((_, below)) = content.split_once('\n') else {
                continue;
            };
            // An inch mark further down closes a quote as well as any.
            let is_row = |line: &str| {
                let mut cells = line.split(char::from(separator));
                cells.clone().count() > column.max(1) && cells.any(|cell| is_value(cell.trim()))
            };
            if !is_well_quoted(source.text) || below.lines().any(is_row) {
                let message = "this quote is not closed where its cell ends, so the rows below \
                               would be part of the cell";
                return Err(text.error(source.at, message));
            }
        }
        rows.push(Vec::from_iter(fields.into_iter().map(|it| (it.0, it.1.at))));
    }
    Ok((separator, rows))
}

/// Whether a cell as it is written stands in quotes, and has only doubled ones within.
fn is_well_quoted(source: &str) -> bool {
    let inside = source.trim_ascii_end().strip_prefix('"');
    let inside = inside.and_then(|rest| rest.strip_suffix('"'));
    inside.is_some_and(|inside| !inside.replace("\"\"", "").contains('"'))
}

/// The rows from `at` on that are not empty: each cell's content, and how it is written.
fn split(
    text: &str,
    mut at: usize,
    separator: u8,
) -> impl Iterator<Item = Vec<(String, Word<'_>)>> {
    let mut reader = ReaderBuilder::new().delimiter(separator).build();
    let (mut row, mut content, mut chunk) = (Vec::new(), Vec::new(), [0; 256]);
    let rows = std::iter::from_fn(move || {
        // The reader passes over empty lines, which are no part of the first cell.
        let mut start = text.len() - text[at..].trim_start_matches('\n').len();
        loop {
            let (result, read, written) = reader.read_field(&text.as_bytes()[at..], &mut chunk);
            at += read;
            content.extend_from_slice(&chunk[..written]);
            let ends_row = match result {
                ReadFieldResult::Field { record_end } => record_end,
                ReadFieldResult::InputEmpty | ReadFieldResult::OutputFull => continue,
                ReadFieldResult::End => return None,
            };
            // The last byte that was read is the separator or the line end, if any was.
            let source = Word::new(&text[start..at - read.min(1)], start);
            row.push((String::from_utf8_lossy(&content).trim().to_owned(), source));
            content.clear();
            start = at;
            if ends_row {
                return Some(std::mem::take(&mut row));
            }
        }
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
    let splitting = SEPARATORS.into_iter().rev().filter(|it| score(it) > 0);
    splitting.max_by_key(score).unwrap_or(b',')
}
