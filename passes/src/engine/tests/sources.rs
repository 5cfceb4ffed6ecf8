//! Formulas with sums and gates, compiled from the formula behind the clauses and from the clauses.

use fastrand::Rng;
use nnfc_ir::constraint::{self, Bound, Term};
use nnfc_ir::{Circuit, Dag, Limits, NodeId, Properties, Role, Var, Vars, verify};

use super::case::{random_tuning, tuned};
use super::table::TruthTable;
use super::thresholds::count_with;
use crate::engine::compile;
use crate::query::Query;
use crate::query::count::count_only::Found;
use crate::tuning::Tuning;
use crate::{Context, conjoin, forget, tseitin};

const VARS: usize = 14;

fn literal(dag: &mut Dag, rng: &mut Rng) -> NodeId {
    dag.lit(Var::new(rng.usize(..VARS)).lit(rng.bool()))
}

/// ANDs and ORs take turns.
fn gate(dag: &mut Dag, turn: usize, inputs: [NodeId; 2]) -> NodeId {
    [Dag::and, Dag::or][turn % 2](dag, inputs)
}

/// The last of so many gates, each over literals and earlier gates.
fn gates(dag: &mut Dag, rng: &mut Rng, count: usize) -> NodeId {
    let mut made = vec![literal(dag, rng)];
    for at in 0..count {
        let other = match rng.u8(..3) {
            0 => literal(dag, rng),
            1 => dag.negate(made[rng.usize(..=at)]),
            // A term that shares a factor with the gate before.
            _ => {
                let factors = [made[at.saturating_sub(1)], literal(dag, rng)];
                gate(dag, at + 1, factors)
            }
        };
        let inputs = [made[at], other];
        // Without XORs the last few gates would decide all, and a search would end before a trial.
        made.push(if at % 5 == 4 {
            let (either, both) = (dag.or(inputs), dag.and(inputs));
            let inputs = [either, dag.negate(both)];
            dag.and(inputs)
        } else {
            gate(dag, at, inputs)
        });
    }
    made[count]
}

/// A bound on a sum that is too long for a diagram of its own, with a few terms that are gates.
fn sum(dag: &mut Dag, rng: &mut Rng) -> NodeId {
    let mut formulas: Vec<NodeId> = (0..VARS)
        .map(|at| dag.lit(Var::new(at).lit(true)))
        .collect();
    formulas.extend((0..rng.u8(..3)).map(|_| gates(dag, rng, 2)));
    let (most, mut terms, mut some) = (1 << rng.u8(..5), Vec::new(), 0);
    for formula in formulas {
        let weight = rng.i64(1..=most) * if rng.u8(..5) == 0 { -1 } else { 1 };
        some += weight * rng.i64(0..2);
        terms.push(Term::new(dag, weight, formula));
    }
    let bound = [Bound::AtMost, Bound::AtLeast, Bound::Exactly][rng.usize(..3)](some);
    let node = constraint::sum(dag, &terms, bound, rng.u8(..4) > 0);
    match rng.u8(..4) {
        0 => {
            let unless = gates(dag, rng, 1);
            dag.or([unless, node])
        }
        _ => node,
    }
}

/// The CNF of a random formula, with the variables and the models that its circuit should have.
fn draw(dag: &mut Dag, rng: &mut Rng, sums: bool) -> (Circuit, Vars, TruthTable) {
    let mut vars = Vars::new();
    let values = ["a", "b", "c"].map(str::to_owned).to_vec();
    let has_domain = rng.bool();
    if has_domain {
        vars.declare_domain("d", values).unwrap();
    }
    vars.grow(VARS - vars.len(), Role::Visible).unwrap();
    let mut parts: Vec<NodeId> = (0..rng.u8(..3)).map(|_| gates(dag, rng, 4)).collect();
    match sums {
        true => parts.extend((0..rng.u8(1..3)).map(|_| sum(dag, rng))),
        false => parts.push(gates(dag, rng, 30)),
    }
    let mut source = Circuit::new(dag.and(parts), vars, Properties::NONE);
    let mut meaning = vec![source.root];
    if has_domain {
        let case = |taken| dag.cube(&[0, 1, 2].map(|at| Var::new(at).lit(at == taken)));
        let cases = [0, 1, 2].map(case);
        meaning.push(dag.or(cases));
    }
    if rng.u8(..4) == 0 {
        let assumed = Var::new(rng.usize(..VARS)).lit(rng.bool());
        source = conjoin(dag, &source, &[assumed]);
        meaning.push(dag.lit(assumed));
    }
    let mut cnf = tseitin(dag, &source, &Limits::default()).unwrap();
    if sums && rng.bool() {
        let hidden: Vec<Var> = source.vars.iter().filter(|_| rng.u8(..4) == 0).collect();
        [source, cnf] = [source, cnf].map(|circuit| forget(dag, &circuit, &hidden));
    }
    let meaning = source.with_root(dag.and(meaning), Properties::NONE);
    (
        cnf,
        Vars::clone(&source.vars),
        TruthTable::of(dag, &meaning).0,
    )
}

