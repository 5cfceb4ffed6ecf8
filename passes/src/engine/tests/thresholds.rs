//! What only large formulas meet under the default constants: each is forced on small ones, for
//! the whole circuit and for a count, with and without projection.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use fastrand::Rng;
use nnfc_ir::{Circuit, Dag, Limits, Properties, Stop, verify};

use super::case::Case;
use super::table::TruthTable;
use crate::check::Verdict;
use crate::engine::{Options, Target, check_checkpoint, compile};
use crate::query::count::count_only::{Found, count_only};
use crate::tuning::Tuning;
use crate::{Context, Event};

/// The seeds for each of the four kinds of run.
pub(super) const SEEDS: u64 = 120;

pub(super) type Stats = BTreeMap<&'static str, u64>;

/// Counts `case` with its weights and without, or else compiles it, and on from wherever it stops.
/// Panics unless all on the way is right.
pub(super) fn run(case: &Case, counts: bool) -> Stats {
    let (mut dag, mut context) = (Dag::new(), Context::default());
    context.threads = case.threads;
    let plain = Case {
        weights: Vec::new(),
        ..case.clone()
    };
    if counts {
        check_numbers(case);
        return check_numbers(&plain);
    }
    let source = plain.source(&mut dag);
    let expected = TruthTable::of(&dag, &source).0;
    let judge = |dag: &Dag, circuit: &Circuit| {
        verify::verify(dag, circuit, &Limits::default()).unwrap();
        let verdict = check_checkpoint(dag, circuit, &Limits::default());
        assert_eq!(verdict.unwrap(), Verdict::Holds);
        let (found, overlap) = TruthTable::of(dag, circuit);
        assert!(
            !overlap || case.target != Target::Ddnnf,
            "two branches share a model"
        );
        assert!(found == expected, "the models differ");
    };
    let mut result = compile(&mut dag, &source, &case.options(), &mut context).unwrap();
    judge(&dag, &result);
    let (mut case, mut room) = (case.clone(), 20);
    while result.properties.contains(Properties::PARTIAL) {
        assert!(matches!(context.take_stop(), Some(Stop::Size(_))));
        context.count("full arena", 1);
        room *= 4;
        case.tuning.arena_edges = dag.edge_count() + room;
        result = compile(&mut dag, &result, &case.options(), &mut context).unwrap();
        judge(&dag, &result);
    }
    context.take_counters().into_iter().collect()
}

/// Panics unless a count in numbers is right, or lies within its bounds.
pub(super) fn check_numbers(case: &Case) -> Stats {
    let expected = case.count();
    let (found, mut counters) = count_in_numbers(case);
    counters.insert("full arena", matches!(found, Found::Between(_)).into());
    let [low, high] = range(found);
    let slack = expected * 1e-13;
    assert!(
        low - slack <= expected && expected <= high + slack,
        "{expected} is not in {low}..{high}, with {counters:?}, for {case:?}"
    );
    counters
}

/// The least and the most that a count can be.
pub(super) fn range(found: Found) -> [f64; 2] {
    match found {
        Found::Whole(count, _) => [count.to_f64(); 2],
        Found::Between(bounds) => bounds.map(|bound| bound.to_f64()),
    }
}

/// The count of a `case` that nothing stops.
pub(super) fn whole_count(case: &Case) -> (String, Stats) {
    match count_in_numbers(case) {
        (Found::Whole(count, _), counters) => (count.to_string(), counters),
        _ => panic!("it has stopped"),
    }
}

fn count_in_numbers(case: &Case) -> (Found, Stats) {
    let dag = &mut Dag::new();
    let source = case.source(dag);
    count_with(dag, &source, &case.options(), case.threads)
}

pub(super) fn count_with(
    dag: &mut Dag,
    cnf: &Circuit,
    options: &Options,
    threads: usize,
) -> (Found, Stats) {
    let counters = Rc::new(Cell::new(Stats::new()));
    let told = Rc::clone(&counters);
    let context = &mut Context::new(move |event: Event<'_>| {
        if let Event::Stage(record) = event {
            told.set(record.counters.clone().into_iter().collect());
        }
    });
    context.threads = threads;
    let found = count_only(dag, cnf, options, None, context);
    (found.unwrap(), counters.take())
}

/// For how many of so many `seeds` something `happens` to a random case. Every other is projected.
pub(super) fn how_often(
    seeds: u64,
    mut happens: impl FnMut(&mut Case, &mut Rng, u64) -> bool,
) -> u64 {
    let draw = |&seed: &u64| {
        let rng = &mut Rng::with_seed(seed);
        happens(&mut Case::random(rng, seed % 2 == 1), rng, seed)
    };
    (0..seeds).filter(draw).count() as u64
}

