//! Squares of clauses with at most one true literal in each column.

use fastrand::Rng;

use super::case::Case;
use super::thresholds::{SEEDS, count_in_numbers, run};
use crate::query::count::count_only::Found;
use crate::tuning::Tuning;

/// Each pigeon sits in a hole, and no hole has two.
fn pigeons(pigeons: i64, holes: i64) -> Vec<Vec<i64>> {
    let sits = |pigeon, hole| pigeon * holes + hole + 1;
    let somewhere = |pigeon| (0..holes).map(|hole| sits(pigeon, hole)).collect();
    let mut clauses = Vec::from_iter((0..pigeons).map(somewhere));
    for (first, second) in (0..pigeons).flat_map(|a| (0..a).map(move |b| (a, b))) {
        clauses.extend((0..holes).map(|hole| vec![-sits(first, hole), -sits(second, hole)]));
    }
    clauses
}

#[test]
fn whole_and_damaged_squares_keep_the_models() {
    let differs = |&seed: &u64| {
        let rng = &mut Rng::with_seed(seed);
        let mut case = Case::random(rng, seed % 2 == 1);
        let (rows, columns) = [(3, 3), (4, 4), (4, 3), (3, 4)][rng.usize(..4)];
        case.clauses.truncate(rng.usize(..4));
        case.clauses.extend(pigeons(rows, columns));
        rng.shuffle(&mut case.clauses);
        case.clauses.truncate(case.clauses.len() - rng.usize(..2));
        let flipped = rng.u32(..);
        let lits = case.clauses.iter_mut().flatten();
        lits.for_each(|lit| *lit *= 1 - 2 * i64::from(flipped >> lit.abs() & 1));
        (case.preprocess, case.learn) = (true, true);
        let [on, off] = [3, usize::MAX].map(|least| {
            case.tuning.least_square = least;
            run(&case, seed % 4 > 1)
        });
        on != off
    };
    assert!((0..SEEDS).filter(differs).count() as u64 >= SEEDS / 20);
}

#[test]
fn a_pigeon_too_many_takes_no_split() {
    let mut case = Case::random(&mut Rng::with_seed(0), false);
    (case.tuning, case.preprocess, case.learn) = (Tuning::DEFAULT.clone(), true, true);
    for (birds, holes, expected) in [(21, 20, "0"), (7, 7, "5040")] {
        case.clauses = pigeons(birds, holes);
        let (Found::Whole(count, _), counters) = count_in_numbers(&case) else {
            panic!("it has stopped");
        };
        assert_eq!(count.to_string(), expected);
        assert_eq!(counters["splits"] == 0, birds > holes);
    }
}
