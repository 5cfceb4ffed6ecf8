//! The best few models, and the best assignments to some variables, against the list of all models.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use nnfc_ir::{Circuit, Dag, Lit, Var, Weight, format, names};
use nnfc_passes::Context;
use nnfc_passes::query::Query;

use super::{PIPELINES, add_weights, run, source, weight};
use crate::support::{models, random_lits};

/// Ranks the assignments to `only`, by `costs` or else by weight, and holds that to the truth table.
fn check(rng: &mut Rng, dag: &mut Dag, circuit: &Circuit, only: &[Var], label: &str) {
    let (vars, count) = (&circuit.vars, rng.choice([1, 1, 2, 5, 1000]).unwrap());
    let assumed = Vec::from_iter((0..rng.u8(..3)).flat_map(|_| random_lits(rng, vars, 1)));
    let costly = random_lits(rng, vars, 6).into_iter();
    let costs = Vec::from_iter(costly.map(|lit| (lit, Weight::from(rng.i32(-3..6)))));
    let costs = Some(&costs[..]).filter(|_| rng.u8(..3) == 0);

    let mut values = BTreeMap::<Vec<Lit>, Weight>::new();
    for model in models(dag, circuit)
        .iter()
        .filter(|it| assumed.iter().all(|lit| it.contains(lit)))
    {
        let shown = model
            .iter()
            .copied()
            .filter(|lit| only.contains(&lit.var()));
        let entry = values.entry(shown.collect());
        if let Some(costs) = costs {
            let paid = costs.iter().filter(|(lit, _)| model.contains(lit));
            let cost = paid.fold(Weight::ZERO, |sum, (_, cost)| sum + cost);
            entry
                .and_modify(|least| *least = cost.clone().min(least.clone()))
                .or_insert(cost);
        } else {
            *entry.or_default() += weight(vars, model);
        }
    }
    let mut expected = Vec::from_iter(values.values());
    expected.sort_by(|a, b| if costs.is_some() { a.cmp(b) } else { b.cmp(a) });
    expected.truncate(count);

    let context = &mut Context::default();
    let mut query =
        (Query::new(dag, circuit, context).with_exact(rng.bool())).with_only(Some(only.to_vec()));
    let (mut seen, mut found) = (BTreeSet::new(), Vec::new());
    for best in query
        .assume(&assumed)
        .unwrap()
        .ranked(count, costs)
        .unwrap()
    {
        let lits = Vec::from_iter(only.iter().map(|&var| var.lit(best.model.value(var))));
        let value = values
            .get(&lits)
            .unwrap_or_else(|| panic!("no model has {lits:?}: {label}"));
        let wanted = value.to_f64().value();
        assert!(
            (best.value.to_f64() - wanted).abs() <= 1e-11 * wanted.abs(),
            "{label}"
        );
        assert!(seen.insert(lits), "one comes twice: {label}");
        found.push(value);
    }
    assert_eq!(found, expected, "{label}");
}

#[test]
fn rankings_and_marginal_maxima_agree_with_truth_tables() {
    for seed in 0..2500 {
        let (rng, dag) = (&mut Rng::with_seed(seed), &mut Dag::new());
        let (circuit, passes) = (source(rng, dag), PIPELINES[rng.usize(..PIPELINES.len())]);
        let mut circuit = run(dag, &circuit, passes, &mut Context::default());
        if let Some(least) = [None, Some(0), Some(1), Some(-2)][rng.usize(..4)] {
            add_weights(rng, &mut circuit, least);
        }
        let only = Vec::from_iter(
            circuit
                .vars
                .visible()
                .filter(|_| seed % 3 == 0 || rng.bool()),
        );
        check(rng, dag, &circuit, &only, &format!("seed {seed}, {passes}"));
    }
}

/// A circuit that decides each cause before its effect has a bound that lets the effects follow the
/// causes, and so prunes nothing. The search would take 2^40 steps if it gave way to no compilation.
#[test]
fn a_weak_bound_gives_way_to_a_compilation_that_decides_the_variables_first() {
    let rule =
        |at| format!("weight cause{at} 0.45 0.55\neffect{at} <=> cause{at} xor (u{at} & v{at})\n");
    let (dag, context) = (&mut Dag::new(), &mut Context::default());
    let source = format::parse(dag, &String::from_iter((0..40).map(rule))).unwrap();
    let compiled = run(dag, &source, "tseitin,ftab(first=[cause*])", context);
    let effects = names::variables(&source.vars, "effect*").unwrap();
    let best = Query::new(dag, &compiled, context)
        .with_only(Some(effects))
        .best();
    let (found, each) = (best.unwrap().unwrap().value.to_f64(), 0.55 * 3.0 + 0.45);
    assert!((found / f64::powi(each, 40) - 1.0).abs() < 1e-9, "{found}");
}
