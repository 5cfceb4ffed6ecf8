//! Every printed digit against exact fractions.

use fastrand::Rng;
use nnfc_ir::format::{parse, parse_weight};
use nnfc_ir::{Circuit, Dag, Lit, Var, Weight};
use nnfc_passes::Context;
use nnfc_passes::query::{Count, Number, Query};

use super::{run, source, weight};
use crate::support::models;

fn power(base: &str, exponent: usize) -> Weight {
    let base = parse_weight(base).unwrap();
    (0..exponent).fold(Weight::ONE, |power, _| power * &base)
}

/// `text` has so many significant `digits`, and is within half of the last one from `exact`. A
/// half goes away from zero.
#[track_caller]
fn assert_rounds(text: &str, exact: &Weight, digits: usize) {
    if *exact == Weight::ZERO {
        return assert_eq!(text, "0");
    }
    let mantissa = text.split('e').next().unwrap().replace(['-', '.'], "");
    let mantissa = mantissa.trim_start_matches('0');
    assert_eq!(mantissa.len(), digits, "{text}");
    let shown = parse_weight(text).unwrap();
    let unit = &shown / parse_weight(mantissa).unwrap();
    let halves = (shown - exact) / unit * Weight::from(2);
    let is_nearest = -Weight::ONE < halves && halves <= Weight::ONE;
    assert!(is_nearest, "{text} for {exact}");
}

/// Weights of a kind: decimals of any length, halves, which often end on a tie, or either sign.
fn add_weights(rng: &mut Rng, circuit: &mut Circuit, kind: u64) {
    let vars = circuit.vars_mut();
    for var in vars.iter() {
        let [yes, no] = [(); 2].map(|()| match kind {
            0 => Weight::from(rng.u32(..) >> rng.u32(..32)) * power("0.1", rng.usize(..40)),
            1 => Weight::from(rng.u8(..8)) * power("0.5", rng.usize(3..9)),
            _ => Weight::from(rng.i32(-999..1000)) / Weight::from(800),
        });
        let no = vars.domain_of(var).map_or(no, |_| Weight::ONE);
        vars.set_weights(var, yes, no);
    }
}

#[test]
fn random_answers_have_the_digits_of_the_truth_table() {
    for seed in 0..600 {
        let (rng, dag) = (&mut Rng::with_seed(seed), &mut Dag::new());
        let mut circuit = source(rng, dag);
        if seed % 4 < 3 {
            add_weights(rng, &mut circuit, seed % 4);
        }
        let (vars, all, context) = (
            &circuit.vars,
            models(dag, &circuit),
            &mut Context::default(),
        );
        let mut query = Query::new(dag, &circuit, context);
        for assumed in [vec![], vec![Var::new(1).lit(rng.bool())]] {
            let holds = |model: &&Vec<Lit>| assumed.iter().all(|lit| model.contains(lit));
            let weights = |var: Option<Var>| {
                let has = move |m: &&Vec<Lit>| var.is_none_or(|var| m.contains(&var.lit(true)));
                let chosen = all.iter().filter(holds).filter(has);
                chosen.map(|model| weight(vars, model))
            };
            let sum = |var| weights(var).fold(Weight::ZERO, |sum, weight| sum + weight);
            let total = sum(None);
            query.assume(&assumed).unwrap();
            if vars.is_weighted() {
                let count = query.count().unwrap().finished().unwrap();
                assert_rounds(&count.to_string(), &total, 15);
                for (var, marginal) in query.marginals().unwrap() {
                    assert_rounds(&marginal.to_string(), &sum(Some(var)), 15);
                }
                if let Some(greatest) = weights(None).max() {
                    let best = query.best().unwrap().unwrap();
                    assert_rounds(&best.value.to_string(), &greatest, 15);
                }
            }
            if total == Weight::ZERO {
                let error = query.probabilities().unwrap_err().to_string();
                assert!(error.contains("the count is 0"), "{error}");
                continue;
            }
            for (var, share) in query.probabilities().unwrap() {
                assert_rounds(&share.to_string(), &(sum(Some(var)) / &total), 15);
            }
            query = query.with_exact(true);
            for (var, share) in query.probabilities().unwrap() {
                assert_eq!(share.as_exact(), Some(&(sum(Some(var)) / &total)));
            }
            query = query.with_exact(false);
        }
    }
}

fn count(text: &str) -> Number {
    let (dag, context) = (&mut Dag::new(), &mut Context::default());
    let circuit = parse(dag, text).unwrap();
    let count = Query::new(dag, &circuit, context).count().unwrap();
    count.finished().unwrap()
}