fn attempt(case: &Case, counts: bool) -> Option<Stats> {
    catch_unwind(AssertUnwindSafe(|| run(case, counts))).ok()
}

/// Holds random cases, changed by `force`, to their truth tables, and demands that each of the
/// `events` was counted in a tenth of the runs of every kind.
pub(super) fn hold(events: &[&str], force: impl Fn(&mut Case, &mut Rng)) {
    for kind @ (projected, counts) in [(false, false), (true, false), (false, true), (true, true)] {
        let mut runs = vec![0; events.len()];
        for seed in 0..SEEDS {
            let mut rng = Rng::with_seed(4 * seed + 2 * u64::from(projected) + u64::from(counts));
            let mut case = Case::random(&mut rng, projected);
            force(&mut case, &mut rng);
            // A count holds far fewer numbers than its circuit would have edges.
            if counts && case.tuning.arena_edges < Tuning::DEFAULT.arena_edges {
                case.tuning.arena_edges /= 16;
            }
            let pairs = [
                [1, 1],
                [1, 1],
                [2, 2],
                [3, 1],
                [2, 3],
                [1, 3],
                [1, 2],
                [0, 1],
            ];
            case.weights = (0..16).map(|_| pairs[rng.usize(..pairs.len())]).collect();
            let Some(counters) = attempt(&case, counts) else {
                let small = case.shrink(|case| attempt(case, counts).is_none());
                panic!("seed {seed} fails, with counts = {counts}, on {small:?}");
            };
            for (runs, event) in runs.iter_mut().zip(events) {
                *runs += u64::from(counters.get(event).is_some_and(|&count| count > 0));
            }
        }
        let often = runs.iter().all(|&runs| runs >= SEEDS / 10);
        assert!(
            often,
            "{events:?} came in only {runs:?} runs of kind {kind:?}"
        );
    }
}

/// Makes the search prove hard after a few splits.
pub(super) fn harden(case: &mut Case, rng: &mut Rng) {
    case.tuning.slice = rng.u64(1..100);
    case.tuning.first_effort = rng.u64(1..600);
    case.tuning.effort_growth = rng.u64(2..4);
}

#[test]
fn restarts_in_another_order_keep_the_models() {
    hold(&["restarts"], |case, rng| {
        harden(case, rng);
        case.preprocess = false;
        let tuning = &mut case.tuning;
        (tuning.order_gain, tuning.least_order_gain) = (-1.0, -64.0);
        (tuning.guiding_share, tuning.widest_restart) = (1, 128);
    });
}

#[test]
fn restarts_on_a_simpler_formula_keep_the_models() {
    hold(&["restarts"], |case, rng| {
        harden(case, rng);
        case.preprocess = true;
        let tuning = &mut case.tuning;
        (tuning.restart_percent, tuning.ticks_per_literal) = (101, 0);
        tuning.widest_restart = 0;
    });
}

#[test]
fn eviction_keeps_the_models() {
    hold(&["evicted", "cache hits"], |case, rng| {
        case.tuning.slice = rng.u64(1..100);
        case.tuning.cache_bytes = rng.usize(..600);
    });
}

#[test]
fn deleting_learned_clauses_and_restarting_probes_keep_the_models() {
    hold(&["deleted", "probe restarts"], |case, rng| {
        (case.learn, case.preprocess) = (true, rng.u8(..4) == 0);
        let tuning = &mut case.tuning;
        (tuning.first_learned, tuning.more_learned) = (rng.usize(..3), 1);
        (tuning.kept_glue, tuning.restart_conflicts) = (0, 1);
    });
}

#[test]
fn taking_back_the_splits_keeps_the_models() {
    let retries = |depth| {
        how_often(4 * SEEDS, |case, rng, seed| {
            if seed % 3 == 0 {
                share(case, rng);
            }
            (case.learn, case.preprocess) = (true, true);
            let tuning = &mut case.tuning;
            (tuning.slice, tuning.probe_ticks, tuning.lost_depth) = (1, 1, depth);
            (tuning.ticks_per_literal, tuning.first_effort) = (0, 1);
            run(case, seed % 4 > 1).contains_key("retries")
        })
    };
    let [on, off] = [1, 1000].map(retries);
    assert!(on >= SEEDS / 10 && off == 0, "{on}, {off}");
}

