//! A seeded mutation fuzzer: whatever the bytes, a reader gives an error that names the file, or a
//! circuit that every writer takes. `NNFC_FUZZ_ROUNDS` makes the run longer.

use std::io::sink;

use fastrand::Rng;
use nnfc_ir::format::{self, Format, ReadOptions, Table, WriteOptions};
use nnfc_ir::{Dag, Limits, Properties, verify};

const SEEDS: [(&str, &[u8]); 9] = [
    ("f.prop", "var x, y : {1..3, red}\nhidden h\nweight a 0.5 1/3\nlet s = \"a\\\"\" ⊕ -b\n\
                {x, y} = {1, 2} | x ∉ {red} => at_most(2, {3*s, h <=> a}) # c\nx != y".as_bytes()),
    ("f.cnf", b"c 1 a b\np cnf 3 2\nc p show 1 2 0\nc p weight -1 0.5 0\n1 -2 0\n3 0\n%\n0"),
    ("f.cnf", b"p cnf 2 1\nw 1 0.25\nw 2 -1\n1 2 0"),
    ("f.nnf", b"nnf 5 4 2\nL 1\nL -1\nL 2\nA 2 1 2\nO 1 2 0 3\n"),
    ("f.nnf", b"o 1 0\na 2 0\nt 3 0\nf 4 0\n1 2 -1 0\n1 3 1 0\n2 3 2 0\n1 4 0\n"),
    ("f.uvl", b"features\n R {k 'v', constraints [a]}\n  [1..2]\n   a\n   \"b\"\nconstraints\n !(a => b) | R"),
    ("f.bench", b"INPUT(a)\nOUTPUT(y)\ny = NAND(a, q)\nq = DFF(y)\n"),
    ("f.csv", "Title;\nname;cost\n\"a\"\"\";1.234,5 €\nb;5%\n".as_bytes()),
    ("f.nnfc", super::stored::FIXTURE),
];

fn mutate(rng: &mut Rng, file: &mut Vec<u8>) {
    let at = rng.usize(..file.len());
    let (_, other) = SEEDS[rng.usize(..SEEDS.len())];
    let from = rng.usize(..other.len());
    match rng.u8(..6) {
        0 => file[at] = rng.u8(..),
        1 => file[at] = file[at].wrapping_add_signed(rng.i8(-2..=2)),
        2 => file[at] = other[from],
        3 => drop(file.drain(at..file.len().min(at + rng.usize(..6)).max(at + 1) - 1)),
        4 => drop(file.splice(at..at, other[from..].iter().copied().take(rng.usize(..12)))),
        _ => file.truncate(at + 1),
    }
}

/// Gives a mutated stored file the length and the checksum that let it reach the decoder.
fn reseal(file: &mut Vec<u8>) {
    file.resize(file.len().max(24) - 4, 0);
    let length = (file.len() as u64 - 20).to_le_bytes();
    file[12..20].copy_from_slice(&length);
    let shift = |crc: u32, _| crc >> 1 ^ (0xedb8_8320 * (crc & 1));
    let crc = file
        .iter()
        .fold(!0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), shift));
    file.extend((!crc).to_le_bytes());
}

/// Fails if the file is refused, and panics on anything worse.
fn exercise(name: &str, file: &[u8]) -> nnfc_ir::Result<()> {
    if name.ends_with("csv") {
        return Table::read(name, file, &Limits::default())?
            .pairs()
            .map(drop);
    }
    let mut dag = Dag::new();
    let loaded = format::read(&mut dag, name, file, &ReadOptions::default())?;
    let circuit = &loaded.circuit;
    if circuit.vars.len() > 1000 {
        return Ok(());
    }
    if loaded.format != Format::Nnfc {
        verify::verify(&dag, circuit, &Limits::default()).unwrap();
    }
    let cnf = circuit
        .properties
        .contains(Properties::CNF)
        .then_some(Format::Cnf);
    let formats = [
        Format::Prop,
        Format::Nnf,
        Format::D4,
        Format::Nnfc,
        Format::Dot,
    ];
    for format in formats.into_iter().chain(cnf) {
        format::write(&dag, circuit, format, &mut sink(), &WriteOptions::default()).unwrap();
    }
    Ok(())
}

#[test]
fn no_reader_panics() {
    let rounds = std::env::var("NNFC_FUZZ_ROUNDS").map_or(3000, |rounds| rounds.parse().unwrap());
    let mut rng = Rng::with_seed(7);
    for (name, seed) in SEEDS {
        let mut accepted = 0;
        for _ in 0..rounds {
            let mut file = seed.to_vec();
            (0..rng.u8(1..4)).for_each(|_| mutate(&mut rng, &mut file));
            if name.ends_with("nnfc") {
                reseal(&mut file);
            }
            let shown = file.escape_ascii();
            let result = std::panic::catch_unwind(|| exercise(name, &file));
            match result.unwrap_or_else(|_| panic!("{name}: {shown}")) {
                Ok(()) => accepted += 1,
                Err(error) => assert!(error.to_string().starts_with(name), "{error}: {shown}"),
            }
        }
        assert!(
            accepted > rounds / 100,
            "mutations of {name} hardly get past its first check"
        );
    }
}
