//! The circuit files of c2d and d4.

use nnfc_ir::format::{self, Format};
use nnfc_ir::{Dag, NodeId, Properties, Role, Var};

use super::{answers, assert_refused, read, write, write_text};

#[test]
fn both_dialects_are_told_by_content() {
    let expected = ["-1 2", "1 -2", "1 2"];
    assert_eq!(
        answers(
            "f.nnf",
            "nnf 6 99 2\nL 1\nL -1\nL 2\nL 1\nA 2 1 2\nO 1 2 3 4"
        ),
        expected
    );
    assert_eq!(
        answers("f.nnf", "o 1 0\na 2 0\nt 3 0\n1 2 -1 0\n1 3 1 0\n2 3 2 0"),
        expected
    );
    assert_eq!(answers("f.nnf", "nnf 1 0 1\nO 0 0"), [""; 0]);
    assert_eq!(answers("f.nnf", "t 1 0"), [""]);
}

#[test]
fn a_foreign_claim_is_not_believed() {
    let overlapping = read(&mut Dag::new(), "f", "nnf 3 2 2\nL 1\nL 2\nO 1 2 0 1").circuit;
    assert!(overlapping.properties.contains(Properties::DECOMPOSABLE));
    assert!(!overlapping.properties.contains(Properties::DETERMINISTIC));
}

#[test]
fn the_written_forms() {
    let mut dag = Dag::new();
    let circuit = format::parse(&mut dag, "a & b | -a").unwrap();
    let c2d = "nnf 5 4 2\nL 1\nL 2\nA 2 0 1\nL -1\nO 1 2 2 3\n";
    assert_eq!(write_text(&dag, &circuit, Format::Nnf), c2d);
    assert_eq!(
        write_text(&dag, &circuit, Format::D4),
        "o 1 0\nt 2 0\n1 2 1 2 0\n1 2 -1 0\n"
    );
    let never = circuit.with_root(NodeId::FALSE, Properties::DDNNF);
    assert_eq!(write_text(&dag, &never, Format::Nnf), "nnf 1 0 2\nO 0 0\n");
}

#[test]
fn d4_spells_a_long_shared_conjunction_once() {
    let mut dag = Dag::new();
    let circuit = format::parse(&mut dag, "let s = p & q & r & t; a & s | -a & b & s").unwrap();
    assert_eq!(
        write_text(&dag, &circuit, Format::D4)
            .matches(" 1 2 3 4 ")
            .count(),
        1
    );
}

#[test]
fn numbers_are_kept_and_none_becomes_free() {
    let mut dag = Dag::new();
    let mut circuit = read(&mut dag, "f.cnf", "p cnf 3 1\n2 0").circuit;
    circuit.properties = Properties::DDNNF;
    circuit.vars_mut().set_role(Var::new(0), Role::Gone);
    for format in [Format::Nnf, Format::D4] {
        let (file, warnings) = write(&dag, &circuit, format);
        assert_eq!(answers("f", &file), ["-1 2 -3", "-1 2 3"]);
        assert_eq!(
            [warnings, read(&mut Dag::new(), "f", file).warnings].concat(),
            [""; 0]
        );
    }
}

#[test]
fn mistakes_are_named_and_placed() {
    assert_refused(
        "f.nnf",
        &[
            ("nnf 2 1 1\nL 1\nA 1 1", ":3:5", "earlier node"),
            ("nnf 2 1 1\nL 1\nA 2 0", ":3:6", "a child"),
            ("nnf 2 1 1\nL 1\nA 1 0 0", ":3:7", "end of the line"),
            ("nnf 3 2 2\nL 1\nL 2\n", ":3", "cut off"),
            ("nnf 1 0 1\nL 0", ":2:3", "a literal"),
            ("a | b", ":1:1", "header"),
            ("o 1 0\n1 2 0", ":2:3", "declared above"),
            ("o 1 0\nt 3 0", ":2:3", "node 2"),
            ("o 1 0\nt 2 0\n1 2 3", ":3:6", "a literal or 0"),
            ("o 1 0\nt 2 0\n2 1 0", ":3:1", "constant"),
            ("o 1 0\na 2 0\n1 2 0\n2 1 0", ": ", "cycle"),
            ("o 1 1 0\nt 2 0\n1 2 2 1 0", ":1:5", "certified"),
            ("o 1 0\nt 2 0\n", ": ", "cut off"),
        ],
    );
}
