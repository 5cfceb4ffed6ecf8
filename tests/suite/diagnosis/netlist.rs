//! Reading netlists: what they mean, and where they are wrong.

use nnfc_ir::format::{self, Format, ReadOptions};
use nnfc_ir::netlist::Netlist;
use nnfc_ir::{Dag, names};

use crate::support::models;

pub(super) fn read(format: Format, file: impl AsRef<[u8]>) -> nnfc_ir::Result<Netlist> {
    let mut options = ReadOptions::default();
    options.format = Some(format);
    let loaded = format::read(&mut Dag::new(), "f", file.as_ref(), &options)?;
    Ok(loaded.netlist.unwrap())
}

/// The models over the signals of `shown`, as sorted lines of bits.
fn table(netlist: &Netlist, shown: &str) -> Vec<String> {
    let dag = &mut Dag::new();
    let circuit = netlist.to_circuit(dag, false, &Default::default()).unwrap();
    let shown = names::variables(&circuit.vars, shown).unwrap();
    let rows = models(dag, &circuit).into_iter().map(|model| {
        let bits = shown.iter().map(|var| model.contains(&var.lit(true)));
        bits.map(|bit| if bit { '1' } else { '0' }).collect()
    });
    let mut rows: Vec<String> = rows.collect();
    rows.sort();
    rows
}

#[test]
fn every_gate_has_its_truth_table() {
    let gates = [
        ("AND(a, b, c)", "00000001"),
        ("nand(a, b, c)", "11111110"),
        ("Or(a, b, c)", "01111111"),
        ("NOR(a, b, c)", "10000000"),
        ("XOR(a, b, c)", "01101001"),
        ("XNOR(a, b, c)", "10010110"),
        ("XOR(a, a)", "00000000"),
        ("XOR(c)", "01010101"),
        ("NOT(a)", "11110000"),
        ("BUFF(b)", "00110011"),
        ("NXOR(a, b)", "11000011"),
        ("MUX(a, b, c)", "01010011"),
        ("LUT 0x2 ( a, b )", "00001100"),
        ("LUT 0x1 ( c )", "10101010"),
        ("LUT 0xE8 (a, b, c)", "00010111"),
        ("LUT 0x0 (a, b, c)", "00000000"),
        ("AND(a, vdd)", "00001111"),
        ("vdd", "11111111"),
        ("gnd", "00000000"),
    ];
    for (gate, column) in gates {
        let text = format!("y = {gate} # used first\nINPUT(a)\ninput (b)\nc = DFF(y)\nOUTPUT(y)");
        let rows = table(&read(Format::Bench, &text).unwrap(), "a,b,c,y");
        assert_eq!(
            rows.iter().map(|row| &row[3..]).collect::<String>(),
            column,
            "{gate}"
        );
    }
}

#[test]
fn both_forms_of_aiger_agree() {
    // A half adder of an input and a latch, and an output that is always true.
    let symbols = b"i0 x\nl0 y\no0 sum\no1 carry\nc\nanything \xff\n";
    let ascii = b"aag 5 1 1 3 3\n2\n4 10\n10\n6\n1\n10 9 7\n6 4 2\n8 5 3\n";
    let binary = b"aig 5 1 1 3 3\n10\n10\n6\n1\n\x02\x02\x03\x02\x01\x02";
    for body in [&ascii[..], binary] {
        let netlist = read(Format::Aiger, [body, symbols].concat()).unwrap();
        assert_eq!(
            table(&netlist, "x,y,sum,carry,o2"),
            ["00001", "01101", "10101", "11011"]
        );
    }
}

#[test]
fn mistakes_have_a_place_and_a_cause() {
    let bench = [
        ("Not Found", "f:1:1: expected `INPUT"),
        ("INPUT(a)\ny = AND(a, b)", "f:2:12: `b` is never defined"),
        (
            "INPUT(a)\na = NOT(a)",
            "f:2:1: `a` is already defined in line 1",
        ),
        ("INPUT(a)\ny = MAJ(a)", "f:2:5: expected a gate"),
        ("INPUT(a)\ny = NOT(a, a)", "f:2:12: NOT takes one input"),
        ("INPUT(a)\ny = AND(a, ", "f:2:11: expected the name"),
        (
            "INPUT(a)\nz = NOT(y)\ny = OR(a, y)",
            "f:3:1: `y` depends on itself",
        ),
        ("# nothing", "f: the netlist is empty"),
    ];
    for (text, start) in bench {
        let error = read(Format::Bench, text).unwrap_err().to_string();
        assert!(error.starts_with(start), "{error}");
    }
    let aiger = [
        ("aag 1 1", "f:1:1: expected the header"),
        ("aag 9 0 0 0 4000000000\n", "f:2:1: the file ends"),
        (
            "aig 9999999 9999999 0 0 0\n",
            "f:1:1: more inputs than the limit",
        ),
        ("aag 1 1 0 0 0 0 0 1\n2\n1\n2\n", "f:1:1: justice"),
        ("aag 1 1 0 0 0\n3\n", "f:2:1: literal 3 is negated"),
        ("aag 2 1 0 1 0\n2\n4\n", "f:3:1: literal 4 is never defined"),
        ("aag 2 1 0 0 1\n2\n4 4 2\n", "f:3:1: `n2` depends on itself"),
        ("aag 2 1 0 0 0\n2\n4 2 2\n", "f:3:1: expected a symbol"),
        ("aig 2 1 0 0 1\n\x09\x01", "f:2:1: a damaged AND gate"),
    ];
    for (text, start) in aiger {
        let error = read(Format::Aiger, text).unwrap_err().to_string();
        assert!(error.starts_with(start), "{error}");
    }
}

#[test]
fn faults_hide_the_inner_wires() {
    let text = "INPUT(a)\nOUTPUT(y)\nq = DFF(w)\nw = OR(a, q)\ny = NOT(w)";
    let netlist = read(Format::Bench, text).unwrap();
    let vars = netlist
        .to_circuit(&mut Dag::new(), true, &Default::default())
        .unwrap()
        .vars;
    let visible: Vec<_> = vars.visible().filter_map(|var| vars.name(var)).collect();
    assert_eq!(visible, ["a", "q", "y", "ab_w", "ab_y"]);

    let clash = read(Format::Bench, "INPUT(ab_y)\ny = NOT(ab_y)").unwrap();
    assert!(
        clash
            .to_circuit(&mut Dag::new(), true, &Default::default())
            .is_err()
    );
}
