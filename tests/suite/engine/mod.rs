//! The FTab engine. This file has what its tests share: random settings, and a fingerprint.

mod jobs;
mod larger;
mod tables;
mod thesis;

use std::collections::BTreeSet;

use fastrand::Rng;
use nnfc_ir::{
    Circuit, Clauses, Dag, Limits, Lit, Node, NodeId, NodeMap, Properties, Role, Var, Vars,
};
use nnfc_ir::{format, verify};
use nnfc_passes::ftab::{self, Heuristic, Options, Pieces, Steer, Target};
use nnfc_passes::query::Query;
use nnfc_passes::{Context, Pipeline, Registry, Size};

use crate::support::{Models, models, random_circuit, random_cnf, random_lits};

fn random_options(rng: &mut Rng, vars: &Vars) -> Options {
    let mut options = Options::default();
    options.target = [Target::Ddnnf, Target::Ddnnf, Target::Dnnf, Target::Linkless][rng.usize(..4)];
    if rng.bool() {
        options.heuristic = Heuristic::ALL[rng.usize(..Heuristic::ALL.len())].1;
    }
    [
        options.components,
        options.cache,
        options.learn,
        options.preprocess,
    ] = [(); 4].map(|()| rng.u8(..3) > 0);
    options.units = rng.u8(..6) > 0;
    options.bottom_up = [None, Some(false), Some(true)][rng.usize(..3)];
    if rng.u8(..4) == 0 {
        options.initial = random_lits(rng, vars, 3);
        options.steer = [Steer::Polarity, Steer::Init, Steer::Hinit][rng.usize(..3)];
    }
    options
}

/// A small formula or CNF, at times with hidden variables and domains.
fn small(rng: &mut Rng, dag: &mut Dag) -> Circuit {
    if rng.bool() {
        let (count, rich) = (rng.usize(1..=7), rng.bool());
        return random_circuit(rng, dag, count, rich);
    }
    let count = rng.usize(3..=10);
    let clauses = rng.usize(1..3 * count);
    let mut circuit = random_cnf(rng, dag, count, clauses);
    if rng.bool() {
        hide_some(rng, &mut circuit);
    }
    circuit
}

fn hide_some(rng: &mut Rng, circuit: &mut Circuit) {
    for var in circuit.vars.iter().filter(|_| rng.u8(..3) == 0) {
        circuit.vars_mut().set_role(var, Role::Hidden);
    }
}

fn compiled(dag: &mut Dag, circuit: &Circuit, options: &Options) -> Circuit {
    let result = ftab::compile(dag, circuit, options, &mut Context::default()).unwrap();
    verify::verify(dag, &result, &Limits::default()).unwrap();
    assert!(result.properties.contains(match options.target {
        Target::Ddnnf => Properties::DDNNF,
        Target::Dnnf => Properties::DNNF,
        _ => Properties::LINKLESS,
    }));
    result
}

const PRIME: u64 = (1 << 31) - 1;

/// The circuit's polynomial at a random point, where a variable's two weights add up to one. Two
/// d-DNNFs agree on it if they have the same models, and almost surely not if either has other
/// models, an AND that shares a variable or an OR that shares a model.
fn fingerprint(dag: &Dag, root: NodeId) -> u64 {
    let mut values = NodeMap::new(root, 0);
    for id in dag.reachable(root) {
        let below = dag.children(id).iter().map(|&child| values[child]);
        values[id] = match dag.node(id) {
            Node::Const(value) => value.into(),
            Node::Lit(lit) => weight(lit),
            Node::And(_) => below.fold(1, |all, one| all * one % PRIME),
            Node::Or(_) => below.sum::<u64>() % PRIME,
            Node::Open(_) => panic!("a branch is open"),
        };
    }
    values[root]
}

fn weight(lit: Lit) -> u64 {
    let positive = Rng::with_seed(lit.var().index() as u64).u64(2..PRIME);
    if lit.is_positive() {
        positive
    } else {
        PRIME + 1 - positive
    }
}

fn fingerprint_of(models: &Models) -> u64 {
    let product = |model: &Vec<Lit>| model.iter().fold(1, |all, &lit| all * weight(lit) % PRIME);
    models.iter().map(product).sum::<u64>() % PRIME
}