/// No two neighbours among `length` variables are true, each with these `weights`.
fn chain(length: usize, weights: &str) -> String {
    let link = |at| format!("weight x{at} {weights}\n-x{at} | -x{}\n", at - 1);
    format!("weight x0 {weights}\n") + &(1..length).map(link).collect::<String>()
}

#[test]
fn long_formulas_keep_all_their_digits() {
    for (yes, no) in [("0.1", "0.9"), ("1/3", "22/7"), ("-0.3", "1.3")] {
        let text = chain(1500, &format!("{yes} {no}"));
        let (yes, no) = (power(yes, 1), power(no, 1));
        // The weight of the chains so far whose last variable is true, and of all.
        let (mut ending, mut all) = (Weight::ZERO, Weight::ONE);
        for _ in 0..1500 {
            ending = (&all - ending) * &yes;
            all = all * &no + &ending;
        }
        let found = count(&text);
        assert_rounds(&found.to_string(), &all, 15);
        let digits = if yes > Weight::ZERO { 20 } else { 17 };
        assert_rounds(&found.to_decimal(digits), &all, digits as usize);
        let (dag, context) = (&mut Dag::new(), &mut Context::default());
        let circuit = parse(dag, &text).unwrap();
        let shares = Query::new(dag, &circuit, context).probabilities().unwrap();
        assert_rounds(&shares[0].1.to_string(), &(ending / all), 15);
    }
}

/// A formula whose count is `value`, with `padding` free variables whose weights add up to one.
fn weighing(value: &Weight, padding: usize) -> String {
    let free = |at| format!("weight x{at} 0.123456789123456789 0.876543210876543211\n");
    let [third, rest] = [1, 2].map(|thirds| value * Weight::from(thirds) / Weight::from(3));
    format!("weight a {third} {rest}\n") + &(0..padding).map(free).collect::<String>()
}

#[test]
fn a_value_at_a_rounding_boundary_falls_on_its_own_side() {
    for boundary in [
        "0.1234567890123455",
        "9.999999999999995e-40",
        "-7.000000000000005e21",
    ] {
        for places in [17, 24, 30, 37, 90] {
            for side in [-1, 0, 1] {
                let value =
                    power(boundary, 1) * (Weight::ONE + Weight::from(side) * power("0.1", places));
                assert_rounds(&count(&weighing(&value, 20)).to_string(), &value, 15);
            }
        }
    }
    let tie = power("0.1234567890123455", 1);
    assert_eq!(
        count(&weighing(&tie, 4000)).to_string(),
        "0.1234567890123455"
    );
}

#[test]
fn weights_that_cancel_lose_no_digit() {
    for places in [10, 18, 22, 36, 200] {
        let left = power("0.1", places) / Weight::from(7);
        let text = format!("weight a {} -1", Weight::ONE + &left);
        assert_rounds(&count(&text).to_string(), &left, 15);
    }
}

#[test]
fn the_best_model_wins_by_its_fifteenth_digit() {
    for (a, b) in [("1", "1.00000000000001"), ("1.00000000000001", "1")] {
        for other in ["1", "-1"] {
            let text =
                format!("weight a {a}e-900 1; weight b {b}e-900 1; weight c 1 {other}; a xor b");
            let (dag, context) = (&mut Dag::new(), &mut Context::default());
            let circuit = parse(dag, &text).unwrap();
            let best = Query::new(dag, &circuit, context).best().unwrap().unwrap();
            assert_eq!(best.value.to_string(), "1.00000000000001e-900");
        }
    }
}

#[test]
fn printed_bounds_are_rounded_outwards() {
    let mut stopped = 0;
    for seed in 0..300 {
        let (rng, dag) = (&mut Rng::with_seed(seed), &mut Dag::new());
        let (mut circuit, context) = (source(rng, dag), &mut Context::default());
        add_weights(rng, &mut circuit, seed % 2);
        let weights = models(dag, &circuit)
            .into_iter()
            .map(|m| weight(&circuit.vars, &m));
        let total = weights.fold(Weight::ZERO, |sum, weight| sum + weight);
        let partial = run(
            dag,
            &circuit,
            "tseitin,ftab(budget=2,preprocess=off)",
            context,
        );
        if let Count::Between { low, high, .. } =
            Query::new(dag, &partial, context).count().unwrap()
        {
            let [low, high] = [low, high].map(|end| power(&end.to_string(), 1));
            assert!(low <= total && total <= high, "seed {seed}");
            stopped += 1;
        }
    }
    assert!(stopped > 30, "{stopped}");
}
