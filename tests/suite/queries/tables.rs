//! Small circuits, whose models can all be listed.

use std::collections::BTreeMap;
use std::ops::ControlFlow::Continue;

use fastrand::Rng;
use nnfc_ir::{Circuit, Dag, Lit, Properties, Var, Vars, Weight};
use nnfc_passes::Context;
use nnfc_passes::query::{Count, Memo, Number, Query, Semiring};

use super::{PIPELINES, add_weights, lits, run, source, weight};
use crate::support::{Models, models, random_lits};

/// One question, with the models that its answer must agree with.
struct Case<'a, 'q> {
    rng: &'a mut Rng,
    query: &'a mut Query<'q>,
    vars: &'a Vars,
    models: Models,
    label: String,
}

/// Asks several times about each of many circuits: by one query, by fresh ones, or through a memo.
fn for_all(seed: u64, ask: impl Fn(Case)) {
    for round in 0..400 {
        let rng = &mut Rng::with_seed(seed * 1000 + round);
        let dag = &mut Dag::new();
        let circuit = source(rng, dag);
        let passes = PIPELINES[rng.usize(..PIPELINES.len())];
        let mut circuit = run(dag, &circuit, passes, &mut Context::default());
        // A stored file may have weights for hidden variables, which do not count.
        if let Some(least) = [None, Some(0), Some(-2)][rng.usize(..3)] {
            add_weights(rng, &mut circuit, least);
        }
        let (all, vars) = (models(dag, &circuit), &circuit.vars);
        let (context, memo) = (&mut Context::default(), &mut Memo::default());
        let mut assumed = Vec::new();
        for _ in 0..2 {
            let mut query = Query::new(dag, &circuit, context).with_exact(rng.bool());
            if round % 2 == 0 {
                query = query.with_memo(memo);
            }
            for _ in 0..3 {
                assumed.retain(|_| rng.bool());
                let more = rng.usize(..3);
                assumed.extend(random_lits(rng, vars, more));
                let holds = |model: &&Vec<Lit>| assumed.iter().all(|lit| model.contains(lit));
                ask(Case {
                    rng,
                    query: query.assume(&assumed).unwrap(),
                    vars,
                    models: all.iter().filter(holds).cloned().collect(),
                    label: format!("round {round}, {passes}, assuming {assumed:?}"),
                });
            }
        }
    }
}

fn total<'a>(vars: &Vars, models: impl IntoIterator<Item = &'a Vec<Lit>>) -> Weight {
    models
        .into_iter()
        .fold(Weight::ZERO, |sum, model| sum + weight(vars, model))
}

#[track_caller]
fn assert_number(found: &Number, expected: &Weight, label: &str) {
    let (rounded, wanted) = (found.to_f64(), expected.to_f64().value());
    assert!(
        (rounded - wanted).abs() <= 1e-11 * wanted.abs(),
        "{found} for {expected}: {label}"
    );
    assert!(
        found.as_exact().is_none_or(|exact| exact == expected),
        "{label}"
    );
}

#[test]
fn counts_and_marginals() {
    for_all(
        1,
        |Case {
             query,
             vars,
             models,
             label,
             ..
         }| {
            let count = query.count().unwrap().finished().unwrap();
            assert_number(&count, &total(vars, &models), &label);
            let marginals = query.marginals().unwrap();
            assert!(marginals.iter().map(|&(var, _)| var).eq(vars.visible()));
            for (var, marginal) in marginals {
                let with = models.iter().filter(|model| model.contains(&var.lit(true)));
                assert_number(&marginal, &total(vars, with), &label);
            }
        },
    );
}

#[test]
fn each_model_comes_once() {
    for_all(
        2,
        |Case {
             query,
             vars,
             models,
             label,
             ..
         }| {
            let mut found = Vec::new();
            let listed = query.models(|model| {
                found.push(lits(vars, model));
                Continue(())
            });
            listed.unwrap();
            found.sort();
            assert_eq!(found, Vec::from_iter(models), "{label}");
        },
    );
}

