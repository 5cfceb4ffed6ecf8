//! Questions on a netlist that is slow to compile, so that other routes end first. The answers come
//! from simulating all its inputs.

use std::cell::Cell;
use std::ops::ControlFlow::Continue;
use std::rc::Rc;

use fastrand::Rng;
use nnfc_ir::{Circuit, Dag, Lit, Properties, Var, Vars, Weight};
use nnfc_passes::query::{Memo, Query};
use nnfc_passes::{Context, Event};

const INPUTS: usize = 15;
const GATES: usize = 300;

/// Random majority gates with so many `constraints`, and all its models.
fn netlist(rng: &mut Rng, dag: &mut Dag, constraints: usize) -> (Circuit, Vec<Vec<bool>>) {
    let mut lits = |below: usize| [(); 3].map(|()| Var::new(rng.usize(..below)).lit(rng.bool()));
    let gates = Vec::from_iter((INPUTS..INPUTS + GATES).map(|at| (Var::new(at), lits(at))));
    let constraints = Vec::from_iter((0..constraints).map(|_| lits(2 * INPUTS)));
    let mut clauses = Vec::from_iter(constraints.iter().map(|clause| dag.clause(clause)));
    for &(gate, [a, b, c]) in &gates {
        for [x, y] in [[a, b], [b, c], [a, c]] {
            clauses.push(dag.clause(&[!x, !y, gate.lit(true)]));
            clauses.push(dag.clause(&[x, y, gate.lit(false)]));
        }
    }
    let simulate = |row: usize| {
        let mut values = Vec::from_iter((0..INPUTS).map(|at| row >> at & 1 == 1));
        let holding = |values: &[bool], lits: &[Lit; 3]| {
            let holds = |lit: &&Lit| values[lit.var().index()] == lit.is_positive();
            lits.iter().filter(holds).count()
        };
        for (_, operands) in &gates {
            values.push(holding(&values, operands) > 1);
        }
        (constraints.iter().all(|it| holding(&values, it) > 0)).then_some(values)
    };
    let vars = Vars::numbered(INPUTS + GATES).unwrap();
    let circuit = Circuit::new(dag.and(clauses), vars, Properties::CNF);
    (circuit, (0..1 << INPUTS).filter_map(simulate).collect())
}

/// Lets `ask` check an answer, for some netlists. Most answers must come without a whole circuit.
fn for_netlists(ask: impl Fn(Query<'_>, &[Vec<bool>], &mut Rng)) {
    let is_spared = |&seed: &u64| {
        let (rng, dag) = (&mut Rng::with_seed(seed), &mut Dag::new());
        let (circuit, models) = netlist(rng, dag, 3);
        let (context, mut memo) = (&mut Context::default(), Memo::default());
        let query = Query::new(dag, &circuit, context).with_memo(&mut memo);
        ask(query, &models, rng);
        memo.compiled(&circuit).is_none()
    };
    assert!((0..3).filter(is_spared).count() >= 2);
}

fn share(models: &[Vec<bool>], at: usize) -> f64 {
    models.iter().filter(|model| model[at]).count() as f64 / models.len() as f64
}

#[test]
fn samples_are_uniform_models() {
    for_netlists(|mut query, models, _| {
        let mut drawn = Vec::new();
        let found = query.sample(2000, |model| {
            let values = (0..INPUTS + GATES).map(|at| model.value(Var::new(at)));
            drawn.push(Vec::from_iter(values));
            Continue(())
        });
        assert!(found.unwrap() && drawn.len() == 2000);
        assert!(drawn[..100].iter().all(|model| models.contains(model)));
        // That is over five standard deviations.
        assert!((0..INPUTS + GATES).all(|at| (share(&drawn, at) - share(models, at)).abs() < 0.06));
    });
}

#[test]
fn the_marginals_of_some_gates_are_exact() {
    for_netlists(|query, models, rng| {
        let only = Vec::from_iter((0..60).filter(|_| rng.u8(..4) == 0).map(Var::new));
        let found = query.with_only(Some(only.clone())).marginals().unwrap();
        assert_eq!(Vec::from_iter(found.iter().map(|it| it.0)), only);
        for (var, number) in found {
            let expected = models.iter().filter(|model| model[var.index()]).count();
            assert_eq!(number.as_exact(), Some(&Weight::from(expected)));
        }
    });
}

#[test]
fn the_marginals_of_all_gates_are_exact_with_free_fixed_and_constrained_inputs() {
    let cones = Rc::new(Cell::new(0));
    for seed in 0..6 {
        let seen = Rc::clone(&cones);
        let context = &mut Context::new(move |event: Event<'_>| {
            if let Event::Stage(record) = event {
                seen.update(|runs| runs + u32::from(record.counters.contains_key("cones")));
            }
        });
        let (rng, dag) = (&mut Rng::with_seed(seed), &mut Dag::new());
        let (circuit, mut models) = netlist(rng, dag, seed as usize / 4);
        let assumed = [Var::new(3).lit(true), Var::new(7).lit(false)];
        let assumed = &assumed[..seed as usize % 3];
        let holds = |model: &[bool], lit: &Lit| model[lit.var().index()] == lit.is_positive();
        models.retain(|model| assumed.iter().all(|lit| holds(model, lit)));
        let circuit = nnfc_passes::conjoin(dag, &circuit, assumed);
        let is_divided = seed % 2 == 1;
        let mut query = Query::new(dag, &circuit, context).with_exact(true);
        let (found, total) = match is_divided {
            true => (query.probabilities().unwrap(), models.len()),
            false => (query.marginals().unwrap(), 1),
        };
        assert_eq!(found.len(), INPUTS + GATES);
        for (var, number) in found {
            let count = models.iter().filter(|model| model[var.index()]).count();
            let expected = Weight::from(count) / Weight::from(total);
            assert_eq!(number.as_exact(), Some(&expected), "seed {seed}");
        }
    }
    assert!(cones.get() >= 3, "only {cones:?} runs had cones");
}

#[test]
fn the_cheapest_model_has_the_least_cost() {
    for_netlists(|query, models, rng| {
        let mut cost = |at| (at, rng.i32(-40..40) << rng.u8(..8));
        let costs = Vec::from_iter((0..INPUTS + GATES).step_by(12).map(&mut cost));
        let total = |model: &Vec<bool>| -> i32 {
            (costs.iter().filter(|it| model[it.0]).map(|it| it.1)).sum()
        };
        let least = Weight::from(models.iter().map(total).min().unwrap());
        let priced = |&(at, cost): &(usize, i32)| (Var::new(at).lit(true), Weight::from(cost));
        let prices = Vec::from_iter(costs.iter().map(priced));
        let best = query.with_exact(true).cheapest(&prices).unwrap().unwrap();
        assert_eq!(best.value.as_exact(), Some(&least));
        let values = (0..INPUTS + GATES).map(|at| best.model.value(Var::new(at)));
        assert!(models.contains(&values.collect()));
    });
}
