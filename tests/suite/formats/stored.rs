//! `.nnfc` files: what they keep, and what they refuse.

use nnfc_ir::format::{self, Format, ReadOptions};
use nnfc_ir::{Checkpoint, Circuit, Dag, Properties, Role, Var};

use super::{read, write};

/// Written by version 1. Every later nnfc has to read it.
const FIXTURE: &[u8] = include_bytes!("version-1.nnfc");

/// A circuit with a little of everything, made without the parser so that it never changes.
fn sample(dag: &mut Dag) -> Circuit {
    let mut vars = nnfc_ir::Vars::new();
    let named = vars.declare("Größe").unwrap();
    vars.declare_domain("x", vec!["1".into(), "two".into()])
        .unwrap();
    let hidden = vars.grow(1, Role::Hidden).unwrap();
    vars.grow(1, Role::Defined).unwrap();
    vars.grow(1, Role::Gone).unwrap();
    let [light, heavy] = ["-1/3", "1e30"].map(|word| format::parse_weight(word).unwrap());
    vars.set_weights(named, light, heavy);
    let rest = dag.clause(&[Var::new(1).lit(true), hidden.lit(false)]);
    let (open, lit) = (dag.open(rest), dag.lit(named.lit(false)));
    let mut circuit = Circuit::new(dag.and([lit, open]), vars, Properties::PARTIAL);
    let (nodes, words) = (vec![dag.or([lit, rest]), open], vec![7, u64::MAX]);
    circuit
        .checkpoints
        .insert("topic".into(), Checkpoint { nodes, words });
    circuit
}

fn refusal(file: &[u8]) -> String {
    let result = format::read(&mut Dag::new(), "f.nnfc", file, &ReadOptions::default());
    result.unwrap_err().to_string()
}

#[test]
fn the_fixture_holds_the_sample() {
    let mut dag = Dag::new();
    let circuit = sample(&mut dag);
    let back = read(&mut dag, "piped", FIXTURE).circuit;
    assert_eq!(
        (back.root, back.properties),
        (circuit.root, circuit.properties)
    );
    assert_eq!(
        (back.vars, back.checkpoints),
        (circuit.vars, circuit.checkpoints)
    );
}

#[test]
fn version_2_adds_the_multiplier() {
    let (mut dag, fixture) = (Dag::new(), include_bytes!("version-2.nnfc"));
    let mut circuit = sample(&mut dag);
    circuit
        .vars_mut()
        .set_multiplier(format::parse_weight("-5/7").unwrap());
    assert_eq!(write(&dag, &circuit, Format::Nnfc).0, fixture);
    assert_eq!(read(&mut dag, "f", fixture).circuit.vars, circuit.vars);
}

#[test]
fn version_3_adds_the_parameters_of_a_network() {
    let (mut dag, fixture) = (Dag::new(), include_bytes!("version-3.nnfc"));
    let circuit = read(&mut dag, "f", "MARKOV 2 2 3 1 2 0 1 6 0 1 2 2 3 4").circuit;
    assert_eq!(write(&dag, &circuit, Format::Nnfc).0, fixture);
    let back = read(&mut dag, "f", fixture).circuit;
    assert_eq!(
        (back.root, back.vars.parameters().count()),
        (circuit.root, 4)
    );
    assert_eq!(back.vars, circuit.vars);
}

#[test]
fn the_bytes_owe_nothing_to_other_nodes_or_to_an_earlier_load() {
    let mut dag = Dag::new();
    dag.clause(&[Var::new(8).lit(true), Var::new(9).lit(true)]);
    let circuit = sample(&mut dag);
    assert_eq!(write(&dag, &circuit, Format::Nnfc).0, FIXTURE);
    let mut dag = Dag::new();
    let back = read(&mut dag, "f", FIXTURE).circuit;
    assert_eq!(write(&dag, &back, Format::Nnfc).0, FIXTURE);
}

#[test]
fn every_cut_and_every_flipped_bit_is_refused() {
    for length in 1..FIXTURE.len() {
        assert!(refusal(&FIXTURE[..length]).starts_with("f.nnfc: cut off"));
    }
    for bit in 0..8 * FIXTURE.len() {
        let mut file = FIXTURE.to_vec();
        file[bit / 8] ^= 1 << (bit % 8);
        assert!(refusal(&file).starts_with("f.nnfc: "));
    }
}

#[test]
fn weights_have_a_limit_both_ways() {
    let mut dag = Dag::new();
    let mut circuit = sample(&mut dag);
    let long = format::parse_weight("1e9999").unwrap().pow(3);
    circuit
        .vars_mut()
        .set_weights(Var::new(0), long.clone(), -long.clone());
    let (file, _) = write(&dag, &circuit, Format::Nnfc);
    assert_eq!(read(&mut dag, "f", &file).circuit.vars, circuit.vars);

    // The same file, with half a megabyte more in the first numerator.
    let length = long.numerator().to_le_bytes().len() as u32;
    let at = file
        .windows(4)
        .position(|word| word == length.to_le_bytes())
        .unwrap();
    let longer = (length + 500_000).to_le_bytes();
    let forged = [&file[..at], &longer, &vec![7; 500_000], &file[at + 4..]].concat();
    assert!(refusal(&super::hostile::oracle::resealed(&forged)).contains("limit"));

    circuit
        .vars_mut()
        .set_weights(Var::new(0), long.pow(40), long);
    let options = nnfc_ir::Limits::default();
    assert!(format::write(&dag, &circuit, Format::Nnfc, &mut Vec::new(), &options).is_err());
}

#[test]
fn a_newer_version_is_named() {
    let mut file = FIXTURE.to_vec();
    file[8] = 4;
    assert!(refusal(&file).contains("version 4 is newer"));
}

#[test]
fn a_false_claim_about_shape_is_refused() {
    let mut dag = Dag::new();
    let partial = sample(&mut dag);
    let nested = format::parse(&mut dag, "a | b & c").unwrap();
    for (circuit, claim) in [(partial, Properties::NONE), (nested, Properties::CNF)] {
        let (file, _) = write(&dag, &circuit.with_root(circuit.root, claim), Format::Nnfc);
        assert!(refusal(&file).contains("damaged"));
    }
}