#[test]
fn one_model_and_the_backbone() {
    for_all(
        3,
        |Case {
             query,
             vars,
             models,
             label,
             ..
         }| {
            match query.model().unwrap() {
                Some(model) => assert!(models.contains(&lits(vars, &model)), "{label}"),
                None => assert!(models.is_empty(), "{label}"),
            }
            let common = |first: &Vec<Lit>| {
                let everywhere = |lit: &&Lit| models.iter().all(|model| model.contains(lit));
                first.iter().filter(everywhere).copied().collect()
            };
            assert_eq!(
                query.backbone().unwrap(),
                models.first().map(common),
                "{label}"
            );
        },
    );
}

#[test]
fn entailment() {
    for round in 0..600 {
        let (rng, dag) = (&mut Rng::with_seed(round), &mut Dag::new());
        let circuit = source(rng, dag);
        let passes = PIPELINES[rng.usize(..PIPELINES.len())];
        let circuit = run(dag, &circuit, passes, &mut Context::default());
        let vars = &circuit.vars;
        let [a, b, c] = [(); 3].map(|()| random_lits(rng, vars, 2));
        let parts = [dag.clause(&a), dag.clause(&b), dag.cube(&c)];
        let (goal, is_cnf) = match rng.bool() {
            true => (dag.and([parts[0], parts[1]]), true),
            false => (dag.or([parts[0], parts[2]]), false),
        };
        let violates = |model: &Vec<Lit>| {
            let any = |lits: &[Lit]| lits.iter().any(|lit| model.contains(lit));
            let all = c.iter().all(|lit| model.contains(lit));
            !if is_cnf {
                any(&a) && any(&b)
            } else {
                any(&a) || all
            }
        };
        let violating: Models = models(dag, &circuit).into_iter().filter(violates).collect();
        match Query::new(dag, &circuit, &mut Context::default())
            .counter_model(goal)
            .unwrap()
        {
            Some(model) => assert!(violating.contains(&lits(vars, &model)), "{round}"),
            None => assert!(violating.is_empty(), "{round}"),
        }
    }
}

#[test]
fn optima() {
    for_all(
        4,
        |Case {
             rng,
             query,
             vars,
             models,
             label,
         }| {
            let counts = |lit: &&Lit| lit.is_positive() && vars.domain_of(lit.var()).is_none();
            let mcard = models
                .iter()
                .map(|model| model.iter().filter(counts).count())
                .min();
            assert_eq!(query.mcard().unwrap(), mcard, "{label}");

            let priced = random_lits(rng, vars, 5).into_iter();
            let costs: Vec<_> = priced
                .map(|lit| (lit, Weight::from(rng.i8(..)) / Weight::from(4)))
                .collect();
            let cost = |model: &[Lit]| {
                let paid = costs.iter().filter(|(lit, _)| model.contains(lit));
                paid.fold(Weight::ZERO, |sum, (_, cost)| sum + cost)
            };
            let check = |best: Option<nnfc_passes::query::Best>,
                         value: &dyn Fn(&[Lit]) -> Weight,
                         expected| {
                let model = best.as_ref().map(|best| lits(vars, &best.model));
                assert_eq!(model.as_deref().map(value), expected, "{label}");
                if let Some((best, model)) = best.zip(model) {
                    assert!(models.contains(&model), "{label}");
                    assert_number(&best.value, &value(&model), &label);
                }
            };
            check(
                query.cheapest(&costs).unwrap(),
                &cost,
                models.iter().map(|m| cost(m)).min(),
            );
            let weigh = |model: &[Lit]| weight(vars, model);
            check(
                query.best().unwrap(),
                &weigh,
                models.iter().map(|m| weigh(m)).max(),
            );
        },
    );
}

