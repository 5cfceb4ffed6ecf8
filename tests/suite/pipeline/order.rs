//! The orders that `ftab` is given are obeyed, and an OBDD is the one that its function has.

use std::collections::BTreeSet;

use fastrand::Rng;
use nnfc_ir::format::{self, Format};
use nnfc_ir::{Circuit, Dag, Limits, Lit, Node, NodeId, Var, names};
use nnfc_passes::ftab;

use super::run;
use crate::support::{models, random_circuit, random_cnf};

fn source(rng: &mut Rng, dag: &mut Dag) -> Circuit {
    let (vars, clauses) = (rng.usize(3..8), rng.usize(..16));
    match rng.bool() {
        true => random_circuit(rng, dag, vars, false),
        false => random_cnf(rng, dag, vars + 2, clauses),
    }
}

/// The visible variables in a random order, and the first `count` of them as a list.
fn shuffled(rng: &mut Rng, circuit: &Circuit, count: usize) -> (Vec<Var>, String) {
    let mut vars = Vec::from_iter(circuit.vars.visible());
    rng.shuffle(&mut vars);
    vars.truncate(count);
    let list = Vec::from_iter(
        vars.iter()
            .map(|&var| names::name(&circuit.vars, var).to_string()),
    );
    (vars, list.join(","))
}

/// Each OR, with the variables to which its two sides give opposite values.
fn decisions(dag: &Dag, root: NodeId) -> Vec<(NodeId, Vec<Var>)> {
    let implied = |id| Vec::from_iter(dag.lits_among(&dag.conjuncts(id)));
    let decided = |id| {
        let Node::Or(&[first, second]) = dag.node(id) else {
            return None;
        };
        let opposite = implied(first)
            .into_iter()
            .filter(|&lit| implied(second).contains(&!lit));
        Some((id, opposite.map(Lit::var).collect()))
    };
    dag.reachable(root)
        .into_iter()
        .filter_map(decided)
        .collect()
}

#[test]
fn no_listed_variable_is_decided_below_a_later_one() {
    let mut checked = 0;
    for seed in 0..600 {
        let (rng, dag) = (&mut Rng::with_seed(seed), &mut Dag::new());
        let circuit = source(rng, dag);
        let count = rng.usize(1..5);
        let (listed, list) = shuffled(rng, &circuit, count);
        let key = rng
            .choice(["first", "order", "target=obdd,first", "target=obdd,order"])
            .unwrap();
        let passes = format!("tseitin,ftab({key}=[{list}])");
        let compiled = run(dag, &circuit, &passes);
        let place = |var: &Var| match listed.iter().position(|it| it == var) {
            Some(at) if key.ends_with("order") => at,
            Some(_) => 0,
            None => usize::MAX,
        };
        for (or, decided) in decisions(dag, compiled.root) {
            let least = |vars: &[Var]| vars.iter().map(place).fold(usize::MAX, usize::min);
            let below = dag.vars_among(&dag.reachable(or));
            assert_eq!(least(&decided), least(&below), "seed {seed}: {passes}");
            checked += usize::from(least(&below) < usize::MAX);
        }
    }
    assert!(
        checked > 500,
        "only {checked} decisions had a listed variable"
    );
}

#[test]
fn an_obdd_depends_only_on_its_function_and_its_order() {
    for seed in 0..400 {
        let (rng, dag) = (&mut Rng::with_seed(seed), &mut Dag::new());
        let mut circuit = source(rng, dag);
        if rng.bool() {
            let (_, list) = shuffled(rng, &circuit, 2);
            circuit = run(dag, &circuit, &format!("forget({list})"));
        }
        let ((order, list), all) = (shuffled(rng, &circuit, usize::MAX), models(dag, &circuit));
        // Its other form lists the models, and has nothing else in its arena.
        let other = &mut Dag::new();
        let cubes = Vec::from_iter(all.iter().map(|model| other.cube(model)));
        let listing = circuit.with_root(other.or(cubes), Default::default());
        let written = |dag: &mut Dag, circuit: &Circuit| {
            let diagram = run(
                dag,
                circuit,
                &format!("tseitin,ftab(target=obdd,order=[{list}])"),
            );
            assert_eq!(models(dag, &diagram), all, "seed {seed}");
            let ((dag, diagram), mut bytes) = (ftab::canonical(dag, &diagram).unwrap(), Vec::new());
            format::write(&dag, &diagram, Format::Nnfc, &mut bytes, &Limits::default()).unwrap();
            (bytes, decisions(&dag, diagram.root).len())
        };
        let (bytes, ors) = written(dag, &circuit);
        assert_eq!(bytes, written(other, &listing).0, "seed {seed}");

        // It has an OR for each function that is left after some values, in which the next variable
        // matters and may take both.
        let mut functions = BTreeSet::new();
        for (depth, var) in order.iter().enumerate() {
            let split = |model: &Vec<Lit>| -> (Vec<Lit>, Vec<Lit>) {
                model
                    .iter()
                    .partition(|lit| order[..depth].contains(&lit.var()))
            };
            for prefix in BTreeSet::from_iter(all.iter().map(|model| split(model).0)) {
                let [yes, no] = [true, false].map(|value| {
                    let rests = all.iter().map(split).filter(|it| it.0 == prefix);
                    let rests = rests.filter(|it| it.1.contains(&var.lit(value)));
                    let without = |(_, mut rest): (_, Vec<Lit>)| {
                        rest.retain(|lit| lit.var() != *var);
                        rest
                    };
                    BTreeSet::from_iter(rests.map(without))
                });
                if yes != no && !yes.is_empty() && !no.is_empty() {
                    functions.insert((depth, yes, no));
                }
            }
        }
        assert_eq!(ors, functions.len(), "seed {seed}");
    }
}
