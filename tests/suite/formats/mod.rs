//! Reading, writing and drawing.

mod circuits;
mod dimacs;
mod drawing;
mod exports;
mod featureide;
mod flaws;
mod foreign;
mod hostile;
mod language;
mod layout;
#[cfg(target_os = "linux")]
mod memory;
mod multiplier;
mod names;
mod netlists;
mod notations;
mod order;
mod round_trip;
mod stored;
mod tables;
mod text;
mod uvl;

use nnfc_ir::drawing::{Drawing, circuit::View};
use nnfc_ir::format::{self, Format, Loaded, ReadOptions};
use nnfc_ir::{Circuit, Dag};

use crate::support::models;

fn read(dag: &mut Dag, name: &str, content: impl AsRef<[u8]>) -> Loaded {
    let content = content.as_ref();
    let loaded = format::read(dag, name, content, &ReadOptions::default());
    loaded.unwrap_or_else(|error| panic!("{error}\nin\n{}", String::from_utf8_lossy(content)))
}

/// The file and the warnings.
fn write(dag: &Dag, circuit: &Circuit, format: Format) -> (Vec<u8>, Vec<String>) {
    let mut file = Vec::new();
    if matches!(format, Format::Dot | Format::Svg) {
        let drawing = View::new(dag, circuit).overview("", Drawing::MAX_NODES);
        drawing.write(format, &mut file).unwrap();
        return (file, Vec::new());
    }
    let warnings = format::write(dag, circuit, format, &mut file, &nnfc_ir::Limits::default());
    (file, warnings.unwrap())
}

fn write_text(dag: &Dag, circuit: &Circuit, format: Format) -> String {
    String::from_utf8(write(dag, circuit, format).0).unwrap()
}

/// The models of a file as answers show them, sorted.
fn answers(name: &str, content: impl AsRef<[u8]>) -> Vec<String> {
    let mut dag = Dag::new();
    let circuit = read(&mut dag, name, content).circuit;
    let show =
        |model: Vec<_>| nnfc_ir::names::model(&circuit.vars, |var| model.contains(&var.lit(true)));
    let mut lines: Vec<String> = models(&dag, &circuit).into_iter().map(show).collect();
    lines.sort();
    lines
}

/// Checks that each file is refused at the place, for the cause.
pub fn assert_refused(name: &str, cases: &[(&str, &str, &str)]) {
    for (content, place, cause) in cases {
        let result = format::read(
            &mut Dag::new(),
            name,
            content.as_bytes(),
            &ReadOptions::default(),
        );
        let error = result.expect_err(content).to_string();
        let message = error.lines().next().unwrap();
        let found = message.starts_with(&format!("{name}{place}")) && message.contains(cause);
        assert!(found, "{content:?} gave: {error}");
    }
}
