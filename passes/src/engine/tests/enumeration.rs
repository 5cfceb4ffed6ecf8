//! Counts by enumerating the models, on random clauses and on finite-domain choices.

use super::case::Case;
use super::thresholds::{SEEDS, check_numbers, harden, how_often, whole_count};
use crate::tuning::Tuning;

/// The clauses that say that exactly one of `lits` holds.
fn one_of(lits: &[i64]) -> Vec<Vec<i64>> {
    let pairs = (0..lits.len()).flat_map(|i| (0..i).map(move |j| vec![-lits[i], -lits[j]]));
    pairs.chain([lits.to_vec()]).collect()
}

/// Lets the enumeration, if it may begin, come before all else and run to its end.
fn favour_enumeration(tuning: &mut Tuning) {
    (tuning.trial_cells, tuning.guiding_share) = (0, 64);
    (tuning.implication_ticks, tuning.enumeration_share) = (1_000_000, 1);
    (tuning.enumeration_reach, tuning.enumeration_margin) = (1e9, 64.0);
    tuning.hub_bits = 0;
}

/// How many random counts an enumeration ended, with up to so many `bits`. All have to be right.
fn enumerations(bits: usize, has_choices: bool) -> u64 {
    how_often(5 * SEEDS, |case, rng, _| {
        if has_choices {
            case.clauses.retain(|_| rng.u8(..4) == 0);
            for _ in 0..rng.u8(1..5) {
                let sign = |var: i64| if rng.u8(..6) == 0 { -var } else { var };
                let mut lits = Vec::from_iter((1..=14).map(sign));
                rng.shuffle(&mut lits);
                case.clauses.extend(one_of(&lits[..rng.usize(3..6)]));
            }
        }
        let weighted = 0..rng.usize(..2) * rng.usize(..=16);
        case.weights = weighted.map(|_| [rng.u8(..4), rng.u8(1..3)]).collect();
        harden(case, rng);
        favour_enumeration(&mut case.tuning);
        (case.threads, case.tuning.enumerated_bits) = (rng.usize(1..5), bits);
        (case.preprocess, case.learn) = (true, true);
        case.tuning.first_effort = rng.u64(1..60);
        check_numbers(case).contains_key("enumerations")
    })
}

#[test]
fn an_enumeration_keeps_the_count() {
    let [plain, choices] = [false, true].map(|has_choices| enumerations(8192, has_choices));
    let off = enumerations(0, true);
    assert!(
        plain.min(choices) >= SEEDS && off == 0,
        "{plain}, {choices}, {off}"
    );
}

/// The bits of nine queens fill several vectors, which no formula with a truth table has.
#[test]
fn an_enumeration_finds_the_352_ways_to_place_nine_queens() {
    let squares = || (0..81).map(|at| (at + 1, [at / 9, at % 9]));
    let line = |key: fn([i64; 2]) -> i64, value| {
        Vec::from_iter(squares().filter(|it| key(it.1) == value).map(|it| it.0))
    };
    let mut case = Case::of(Vec::new());
    for value in 0..9 {
        case.clauses.extend(one_of(&line(|[row, _]| row, value)));
        case.clauses
            .extend(one_of(&line(|[_, column]| column, value)));
    }
    // A diagonal may be empty, which a further variable says.
    let mut spare = 82..;
    for value in 1..16 {
        for mut lits in [line(|[a, b]| a + b, value), line(|[a, b]| 8 + a - b, value)] {
            lits.extend(spare.next());
            case.clauses.extend(one_of(&lits));
        }
    }
    (case.tuning.first_effort, case.tuning.slice) = (100, 100);
    favour_enumeration(&mut case.tuning);
    for threads in 1..4 {
        case.threads = threads;
        let (count, counters) = whole_count(&case);
        assert_eq!((&*count, counters["enumerations"]), ("352", 1));
    }
}
