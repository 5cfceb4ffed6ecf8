//! A DIMACS file's multiplier is a factor of every count.

use fastrand::Rng;
use nnfc::Compiler;
use nnfc_ir::format::parse_weight;
use nnfc_ir::{Circuit, Lit, Var, Weight};
use nnfc_passes::query::{Count, Number};

use crate::support::{models, random_cnf};

fn assert_near(found: &Number, expected: &Weight) {
    let expected = expected.to_f64().value();
    assert!(
        (found.to_f64() - expected).abs() <= 1e-12 * expected.abs(),
        "{found}, not {expected}"
    );
}

fn weight(circuit: &Circuit, model: &[Lit], multiplier: &Weight) -> Weight {
    let weights = model.iter().filter_map(|&lit| circuit.vars.weight(lit));
    weights.fold(multiplier.clone(), |all, it| all * it)
}

#[test]
fn every_count_agrees_with_the_truth_table() {
    let mut rng = Rng::with_seed(8);
    for round in 0..120 {
        let mut nnfc = Compiler::new();
        let multiplier = parse_weight(["24", "1e30", "3/7", "-2", "0"][round % 5]).unwrap();
        let mut source = random_cnf(&mut rng, &mut nnfc.dag, 7, round % 13);
        source.vars_mut().set_multiplier(multiplier.clone());
        if rng.bool() {
            source
                .vars_mut()
                .set_weights(Var::new(2), 3.into(), rng.i32(-1..3).into());
        }
        let all = models(&nnfc.dag, &source);
        let weights = |lits: &[Lit]| {
            let fitting = all
                .iter()
                .filter(|model| lits.iter().all(|lit| model.contains(lit)));
            Vec::from_iter(fitting.map(|model| weight(&source, model, &multiplier)))
        };
        let sum = |lits: &[Lit]| {
            weights(lits)
                .into_iter()
                .fold(Weight::ZERO, |sum, it| sum + it)
        };
        let (compiled, first) = (nnfc.run(&source, "ftab").unwrap(), Var::new(0).lit(true));
        for (circuit, exact) in [(&source, false), (&source, true), (&compiled, false)] {
            let mut query = nnfc.query(circuit).with_exact(exact);
            for assumed in [&[][..], &[first], &[]] {
                let count = query.assume(assumed).unwrap().count().unwrap();
                assert_near(&count.finished().unwrap(), &sum(assumed));
            }
            for (var, marginal) in query.marginals().unwrap() {
                assert_near(&marginal, &sum(&[var.lit(true)]));
            }
            if let Some(best) = query.best().unwrap() {
                assert_near(&best.value, weights(&[]).iter().max().unwrap());
            }
        }
        assert_near(
            &nnfc
                .query(&source)
                .estimate(&Default::default())
                .unwrap()
                .value,
            &sum(&[]),
        );

        let partial = nnfc.run(&source, "ftab(budget=2,preprocess=off)").unwrap();
        let mut query = nnfc_passes::query::Query::new(&mut nnfc.dag, &partial, &mut nnfc.context);
        if let Ok(Count::Between { low, high, .. }) = query.count() {
            let count = sum(&[]).to_f64().value();
            assert!(
                low.to_f64() <= count && count <= high.to_f64(),
                "{low}..{high}"
            );
        }
    }
}