/// Holds random formulas to their truth tables, and returns how many of 200 runs ended in a
/// diagram.
fn hold(sums: bool, force: impl Fn(&mut Tuning)) -> u64 {
    let mut diagrams = 0;
    for seed in 0..100 {
        let (rng, dag) = (&mut Rng::with_seed(seed), &mut Dag::new());
        let (cnf, vars, expected) = draw(dag, rng, sums);
        let mut tuning = random_tuning(&mut rng.fork());
        (tuning.slice, tuning.first_effort) = (1, rng.u64(1..2000));
        (tuning.ticks_per_step, tuning.trial_share, tuning.line_share) = (1, 1, 1);
        (tuning.diagram_steps, tuning.effort_growth) = (1_000_000, 20);
        tuning.cache_bytes = 1 << 30;
        force(&mut tuning);
        let options = tuned(tuning, rng.bool().then_some(true));
        let context = &mut Context::default();
        let circuit = compile(dag, &cnf, &options, context).unwrap();
        verify::verify(dag, &circuit, &Limits::default()).unwrap();
        let plain = Circuit::new(circuit.root, vars.clone(), Properties::DDNNF);
        let (found, overlap) = TruthTable::of(dag, &plain);
        assert!(found == expected && !overlap, "seed {seed}");
        diagrams += context.take_counters().get("diagrams").unwrap_or(&0);
        let (Found::Whole(count, _), counters) = count_with(dag, &cnf, &options, 1) else {
            panic!("seed {seed} has stopped");
        };
        assert_eq!(count.to_f64(), expected.weigh(&vars), "seed {seed}");
        diagrams += counters.get("diagrams").unwrap_or(&0);
    }
    diagrams
}

#[test]
fn sums_keep_their_models_as_diagrams_and_as_adders() {
    let on = hold(true, |tuning| tuning.sum_factor = 32);
    let off = hold(true, |tuning| {
        (tuning.sum_factor, tuning.diagram_steps, tuning.long_steps) = (0, 0, 0)
    });
    assert!(on >= 100 && off == 0, "{on} and {off} diagrams");
}

#[test]
fn gates_keep_their_models_as_diagrams_and_as_clauses() {
    // With no line for the clauses, every diagram is one of the gates.
    let [by_support, evenly, off] = [(0, 1), (0, 0), (1000, 1)].map(|(least, says)| {
        hold(false, |tuning| {
            (tuning.gates_per_conjunct, tuning.line_starts) = (least, 0);
            (tuning.say_by_support, tuning.least_line) = (says, 1000);
            // Enough work for the line, and no tables that would end the run first.
            tuning.first_effort += 5000;
            (tuning.most_tabled, tuning.trial_cells) = (0, 0);
        })
    });
    assert!(
        by_support >= 60 && evenly >= 60 && off == 0,
        "{by_support}, {evenly} and {off} diagrams"
    );
}

