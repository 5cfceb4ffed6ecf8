//! Checkpoints and labels with words changed at random: the check fails, or the result is right.

use fastrand::Rng;
use nnfc_ir::{Circuit, Dag, Limits, Properties, verify};

use super::case::Case;
use super::table::TruthTable;
use crate::Context;
use crate::check::Verdict;
use crate::engine::{Options, check_checkpoint, compile, merge, split};
use crate::tuning::Tuning;

fn verdict(dag: &Dag, circuit: &Circuit) -> Verdict {
    check_checkpoint(dag, circuit, &Limits::default()).unwrap()
}

fn is_right(dag: &Dag, circuit: &Circuit, expected: &TruthTable) -> bool {
    let (found, overlap) = TruthTable::of(dag, circuit);
    found == *expected && !overlap && verify::verify(dag, circuit, &Limits::default()).is_ok()
}

/// Changes a few words, mostly by so little that they still read well.
fn damaged(rng: &mut Rng, circuit: &Circuit) -> Circuit {
    let mut circuit = circuit.clone();
    let words = &mut circuit.checkpoints[0].words;
    // The word for a hidden variable is 1, and that for a defined one 2.
    let head = words.len().min(50);
    let ones = Vec::from_iter((0..head).filter(|&at| words[at] == 1));
    if let Some(at) = rng.choice(ones).filter(|_| rng.u8(..6) == 0) {
        words[at] = 2;
        return circuit;
    }
    for _ in 0..[1, 1, 2, 4][rng.usize(..4)] {
        // Names and roles are few among the literals, and come first.
        let end = if rng.bool() { words.len() } else { head };
        let at = rng.usize(..end);
        words[at] = match rng.u8(..8) {
            0..3 => words[at] ^ 1,
            3..5 => words[at].wrapping_add(rng.u64(1..3)),
            5..7 => words[rng.usize(..words.len())],
            _ => rng.u64(..) >> rng.u8(..64),
        };
    }
    circuit
}

#[test]
fn a_changed_checkpoint_fails_the_check_or_resumes_rightly() {
    let mut reasons = [
        ("damaged", 0),
        ("other clauses", 0),
        ("lemma", 0),
        ("defined", 0),
    ];
    let (mut harmless, mut used, mut alone) = (0, 0, 0);
    for seed in 0..400 {
        let (mut rng, mut dag) = (Rng::with_seed(seed), Dag::new());
        let mut case = Case::random(&mut rng, seed % 2 == 0);
        case.tuning = Tuning::DEFAULT.clone();
        let mut partial = case.source(&mut dag);
        let expected = TruthTable::of(&dag, &partial).0;
        let mut options = case.options();
        for _ in 0..rng.u8(1..3) {
            options.budget = Some(rng.u64(1..6));
            partial = compile(&mut dag, &partial, &options, &mut Context::default()).unwrap();
            assert_eq!(verdict(&dag, &partial), Verdict::Holds, "seed {seed}");
        }
        if partial.checkpoints.is_empty() {
            continue;
        }
        let resume = |circuit: &Circuit| {
            let (mut dag, mut context) = (dag.clone(), Context::default());
            let result = compile(&mut dag, circuit, &Options::default(), &mut context).unwrap();
            (is_right(&dag, &result, &expected), context.take_counters())
        };
        let (right, counters) = resume(&partial);
        assert!(right, "seed {seed}");
        used += counters.get("resumed").unwrap_or(&0);
        alone += counters.get("unfit").unwrap_or(&0);
        for _ in 0..40 {
            let circuit = damaged(&mut rng, &partial);
            let right = resume(&circuit).0;
            match verdict(&dag, &circuit) {
                Verdict::Fails { reason, .. } => {
                    let kind = reasons.iter_mut().find(|(word, _)| reason.contains(word));
                    kind.unwrap().1 += 1;
                    // All else resuming notices by itself.
                    let claims_more = roles(&circuit) != roles(&partial);
                    assert!(right || claims_more, "seed {seed}: {reason}");
                }
                verdict => {
                    assert!(right && verdict == Verdict::Holds, "seed {seed}");
                    harmless += 1;
                }
            }
        }
    }
    assert!(reasons.iter().all(|&(_, count)| count >= 5), "{reasons:?}");
    assert!(
        harmless > 500 && used > 500 && alone < used / 20,
        "{harmless}, {used}, {alone}"
    );
}

fn roles(circuit: &Circuit) -> Option<Vec<nnfc_ir::Role>> {
    let saved = crate::engine::partial::checkpoint::read(&circuit.checkpoints[0], &circuit.vars)?;
    Some(saved.formula.roles)
}

#[test]
fn a_changed_label_is_refused_or_merges_rightly() {
    let (mut failed, mut refused) = (0, 0);
    for seed in 0..100 {
        let (mut rng, mut dag, mut context) =
            (Rng::with_seed(seed), Dag::new(), Context::default());
        let source = Case::random(&mut rng, seed % 2 == 0).source(&mut dag);
        let expected = TruthTable::of(&dag, &source).0;
        let mut jobs = Vec::new();
        for job in split(&mut dag, &source, rng.usize(2..6), &mut context).unwrap() {
            let done = compile(&mut dag, &job, &Options::default(), &mut context).unwrap();
            assert!(done.properties.is_finished(Properties::DDNNF));
            assert_eq!(
                [&job, &done].map(|job| verdict(&dag, job)),
                [Verdict::Holds, Verdict::Holds]
            );
            jobs.push(("job", done));
        }
        for _ in 0..20 {
            let (mut jobs, at) = (jobs.clone(), rng.usize(..jobs.len()));
            jobs[at].1 = damaged(&mut rng, &jobs[at].1);
            failed += usize::from(verdict(&dag, &jobs[at].1) != Verdict::Holds);
            match merge(&mut dag, &jobs) {
                Ok(merged) => assert!(is_right(&dag, &merged, &expected), "seed {seed}"),
                Err(_) => refused += 1,
            }
        }
        // Two jobs that trade labels still make a tree, so only the check can tell.
        if let [(_, one), (_, other), ..] = &mut jobs[..]
            && one.root != nnfc_ir::NodeId::FALSE
        {
            std::mem::swap(&mut one.checkpoints, &mut other.checkpoints);
            assert_ne!(verdict(&dag, one), Verdict::Holds, "seed {seed}");
        }
    }
    assert!(failed > 300 && refused > 1000, "{failed}, {refused}");
}
