//! What only large formulas meet under the default constants: each is forced on small ones, for
//! the whole circuit and for a count alone, with and without projection.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use fastrand::Rng;
use nnfc_ir::{Circuit, Dag, Limits, Properties, Stop, verify};

use super::case::Case;
use super::table::Table;
use crate::ftab::{check_checkpoint, compile, compile_for_count};
use crate::query::Number;
use crate::query::alone::{Found, count_alone};
use crate::tuning::Tuning;
use crate::verdict::Verdict;
use crate::{Context, Observer, Progress, Tally};

/// The seeds for each of the four kinds of run.
pub(super) const SEEDS: u64 = 120;

pub(super) type Counters = BTreeMap<&'static str, u64>;

/// Compiles `case`, and on from wherever it stops. Panics unless every circuit on the way is right.
pub(super) fn run(case: &Case, count_alone: bool) -> Counters {
    let (mut dag, mut context) = (Dag::new(), Context::default());
    context.threads = case.threads;
    let plain = Case {
        weights: Vec::new(),
        ..case.clone()
    };
    let source = plain.source(&mut dag);
    let expected = Table::of(&dag, &source).0;
    let judge = |dag: &Dag, circuit: &Circuit| {
        verify::verify(dag, circuit, &Limits::default()).unwrap();
        let verdict = check_checkpoint(dag, circuit, &Limits::default());
        assert_eq!(verdict.unwrap(), Verdict::Holds);
        let (found, overlap) = Table::of(dag, circuit);
        assert!(!overlap, "two branches share a model");
        assert!(count_alone || found == expected, "the models differ");
        assert_eq!(found.count(&circuit.vars), expected.count(&source.vars));
    };
    let mut result = if count_alone {
        check_numbers(case, &expected);
        check_numbers(&plain, &expected);
        let tally = compile_for_count(&mut dag, &source, None, &case.options(), None, &mut context)
            .unwrap()
            .0;
        tally
            .counters
            .iter()
            .for_each(|(name, &amount)| context.count(name, amount));
        dag = tally.dag;
        tally.circuit
    } else {
        compile(&mut dag, &source, &case.options(), &mut context).unwrap()
    };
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
pub(super) fn check_numbers(case: &Case, expected: &Table) -> Counters {
    let expected = expected.weigh(&case.source(&mut Dag::new()).vars);
    let (found, counters) = count_in_numbers(case);
    let [low, high] = match found {
        Found::Whole(count, _) => [count.to_f64(); 2],
        Found::Between(bounds) => bounds.map(|bound| bound.to_f64()),
    };
    let slack = expected * 1e-13;
    assert!(
        low - slack <= expected && expected <= high + slack,
        "{expected} is not in {low}..{high}, with {counters:?}, for {case:?}"
    );
    counters
}

struct Tallied(Rc<Cell<Counters>>);

impl Observer for Tallied {
    fn tally(&mut self, tally: &Tally) {
        self.0.set(tally.counters.clone().into_iter().collect());
    }
}

pub(super) fn count_in_numbers(case: &Case) -> (Found<Number>, Counters) {
    let (dag, counters) = (&mut Dag::new(), Rc::default());
    let context = &mut Context::new(Tallied(Rc::clone(&counters)));
    context.threads = case.threads;
    let source = case.source(dag);
    let found = count_alone(dag, &source, &case.options(), None, context);
    (found.unwrap(), counters.take())
}

fn attempt(case: &Case, count_alone: bool) -> Option<Counters> {
    catch_unwind(AssertUnwindSafe(|| run(case, count_alone))).ok()
}

/// Holds random cases, changed by `force`, to their truth tables, and demands that each of the
/// `events` was counted in a tenth of the runs of every kind.
pub(super) fn hold(events: &[&str], force: impl Fn(&mut Case, &mut Rng)) {
    for kind @ (projected, count_alone) in
        [(false, false), (true, false), (false, true), (true, true)]
    {
        let mut runs = vec![0; events.len()];
        for seed in 0..SEEDS {
            let mut rng =
                Rng::with_seed(4 * seed + 2 * u64::from(projected) + u64::from(count_alone));
            let mut case = Case::random(&mut rng, projected);
            force(&mut case, &mut rng);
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
            let Some(counters) = attempt(&case, count_alone) else {
                let small = case.shrink(|case| attempt(case, count_alone).is_none());
                panic!("seed {seed} fails, with count_alone = {count_alone}, on {small:?}");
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
    let retries = |&seed: &u64, depth| {
        let rng = &mut Rng::with_seed(seed);
        let mut case = Case::random(rng, seed % 2 == 1);
        if seed % 3 == 0 {
            share(&mut case, rng);
        }
        (case.learn, case.preprocess) = (true, true);
        let tuning = &mut case.tuning;
        (tuning.slice, tuning.probe_ticks, tuning.lost_depth) = (1, 1, depth);
        (tuning.ticks_per_literal, tuning.first_effort) = (0, 1);
        run(&case, seed % 4 > 1).contains_key("retries")
    };
    let [on, off] = [1, 1000].map(|depth| (0..4 * SEEDS).filter(|it| retries(it, depth)).count());
    assert!(on as u64 >= SEEDS / 10 && off == 0, "{on}, {off}");
}

/// In how many runs `counter` depends on which of the `values` is `set`. All have to be right.
pub(super) fn runs_that_differ<T: Copy>(
    counter: &str,
    values: [T; 2],
    set: impl Fn(&mut Tuning, T),
) -> u64 {
    let differs = |&seed: &u64| {
        let rng = &mut Rng::with_seed(seed);
        let mut case = Case::random(rng, true);
        harden(&mut case, rng);
        (case.preprocess, case.learn) = (true, true);
        let [first, second] = values.map(|value| {
            set(&mut case.tuning, value);
            run(&case, seed % 2 == 1).get(counter).copied()
        });
        first != second
    };
    (0..4 * SEEDS).filter(differs).count() as u64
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
        // Neither tables, a listing nor the next trial may come first.
        (tuning.most_tabled, tuning.trial_cells, tuning.listed_slots) = (0, 0, 0);
        (tuning.slice, tuning.effort_growth) = (1, 20);
        tuning.halfway_factor = factor;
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
fn threads_that_deal_out_conjuncts_or_not_keep_the_models() {
    for dealing in [0, 1] {
        hold(&["cases"], |case, rng| {
            share(case, rng);
            case.tuning.dealing = dealing;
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
        tuning.rival_share = if is_on { rng.u64(1..4) } else { 0 };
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
struct Bounded {
    count: f64,
    before: [f64; 2],
    tightened: Rc<Cell<u64>>,
}

impl Observer for Bounded {
    fn progress(&mut self, progress: &Progress<'_>) {
        let [low, high] = progress.bounds.unwrap();
        let line = [self.before[0], low, self.count, high, self.before[1]];
        assert!(line.is_sorted_by(|a, b| *a <= b + 1e-9), "{line:?}");
        let both = low > self.before[0] && high < self.before[1];
        self.tightened.update(|times| times + u64::from(both));
        self.before = [low, high];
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
        (tuning.numbers, tuning.bounds_share, tuning.bounds_period) = (1, 1, 1);
        (tuning.first_block, tuning.relaxation_setup) = (rng.usize(1..8), 0);
        let dag = &mut Dag::new();
        let source = case.source(dag);
        let context = &mut Context::new(Bounded {
            count: Table::of(dag, &source).0.weigh(&source.vars).log10(),
            before: [f64::NEG_INFINITY, f64::INFINITY],
            tightened: Rc::clone(&tightened),
        });
        context.threads = case.threads;
        count_alone(dag, &source, &case.options(), None, context).unwrap();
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
