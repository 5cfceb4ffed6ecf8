//! The records of a session's stages as a file for other programs.

use std::path::Path;

use indexmap::IndexSet;
use nnfc_ir::Result;
use nnfc_passes::Record;
use serde_json::json;

use crate::files::{self, Inputs, csv};

const HEADINGS: [&str; 7] = [
    "name",
    "seconds",
    "nodes",
    "edges",
    "open",
    "reused",
    "properties",
];

/// Fails before any work if they cannot go to `path`.
pub(super) fn check(path: &Path, inputs: &Inputs) -> Result<()> {
    if files::is_standard(path) {
        return Err(files::refusal(
            path,
            "the records need a file; --stats prints them",
        ));
    }
    files::check_writable(path).and(inputs.check(path))
}

pub(super) fn write(path: &Path, records: &[Record], inputs: &Inputs) -> Result<()> {
    check(path, inputs)?;
    let text = match path
        .extension()
        .is_some_and(|it| it.eq_ignore_ascii_case("csv"))
    {
        true => table(records),
        false => format!("{}\n", json!({ "stages": records })),
    };
    files::write(path, |out| Ok(out.write_all(text.as_bytes())?))
}

/// Each counter that any stage has gets a column.
fn table(records: &[Record]) -> String {
    let counters: IndexSet<&str> =
        (records.iter().flat_map(|it| it.counters.keys().copied())).collect();
    let mut text = String::new();
    csv::push_texts(
        &mut text,
        HEADINGS.into_iter().chain(counters.iter().copied()),
    );
    for record in records {
        let size = record.size.map(|it| [it.nodes, it.edges, it.open]);
        let sizes = (0..3).map(|at| Some(size?[at])).chain([record.reused]);
        let mut cells = vec![record.name.clone(), format!("{:.6}", record.seconds)];
        cells.extend(
            sizes
                .map(csv::optional)
                .chain([record.properties.join(" ")]),
        );
        cells.extend(
            counters
                .iter()
                .map(|name| csv::optional(record.counters.get(name))),
        );
        csv::push_texts(&mut text, cells.iter().map(String::as_str));
    }
    text
}
