//! Resolution. The checker here reads the printed proof, and shares no code with the prover.

use std::collections::BTreeSet;

use fastrand::Rng;
use nnfc_ir::{Dag, Error, Stop, format};
use nnfc_passes::Context;
use nnfc_passes::classic::{ProveOptions, Strategy, prove};

use super::problem::Problem;

/// A name, and whether it is positive.
type Clause = BTreeSet<(String, bool)>;

struct Step {
    clause: Clause,
    origin: String,
    parents: Option<[usize; 2]>,
}

fn literal(word: &str) -> (String, bool) {
    let name = word.trim_start_matches('-').replace("!=", "=");
    let positive = name == word;
    (name, positive)
}

/// Replays a printed refutation: each resolvent is right, and no step is spare or a tautology.
fn replay(proof: &str) -> Vec<Step> {
    let mut steps: Vec<Step> = Vec::new();
    for line in proof.lines() {
        let (number, rest) = line.split_once(". ").unwrap();
        let (clause, origin) = rest.split_once("# ").unwrap();
        assert_eq!(number.trim().parse(), Ok(steps.len() + 1));
        let words = clause.trim().split(" | ").filter(|&word| word != "false");
        let clause: Clause = words.map(literal).collect();
        assert!(
            clause
                .iter()
                .all(|(name, sign)| !clause.contains(&(name.clone(), !sign)))
        );
        let mut parents = None;
        if let ["from", first, "and", second, "on", pivot] =
            origin.split(' ').collect::<Vec<_>>()[..]
        {
            let pair = [first, second].map(|number| number.parse::<usize>().unwrap() - 1);
            let mut union = &steps[pair[0]].clause | &steps[pair[1]].clause;
            assert!(union.remove(&(pivot.to_owned(), true)), "{proof}");
            assert!(union.remove(&(pivot.to_owned(), false)), "{proof}");
            assert_eq!(clause, union, "{proof}");
            parents = Some(pair);
        }
        let origin = origin.to_owned();
        steps.push(Step {
            clause,
            origin,
            parents,
        });
    }
    assert!(steps.last().unwrap().clause.is_empty(), "{proof}");
    let used: BTreeSet<usize> = steps
        .iter()
        .filter_map(|step| step.parents)
        .flatten()
        .collect();
    assert_eq!(used.len(), steps.len() - 1, "not minimal:\n{proof}");
    steps
}

fn assert_follows_strategy(steps: &[Step], strategy: Strategy, has_goal: bool) {
    let only = |sign, id: usize| steps[id].clause.iter().all(|lit| lit.1 == sign);
    let derived = |id: usize| steps[id].parents.is_some();
    for (id, step) in steps.iter().enumerate() {
        let Some(parents) = step.parents else {
            continue;
        };
        let allowed = |parent: usize| match strategy {
            Strategy::Positive => only(true, parent),
            Strategy::Negative => only(false, parent),
            Strategy::Linear => !derived(id - 1) || parent == id - 1,
            Strategy::Support => {
                let in_goal = has_goal && steps[parent].origin == "negated goal";
                derived(parent) || only(false, parent) || in_goal
            }
            _ => true,
        };
        assert!(
            parents.into_iter().any(allowed),
            "{strategy:?}, step {}",
            id + 1
        );
    }
}

fn options(strategy: Strategy) -> ProveOptions {
    let mut options = ProveOptions::default();
    options.strategy = strategy;
    options
}

#[test]
fn every_strategy_agrees_with_the_truth_table_and_its_proofs_replay() {
    let mut rng = Rng::with_seed(3);
    let mut verdicts = [0, 0];
    for round in 0..400 {
        let problem = [Problem::clausal, Problem::random][round % 2](&mut rng);
        let goal = rng.bool().then(|| problem.subformula(&mut rng, 1));
        let denied = |row: usize| goal.as_ref().is_none_or(|goal| !goal.holds[row]);
        let rows = 0..problem.rows.len();
        let follows = !rows
            .clone()
            .any(|row| problem.formula.holds[row] && denied(row));
        verdicts[usize::from(follows)] += 1;
        let (mut dag, circuit) = problem.parse();
        let parse = |text| format::parse_formula(&mut dag, &circuit.vars, "goal", text).unwrap();
        let node = goal.as_ref().map(|goal| goal.text.as_str()).map(parse);
        for &(_, strategy) in Strategy::ALL {
            let context = &mut Context::default();
            let proof = prove(&mut dag, &circuit, node, &options(strategy), context);
            let proof = proof.unwrap_or_else(|e| panic!("{strategy:?}: {e}\n{}", problem.text()));
            assert_eq!(proof.is_some(), follows, "{strategy:?}\n{}", problem.text());
            let Some(proof) = proof else { continue };
            let steps = replay(&proof.to_string());
            assert_follows_strategy(&steps, strategy, goal.is_some());
            // A premise holds wherever its source does. One with a helper says nothing here.
            let named = |step: &&Step| step.clause.iter().all(|lit| lit.0.starts_with(['b', 'x']));
            for step in steps.iter().filter(named) {
                let sources = rows.clone().filter(|&row| match step.origin.as_str() {
                    "input" => problem.formula.holds[row],
                    "negated goal" => denied(row),
                    origin => origin == "domain",
                });
                for row in sources.map(|row| &problem.rows[row]) {
                    assert!(
                        step.clause
                            .iter()
                            .any(|(name, sign)| row.contains(name) == *sign)
                    );
                }
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count > 100), "{verdicts:?}");
}

#[test]
fn a_goal_follows_from_a_contradiction_that_its_support_cannot_reach() {
    let mut dag = Dag::new();
    let circuit = format::parse(&mut dag, "var goal; a | b; a => b; -b").unwrap();
    let goal = format::parse_formula(&mut dag, &circuit.vars, "goal", "goal").ok();
    for strategy in [Strategy::Support, Strategy::Linear] {
        let proof = prove(
            &mut dag,
            &circuit,
            goal,
            &options(strategy),
            &mut Context::default(),
        );
        replay(&proof.unwrap().unwrap().to_string());
    }
}

#[test]
fn the_limit_is_a_stop_and_never_a_no() {
    let mut dag = Dag::new();
    let circuit = format::parse(&mut dag, "a | b; a | -b; -a | b; -a | -b").unwrap();
    for &(_, strategy) in Strategy::ALL {
        let mut options = options(strategy);
        options.limit = 2;
        let outcome = prove(&mut dag, &circuit, None, &options, &mut Context::default());
        assert!(matches!(outcome, Err(Error::Stopped(Stop::Size(_)))));
    }
}
