//! The formula language means what the manual says.

use std::fmt::Write;

use fastrand::Rng;
use nnfc_ir::format::{self, Format, parse_weight};
use nnfc_ir::{Dag, Properties, Var, Vars};

use super::{answers, assert_refused, read, write_text};
use crate::support::models;

/// A formula over `a` to `d`: its text, how tightly that binds, and its truth table.
fn random_formula(rng: &mut Rng, depth: u32) -> (String, u8, u16) {
    let pick = |rng: &mut Rng, words: &'static str| {
        let words: Vec<&str> = words.split(' ').collect();
        words[rng.usize(..words.len())]
    };
    let operand = |rng: &mut Rng, least: u8| match random_formula(rng, depth - 1) {
        (text, binds, table) if binds < least => (format!("({text})"), table),
        (text, _, table) => (text, table),
    };
    // The spellings, how tightly it binds, how tightly its operands must, and what it means.
    type Connective = (&'static str, [u8; 3], fn(u16, u16) -> u16);
    let connectives: [Connective; 8] = [
        ("& && /\\ ∧ and AND", [9, 9, 10], |p, q| p & q),
        ("nand Nand", [8, 10, 10], |p, q| !(p & q)),
        ("xor ⊕", [7, 7, 8], |p, q| p ^ q),
        ("| || \\/ ∨ or", [6, 6, 7], |p, q| p | q),
        ("nor", [5, 7, 7], |p, q| !(p | q)),
        ("=> -> ⇒ →", [4, 5, 4], |p, q| !p | q),
        ("<= <- ⇐", [3, 5, 5], |p, q| p | !q),
        ("<=> <-> ⇔ ↔", [2, 2, 3], |p, q| !(p ^ q)),
    ];
    match if depth == 0 { 11 } else { rng.usize(..12) } {
        at @ ..8 => {
            let (words, [binds, left, right], meaning) = connectives[at];
            let ((left, p), (right, q)) = (operand(rng, left), operand(rng, right));
            let [before, after] = [(); 2].map(|()| [" ", " ", "\n", " # why\n "][rng.usize(..4)]);
            (
                format!("{left}{before}{}{after}{right}", pick(rng, words)),
                binds,
                meaning(p, q),
            )
        }
        8 | 9 => {
            let (text, table) = operand(rng, 10);
            (format!("{} {text}", pick(rng, "- ! ~ ¬ not")), 10, !table)
        }
        10 => {
            let (name, bound) = (pick(rng, "at_most at_least exactly"), rng.i32(-1..5));
            let terms = [(); 3].map(|()| (rng.i32(-1..4), operand(rng, 0)));
            let holds = |row: &u16| {
                let sum: i32 = terms
                    .iter()
                    .map(|(w, (_, table))| w * i32::from(table >> row & 1))
                    .sum();
                (name == "at_least" || sum <= bound) && (name == "at_most" || sum >= bound)
            };
            let list = terms
                .each_ref()
                .map(|(w, (text, _))| format!("{w}*{text}"))
                .join(", ");
            let list = if rng.bool() {
                format!("{{{list}}}")
            } else {
                list
            };
            (
                format!("{name}({bound}, {list})"),
                10,
                (0..16).filter(holds).map(|row| 1 << row).sum(),
            )
        }
        _ => {
            let atoms = [
                "a",
                "b",
                "\"c\"",
                "d",
                pick(rng, "true 1 ⊤"),
                pick(rng, "False 0 ⊥"),
            ];
            let at = rng.usize(..4 + 2 * usize::from(rng.clone().bool()));
            (
                atoms[at].into(),
                10,
                [0xaaaa, 0xcccc, 0xf0f0, 0xff00, !0, 0][at],
            )
        }
    }
}

#[test]
fn random_texts_have_their_truth_tables() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..3000 {
        let (text, _, table) = random_formula(&mut rng, 4);
        let mut dag = Dag::new();
        let circuit = read(&mut dag, "f.prop", format!("var a, b, c, d\n{text}")).circuit;
        let rows = models(&dag, &circuit).into_iter().map(|model| {
            let ones = model.iter().filter(|lit| lit.is_positive());
            1 << ones.map(|lit| 1 << lit.var().index()).sum::<u16>()
        });
        assert_eq!(rows.sum::<u16>(), table, "{text}");
    }
}

#[test]
fn clauses_in_any_usual_spelling_are_a_cnf() {
    let texts = [
        "a & b => c | d",
        "a => b => c",
        "-(a & b) & (c | (d | e))",
        "a <=> -b; a xor c",
        "a nand b",
        "c <= a & b",
        "var x : {1..3}; x = 1 => x in {1, 2} | a",
    ];
    for text in texts {
        let circuit = format::parse(&mut Dag::new(), text).unwrap();
        assert_eq!(circuit.properties, Properties::CNF, "{text}");
    }
}

#[test]
fn statements_end_at_a_line_break_unless_the_formula_goes_on() {
    assert_eq!(answers("f", "a\n-b"), ["a -b"]);
    assert_eq!(answers("f", "a\n-> b\n(a)"), ["a b"]);
    assert_eq!(answers("f", "var a,\n b;; (a\n) & // so\n\n b"), ["a b"]);
    assert_eq!(
        answers("f", "weight & hidden\nhidden\n-exactly"),
        ["weight hidden -exactly"]
    );
    assert_eq!(answers("f", "let s = a & -b\nhidden a\ns"), ["-b"]);
}

