//! What must hold of any bytes: a reader gives an error that names the file, or a circuit that
//! keeps its meaning through every writer. The fuzzers in `fuzz/` ask the same.

use std::io::sink;
use std::path::Path;

use nnfc_ir::drawing::{Drawing, circuit::View};
use nnfc_ir::format::{self, Format, Loader, ReadOptions, Table, Text};
use nnfc_ir::names::Scope;
use nnfc_ir::{Circuit, Dag, Limits, Lit, Properties, Result, verify};

use crate::support::models;

const NAME: &str = "hostile";
/// The most variables of a circuit that is written again, and of one whose models are listed.
const WRITTEN_VARS: usize = 200;
const LISTED_VARS: usize = 8;

/// Whether `reader`, as the seeds name it, accepts `file`. It panics on anything worse than a
/// clear refusal.
pub fn exercise(reader: &str, file: &[u8]) -> bool {
    let dag = &mut Dag::new();
    match reader {
        "text" => named(table(file)).is_some() | load(dag, None, file).is_some(),
        "evidence" => named(evidence(file)).is_some(),
        "nnfc" => load(dag, Some(Format::Nnfc), &resealed(file)).is_some(),
        _ => load(dag, Some(reader.parse().unwrap()), file).is_some(),
    }
}

/// A stored file with the length and the checksum that let it reach the decoder.
pub fn resealed(file: &[u8]) -> Vec<u8> {
    let mut file = file.to_vec();
    file.resize(file.len().max(24) - 4, 0);
    let length = (file.len() as u64 - 20).to_le_bytes();
    file[12..20].copy_from_slice(&length);
    file.extend(crc32(&file).to_le_bytes());
    file
}

pub fn crc32(bytes: &[u8]) -> u32 {
    let shift = |crc: u32, _| crc >> 1 ^ (0xedb8_8320 * (crc & 1));
    let add = |crc: u32, &byte: &u8| (0..8).fold(crc ^ u32::from(byte), shift);
    !bytes.iter().fold(!0, add)
}

/// The circuit in `file`, if there is one and it is small.
pub fn load(dag: &mut Dag, format: Option<Format>, file: &[u8]) -> Option<Circuit> {
    let mut options = ReadOptions::default();
    (options.format, options.faults) = (format, file.len() % 2 == 1);
    // Whatever it imports is this.
    let fetch = &mut |_: &Path| Ok(b"features\n P\n  optional\n   x {w 2}".to_vec());
    let limits = &Limits::default();
    let loaded = named(Loader::new(options.clone(), limits, Some(fetch)).read(dag, NAME, file))?;
    let circuit = loaded.circuit;
    if circuit.vars.len() > WRITTEN_VARS {
        return None;
    }
    if loaded.format == Format::Cnf {
        // Clauses enter an empty DAG in bulk, and any other one by one.
        let again = format::read(dag, NAME, file, &options).unwrap();
        assert_eq!(again.circuit.root, circuit.root);
    }
    // A stored file is believed in what is costly to check.
    let verdict = verify::verify(dag, &circuit, &Limits::default());
    assert!(
        verdict.is_ok() || loaded.format == Format::Nnfc,
        "{verdict:?}"
    );
    let drawing = View::new(dag, &circuit).overview("", Drawing::MAX_NODES);
    drawing.write(Format::Dot, &mut sink()).unwrap();

    let meant = verdict.ok().and_then(|_| meaning(dag, &circuit));
    if meant.is_some() && loaded.format.is_source() && loaded.netlist.is_none() {
        let loader = Loader::new(options.clone(), limits, Some(fetch));
        let mut rules = loader.read_rules(NAME, file).unwrap();
        let root = rules.dag.and(rules.list.iter().map(|rule| rule.node));
        let whole = Circuit::new(root, rules.vars, Properties::NONE);
        assert_eq!(meaning(&rules.dag, &whole), meant, "rule by rule");
    }
    let cnf = circuit
        .properties
        .contains(Properties::CNF)
        .then_some(Format::Cnf);
    let formats = [Format::Prop, Format::Nnf, Format::D4, Format::Nnfc];
    for format in formats.into_iter().chain(cnf) {
        let is_bare = matches!(format, Format::Nnf | Format::D4);
        let hides = circuit.vars.visible().count() < circuit.vars.len();
        let Some((other, back)) = read_back(dag, &circuit, format) else {
            continue;
        };
        if meant.is_some() && !(is_bare && hides) {
            assert_eq!(meaning(&other, &back), meant, "as {format}");
        }
    }
    Some(circuit)
}

/// None if `format` cannot hold the circuit, and says so.
fn read_back(dag: &Dag, circuit: &Circuit, format: Format) -> Option<(Dag, Circuit)> {
    let (mut file, mut other) = (Vec::new(), Dag::new());
    if let Err(error) = format::write(dag, circuit, format, &mut file, &Limits::default()) {
        assert!(
            format != Format::Nnfc && error.to_string().contains(" cannot h"),
            "{error}"
        );
        return None;
    }
    let back = format::read(
        &mut other,
        &format!("written.{format}"),
        &file,
        &ReadOptions::default(),
    );
    let back = back.unwrap_or_else(|error| panic!("{error}\nin {}", file.escape_ascii()));
    Some((other, back.circuit))
}

/// The models by the position of each visible variable, if they are few.
fn meaning(dag: &Dag, circuit: &Circuit) -> Option<Vec<Vec<bool>>> {
    let values = |model: Vec<Lit>| model.iter().map(|lit| lit.is_positive()).collect();
    let few = circuit.vars.len() <= LISTED_VARS;
    few.then(|| models(dag, circuit).into_iter().map(values).collect())
}

fn table(file: &[u8]) -> Result<()> {
    let table = Table::read(NAME, file, &Limits::default())?;
    let vars = format::parse(&mut Dag::new(), "var a, b, B; var c : {1, 2}")?.vars;
    let scope = Scope::visible(&vars);
    named(table.costs(scope));
    named(table.probabilities(scope));
    named(table.observations(scope, &mut Vec::new()));
    Ok(())
}

fn evidence(file: &[u8]) -> Result<Vec<Lit>> {
    let vars = format::parse(&mut Dag::new(), "var x : {a, b}; var y : {1..3}; var z")?.vars;
    let limits = &Limits::default();
    format::read_evidence(&Text::decode(NAME, file, limits)?, &vars, limits)
}

fn named<T>(result: Result<T>) -> Option<T> {
    let error = result.as_ref().err().map(ToString::to_string);
    assert!(
        error
            .as_ref()
            .is_none_or(|text| text.starts_with(NAME) || text.contains(".uvl:")),
        "{error:?}"
    );
    result.ok()
}
