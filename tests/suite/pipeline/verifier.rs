//! The verifier against the definitions, on formulas that mostly break them.

use std::collections::BTreeSet;

use fastrand::Rng;
use nnfc_ir::{Circuit, Dag, Limits, Lit, Node, NodeId, Properties, Var, Vars, format, verify};

use crate::support::{models, random_circuit};

fn lits(dag: &Dag, root: NodeId) -> BTreeSet<Lit> {
    let lit = |id| {
        if let Node::Lit(lit) = dag.node(id) {
            Some(lit)
        } else {
            None
        }
    };
    dag.reachable(root).into_iter().filter_map(lit).collect()
}

fn vars(dag: &Dag, root: NodeId) -> BTreeSet<Var> {
    lits(dag, root).into_iter().map(Lit::var).collect()
}

/// Each two children of each AND, or of each OR.
fn pairs(dag: &Dag, root: NodeId, of_ands: bool) -> Vec<(NodeId, NodeId)> {
    let mut pairs = Vec::new();
    for id in dag.reachable(root) {
        if matches!(dag.node(id), Node::And(_)) == of_ands {
            let children = dag.children(id);
            for (at, &first) in children.iter().enumerate() {
                pairs.extend(children[..at].iter().map(|&second| (first, second)));
            }
        }
    }
    pairs
}

#[test]
fn verdicts_follow_the_definitions() {
    let limits = &Limits::default();
    let mut verdicts = BTreeSet::new();
    for seed in 0..3000 {
        let (mut rng, mut dag) = (Rng::with_seed(seed), Dag::new());
        let count = rng.usize(1..=8);
        let circuit = random_circuit(&mut rng, &mut dag, count, false);
        let (ands, ors) = (
            pairs(&dag, circuit.root, true),
            pairs(&dag, circuit.root, false),
        );
        let decomposable = ands
            .iter()
            .all(|&(a, b)| vars(&dag, a).is_disjoint(&vars(&dag, b)));
        let linkless = ands.iter().all(|&(a, b)| {
            lits(&dag, a)
                .iter()
                .all(|&lit| !lits(&dag, b).contains(&!lit))
        });
        let smooth = vars(&dag, circuit.root).len() == count
            && ors.iter().all(|&(a, b)| vars(&dag, a) == vars(&dag, b));
        let evident = verify::evident(&dag, &circuit, limits).unwrap();
        for (property, holds) in [
            (Properties::DECOMPOSABLE, decomposable),
            (Properties::LINKLESS, linkless),
            (Properties::SMOOTH, smooth),
        ] {
            let claim = circuit.with_root(circuit.root, property);
            assert_eq!(
                verify::verify(&dag, &claim, limits).is_ok(),
                holds,
                "{seed}: {property}"
            );
            if decomposable || property != Properties::SMOOTH {
                assert_eq!(evident.contains(property), holds, "{seed}: {property}");
            }
            verdicts.insert((property.to_string(), holds));
        }
        if verify::unevident_ors(&dag, circuit.root, limits)
            .unwrap()
            .is_empty()
        {
            for (first, second) in ors {
                let both = circuit.with_root(dag.and([first, second]), Properties::NONE);
                assert!(models(&dag, &both).is_empty(), "{seed}: an OR overlaps");
            }
        }
    }
    assert_eq!(verdicts.len(), 6);
}

#[test]
fn wide_and_nested_decisions_are_evident() {
    let limits = &Limits::default();
    let mut dag = Dag::new();
    for formula in [
        "a | -a & b | -a & -b & c",
        "a & b | -b & c | -a & -c",
        "a & b | (-a & c | -a & -c & d) & e",
    ] {
        let circuit = format::parse(&mut dag, formula).unwrap();
        assert!(
            verify::evident(&dag, &circuit, limits)
                .unwrap()
                .contains(Properties::DDNNF),
            "{formula}"
        );
    }
    let minterm =
        |bits: usize| Vec::from_iter((0..14).map(|at| Var::new(at).lit(bits >> at & 1 == 1)));
    let minterms: Vec<NodeId> = (0..10_000).map(|bits| dag.cube(&minterm(bits))).collect();
    let table = Circuit::new(
        dag.or(minterms),
        Vars::numbered(14).unwrap(),
        Properties::NONE,
    );
    let found = verify::evident(&dag, &table, limits).unwrap();
    assert_eq!(found, Properties::DDNNF | Properties::SMOOTH);
}

#[test]
fn false_claims_fail_and_unproved_ones_are_returned() {
    let verdict = |formula: &str, claim| {
        let mut dag = Dag::new();
        let circuit = format::parse(&mut dag, formula).unwrap();
        verify::verify(
            &dag,
            &circuit.with_root(circuit.root, claim),
            &Limits::default(),
        )
        .ok()
    };
    assert_eq!(verdict("a | b & c", Properties::CNF), None);
    assert_eq!(verdict("a | b", Properties::DDNNF), None);
    assert_eq!(verdict("a | b", Properties::PARTIAL), None);
    assert_eq!(verdict("hidden b; a | b", Properties::DNNF), None);
    assert_eq!(
        verdict("var x : {1..3}; x = 1 & x != 2", Properties::DNNF),
        None
    );
    assert_eq!(
        verdict("var x : {1..3}; x = 1 & x != 2 & x != 3", Properties::DNNF),
        Some(Properties::NONE)
    );
    let disjoint = "(a | -a & b) & c | -a & -b & d";
    assert_eq!(
        verdict(disjoint, Properties::DDNNF),
        Some(Properties::DETERMINISTIC)
    );
}