/// Whether a vote of 3 in 7, spelled out over gates of two variables each, ends in a diagram.
fn vote_fits(bottom_up: Option<bool>, set: impl Fn(&mut Tuning)) -> bool {
    let dag = &mut Dag::new();
    let voters = Vec::from_iter(
        (0..7).map(|at| dag.clause(&[2 * at, 2 * at + 1].map(|var| Var::new(var).lit(true)))),
    );
    let sets = (0..128u32).filter(|set| set.count_ones() == 3);
    let term = |set: u32| dag.and((0..7).filter(|at| set >> at & 1 == 1).map(|at| voters[at]));
    let terms = Vec::from_iter(sets.map(term));
    let source = Circuit::new(
        dag.or(terms),
        Vars::numbered(VARS).unwrap(),
        Properties::NONE,
    );
    let cnf = tseitin(dag, &source, &Limits::default()).unwrap();
    let mut tuning = Tuning::DEFAULT.clone();
    (tuning.line_share, tuning.line_starts) = (1, 0);
    set(&mut tuning);
    let options = tuned(tuning, bottom_up);
    let context = &mut Context::default();
    let circuit = compile(dag, &cnf, &options, context).unwrap();
    let circuit = source.with_root(circuit.root, Properties::DDNNF);
    assert!(TruthTable::of(dag, &circuit).0 == TruthTable::of(dag, &source).0);
    context.take_counters().contains_key("diagrams")
}

#[test]
fn a_vote_that_is_factored_takes_fewer_steps() {
    let [on, off] = [1, 0].map(|factoring| {
        let fits = |&steps: &usize| {
            let set = |it: &mut Tuning| (it.factoring, it.diagram_steps) = (factoring, steps);
            vote_fits(Some(true), set)
        };
        (0..2000).step_by(20).find(fits).unwrap()
    });
    assert!(on < off, "{on}, {off}");
}

#[test]
fn a_deep_circuit_that_is_halfway_gets_more_steps() {
    let [on, off] = [24, 1].map(|factor| {
        vote_fits(None, |tuning| {
            // One trial, of 200 steps.
            (tuning.slice, tuning.first_effort, tuning.effort_growth) = (1, 4000, 1000);
            (tuning.ticks_per_step, tuning.trial_share) = (20, 1);
            tuning.gate_factor = factor;
        })
    });
    assert!(on && !off, "{on}, {off}");
}

#[test]
fn a_long_sum_stays_known_through_assumptions_and_other_arenas() {
    let (mut first, mut dag) = (Dag::new(), Dag::new());
    let lits: Vec<NodeId> = (0..50)
        .map(|at| first.lit(Var::new(at).lit(true)))
        .collect();
    let half = constraint::exactly(&mut first, 25, &lits);
    let vars = Vars::numbered(50).unwrap();
    let source = Circuit::new(dag.import(&first, half), vars, Properties::NONE);
    let source = conjoin(&mut dag, &source, &[Var::new(7).lit(true)]);
    let cnf = tseitin(&mut dag, &source, &Limits::default()).unwrap();
    // Too few steps for the adders, whether as gates or as clauses.
    let mut tuning = Tuning::DEFAULT.clone();
    tuning.diagram_steps = 6000;
    let options = tuned(tuning, Some(true));
    let context = &mut Context::default();
    let circuit = compile(&mut dag, &cnf, &options, context).unwrap();
    assert_eq!(context.take_counters()["splits"], 0);
    // 49 choose 24
    let count = Query::new(&mut dag, &circuit, context).count().unwrap();
    assert_eq!(count.to_string(), "63205303218876");
}

#[test]
fn a_helper_that_is_made_visible_keeps_its_meaning() {
    let (rng, dag) = (&mut Rng::with_seed(0), &mut Dag::new());
    let root = sum(dag, rng);
    let source = Circuit::new(root, Vars::numbered(VARS).unwrap(), Properties::NONE);
    let mut cnf = tseitin(dag, &source, &Limits::default()).unwrap();
    cnf.vars_mut().set_role(Var::new(VARS), Role::Visible);
    let options = tuned(Tuning::DEFAULT.clone(), Some(true));
    let circuit = compile(dag, &cnf, &options, &mut Context::default()).unwrap();
    let models = TruthTable::of(dag, &source).0.weigh(&source.vars);
    let count = Query::new(dag, &circuit, &mut Context::default()).count();
    assert_eq!(count.unwrap().to_string(), models.to_string());
}