#[test]
fn samples_follow_the_weights() {
    const DRAWS: f64 = 500.0;
    for_all(
        5,
        |Case {
             query,
             vars,
             models,
             label,
             ..
         }| {
            let mut tally: BTreeMap<Vec<Lit>, f64> = BTreeMap::new();
            let drawn = query.sample(DRAWS as u64, |model| {
                *tally.entry(lits(vars, model)).or_default() += 1.0;
                Continue(())
            });
            let is_negative = |lit| {
                vars.weight(lit)
                    .is_some_and(|weight| *weight < Weight::ZERO)
            };
            let signed = vars
                .visible()
                .any(|v| is_negative(v.lit(true)) || is_negative(v.lit(false)));
            let whole = total(vars, &models);
            if signed || whole == Weight::ZERO && !models.is_empty() {
                return assert!(drawn.is_err(), "{label}");
            }
            assert_eq!(drawn.unwrap(), !models.is_empty(), "{label}");
            assert!(tally.keys().all(|model| models.contains(model)), "{label}");
            for model in &models {
                let mean = DRAWS * (weight(vars, model) / &whole).to_f64().value();
                let allowed = if mean == 0.0 {
                    0.0
                } else {
                    5.0 * mean.sqrt() + 4.0
                };
                assert!(
                    (tally.get(model).unwrap_or(&0.0) - mean).abs() <= allowed,
                    "{label}"
                );
            }
        },
    );
}

/// Arithmetic modulo 2^32, which has no division and many divisors of zero.
#[derive(Clone, PartialEq, Debug)]
struct Wrapping(u32);

impl Semiring for Wrapping {
    fn zero() -> Self {
        Self(0)
    }

    fn one() -> Self {
        Self(1)
    }

    fn add(&mut self, other: &Self) {
        self.0 = self.0.wrapping_add(other.0);
    }

    fn mul(&mut self, other: &Self) {
        self.0 = self.0.wrapping_mul(other.0);
    }
}

#[test]
fn own_semirings_and_batches() {
    for_all(
        6,
        |Case {
             rng,
             query,
             vars,
             models,
             label,
         }| {
            let values: Vec<u32> = (0..2 * vars.len()).map(|_| rng.u32(..)).collect();
            let product = |model: &Vec<Lit>| {
                model
                    .iter()
                    .fold(1, |p, l| values[l.index()].wrapping_mul(p))
            };
            let sum = models.iter().map(product).fold(0, u32::wrapping_add);
            let found = query.evaluate(|lit| Wrapping(values[lit.index()]));
            assert_eq!(found.unwrap(), Wrapping(sum), "{label}");

            let (least, count) = (rng.i8(-1..=0), rng.usize(..12));
            let mut pair = |_: Var| [(); 2].map(|()| f64::from(rng.i8(least..4)));
            let vectors: Vec<Vec<_>> = (0..count)
                .map(|_| vars.iter().map(&mut pair).collect())
                .collect();
            let counts = query.count_batch(&vectors).unwrap();
            assert_eq!(counts.len(), vectors.len());
            for (vector, count) in vectors.iter().zip(counts) {
                let of = |lit: &Lit| vector.as_flattened()[lit.index()];
                let sum: f64 = models
                    .iter()
                    .map(|model| model.iter().map(of).product::<f64>())
                    .sum();
                assert!((count.to_f64() - sum).abs() <= 1e-12 * sum.abs(), "{label}");
            }
        },
    );
}

#[test]
fn bounds_hold_at_every_budget() {
    let mut stopped = 0;
    for round in 0..300 {
        let (rng, dag) = (&mut Rng::with_seed(round), &mut Dag::new());
        let mut circuit = source(rng, dag);
        if rng.bool() {
            add_weights(rng, &mut circuit, 0);
        }
        let assumed = random_lits(rng, &circuit.vars, round as usize % 2);
        let mut all = models(dag, &circuit);
        all.retain(|model| assumed.iter().all(|lit| model.contains(lit)));
        let expected = total(&circuit.vars, &all).to_f64().value();
        for budget in 0..6 {
            let context = &mut Context::default();
            let passes = format!("tseitin,ftab(budget={budget},preprocess=off)");
            let partial: Circuit = run(dag, &circuit, &passes, context);
            let count = Query::new(dag, &partial, context)
                .assume(&assumed)
                .unwrap()
                .count();
            match count.unwrap() {
                Count::Between { low, high, .. } => {
                    stopped += 1;
                    assert!(
                        low.to_f64() <= expected && expected <= high.to_f64(),
                        "{round}"
                    );
                }
                Count::Finished(_) => assert!(!partial.properties.contains(Properties::PARTIAL)),
            }
        }
    }
    assert!(stopped > 100);
}
