//! The methods and steps that only formulas of a certain shape meet, each on small ones of its shape.

use fastrand::Rng;
use nnfc_ir::{Dag, Var};

use super::case::signed;
use super::table::TruthTable;
use super::thresholds::{SEEDS, harden, hold, how_often};
use crate::Context;
use crate::engine::Clausal;

/// Some of the variables from `first` to `last`, in a random order.
fn some_of(rng: &mut Rng, first: i64, last: i64, count: usize) -> Vec<i64> {
    let mut vars = Vec::from_iter(first..=last);
    rng.shuffle(&mut vars);
    vars.truncate(count);
    vars
}

#[test]
fn tables_over_a_hub_keep_the_models() {
    hold(&["hubs"], |case, rng| {
        let parts = [3, 7, 11].into_iter().flat_map(|first| [first; 8]);
        let clause = |first| {
            let vars = [some_of(rng, first, first + 3, 3), some_of(rng, 1, 2, 1)].concat();
            signed(rng, vars)
        };
        case.clauses = parts.map(clause).collect();
        case.hidden.retain(|&var| var > 2);
        harden(case, rng);
        (case.preprocess, case.learn) = (true, true);
        let tuning = &mut case.tuning;
        (tuning.hub_bits, tuning.hub_factor) = (rng.usize(2..4), 256);
        (tuning.first_effort, tuning.ticks_per_step) = (rng.u64(1..200), 1);
        (tuning.trial_share, tuning.good_headway) = (1, 1.0);
        (
            tuning.trial_cells,
            tuning.diagram_width,
            tuning.enumerated_bits,
        ) = (0, 0, 0);
    });
}

#[test]
fn factored_clauses_keep_the_models() {
    hold(&["factorings"], |case, rng| {
        case.clauses.retain(|_| rng.u8(..4) == 0);
        for _ in 0..2 {
            let vars = some_of(rng, 1, 14, 9);
            let lits = signed(rng, vars);
            let (left, right) = lits.split_at(rng.usize(3..6));
            let pairs = left
                .iter()
                .flat_map(|&a| right.iter().map(move |&b| vec![a, b]));
            case.clauses.extend(pairs);
        }
        harden(case, rng);
        (case.preprocess, case.learn) = (true, true);
        let tuning = &mut case.tuning;
        (tuning.factoring_gain, tuning.least_saving) = (0.0, 1);
        (tuning.factoring_delay, tuning.factoring_ticks) = (0, 0);
        (tuning.rival_lead, tuning.rival_margin, tuning.rival_gain) = (64, -1.0, -1.0);
        (tuning.guiding_share, tuning.trial_cells) = (64, 0);
    });
}

#[test]
fn subsumption_in_a_branch_keeps_the_models() {
    hold(&["subsumed"], |case, rng| {
        // Rules with the same consequences, and other conditions.
        for _ in 0..12 {
            let conditions = rng.usize(1..4);
            let vars = [some_of(rng, 1, 3, 2), some_of(rng, 4, 12, conditions)].concat();
            case.clauses.push(vars);
        }
        (case.preprocess, case.learn) = (true, true);
        case.tuning.subsuming_start = 1_000_000;
    });
}

#[test]
fn a_sweep_along_a_line_keeps_the_models() {
    hold(&["diagrams"], |case, rng| {
        let mut clause = |first| {
            let vars = some_of(rng, first, first + 3, 3);
            signed(rng, vars)
        };
        case.clauses = (1..12).chain(1..12).map(&mut clause).collect();
        let giant = some_of(rng, 1, 14, 12);
        case.clauses.push(signed(rng, giant));
        harden(case, rng);
        (case.preprocess, case.learn) = (true, true);
        let tuning = &mut case.tuning;
        (tuning.least_line, tuning.giant_clause, tuning.long_steps) = (1, 11, 64);
        (tuning.diagram_width, tuning.trial_cells) = (12, 0);
    });
}

#[test]
fn definitions_complete_the_models_of_a_skeleton_to_those_of_its_source() {
    let shortened = how_often(4 * SEEDS, |case, rng, _| {
        (case.preprocess, case.learn) = (true, true);
        let (dag, context) = (&mut Dag::new(), &mut Context::default());
        let source = case.source(dag);
        let vars = &source.vars;
        let kept = Vec::from_iter(vars.visible().filter(|_| rng.u8(..4) == 0));
        let clausal = Clausal::of(dag, &source, context).unwrap();
        let mut search = clausal.begin(&kept, &case.options(), context).unwrap();
        let skeleton = search.run(u64::MAX, context).unwrap().unwrap();
        let dropped = Vec::from_iter(skeleton.definitions.vars());
        assert!(kept.iter().all(|var| !dropped.contains(var)));

        let complete = |row: usize| {
            let mut values = Vec::from_iter(vars.iter().map(|var| row >> var.index() & 1 == 1));
            skeleton.definitions.complete(&mut values);
            let bit = |var: Var| usize::from(values[var.index()]) << var.index();
            vars.visible().map(bit).sum::<usize>()
        };
        let table = TruthTable::of(&skeleton.dag, &skeleton.circuit).0;
        let mut found = Vec::from_iter(table.models(&skeleton.circuit.vars).map(complete));
        found.sort_unstable();
        let expected = Vec::from_iter(TruthTable::of(dag, &source).0.models(vars));
        assert!(found == expected, "{case:?}");
        !dropped.is_empty()
    });
    assert!(shortened >= SEEDS, "{shortened}");
}
