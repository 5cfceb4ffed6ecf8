//! Tells the format of a file from its content and its name.
//!
//! A header that can be nothing else wins over the name. After that the name decides, so that a
//! broken file gets the errors of the format that it was meant to have.

use crate::format::netlist::bench::is_bench;
use crate::format::shared::{Text, is_markup};
use crate::format::{Format, network, nnfc};

/// The format of a file that is not text. `named` is what its extension says.
pub(super) fn binary(bytes: &[u8], named: Option<Format>) -> Option<Format> {
    match bytes {
        [b'a', b'i', b'g', b' ', b'0'..=b'9', ..] => Some(Format::Aiger),
        _ if bytes.starts_with(&nnfc::MAGIC[..4]) => Some(Format::Nnfc),
        _ => named.filter(|&format| format == Format::Nnfc),
    }
}

/// The format of a text.
pub(super) fn textual(text: &Text, named: Option<Format>) -> Format {
    if let Some(format) = evident(text) {
        return format;
    }
    let text = text.as_str();
    let is_number = |word: &str| word.parse::<i64>().is_ok();
    let lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    let mut lines = lines.filter(|line| !line.starts_with('#') && !line.starts_with("//"));
    // Past what would be comments in DIMACS.
    let line = lines.clone().find(|line| !line.starts_with(['c', 'C']));
    let words = Vec::from_iter(line.unwrap_or("").split_ascii_whitespace().take(4));
    match (&words[..], named) {
        (["p" | "P", kind, ..], _) if kind.to_lowercase().trim_end_matches('+').ends_with("nf") => {
            Format::Cnf
        }
        (["nnf", count, ..], _) if is_number(count) => Format::Nnf,
        (["aag", count, ..], _) if is_number(count) => Format::Aiger,
        (["o" | "a" | "t" | "f", id, ..], _) if is_number(id) => Format::D4,
        (["digraph", _, "{", ..], _) => Format::Dot,
        (_, Some(format)) => format,
        _ if is_bench(text) => Format::Bench,
        _ if is_uvl(lines.next().unwrap_or(""), text) => Format::Uvl,
        ([_, _, ..], _) if words.iter().all(|word| is_number(word)) => Format::Cnf,
        _ => Format::Prop,
    }
}

/// The format of a text whose root element or first words leave no doubt.
pub(super) fn evident(text: &Text) -> Option<Format> {
    const ROOTS: [(&str, Format); 6] = [
        ("<featureModel", Format::FeatureIde),
        ("<extendedFeatureModel", Format::FeatureIde),
        ("<opsa-mef", Format::OpenPsa),
        ("<BIF", Format::XmlBif),
        ("<bif", Format::XmlBif),
        ("<smile", Format::Xdsl),
    ];
    match is_markup(text.as_str()) {
        true => Some(ROOTS.iter().find(|root| text.as_str().contains(root.0))?.1),
        false => network::detect(text),
    }
}

/// Whether the text opens as UVL does, and has a line `features` with an indented name below.
fn is_uvl(first: &str, text: &str) -> bool {
    let opens = |line: &str, word: &str| line.split_whitespace().next() == Some(word);
    let sections = ["namespace", "include", "imports", "features"];
    let lines = text.lines().filter(|line| !line.trim().is_empty());
    let mut tree = lines.skip_while(|line| !opens(line, "features"));
    let is_root = |line: &str| {
        let is_name = |c: char| c.is_alphanumeric() || matches!(c, '"' | '_' | '/');
        line.starts_with([' ', '\t']) && line.trim_start().starts_with(is_name)
    };
    (first.starts_with("/*") || sections.iter().any(|word| opens(first, word)))
        && tree.nth(1).is_some_and(is_root)
}
