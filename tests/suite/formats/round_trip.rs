//! Whatever is written reads back with the same truth table.

use fastrand::Rng;
use nnfc_ir::format::{self, Format, ReadOptions};
use nnfc_ir::{Circuit, Dag, Limits, Lit, NodeId, Properties, Role, Var, Vars, Weight};
use nnfc_ir::{names, verify};

use super::{read, write};
use crate::support::{models, random_circuit, random_cnf};

/// The models by the position of each visible variable, which survives any renumbering.
fn table(dag: &Dag, circuit: &Circuit) -> Vec<Vec<bool>> {
    let values = |model: Vec<Lit>| model.iter().map(|lit| lit.is_positive()).collect();
    models(dag, circuit).into_iter().map(values).collect()
}

/// The name and the weights of each visible variable.
fn labels(vars: &Vars) -> Vec<(String, [Option<&Weight>; 2])> {
    let name = |var| names::name(vars, var).to_string();
    let label = |var: Var| {
        (
            name(var),
            [true, false].map(|value| vars.weight(var.lit(value))),
        )
    };
    vars.visible().map(label).collect()
}

fn weigh(rng: &mut Rng, circuit: &mut Circuit) {
    for var in circuit.vars.iter() {
        let mut weight = || Weight::from(rng.i32(-9..99)) / Weight::from(rng.i32(1..50));
        let when_false = if circuit.vars.domain_of(var).is_some() {
            Weight::ONE
        } else {
            weight()
        };
        let when_true = weight();
        if rng.bool() {
            circuit.vars_mut().set_weights(var, when_true, when_false);
        }
    }
}

/// A decision diagram over the variables from `first` on, with shared parts.
fn random_diagram(rng: &mut Rng, dag: &mut Dag, first: usize, count: usize) -> NodeId {
    let mut below = vec![NodeId::TRUE, NodeId::FALSE];
    for var in (first..first + count).map(Var::new) {
        let lits = [true, false].map(|value| dag.lit(var.lit(value)));
        let mut decide = || {
            let cases = lits.map(|lit| dag.and([lit, below[rng.usize(..below.len())]]));
            dag.or(cases)
        };
        below = vec![decide(), decide(), decide(), below[0]];
    }
    below[0]
}

#[test]
fn formula_text_and_stored_files_keep_everything() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..600 {
        let mut dag = Dag::new();
        let mut circuit = random_circuit(&mut rng, &mut dag, 5, true);
        weigh(&mut rng, &mut circuit);
        for format in [Format::Prop, Format::Nnfc] {
            let ((file, warnings), mut other) = (write(&dag, &circuit, format), Dag::new());
            let loaded = read(&mut other, "piped", file);
            assert_eq!(
                (loaded.format, warnings, loaded.warnings),
                (format, vec![], vec![])
            );
            assert_eq!(table(&other, &loaded.circuit), table(&dag, &circuit));
            assert_eq!(labels(&loaded.circuit.vars), labels(&circuit.vars));
            verify::verify(&other, &loaded.circuit, &Limits::default()).unwrap();
        }
    }
}

#[test]
fn any_name_survives_formula_text() {
    let names = [
        "",
        " ",
        "a b",
        "NOR",
        "true",
        "var",
        "in",
        "exactly",
        "0",
        "1",
        "n1",
        "_t20",
        "#",
        "\\",
        "\"",
        "\\u{41}",
        "a\nb\r",
        "\u{a0}−–x\u{2028}",
        "größe",
        "x=3",
        "“q”",
        "-a",
        "19",
    ];
    let mut vars = Vars::new();
    for name in names {
        vars.declare(name).unwrap();
    }
    let values = names
        .iter()
        .chain(&["007", "-9223372036854775808", "-3", "-2", "-1"]);
    vars.declare_domain("weight", values.map(|value| value.to_string()).collect())
        .unwrap();
    let mut dag = Dag::new();
    let lits: Vec<Lit> = vars
        .iter()
        .map(|var| var.lit(var.index() % 3 > 0))
        .collect();
    let (shared, cube) = (dag.clause(&lits), dag.cube(&lits));
    let root = dag.or([shared, cube]);
    let root = dag.and([root, shared]);
    let circuit = Circuit::new(root, vars, Properties::NONE);
    let (file, _) = write(&dag, &circuit, Format::Prop);
    let back = read(&mut dag, "f.prop", file).circuit;
    assert_eq!((back.root, back.vars), (circuit.root, circuit.vars));
}

#[test]
fn a_nameless_variable_never_takes_the_name_of_another() {
    let mut dag = Dag::new();
    let circuit = read(&mut dag, "f.cnf", "c 1 2\np cnf 2 2\n1 0 -2 0").circuit;
    let (file, _) = write(&dag, &circuit, Format::Prop);
    assert_eq!(super::answers("f.prop", file), ["2 -_2"]);
}

