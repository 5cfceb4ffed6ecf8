//! Tables within a search and on a whole formula, and the lookahead that leads to them.

use dashu_int::UBig;
use fastrand::Rng;

use super::case::Case;
use super::thresholds::{
    SEEDS, check_numbers, harden, how_often, runs_that_differ, share, whole_count,
};
use crate::tuning::Tuning;

/// In how many random counts, changed by `force`, tables were used. All have to be right.
fn runs_with_tables(force: impl Fn(&mut Case, &mut Rng)) -> u64 {
    how_often(4 * SEEDS, |case, rng, seed| {
        let weighted = 0..rng.usize(..2) * rng.usize(..=16);
        case.weights = weighted.map(|_| [rng.u8(..4), rng.u8(1..3)]).collect();
        case.clauses.retain(|_| seed % 3 == 0 || rng.bool());
        case.tuning.trial_cells = 0;
        force(case, rng);
        check_numbers(case).contains_key("tables")
    })
}

fn make_tables_cheap(tuning: &mut Tuning) {
    (tuning.least_tabled, tuning.most_tabled, tuning.table_bits) = (2, 100, 18);
    (tuning.table_setup, tuning.table_margin) = (0.0, 0.0);
    (tuning.ordering_share, tuning.splitting_share) = (1.0, 1.0);
}

#[test]
fn tables_for_components_keep_the_count() {
    let on = runs_with_tables(|case, _| make_tables_cheap(&mut case.tuning));
    let shared = runs_with_tables(|case, rng| {
        make_tables_cheap(&mut case.tuning);
        share(case, rng);
    });
    let off = runs_with_tables(|case, _| case.tuning.most_tabled = 0);
    assert!(
        on.min(shared) >= SEEDS / 2 && off == 0,
        "{on}, {shared}, {off}"
    );
}

/// Without learning, such a component is split, and a table for a part of it once counted it twice.
#[test]
fn a_component_of_hidden_variables_counts_once() {
    let clauses: [&[i64]; 9] = [
        &[6, 7],
        &[-7, -6, -1],
        &[7, -4],
        &[-6, -7, 4],
        &[-12, -4],
        &[-11, -12, 2],
        &[-14, 2],
        &[14, 1],
        &[-14, -1],
    ];
    let mut case = Case::of(clauses.map(Vec::from).into());
    (case.hidden, case.preprocess, case.learn) = (vec![1, 4, 6, 7, 14], false, false);
    (case.tuning.least_tabled, case.tuning.drop_pairs) = (2, 0);
    check_numbers(&case);
}

#[test]
fn tables_for_a_whole_formula_keep_the_count() {
    let [on, off] = [1_000_000, 0].map(|cells| {
        runs_with_tables(|case, rng| {
            harden(case, rng);
            (case.tuning.trial_cells, case.tuning.table_bytes) = (cells, 1 << 30);
            (case.tuning.clique_length, case.tuning.most_tabled) = (rng.usize(2..6), 0);
        })
    });
    assert!(on >= SEEDS && off == 0, "{on}, {off}");
}

/// The count of `clauses` with these `weights` by one trial of tables, in floats and without.
fn tabled(clauses: Vec<Vec<i64>>, weights: Vec<[u8; 2]>) -> [String; 2] {
    let mut case = Case::of(clauses);
    (case.weights, case.preprocess) = (weights, false);
    (case.tuning.slice, case.tuning.first_effort) = (1, 2);
    (case.tuning.trial_cells, case.tuning.most_tabled) = (1_000_000, 0);
    [Tuning::DEFAULT.most_in_floats, 0].map(|most| {
        case.tuning.most_in_floats = most;
        let (count, counters) = whole_count(&case);
        assert!(counters.contains_key("tables"));
        count
    })
}

/// No two neighbours on a line are false, which a Fibonacci number of assignments satisfy. The
/// lengths lie around where one float ends, where two do, and where they overflow.
#[test]
fn tables_count_beyond_floats() {
    for length in (74..80).chain(140..146).chain([160, 1600]) {
        let line = (1..length).map(|var| vec![var, var + 1]).collect();
        let step = |(last, this): (UBig, UBig), _| (this.clone(), last + this);
        let expected = (0..length).fold((UBig::ONE, UBig::ONE), step).1;
        assert_eq!(tabled(line, Vec::new()), [&*expected.to_string(); 2]);
    }
}

/// One of two neighbours has a value that weighs little, so on a long line floats underflow.
#[test]
fn weights_in_floats_give_the_same_digits() {
    for (seed, length) in (0..).zip([30, 31, 100, 200, 250, 290, 300, 600]) {
        let rng = &mut Rng::with_seed(seed);
        let mut clauses = Vec::from_iter((1..length).map(|var| vec![var, var + 1]));
        clauses
            .extend((10..length).map(|var| vec![var, -var + rng.i64(1..5), var - rng.i64(5..9)]));
        let weights = (0..length).map(|_| [rng.u8(1..3), rng.u8(200..)]).collect();
        let [with, without] = tabled(clauses, weights);
        assert_eq!(with, without);
    }
}

#[test]
fn looking_ahead_changes_the_splits_and_keeps_the_models() {
    let runs = runs_that_differ("splits", [1000, 0], |tuning, density| {
        (tuning.least_look, tuning.guiding_share) = (0, 64);
        tuning.look_density = density;
    });
    assert!(runs >= SEEDS / 4, "{runs}");
}