#[test]
fn finite_domains() {
    let with = |text| {
        answers(
            "f",
            format!("var x : {{-1..1}}; var y : {{1, two}}\n{text}"),
        )
    };
    assert_eq!(with("x ∉ {0, 1}; y != 1"), ["x=-1 y=two"]);
    assert_eq!(
        with("x ELEM {0..1}; x not in {0}; y in {\"two\"}"),
        ["x=1 y=two"]
    );
    assert_eq!(with("x = y"), ["x=1 y=1"]);
    assert_eq!(with("x != y").len(), 5);
    assert_eq!(with("{x, y} = {0, 1}"), ["x=0 y=1"]);
    assert_eq!(with("exactly_one({x, y} = {0, 1}, x = 0)"), ["x=0 y=two"]);
    assert_eq!(with("exactly(2, {x = 0, y = 1})"), ["x=0 y=1"]);
    assert_eq!(with("hidden y; y in {}"), [""; 0]);
}

#[test]
fn weights_are_exact() {
    let text = "var x : {p, q}\nweight a .1 -1/3; weight x=q 2e-3 # a value";
    let vars = format::parse(&mut Dag::new(), text).unwrap().vars;
    let weight = |index, value| vars.weight(Var::new(index).lit(value)).cloned();
    let found = [
        weight(0, true),
        weight(1, true),
        weight(1, false),
        weight(2, true),
        weight(2, false),
    ];
    assert_eq!(
        found,
        ["", "1/500", "1", "1/10", "-1/3"].map(|word| parse_weight(word).ok())
    );
}

#[test]
fn mistakes_are_named_and_placed() {
    assert_refused(
        "f.prop",
        &[
            ("a\n(b | ) & c", ":2:6", "expected a formula"),
            ("a &\n", ":1:4", "end of the text"),
            ("a & (b\nc", ":1:5", "no `)`"),
            ("a b", ":1:3", "an operator"),
            ("ä ^ b", ":1:3", "`&` or `xor`"),
            ("a nand b & c", ":1:10", "parentheses"),
            ("a | b nor c", ":1:7", "parentheses"),
            ("a => b | c <= d", ":1:12", "do not mix"),
            ("a | 2", ":1:5", "double quotes"),
            ("\"a\nb\"", ":1:1", "closing quote"),
            ("var or", ":1:5", "keyword"),
            ("# nothing", ":1:1", "empty"),
            ("s; let s = a", ":1:8", "variable already"),
            ("let s = s | a", ":1:5", "variable already"),
            ("a = b", ":1:1", "<=>"),
            ("atmost(1, a)", ":1:1", "at_most"),
            ("at_most(1, 0.5*a)", ":1:13", "integers"),
            ("weight a 0.2\nb", ":1:13", "second weight"),
            ("weight a 0,2 0,8", ":1:10", "expected a number"),
            ("weight a 1 2; weight a 1 2", ":1:22", "before"),
            ("var x : {1, 2}; x = 3", ":1:21", "no value of `x`"),
            ("var x : {1, 2}; x | a", ":1:17", "finite domain"),
            ("var x : {1, 1}", ":1:5", "twice"),
            ("var x : {}", ":1:5", "no values"),
            ("var x : {3..1}", ":1:10", "backwards"),
            ("var x : {0..99999999999}", ":1:10", "limit"),
            ("a; var a : {1}", ":1:8", "already declared"),
        ],
    );
}

#[test]
fn a_goal_uses_the_variables_that_there_are() {
    let mut dag = Dag::new();
    let circuit = format::parse(&mut dag, "turbo => petrol; hidden h").unwrap();
    let mut goal = |vars: &Vars, text| format::parse_formula(&mut dag, vars, "goal", text);
    assert_eq!(
        goal(&circuit.vars, "petrol | !turbo").unwrap(),
        circuit.root
    );
    assert!(
        goal(&circuit.vars, "turbbo")
            .unwrap_err()
            .to_string()
            .contains("`turbo`")
    );
    assert!(goal(&circuit.vars, "h").is_err() && goal(&circuit.vars, "var z").is_err());
    assert_eq!(
        goal(&Vars::numbered(2).unwrap(), "-1 | \"2\"").unwrap(),
        circuit.root
    );
}

#[test]
fn depth_costs_neither_stack_nor_more_than_linear_size() {
    const DEPTH: usize = 50_000;
    let shapes = [
        ("(", ")"),
        ("-(x# & ", ")"),
        ("x# <=> ", ""),
        ("x# xor -(", ")"),
        ("x# => ", ""),
        ("at_most_one(x#, y, ", ")"),
    ];
    for (opening, closing) in shapes {
        let mut text = String::new();
        (0..DEPTH).for_each(|at| text += &opening.replace('#', &at.to_string()));
        write!(text, "a{}", closing.repeat(DEPTH)).unwrap();
        let mut dag = Dag::new();
        let circuit = format::parse(&mut dag, &text).unwrap();
        assert!(dag.node_count() < 20 * DEPTH, "{opening}");
        assert!(
            write_text(&dag, &circuit, Format::Prop).len() < 400 * DEPTH,
            "{opening}"
        );
    }
}

#[test]
fn small_formulas_print_as_one_would_write_them() {
    let text = "var a, \"or\", \"b \\\"c\\\"\"\nvar x, y : {1..4, big}\nhidden h\n\
                weight a 0.25 1/3\nweight x=big 2\n\
                -a | (\"or\" & -h)\nx=2 | y notin {1..3}\n";
    let mut dag = Dag::new();
    let circuit = format::parse(&mut dag, text).unwrap();
    assert_eq!(write_text(&dag, &circuit, Format::Prop), text);
}