#[test]
fn dimacs_keeps_numbers_names_projection_and_weights() {
    let mut rng = Rng::with_seed(3);
    for clauses in (0..400).map(|round| round % 16) {
        let mut dag = Dag::new();
        let mut circuit = random_cnf(&mut rng, &mut dag, 7, clauses);
        weigh(&mut rng, &mut circuit);
        for var in circuit.vars.iter() {
            match rng.u8(..4) {
                0 => circuit.vars_mut().set_role(var, Role::Hidden),
                1 => assert!(
                    circuit
                        .vars_mut()
                        .set_name(var, &format!("the {}", var.index()))
                ),
                _ => {}
            }
        }
        let (file, _) = write(&dag, &circuit, Format::Cnf);
        let back = read(&mut dag, "piped", file);
        assert_eq!(back.warnings, [""; 0]);
        assert_eq!(models(&dag, &back.circuit), models(&dag, &circuit));
        assert_eq!(labels(&back.circuit.vars), labels(&circuit.vars));
    }
}

#[test]
fn dimacs_keeps_a_name_exactly_or_refuses_it() {
    let kept = [
        " a",
        "a ",
        "\"a\"",
        "a\u{a0}\u{2212}b",
        "2 0",
        "It rains.",
        "a\tb",
        "p show 1 0",
    ];
    for name in kept
        .into_iter()
        .chain(["", "a\n1", "a\r1", "a\u{85}1", "a\u{2028}1"])
    {
        let mut vars = Vars::new();
        vars.declare(name).unwrap();
        let (circuit, mut file) = (
            Circuit::new(NodeId::TRUE, vars, Properties::CNF),
            Vec::new(),
        );
        let written = format::write(
            &Dag::new(),
            &circuit,
            Format::Cnf,
            &mut file,
            &Default::default(),
        );
        assert_eq!(written.is_ok(), kept.contains(&name), "{name:?}");
        if written.is_ok() {
            let back = read(&mut Dag::new(), "f", file).circuit;
            assert_eq!(back.vars.name(Var::new(0)), Some(name));
        }
    }
}

#[test]
fn any_printed_literal_reads_back_from_a_list() {
    let mut vars = Vars::numbered(1).unwrap();
    for name in ["a", "!a", "~a", "+a", "¬a", "−a", "1", "01", "x=1", "x!=1"] {
        vars.declare(name).unwrap();
    }
    for name in ["x", "x!"] {
        vars.declare_domain(name, vec!["1".into()]).unwrap();
    }
    for lit in vars.iter().flat_map(|var| [var.lit(true), var.lit(false)]) {
        let word = names::literal(&vars, lit).to_string();
        assert_eq!(names::literals(&vars, &word).unwrap(), [lit], "{word}");
    }
}

#[test]
fn dimacs_spells_out_finite_domains() {
    let mut dag = Dag::new();
    let circuit = format::parse(&mut dag, "var x : {1..3}; x = 1 => a").unwrap();
    let (file, warnings) = write(&dag, &circuit, Format::Cnf);
    let back = read(&mut dag, "f.cnf", file).circuit;
    assert_eq!(table(&dag, &back), table(&dag, &circuit));
    assert!(warnings[0].contains("finite domains"));
}

#[test]
fn circuit_files_keep_any_formula_and_show_what_is_evident() {
    let mut rng = Rng::with_seed(4);
    for round in 0..800 {
        let mut dag = Dag::new();
        let mut circuit = random_circuit(&mut rng, &mut dag, 5, true);
        circuit
            .vars
            .iter()
            .for_each(|var| circuit.vars_mut().set_role(var, Role::Visible));
        if round % 2 == 0 {
            let parts = [(0, 4), (4, 3)]
                .map(|(first, count)| random_diagram(&mut rng, &mut dag, first, count));
            circuit = Circuit::new(
                dag.and(parts),
                Vars::numbered(8).unwrap(),
                Properties::DDNNF,
            );
        }
        let claims = circuit.properties;
        for format in [Format::Nnf, Format::D4] {
            let (file, warnings) = write(&dag, &circuit, format);
            let mut options = ReadOptions::default();
            options.vars = Some(circuit.vars.len());
            let back = format::read(&mut dag, "f.nnf", &file, &options).unwrap();
            assert_eq!(
                (back.format, back.warnings.len()),
                (format, back.flaws.len())
            );
            // A d4 arc spells out nested conjunctions, and so repeats a literal that they share.
            assert!(back.flaws.is_empty() || format == Format::D4 && claims != Properties::DDNNF);
            assert_eq!(table(&dag, &back.circuit), table(&dag, &circuit));
            assert!(back.circuit.properties.contains(claims));
            assert_eq!(
                warnings.concat().contains("miscount"),
                claims != Properties::DDNNF
            );
        }
    }
}