/// In how many runs `counter` depends on which of the `values` is `set`. All have to be right.
pub(super) fn runs_that_differ<T: Copy>(
    counter: &str,
    values: [T; 2],
    set: impl Fn(&mut Tuning, T),
) -> u64 {
    how_often(4 * SEEDS, |case, rng, seed| {
        *case = Case::random(rng, true);
        harden(case, rng);
        (case.preprocess, case.learn) = (true, true);
        let [first, second] = values.map(|value| {
            set(&mut case.tuning, value);
            run(case, seed % 2 == 1).get(counter).copied()
        });
        first != second
    })
}

#[test]
fn preprocessing_that_gives_up_keeps_the_models() {
    let runs = runs_that_differ("splits", [1, 64], |it, share| it.patience_share = share);
    assert!(runs >= SEEDS / 10, "{runs}");
}

#[test]
fn a_bound_on_the_literals_of_resolvents_keeps_the_models() {
    let runs = runs_that_differ("splits", [1, 1000], |it, times| it.resolvent_growth = times);
    assert!(runs >= SEEDS / 10, "{runs}");
}

#[test]
fn a_diagram_that_is_halfway_gets_more_steps() {
    let runs = runs_that_differ("diagrams", [1, 64], |tuning, factor| {
        (tuning.ticks_per_step, tuning.trial_share, tuning.line_share) = (1, 1, 1);
        (tuning.diagram_steps, tuning.guiding_share) = (100_000, 1);
        // Neither tables, an enumeration nor the next trial may come first.
        (
            tuning.most_tabled,
            tuning.trial_cells,
            tuning.enumerated_bits,
        ) = (0, 0, 0);
        (tuning.slice, tuning.effort_growth) = (1, 20);
        // A trial has to come, and with no steps but its own.
        (tuning.good_headway, tuning.long_steps, tuning.line_starts) = (2.0, 0, 1);
        (tuning.halfway_factor, tuning.least_line) = (factor, 1000);
    });
    assert!(runs >= SEEDS / 10, "{runs}");
}

/// Makes threads share the tableau from the start, in rounds of a few splits.
pub(super) fn share(case: &mut Case, rng: &mut Rng) {
    case.threads = rng.usize(2..6);
    let tuning = &mut case.tuning;
    (tuning.slice, tuning.first_effort) = (rng.u64(1..100), rng.u64(1..50));
    (tuning.shortest_round, tuning.longest_round) = (rng.u64(1..100), rng.u64(1..600));
    (tuning.round_ticks_per_literal, tuning.effort_growth) = (0, 20);
}

#[test]
fn threads_keep_the_models() {
    hold(&["cases", "cache hits"], share);
}

#[test]
fn threads_keep_the_models_of_a_dnnf_and_of_a_linkless_circuit() {
    for target in [Target::Dnnf, Target::Linkless] {
        let runs = how_often(2 * SEEDS, |case, rng, _| {
            share(case, rng);
            case.target = target;
            run(case, false).contains_key("cases")
        });
        assert!(runs >= SEEDS / 5, "{target:?}: {runs}");
    }
}

#[test]
fn threads_that_sort_their_conjuncts_or_not_keep_the_models() {
    for sorts in [0, 1] {
        hold(&["cases"], |case, rng| {
            share(case, rng);
            case.tuning.presorting = sorts;
        });
    }
}

#[test]
fn threads_that_pass_on_their_clauses_or_not_keep_the_models() {
    hold(&["received"], |case, rng| {
        share(case, rng);
        (case.learn, case.preprocess, case.tuning.shared_glue) = (true, false, 100);
    });
    hold(&["cases"], |case, rng| {
        share(case, rng);
        case.tuning.shared_glue = 0;
    });
}

#[test]
fn threads_that_evict_restart_and_stop_keep_the_models() {
    hold(
        &["cases", "evicted", "restarts", "full arena"],
        |case, rng| {
            share(case, rng);
            case.preprocess = false;
            let tuning = &mut case.tuning;
            (tuning.order_gain, tuning.least_order_gain) = (-1.0, -64.0);
            (tuning.guiding_share, tuning.widest_restart) = (1, 128);
            tuning.cache_bytes = rng.usize(..600);
            tuning.arena_edges = rng.usize(..8 * case.clauses.len());
            tuning.wind_up_vertices = rng.usize(..10 * case.clauses.len());
        },
    );
}

#[test]
fn a_diagram_in_the_middle_of_a_search_keeps_the_models() {
    hold(&["diagrams"], |case, rng| {
        harden(case, rng);
        (case.preprocess, case.learn) = (true, true);
        let tuning = &mut case.tuning;
        (tuning.ticks_per_step, tuning.trial_share, tuning.line_share) = (1, 1, 1);
        (tuning.diagram_steps, tuning.effort_growth) = (100_000, 20);
    });
}

