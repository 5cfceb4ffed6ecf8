//! The worked examples of Obermaier, "Partielle Wissenskompilation".

use nnfc_ir::{Circuit, Dag, Limits, format, names};
use nnfc_passes::diagnosis::{Diagnoses, Minimal, Problem, count, is_grounded, is_grounded_in};
use nnfc_passes::ftab::{self, Heuristic, Options, Target};
use nnfc_passes::{Context, condition, project, smooth};

use super::list;

const INVERTER_AND: &str = "abInv | -a | -c; abInv | a | c
    abAnd | -c | -b | d; abAnd | c | -d; abAnd | b | -d";

fn problem(system: &Circuit, observation: &str) -> Problem<'static> {
    let mut problem = Problem::default();
    problem.components = names::variables(&system.vars, "ab*").unwrap();
    problem.observations = vec![names::literals(&system.vars, observation).unwrap()];
    problem
}

#[test]
fn example_2_5_5_diagnoses_from_the_compiled_system() {
    let (dag, context) = (&mut Dag::new(), &mut Context::default());
    let source = format::parse(dag, INVERTER_AND).unwrap();
    let vars = |list| names::variables(&source.vars, list).unwrap();
    let compiled = ftab::compile(dag, &source, &Options::default(), context).unwrap();
    let projected = project(dag, &compiled, &vars("ab*,a,b,d"));
    let system = smooth(dag, &projected, &context.limits).unwrap();
    let mut found = list(dag, &system, &problem(&system, "-a,b,-d"));
    found.sort();
    assert_eq!(found, [vars("abInv"), vars("abAnd")]);
}

#[test]
fn examples_5_2_3_and_5_2_12_find_two_faults_not_grounded() {
    let (dag, limits) = (&mut Dag::new(), &Limits::default());
    let source = format::parse(dag, INVERTER_AND).unwrap();
    let vars = |list| names::variables(&source.vars, list).unwrap();
    let observed = condition(dag, &source, &problem(&source, "-a,b,-d").observations[0]);
    let projected = project(dag, &observed, &vars("ab*"));
    for (model, is_minimal) in [("abInv,abAnd", false), ("abInv", true), ("abAnd", true)] {
        let model = &vars(model);
        assert_eq!(
            is_grounded(dag, &projected, model, limits).unwrap(),
            is_minimal
        );
        let circumscribed = is_grounded_in(dag, &observed, model, &vars("ab*"), &[], limits);
        assert_eq!(circumscribed.unwrap(), is_minimal);
    }
}

#[test]
fn example_6_0_13_finds_the_second_inverter_in_the_third_branch() {
    let (dag, context) = (&mut Dag::new(), &mut Context::default());
    let text = "abInv1 | -a | -b; abInv1 | a | b; abInv2 | -b | -c; abInv2 | b | c";
    let system = format::parse(dag, text).unwrap();
    let mut options = Options::default();
    (options.target, options.heuristic) = (Target::Dnnf, Heuristic::Frequency);
    (options.learn, options.preprocess) = (false, false);
    options.initial = names::literals(&system.vars, "-abInv1,-abInv2,b").unwrap();
    let mut problem = problem(&system, "-a,c");
    (problem.minimal, problem.ftab) = (Minimal::Subset, Some(options));

    let mut diagnoses = Diagnoses::new(dag, &system, &problem, context).unwrap();
    let only = |name| names::variables(&system.vars, name).ok();
    assert_eq!(diagnoses.next(dag, context).unwrap(), only("abInv2"));
    assert_eq!(diagnoses.pieces(), Some(3));
    assert_eq!(diagnoses.next(dag, context).unwrap(), only("abInv1"));
    assert_eq!(diagnoses.next(dag, context).unwrap(), None);
}

#[test]
fn more_diagnoses_are_counted_than_could_be_listed() {
    let (dag, context) = (&mut Dag::new(), &mut Context::default());
    let independent: String = (0..40).map(|i| format!("o => ab{i}x | ab{i}y\n")).collect();
    let chained: String = (1..40)
        .map(|i| format!("-ab{}x | -ab{i}x\n", i - 1))
        .collect();
    // Choices with no two x in a row are counted by the Fibonacci numbers.
    let systems = [
        (independent.clone(), Minimal::Cardinality, 1u64 << 40),
        (independent.clone(), Minimal::Subset, 1 << 40),
        (independent + &chained, Minimal::Cardinality, 267_914_296),
    ];
    for (text, minimal, expected) in systems {
        let system = format::parse(dag, &text).unwrap();
        let mut problem = problem(&system, "o");
        problem.minimal = minimal;
        let census = count(dag, &system, &problem, context).unwrap();
        assert_eq!((census.count, census.suspects.len()), (expected.into(), 80));
    }
}
