//! The worked examples of Obermaier, *Partielle Wissenskompilation*, chapter 2.

use nnfc_ir::{Dag, Limits, Properties, format, names, verify};

use super::run;
use crate::support::models;

const TWO_INVERTERS: &str = "ab1 | -a | -b; ab1 | a | b; ab2 | -b | -c; ab2 | b | c";
const INVERTER_AND_GATE: &str =
    "abInv | -a | -c; abInv | a | c; abAnd | -c | -b | d; abAnd | c | -d; abAnd | b | -d";

fn evident(formula: &str) -> Properties {
    let mut dag = Dag::new();
    let circuit = format::parse(&mut dag, formula).unwrap();
    verify::evident(&dag, &circuit, &Limits::default()).unwrap()
}

fn lines(formula: &str, passes: &str) -> Vec<String> {
    let mut dag = Dag::new();
    let source = format::parse(&mut dag, formula).unwrap();
    let circuit = run(&mut dag, &source, passes);
    let models = models(&dag, &circuit).into_iter();
    models
        .map(|model| names::model(&circuit.vars, |var| model.contains(&var.lit(true))))
        .collect()
}

/// Whether `passes` turn `formula` into the very node that `expected` is.
fn gives(formula: &str, passes: &str, expected: &str) -> bool {
    let mut dag = Dag::new();
    let source = format::parse(&mut dag, formula).unwrap();
    let expected = format::parse_formula(&mut dag, &source.vars, "expected", expected).unwrap();
    let root = run(&mut dag, &source, passes).root;
    let [mut found, mut expected] = [root, expected].map(|root| dag.conjuncts(root));
    found.sort();
    expected.sort();
    found == expected
}

#[test]
fn decomposability_2_1_5() {
    assert!(!evident("-a | b | c | -a & (b | d | a & -b)").contains(Properties::DECOMPOSABLE));
    assert!(evident("-a | b | c | -a & (b | d | d & -b)").contains(Properties::DECOMPOSABLE));
}

#[test]
fn smoothness_2_1_7() {
    assert!(!evident("(a | b) & c & -d").contains(Properties::SMOOTH));
    assert!(evident("(a & b | a & -b | -a & b) & c & -d").contains(Properties::SMOOTH));
    assert_eq!(
        lines("(a | b) & c & -d", "naive,smooth"),
        ["a b c -d", "a -b c -d", "-a b c -d"]
    );
}

#[test]
fn conditioning_2_2_3() {
    assert!(gives("a & -b | -c", "condition(-b,c)", "a"));
    assert!(gives("a & -b | -c", "conjoin(-b,c)", "a & -b & c"));
}

/// The text gives `c`, by a rule that holds only for decomposable formulas.
#[test]
fn projection_2_2_8() {
    assert_eq!(lines("e & (b | -e) & c", "project(b,c)"), ["b c"]);
}

#[test]
fn minimization_2_2_16() {
    assert!(gives(
        "a & (c & -d | c & d | -c & -d)",
        "minimize",
        "a & -c & -d"
    ));
}

#[test]
fn naive_compilation_2_3_2() {
    let expected = "(ab1 | -a) & (ab2 | -c) & b | (ab1 | a) & (ab2 | c) & -b";
    assert!(gives(TWO_INVERTERS, "naive(split=half)", expected));
}

#[test]
fn naive_compilation_2_3_3() {
    assert_eq!(lines(INVERTER_AND_GATE, "naive").len(), 36);
}

/// The text calls the first one not deterministic, but its disjuncts clash on `a`.
#[test]
fn determinism_2_4_2() {
    assert!(evident("-a & -b | a").contains(Properties::DDNNF));
    assert!(evident("-a & -b | a & b").contains(Properties::DDNNF));
    assert!(!evident("-a & -b | -a & c").contains(Properties::DETERMINISTIC));
}

#[test]
fn diagnosis_2_5_5() {
    let passes = "naive,forget(c),smooth,condition(-a,b,-d),minimize";
    assert_eq!(
        lines(INVERTER_AND_GATE, passes),
        ["abInv -abAnd", "-abInv abAnd"]
    );
}
