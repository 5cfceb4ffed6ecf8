//! Circuits beyond truth tables: big numbers, depth, and the ways of listing that they call for.

use std::collections::BTreeSet;
use std::ops::ControlFlow::{Break, Continue};

use fastrand::Rng;
use nnfc_ir::{Circuit, Dag, Lit, NodeId, Properties, Vars, Weight, format};
use nnfc_passes::Context;
use nnfc_passes::query::Query;

use super::{lits, run};
use crate::support::{random_cnf, random_lits};

/// The clause over `width` variables, as a chain of decisions.
fn wide_clause(dag: &mut Dag, width: usize) -> Circuit {
    let vars = Vars::numbered(width).unwrap();
    let root = vars.iter().fold(NodeId::FALSE, |rest, var| {
        let [yes, no] = [true, false].map(|value| dag.lit(var.lit(value)));
        let otherwise = dag.and([no, rest]);
        dag.or([yes, otherwise])
    });
    Circuit::new(root, vars, Properties::DDNNF)
}

fn count(query: &mut Query, assumed: &[Lit]) -> Weight {
    let count = query
        .assume(assumed)
        .unwrap()
        .count()
        .unwrap()
        .finished()
        .unwrap();
    count.as_exact().unwrap().clone()
}

#[test]
fn a_deep_circuit_counts_exactly() {
    let (dag, context) = (&mut Dag::new(), &mut Context::default());
    let circuit = wide_clause(dag, 20_000);
    let expected = Weight::from(2).pow(20_000) - Weight::ONE;
    assert_eq!(
        count(&mut Query::new(dag, &circuit, context), &[]),
        expected
    );
}

#[test]
fn big_marginals_are_counts_under_an_assumption() {
    for seed in 0..2 {
        let (rng, dag) = (&mut Rng::with_seed(seed), &mut Dag::new());
        let source = random_cnf(rng, dag, 300, 90);
        let (context, other) = (&mut Context::default(), &mut Context::default());
        let mut assumed = random_lits(rng, &source.vars, 2);
        let mut weighted = source.clone();
        weighted
            .vars_mut()
            .set_weights(assumed[0].var(), Weight::ONE, Weight::ONE);
        let mut query = Query::new(dag, &weighted, other).with_exact(true);
        let by_integers = query.assume(&assumed).unwrap().marginals().unwrap();

        let mut query = Query::new(dag, &source, context);
        let marginals = query.assume(&assumed).unwrap().marginals().unwrap();
        assert_eq!(marginals, by_integers);
        for (var, marginal) in marginals {
            assumed.splice(2.., [var.lit(true)]);
            assert_eq!(marginal.as_exact(), Some(&count(&mut query, &assumed)));
        }
    }
}

#[test]
fn samples_are_uniform_beyond_machine_words() {
    let (dag, context) = (&mut Dag::new(), &mut Context::default());
    let circuit = wide_clause(dag, 200);
    let mut trues = [0; 200];
    let drawn = Query::new(dag, &circuit, context).sample(4000, |model| {
        circuit
            .vars
            .iter()
            .for_each(|var| trues[var.index()] += i32::from(model.value(var)));
        Continue(())
    });
    assert!(drawn.unwrap());
    assert!(trues.iter().all(|trues| (1850..2150).contains(trues)));
}

#[test]
fn long_listings_hold_each_model_once() {
    for seed in 0..6 {
        let (rng, dag) = (&mut Rng::with_seed(seed), &mut Dag::new());
        // Long clauses make the source large enough for the solver to start the listing.
        let mut source = random_cnf(rng, dag, 18, 22);
        let long: Vec<_> = (0..600)
            .map(|_| dag.clause(&random_lits(rng, &source.vars, 9)))
            .collect();
        source.root = dag.and(long.into_iter().chain([source.root]));
        let assumed = random_lits(rng, &source.vars, seed as usize % 2);
        let passes = ["none", "ftab", "ftab(budget=40)"][seed as usize / 2];
        let circuit = run(dag, &source, passes, &mut Context::default());
        let (mut found, context) = (BTreeSet::new(), &mut Context::default());
        let mut query = Query::new(dag, &circuit, context);
        let listed = query.assume(&assumed).unwrap().models(|model| {
            assert!(found.insert(lits(&source.vars, model)));
            Continue(())
        });
        listed.unwrap();
        assert_eq!(Weight::from(found.len()), count(&mut query, &assumed));
        let cnf = nnfc_ir::Cnf::of(dag, &source).unwrap();
        let holds = |model: &[Lit], lit: &Lit| model[lit.var().index()] == *lit;
        for model in &found {
            assert!(assumed.iter().all(|lit| holds(model, lit)));
            assert!(
                cnf.clauses
                    .iter()
                    .all(|clause| clause.iter().any(|lit| holds(model, lit)))
            );
        }
    }
}

#[test]
fn easy_questions_do_not_wait_for_a_hopeless_compilation() {
    let (rng, dag) = (&mut Rng::with_seed(1), &mut Dag::new());
    let source = random_cnf(rng, dag, 500, 650);
    for passes in ["none", "ftab(budget=200)"] {
        let circuit = run(dag, &source, passes, &mut Context::default());
        let context = &mut Context::default();
        let mut query = Query::new(dag, &circuit, context);
        let model = query.model().unwrap().unwrap();
        assert!(
            query
                .backbone()
                .unwrap()
                .unwrap()
                .iter()
                .all(|&lit| model.holds(lit))
        );
        let mut found = BTreeSet::new();
        let listed = query.models(|model| {
            found.insert(lits(&source.vars, model));
            if found.len() < 100 {
                Continue(())
            } else {
                Break(())
            }
        });
        listed.unwrap();
        assert_eq!(found.len(), 100);
    }
}

#[test]
fn tiny_weights_keep_their_digits() {
    let (dag, context) = (&mut Dag::new(), &mut Context::default());
    let text = "weight a 1e-400 1\nweight b 1e-300 1\nweight c 3e-50 1\na | b & c";
    let circuit = format::parse(dag, text).unwrap();
    let mut query = Query::new(dag, &circuit, context);
    assert_eq!(query.count().unwrap().to_string(), "3.00000000000000e-350");
    assert_eq!(
        query.marginals().unwrap()[0].1.to_string(),
        "1.00000000000000e-400"
    );
    assert_eq!(
        query.best().unwrap().unwrap().value.to_string(),
        "3.00000000000000e-350"
    );
}