#[test]
fn a_long_formula_gets_its_diagram_before_it_has_earned_it() {
    hold(&["diagrams"], |case, rng| {
        harden(case, rng);
        (case.preprocess, case.learn) = (true, true);
        let tuning = &mut case.tuning;
        (tuning.ticks_per_step, tuning.diagram_steps) = (500, 0);
        (tuning.long_depth, tuning.long_steps, tuning.diagram_width) = (0, 4096, 64);
    });
}

#[test]
fn two_routes_that_take_turns_keep_the_count() {
    let mut rivals = [0, 0];
    for seed in 0..4 * SEEDS {
        let rng = &mut Rng::with_seed(seed);
        let mut case = Case::random(rng, seed % 2 == 1);
        harden(&mut case, rng);
        case.weights = (0..8).map(|_| [1, rng.u8(1..3)]).collect();
        case.preprocess = true;
        let (tuning, is_on) = (&mut case.tuning, seed % 8 > 1);
        (tuning.head_start, tuning.rival_margin) = (0, -1.0);
        tuning.rival_lead = if is_on { rng.u64(1..4) } else { 0 };
        rivals[usize::from(is_on)] += run(&case, true).get("rivals").unwrap_or(&0);
    }
    assert!(rivals[0] == 0 && rivals[1] >= SEEDS / 2, "{rivals:?}");
}

#[test]
fn a_full_arena_and_a_hurried_wind_up_keep_the_models() {
    hold(&["full arena", "abandoned"], |case, rng| {
        case.tuning.slice = rng.u64(1..100);
        case.preprocess = rng.u8(..4) == 0;
        case.tuning.arena_edges = rng.usize(..5 * case.clauses.len());
        case.tuning.wind_up_vertices = rng.usize(..3 * case.clauses.len());
    });
}

/// Holds the bounds of every progress line to the logarithm of the count, and to those before.
fn bounded(count: f64, tightened: Rc<Cell<u64>>) -> impl FnMut(Event<'_>) {
    let mut before = [f64::NEG_INFINITY, f64::INFINITY];
    move |event| {
        if let Event::Progress(progress) = event {
            let [low, high] = progress.bounds.unwrap();
            let line = [before[0], low, count, high, before[1]];
            assert!(line.is_sorted_by(|a, b| *a <= b + 1e-9), "{line:?}");
            tightened.update(|times| times + u64::from(low > before[0] && high < before[1]));
            before = [low, high];
        }
    }
}

#[test]
fn the_bounds_of_a_running_count_hold_and_never_loosen() {
    let tightened = Rc::new(Cell::new(0));
    for seed in 0..4 * SEEDS {
        let rng = &mut Rng::with_seed(seed);
        let mut case = Case::random(rng, seed % 2 == 1);
        [harden, harden, share][seed as usize % 3](&mut case, rng);
        case.weights = (0..rng.usize(..2) * 16)
            .map(|_| [rng.u8(1..4), 2])
            .collect();
        let tuning = &mut case.tuning;
        (tuning.bounds_share, tuning.bounds_period) = (1, 1);
        (tuning.first_block, tuning.relaxation_setup) = (rng.usize(1..8), 0);
        let dag = &mut Dag::new();
        let source = case.source(dag);
        let context = &mut Context::new(bounded(case.count().log10(), Rc::clone(&tightened)));
        context.threads = case.threads;
        count_only(dag, &source, &case.options(), None, context).unwrap();
    }
    assert!(tightened.get() >= SEEDS / 2, "{tightened:?}");
}

#[test]
fn every_default_lies_in_its_range() {
    for knob in Tuning::KNOBS {
        let [least, most] = (knob.range)();
        let value = (knob.get)(Tuning::DEFAULT);
        assert!(least <= value && value <= most, "{}", knob.name);
    }
}

/// Eviction stands in for a fault: it takes a few clauses, a small cache and a look at it.
#[test]
fn a_failure_shrinks_to_what_it_takes() {
    let evicts = |case: &Case| {
        run(case, false)
            .get("evicted")
            .is_some_and(|&count| count > 0)
    };
    let mut cases = (0..).map(|seed| Case::random(&mut Rng::with_seed(seed), true));
    let large = cases.find(|case| case.clauses.len() > 40 && evicts(case));
    let small = large.unwrap().shrink(evicts);
    assert!(evicts(&small) && small.clauses.len() <= 8, "{small:?}");
    let changed = Tuning::KNOBS
        .iter()
        .filter(|knob| (knob.get)(&small.tuning) != (knob.get)(Tuning::DEFAULT));
    let names: Vec<&str> = changed.map(|knob| knob.name).collect();
    assert!(
        names.len() <= 3 && names.contains(&"cache_bytes"),
        "{names:?}"
    );
}
