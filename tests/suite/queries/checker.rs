//! `check` must prove what is right and refute what is wrong, with a true witness.

use fastrand::Rng;
use nnfc_ir::{Circuit, Dag, Limits, Lit, Node, NodeId, Properties, Role, names};
use nnfc_passes::Context;
use nnfc_passes::query::{Checker, Query, Verdict};

use super::{PIPELINES, run, source};
use crate::support::{models, random_circuit, random_cnf};

/// `circuit` with one node replaced by one of its children, a constant or its negation.
fn damaged(rng: &mut Rng, dag: &mut Dag, circuit: &Circuit) -> Circuit {
    let victim = rng.choice(dag.reachable(circuit.root)).unwrap();
    let substitute = match rng.choice(dag.children(victim)).copied() {
        Some(child) if rng.bool() => child,
        None if rng.bool() => dag.negate(victim),
        _ => NodeId::constant(rng.bool()),
    };
    let root = dag.rewrite(circuit.root, |_, id| (id == victim).then_some(substitute));
    circuit.with_root(root, Properties::NONE)
}

#[test]
fn equivalence_agrees_with_truth_tables() {
    let checker = Checker::new(&Limits::default());
    let mut refuted = 0;
    for round in 0..800 {
        let (rng, dag) = (&mut Rng::with_seed(round), &mut Dag::new());
        let source = source(rng, dag);
        let passes = PIPELINES[rng.usize(..10)];
        let mut sides = [run(dag, &source, passes, &mut Context::default()), source];
        if rng.bool() {
            let at = rng.usize(..2);
            sides[at] = damaged(rng, dag, &sides[at]);
        }
        rng.shuffle(&mut sides);
        let [first, second] = [0, 1].map(|at| models(dag, &sides[at]));
        match checker.equivalence(dag, &sides[0], &sides[1]).unwrap() {
            Verdict::Holds => assert_eq!(first, second, "{round}: {passes}"),
            Verdict::Undecided => panic!("{round}: {passes}"),
            Verdict::Fails {
                reason, witness, ..
            } => {
                refuted += 1;
                let model = names::literals(&sides[0].vars, &witness.join(",")).unwrap();
                let in_circuit = reason.starts_with("the circuit");
                assert_eq!(first.contains(&model), in_circuit, "{round}: {passes}");
                assert_eq!(second.contains(&model), !in_circuit, "{round}: {passes}");
            }
        }
    }
    assert!(refuted > 100);
}

#[test]
fn larger_circuits_are_proved_and_their_damage_is_found() {
    let checker = Checker::new(&Limits::default());
    for round in 0..18 {
        let (rng, dag) = (&mut Rng::with_seed(round), &mut Dag::new());
        let mut source = random_cnf(rng, dag, 30, 50);
        for var in source.vars.iter().take(round as usize % 3 * 2) {
            source.vars_mut().set_role(var, Role::Hidden);
        }
        let context = &mut Context::default();
        let compiled = run(dag, &source, "ftab", context);
        assert_eq!(
            checker.equivalence(dag, &compiled, &source).unwrap(),
            Verdict::Holds
        );

        let damaged = damaged(rng, dag, &compiled);
        let mut entails = |a: &Circuit, b: &Circuit| Query::new(dag, a, context).entails(b.root);
        let same = entails(&damaged, &compiled).unwrap() && entails(&compiled, &damaged).unwrap();
        let verdict = checker.equivalence(dag, &damaged, &source).unwrap();
        assert_ne!(verdict, Verdict::Undecided, "{round}");
        assert_eq!(verdict == Verdict::Holds, same, "{round}");
    }
}

#[test]
fn determinism_agrees_with_truth_tables() {
    let checker = Checker::new(&Limits::default());
    for round in 0..600 {
        let (rng, dag) = (&mut Rng::with_seed(round), &mut Dag::new());
        let source = random_circuit(rng, dag, 5, false);
        let passes = [
            "none",
            "tseitin,ftab",
            "tseitin,ftab,forget(a)",
            "tseitin,naive",
        ];
        let circuit = run(
            dag,
            &source,
            passes[round as usize % 4],
            &mut Context::default(),
        );
        let overlaps = |&id: &NodeId| {
            let of = |&child| models(dag, &circuit.with_root(child, Properties::NONE));
            let mut all: Vec<Vec<Lit>> = dag.children(id).iter().flat_map(of).collect();
            all.sort();
            matches!(dag.node(id), Node::Or(_)) && all.windows(2).any(|pair| pair[0] == pair[1])
        };
        let expected = !dag.reachable(circuit.root).iter().any(overlaps);
        let verdict = checker
            .property(dag, &circuit, Properties::DETERMINISTIC)
            .unwrap();
        assert_eq!(verdict == Verdict::Holds, expected, "{round}");
    }
}

#[test]
fn too_little_effort_is_no_verdict() {
    let (rng, dag) = (&mut Rng::with_seed(1), &mut Dag::new());
    let source = random_cnf(rng, dag, 30, 50);
    let compiled = run(dag, &source, "ftab", &mut Context::default());
    let checker = Checker::new(&Limits::default()).with_conflicts(0);
    assert_eq!(
        checker.equivalence(dag, &compiled, &source).unwrap(),
        Verdict::Undecided
    );
}
