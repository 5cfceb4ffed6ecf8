//! What a drawing shows, read from its DOT and SVG text.

use fastrand::Rng;
use nnfc_ir::drawing::circuit::View;
use nnfc_ir::drawing::{Drawing, Line, Shape, Tone};
use nnfc_ir::format::{self, Format};
use nnfc_ir::{Dag, Properties};

use super::write_text;
use crate::support::{random_circuit, random_cnf};

fn text(drawing: &Drawing, format: Format) -> String {
    let mut file = Vec::new();
    drawing.write(format, &mut file).unwrap();
    String::from_utf8(file).unwrap()
}

#[test]
fn a_shared_node_is_drawn_once_and_a_decision_is_marked() {
    let mut dag = Dag::new();
    let circuit = format::parse(&mut dag, "a & s | -a & b & s").unwrap();
    let dot = text(
        &Drawing::of_circuit(&dag, &circuit, "the stage", 99),
        Format::Dot,
    );
    for once in [
        "\"s\"",
        "\"¬a\"",
        "\"∨ a?\"",
        "style=\"dashed\"",
        "the stage",
        "deterministic",
    ] {
        assert_eq!(dot.matches(once).count(), 1, "{once} in {dot}");
    }
}

#[test]
fn values_and_open_branches() {
    let mut dag = Dag::new();
    let circuit = format::parse(&mut dag, "var x : {2, 3}; x = 3 & x != 2").unwrap();
    let rest = format::parse_formula(&mut dag, &circuit.vars, "f", "x = 2 | x != 3").unwrap();
    let open = dag.open(rest);
    let partial = circuit.with_root(dag.or([circuit.root, open]), Properties::PARTIAL);
    let dot = write_text(&dag, &partial, Format::Dot);
    for label in ["\"x=3\"", "\"x≠2\"", "\"open\\nx=2 | x!=3\""] {
        assert!(dot.contains(label), "{label} in {dot}");
    }
}

#[test]
fn the_budget_holds_and_what_is_left_out_is_counted() {
    let mut dag = Dag::new();
    let circuit = random_cnf(&mut Rng::with_seed(5), &mut dag, 90, 300);
    for budget in [1, 10, 200] {
        let drawing = Drawing::of_circuit(&dag, &circuit, "", budget);
        let left = dag.reachable(circuit.root).len() - drawing.node_count();
        assert!((budget / 2..=budget).contains(&drawing.node_count()));
        let dot = text(&drawing, Format::Dot);
        assert!(dot.contains(&format!("{left} nodes left out")));
        assert!((1..drawing.node_count()).all(|node| dot.contains(&format!("-> n{node}["))));
    }
}

#[test]
fn a_larger_circuit_has_a_box_for_each_clause() {
    let mut dag = Dag::new();
    let clauses: String = (0..30).map(|n| format!("x{n} | -x{}\n", n + 1)).collect();
    let circuit = format::parse(&mut dag, &clauses).unwrap();
    let drawing = View::new(&dag, &circuit).overview("", 99);
    assert_eq!(drawing.node_count(), 31);
    assert_eq!(Drawing::of_circuit(&dag, &circuit, "", 99).node_count(), 91);
    let dot = text(&drawing, Format::Dot);
    assert!((0..30).all(|n| dot.contains(&format!("\"x{n} ∨ ¬x{}\"", n + 1))));
}

#[test]
fn with_room_for_every_node_no_literal_is_left_out() {
    for count in [12, 45, 70, 400] {
        let parts = Vec::from_iter((0..count).map(|n| format!("part_{n}_")));
        let wide = format!("({}) & (a | b)", parts.join(" | "));
        let padded = format!("var {}\na | b", parts.join(", "));
        for (source, passes) in [(wide, "tseitin"), (padded, "tseitin,ftab,smooth")] {
            let mut nnfc = nnfc::Compiler::new();
            let circuit = nnfc.parse(&source).unwrap();
            let circuit = nnfc.run(&circuit, passes).unwrap();
            let room = nnfc.dag.reachable(circuit.root).len();
            let drawing = View::new(&nnfc.dag, &circuit).overview("", room);
            for file in [Format::Dot, Format::Svg].map(|format| text(&drawing, format)) {
                assert!(parts.iter().all(|part| file.contains(part)), "{file}");
            }
        }
    }
}

/// Each definition in the legend is read as a formula, and has to follow from the clauses.
#[test]
fn helpers_are_rightly_defined() {
    let (mut rng, mut checked, mut undefined) = (Rng::with_seed(7), 0, 0);
    for _ in 0..300 {
        let mut nnfc = nnfc::Compiler::new();
        let circuit = random_circuit(&mut rng, &mut nnfc.dag, 5, false);
        let cnf = nnfc.run(&circuit, "tseitin").unwrap();
        let svg = write_text(&nnfc.dag, &cnf, Format::Svg);
        let clauses = format::formula(&nnfc.dag, &cnf.vars, cnf.root).to_string();
        undefined += svg.matches("hidden: _t").count();
        for key in svg.split(">helper ").skip(1) {
            let (helper, meaning) = key.split('<').next().unwrap().split_once(" = ").unwrap();
            let meaning = match meaning.split(' ').collect::<Vec<_>>()[..] {
                ["if", test, _, then, _, other] => format!("{test} & {then} | -{test} & {other}"),
                _ => meaning.to_owned(),
            };
            let doubt = nnfc.parse(&format!("{clauses}; {helper} xor ({meaning})"));
            assert!(nnfc.query(&doubt.unwrap()).model().unwrap().is_none());
            checked += 1;
        }
    }
    // A choice that repeats its own test loses clauses, and is only called hidden.
    assert!(
        checked > 100 && 20 * undefined < checked,
        "{undefined}, {checked}"
    );
}

#[test]
fn names_stay_text() {
    let name = "<b>&amp;\"\\N\u{1}";
    let mut drawing = Drawing::new(name);
    let node = drawing.node(name, Shape::Box, Tone::Plain);
    drawing.edge(node, node, name, Line::Solid);
    let (dot, svg) = (text(&drawing, Format::Dot), text(&drawing, Format::Svg));
    assert_eq!(dot.matches(r#""<b>&amp;amp;\"\\N ""#).count(), 2, "{dot}");
    assert_eq!(
        svg.matches(r">&lt;b&gt;&amp;amp;&quot;\N <").count(),
        3,
        "{svg}"
    );
}

#[test]
fn every_node_and_edge_is_laid_out_the_same_each_time() {
    let mut rng = Rng::with_seed(6);
    for _ in 0..40 {
        let mut dag = Dag::new();
        let circuit = random_circuit(&mut rng, &mut dag, 5, true);
        let nodes = dag.reachable(circuit.root);
        let edges: usize = nodes.iter().map(|&id| dag.children(id).len()).sum();
        let svg = write_text(&dag, &circuit, Format::Svg);
        assert_eq!(svg.matches("font-size=\"16\"").count(), nodes.len());
        assert_eq!(svg.matches("marker-end").count(), edges);
        assert!(!svg.contains("NaN"));
        assert_eq!(svg, write_text(&dag, &circuit, Format::Svg));
    }
}
