//! Certificates of random formulas under shrunk constants, and damaged ones.

use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;
use itertools::Itertools;
use nnfc_ir::format::{PlainCnf, Text};
use nnfc_ir::{Dag, Limits, verify};

use super::case::{Case, signed};
use super::checker;
use super::table::TruthTable;
use super::thresholds::Stats;
use crate::Context;
use crate::engine::certify;

/// One with some short clauses, which may repeat a variable, so that preprocessing has work.
fn random_case(seed: u64) -> Case {
    let rng = &mut Rng::with_seed(seed);
    let mut case = Case::random(rng, seed % 2 == 1);
    for _ in 0..rng.usize(..6) {
        let vars = (0..rng.usize(1..=6).div_ceil(3) + rng.usize(..2)).map(|_| rng.i64(1..=8));
        let vars = vars.collect();
        case.clauses.push(signed(rng, vars));
    }
    let kept = case.clauses.len() / rng.usize(1..=2);
    case.clauses.drain(..case.clauses.len() - kept);
    Case {
        learn: true,
        ..case
    }
}

/// The number of variables, the certificate, and the counters. The circuit has the right models.
fn certificate(case: &Case) -> (i64, String, Stats) {
    let (dag, limits, mut context) = (&mut Dag::new(), &Limits::default(), Context::default());
    let source = case.source(dag);
    let (vars, count) = (source.vars.len() as i64, case.clauses.len());
    let shown = (1..=vars).filter(|var| !case.hidden.contains(var));
    let lines = (case.clauses.iter()).map(|clause| clause.iter().chain([&0]).join(" "));
    let (shown, lines) = (shown.chain([0]).join(" "), { lines }.join("\n"));
    let text = format!("c t pmc\np cnf {vars} {count}\nc p show {shown}\n{lines}\n");
    let file = PlainCnf::read(&Text::new("case", text), limits).unwrap();

    let (mut steps, options) = (Vec::new(), case.options());
    let (circuit, root) = certify(dag, &source, &file, &options, &mut steps, &mut context).unwrap();
    verify::verify(dag, &circuit, limits).unwrap();
    let expected = (TruthTable::of(dag, &source).0, false);
    assert!(
        TruthTable::of(dag, &circuit) == expected,
        "the models differ"
    );
    let proof = format!("r {root}\n{}", String::from_utf8(steps).unwrap());
    (vars, proof, context.take_counters().into_iter().collect())
}

fn run(case: &Case) -> Stats {
    let (vars, proof, mut stats) = certificate(case);
    let count = checker::check(vars, &case.hidden, &case.clauses, &proof);
    assert_eq!(count, Ok(case.count()));
    stats.insert("no model", (count == Ok(0.0)).into());
    stats.insert("witnesses", proof.contains(" t ").into());
    stats
}

#[test]
fn every_certificate_is_accepted_with_the_count_of_the_truth_table() {
    let attempt = |case: &Case| catch_unwind(AssertUnwindSafe(|| run(case)));
    let mut reached = Stats::new();
    for seed in 0..1500 {
        let case = random_case(seed);
        let Ok(stats) = attempt(&case) else {
            let small = case.shrink(|case| attempt(case).is_err());
            panic!("seed {seed}: {:?} hiding {:?}", small.clauses, small.hidden);
        };
        for (name, amount) in stats {
            *reached.entry(name).or_default() += u64::from(amount > 0);
        }
    }
    let wanted = "learned,cache hits,evicted,deleted,subsumed,restarts,no model,witnesses";
    for name in wanted.split(',') {
        assert!(reached.get(name) > Some(&0), "{name} in {reached:?}");
    }
}

/// `proof`, with a line dropped, or a number in it dropped, negated or raised.
fn damaged(proof: &str, rng: &mut Rng) -> String {
    let mut lines = Vec::from_iter(proof.lines().map(str::to_owned));
    let at = rng.usize(..lines.len());
    let mut words = Vec::from_iter(lines[at].split(' ').map(str::to_owned));
    let place = rng.usize(..words.len());
    match (rng.u8(..4), words[place].parse::<i64>()) {
        (0, Ok(number)) => words[place] = (-number).to_string(),
        (1, Ok(number)) => words[place] = (number + 1).to_string(),
        (2, _) => drop(words.remove(place)),
        _ => words.clear(),
    }
    lines[at] = words.join(" ");
    lines.iter().filter(|line| !line.is_empty()).join("\n")
}

/// Damage may hit a step that nothing needs, but it never certifies another count.
#[test]
fn a_damaged_certificate_or_formula_is_rejected_or_keeps_its_count() {
    let (mut tried, mut rejected) = (0, 0);
    for seed in 0..100 {
        let (case, rng) = (random_case(seed), &mut Rng::with_seed(seed));
        let ((vars, proof, _), count) = (certificate(&case), case.count());
        for _ in 0..20 {
            let verdict = checker::check(vars, &case.hidden, &case.clauses, &damaged(&proof, rng));
            assert!(verdict.is_err() || verdict == Ok(count), "seed {seed}");
            (tried, rejected) = (tried + 1, rejected + u32::from(verdict.is_err()));
        }
        let mut other = case.clone();
        other.clauses[rng.usize(..case.clauses.len())][0] *= -1;
        let verdict = checker::check(vars, &other.hidden, &other.clauses, &proof);
        let is_right = verdict.is_err() || verdict == Ok(other.count());
        assert!(is_right, "seed {seed}");
    }
    assert!(rejected > tried / 2, "{rejected} of {tried}");
}

#[test]
fn the_checker_holds_a_circuit_to_each_of_its_duties() {
    let check = |proof: &str| checker::check(2, &[], &[vec![1, 2]], proof);
    let nodes = "2 p 3 1 0\n4 p 4 -1 2 0\n";
    let steps = "7 s 5 3 4 3 5 0\n10 a 5 0 8 9 2 1 4 0";
    assert_eq!(check(&format!("r 5\n{nodes}{steps}")), Ok(3.0));
    for (proof, complaint) in [
        ("r 3\n2 p 3 0", "does not imply"),
        ("r 3\n2 p 3 1 0", "not shown"),
        ("r 3\n2 p 3 1 -1 0", "not decomposable"),
        ("r 3\n2 s 3 1 2 0", "no conflict"),
        ("r 3\n2 s 3 -1 -2 1 0", "no definition"),
        ("r 3\n2 t 3 1 0", "wrong kind"),
        ("r 0\n2 a 0 1 0", "no unit"),
    ] {
        assert!(check(proof).unwrap_err().contains(complaint), "{proof}");
    }
}
