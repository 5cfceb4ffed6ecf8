//! Every query against truth tables, after any pipeline and under changing assumptions.

mod checker;
mod cover;
mod digits;
mod gates;
mod large;
mod ranking;
mod solver;
mod tables;

use fastrand::Rng;
use nnfc_ir::{Circuit, Dag, Lit, Vars, Weight};
use nnfc_passes::query::Model;
use nnfc_passes::{Context, Pipeline, Registry};

use crate::support::{random_circuit, random_cnf};

const PIPELINES: &[&str] = &[
    "none",
    "tseitin",
    "tseitin,ftab",
    "tseitin,ftab,smooth",
    "tseitin,naive",
    "tseitin,ftab(target=dnnf)",
    "tseitin,ftab(target=linkless)",
    "tseitin,ftab(budget=1,preprocess=off)",
    "tseitin,ftab(budget=3,preprocess=off)",
    "tseitin,ftab(budget=2,preprocess=off,target=dnnf)",
    "tseitin,ftab,forget(2)",
    "forget(2),tseitin,ftab(budget=2,preprocess=off)",
    "tseitin,ftab,smooth,minimize",
    "tseitin,ftab,condition(-2)",
];

/// A random source in which variable 2 is visible.
fn source(rng: &mut Rng, dag: &mut Dag) -> Circuit {
    loop {
        let (vars, clauses) = (rng.usize(2..7), rng.usize(..14));
        let circuit = match rng.bool() {
            true => random_circuit(rng, dag, vars, true),
            false => random_cnf(rng, dag, vars + 2, clauses),
        };
        if circuit.vars.is_visible(nnfc_ir::Var::new(1)) {
            return circuit;
        }
    }
}

fn run(dag: &mut Dag, circuit: &Circuit, passes: &str, context: &mut Context) -> Circuit {
    let pipeline = Pipeline::parse(&Registry::default(), passes).unwrap();
    pipeline.run(dag, circuit, context).unwrap().circuit
}

/// Gives some variables weights in tenths from `least` up, so that zeros are common and, if
/// `least` is negative, so are weights that cancel.
fn add_weights(rng: &mut Rng, circuit: &mut Circuit, least: i32) {
    let vars = circuit.vars_mut();
    for var in vars.iter() {
        let [yes, no] = [(); 2].map(|()| Weight::from(rng.i32(least..=4)) / Weight::from(10));
        match vars.domain_of(var) {
            _ if rng.u8(..4) == 0 => {}
            Some(_) => vars.set_weights(var, yes, Weight::ONE),
            None => vars.set_weights(var, yes, no),
        }
    }
}

fn weight(vars: &Vars, model: &[Lit]) -> Weight {
    let factors = model.iter().filter_map(|&lit| vars.weight(lit));
    factors.fold(Weight::ONE, |product, factor| product * factor)
}

fn lits(vars: &Vars, model: &Model) -> Vec<Lit> {
    vars.visible()
        .map(|var| var.lit(model.value(var)))
        .collect()
}
