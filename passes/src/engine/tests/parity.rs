//! Systems of XORs, alone and beside other clauses, with Gaussian elimination and without.

use fastrand::Rng;
use nnfc_ir::Dag;

use super::case::{Case, signed};
use super::thresholds::{count_with, hold, whole_count};
use crate::Context;
use crate::engine::compile;
use crate::query::count::count_only::Found;

/// The clauses that say that an `odd` number of `vars` is true, or an even one.
fn xor(vars: &[i64], odd: bool) -> impl Iterator<Item = Vec<i64>> {
    let wrong = (0..1u32 << vars.len()).filter(move |row| (row.count_ones() % 2 == 1) != odd);
    wrong.map(|row| {
        let lit = |(at, &var): (usize, &i64)| if row >> at & 1 == 1 { -var } else { var };
        vars.iter().enumerate().map(lit).collect()
    })
}

fn some(rng: &mut Rng, count: usize, last: i64) -> Vec<i64> {
    let mut all: Vec<i64> = (1..=last).collect();
    rng.shuffle(&mut all);
    all[..count].to_vec()
}

/// Some XORs, now and then with a clause missing, and clauses over the first few variables.
fn draw_system(case: &mut Case, rng: &mut Rng) {
    case.preprocess = true;
    case.clauses.clear();
    let (vars, shared) = (rng.i64(10..=14), rng.i64(4..=8));
    for _ in 0..rng.i64(4..=vars) {
        let (length, whole) = (rng.usize(3..=5), rng.u8(..16) > 0);
        let own = some(rng, length, vars);
        case.clauses
            .extend(xor(&own, rng.bool()).skip(usize::from(!whole)));
    }
    for _ in 0..rng.u8(..5) {
        let vars = some(rng, 4, shared);
        case.clauses.push(signed(rng, vars));
    }
    if rng.bool() {
        case.hidden.retain(|&var| var > shared);
    }
}

#[test]
fn elimination_keeps_the_models() {
    hold(&[], |case, rng| {
        draw_system(case, rng);
        case.tuning.xor_length = rng.usize(4..8);
        case.tuning.xor_cost = f64::from(rng.u8(..8));
        case.tuning.least_order_gain = f64::from(rng.i8(-8..2));
    });
}

#[test]
fn the_same_systems_keep_their_models_without_it() {
    hold(&[], |case, rng| {
        draw_system(case, rng);
        case.tuning.xor_length = 0;
    });
}

/// Too large for a table: so many variables stay that the equations over them have to be cut.
#[test]
fn chains_in_the_place_of_long_equations_keep_the_count() {
    for seed in 0..30 {
        let rng = &mut Rng::with_seed(seed);
        let mut case = Case::of((0..8).map(|_| some(rng, 4, 14)).collect());
        case.hidden = (15..=26).filter(|_| seed % 2 == 0 && rng.bool()).collect();
        for _ in 0..14 {
            case.clauses.extend(xor(&some(rng, 5, 26), rng.bool()));
        }
        let [on, off] = [5, 0].map(|xor_length| {
            case.tuning.xor_length = xor_length;
            whole_count(&case).0
        });
        assert_eq!(on, off, "seed {seed}");
    }
}

/// Four ways to cut 90 variables into XORs of six. Each way says that an even number is true, but
/// the first says the opposite if it `contradicts` the others.
fn regular_system(contradicts: bool, xor_length: usize) -> Case {
    let mut rng = Rng::with_seed(1);
    let mut case = Case::of(Vec::new());
    case.tuning.xor_length = xor_length;
    for round in 0..4 {
        for (at, vars) in some(&mut rng, 90, 90).chunks(6).enumerate() {
            case.clauses
                .extend(xor(vars, contradicts && round + at == 0));
        }
    }
    case
}

#[test]
fn a_system_that_defeats_the_search_takes_no_split() {
    for (xor_length, solved) in [(6, true), (0, false)] {
        for contradicts in [false, true] {
            let (case, mut dag) = (regular_system(contradicts, xor_length), Dag::new());
            let (source, mut options) = (case.source(&mut dag), case.options());
            options.budget = Some(0);
            let context = &mut Context::default();
            let (found, _) = count_with(&mut dag, &source, &options, 1);
            assert_eq!(matches!(found, Found::Whole(..)), solved);
            let whole = compile(&mut dag, &source, &options, context).unwrap();
            assert_eq!(whole.root == nnfc_ir::NodeId::FALSE, solved && contradicts);
        }
    }
}
