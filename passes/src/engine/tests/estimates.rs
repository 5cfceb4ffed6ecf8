//! Estimates of small formulas, with turns so short that descents come before the count does.

use fastrand::Rng;
use nnfc_ir::Dag;

use super::case::Case;
use super::thresholds::range;
use crate::Context;
use crate::query::count::count_only::count_only;
use crate::query::count::rounds::Rounds;

/// A random case, in turn plain, projected, weighted and both, with its count.
fn case(seed: u64) -> (Case, f64) {
    let rng = &mut Rng::with_seed(seed);
    let mut case = Case::random(rng, seed % 2 == 1);
    (case.learn, case.preprocess) = (true, rng.u8(..4) == 0);
    if seed % 4 > 1 {
        case.weights = (0..16).map(|_| [rng.u8(1..4), rng.u8(1..3)]).collect();
    }
    let tuning = &mut case.tuning;
    (tuning.slice, tuning.first_turn) = (rng.u64(1..50), rng.u64(1..50));
    (tuning.descent_share, tuning.first_easy) = (64, rng.u8(..6).into());
    (tuning.first_block, tuning.relaxation_setup) = (rng.usize(1..6), 0);
    if rng.bool() {
        (tuning.first_effort, tuning.bounds_share) = (rng.u64(100..3000), 1);
    }
    let count = case.count();
    (case, count)
}

/// Up to `most` rounds, and the bounds after them, which are equal if the count came first.
fn estimate(case: &Case, seed: u64, most: usize) -> (Vec<f64>, [f64; 2]) {
    let (dag, context, mut rounds) = (&mut Dag::new(), &mut Context::default(), Vec::new());
    context.seed = seed;
    let add = &mut |log2: f64| {
        rounds.push(log2);
        rounds.len() < most
    };
    let source = case.source(dag);
    let found = count_only(dag, &source, &case.options(), Some(add), context);
    (rounds, range(found.unwrap()))
}

#[test]
fn certain_bounds_hold_and_tighten_until_the_estimate_ends_at_the_count() {
    let mut drawn = 0;
    for seed in 0..400 {
        let (case, count) = case(seed);
        let (slack, mut before) = (count * 1e-12, [0.0, f64::INFINITY]);
        for most in [1, 4, 16, usize::MAX] {
            let (rounds, [low, high]) = estimate(&case, seed, most);
            assert!(low - slack <= count && count <= high + slack, "seed {seed}");
            assert!(
                before[0] <= low + slack && high <= before[1] + slack,
                "seed {seed}"
            );
            assert!(
                low > 0.0 || rounds.iter().all(|it| it.is_infinite()),
                "seed {seed}"
            );
            before = [low, high];
            drawn += usize::from(most == 4 && low < high);
        }
        assert!(before[1] - before[0] <= slack, "seed {seed}");
    }
    assert!(drawn >= 100, "only {drawn} cases came to their rounds");
}

#[test]
fn each_round_is_unbiased() {
    const RUNS: u64 = 300;
    let mut spread = 0;
    for number in 0..40 {
        let (mut case, count) = case(number);
        // Rarer draws would not show in so few runs.
        (case.tuning.stray_draws, case.tuning.doubtful_chance) = (1000.0, 0.5);
        let runs = Vec::from_iter((0..RUNS).map(|seed| estimate(&case, seed, 3).0));
        for round in 0..3 {
            let value = |run: &Vec<f64>| run.get(round).map_or(count, |it| it.exp2());
            let errors = Vec::from_iter(runs.iter().map(|run| value(run) - count));
            let (sum, squares) = (errors.iter().sum::<f64>(), errors.iter().map(|it| it * it));
            let deviation = squares.sum::<f64>().sqrt();
            assert!(
                sum.abs() <= 4.5 * deviation + 1e-6 * count,
                "case {number}, round {round}"
            );
            spread += usize::from(deviation > count);
        }
    }
    assert!(spread >= 20, "only {spread} rounds were random at all");
}

/// The caller stops whenever it suits: as soon as the bound is wrong.
fn is_ever_wrong(rounds: impl Iterator<Item = f64>, count: f64, confidence: f64) -> bool {
    let mut all = Rounds::default();
    rounds
        .map(|round| (all.add(round), all.at_least(confidence)))
        .any(|it| it.1.exp2() > count)
}

#[test]
fn at_least_fails_no_more_often_than_it_may() {
    let (mut runs, mut wrong) = (0, 0);
    for seed in 0..300 {
        let (case, count) = case(seed);
        let rounds = estimate(&case, seed, 12).0;
        runs += usize::from(rounds.len() > 3);
        wrong += usize::from(is_ever_wrong(rounds.into_iter(), count, 0.8));
    }
    assert!(runs >= 75 && 5 * wrong <= runs, "{wrong} of {runs}");

    // The worst case: a round is mostly nothing, and makes up for that once in a while.
    let lottery = |seed| {
        let mut rng = Rng::with_seed(seed);
        let draw = move |_| (16.0 * f64::from(rng.u8(..16) == 0)).log2();
        is_ever_wrong((0..30).map(draw), 1.0, 0.8)
    };
    let wrong = (0..500).filter(|&seed| lottery(seed)).count();
    assert!((1..=100).contains(&wrong), "{wrong} of 500");
}

#[test]
fn at_least_comes_near_the_mean_of_many_rounds() {
    let mut rounds = Rounds::default();
    (0..1000).for_each(|at| _ = rounds.add([5f64, 15.0][at % 2].log2()));
    assert!((9.0..10.0).contains(&rounds.at_least(0.95).exp2()));
    assert!((rounds.mean().unwrap().exp2() - 10.0).abs() < 0.01);
}
