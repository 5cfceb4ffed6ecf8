//! Squares of clauses with at most one true literal in each column.

use super::case::Case;
use super::thresholds::{SEEDS, how_often, run, whole_count};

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
    let runs = how_often(SEEDS, |case, rng, seed| {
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
            run(case, seed % 4 > 1)
        });
        on != off
    });
    assert!(runs >= SEEDS / 20);
}

#[test]
fn a_pigeon_too_many_takes_no_split() {
    for (birds, holes, expected) in [(21, 20, "0"), (7, 7, "5040")] {
        let (count, counters) = whole_count(&Case::of(pigeons(birds, holes)));
        assert_eq!(count, expected);
        assert_eq!(counters["splits"] == 0, birds > holes);
    }
}
