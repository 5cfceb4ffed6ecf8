//! Netlists as ABC and Yosys write them.

use nnfc_ir::format::{self, Format, ReadOptions};
use nnfc_ir::{Dag, Var, Vars, names};
use nnfc_passes::Context;
use nnfc_passes::diagnosis::{Diagnoses, Problem};

use super::{answers, assert_refused, read, write};
use crate::support::models;

#[test]
fn a_table_gives_its_bits_as_clauses_and_in_simulation() {
    let mut rng = fastrand::Rng::with_seed(5);
    for count in (1..=6).flat_map(|count| [count; 8]) {
        let table = (rng.u64(..) & rng.u64(..)) >> (64 - (1 << count));
        let inputs = ["a", "b", "c", "d", "e", "f"][..count].join(", ");
        let dag = &mut Dag::new();
        let loaded = read(
            dag,
            "piped",
            format!("INPUT({inputs})\ny = LUT {table:#x} ( {inputs} )"),
        );
        let found = models(dag, &loaded.circuit);
        assert_eq!(found.len(), 1 << count);
        for model in found {
            let row: u64 = (0..count)
                .map(|at| u64::from(model[at].is_positive()) << at)
                .sum();
            assert_eq!(model[count].is_positive(), table >> row & 1 == 1);
        }
        let column = |input| (0..64).map(|row: u64| (row >> input & 1) << row).sum();
        let values: Vec<u64> = (0..count).map(column).collect();
        let simulated = loaded.netlist.unwrap().evaluate(Var::new(count), &values);
        assert_eq!(
            simulated << (64 - (1 << count)),
            table << (64 - (1 << count))
        );
    }
}

#[test]
fn abc_s_flip_flops_and_trailer() {
    let file = "q = DFFRSE( y, gnd, gnd, gnd, gnd )\ny = NOT(q)";
    assert_eq!(answers("piped", file), ["-q y", "q -y"]);
    let file = b"aig 1 1 0 1 0\n3\ncn\0\0\0\x02x\0\nwritten by ABC\n";
    assert_eq!(answers("piped", file), ["-i0 o0", "i0 -o0"]);
    assert_refused(
        "f.bench",
        &[
            ("INPUT(a)\nq = DFFRSE(a, a)", ":2:15", "`gnd`"),
            ("INPUT(a)\ny = MUX(a, a)", ":2:5", "three inputs"),
            ("INPUT(a)\ny = LUT 0x4 (a)", ":2:9", "2 bits"),
            ("INPUT(a)\ny = LUT (a)", ":2:5", "a table"),
        ],
    );
}

/// `o0` is `i0 & i1`, and `i0` has to hold.
const CONSTRAINED: &str = "aag 3 2 0 1 1 0 1\n2\n4\n6\n2\n6 2 4\nc0 powered\n";

#[test]
fn invariant_constraints_hold() {
    let expected = ["i0 -i1 -o0 powered -n3", "i0 i1 o0 powered n3"];
    assert_eq!(answers("f", CONSTRAINED), expected);
    let binary = b"aig 3 2 0 1 1 0 1\n6\n2\n\x02\x02c0 powered\n";
    assert_eq!(answers("f", binary), expected);
}

#[test]
fn invariant_constraints_hold_in_a_diagnosis() {
    let (dag, mut options) = (&mut Dag::new(), ReadOptions::default());
    options.faults = true;
    let loaded = format::read(dag, "f", CONSTRAINED.as_bytes(), &options).unwrap();
    let (vars, mut problem) = (&loaded.circuit.vars, Problem::default());
    problem.netlist = loaded.netlist.as_ref();
    problem.components = names::variables(vars, "ab_n3").unwrap();
    // Without the constraint, a false `i0` would explain this.
    problem.observations = vec![names::literals(vars, "i1,-o0").unwrap()];
    let context = &mut Context::default();
    let mut diagnoses = Diagnoses::new(dag, &loaded.circuit, &problem, context).unwrap();
    assert_eq!(
        diagnoses.next(dag, context).unwrap(),
        Some(problem.components.clone())
    );
}

#[test]
fn the_words_of_a_symbol_find_it_even_once_it_is_stored() {
    let file = "aag 3 3 0 0 0\n2\n4\n6\ni0 go start\ni1 st busy go2 start\ni2 st\n";
    let dag = &mut Dag::new();
    let circuit = read(dag, "f", file).circuit;
    let (file, _) = write(dag, &circuit, Format::Nnfc);
    let stored = read(dag, "f", file).circuit;
    assert!(stored.checkpoints.is_empty());
    let find = |vars: &Vars, list| names::literals(vars, list).map(|lits| format!("{lits:?}"));
    for vars in [&circuit.vars, &stored.vars] {
        assert_eq!(
            find(vars, "go,-busy,st,go start,go2=0").unwrap(),
            "[1, -2, 3, 1, -2]"
        );
        let error = find(vars, "start").unwrap_err().to_string();
        assert!(error.contains("\"go start\" or \"st busy"), "{error}");
    }
    let features = format::parse(dag, "var \"Dark Mode\"").unwrap();
    assert!(find(&features.vars, "Dark").is_err());
}
