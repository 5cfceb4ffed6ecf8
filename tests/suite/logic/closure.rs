//! The closure under resolution, against its definition and against truth tables.

use std::collections::BTreeSet;

use fastrand::Rng;
use nnfc_ir::{Cnf, Dag, Lit, Var};
use nnfc_passes::Context;
use nnfc_passes::classic::{Closure, closure};

use crate::support::{models, random_cnf};

type Clauses = BTreeSet<BTreeSet<Lit>>;

/// The clauses of the steps that are `wanted`.
fn clauses(found: &Closure, wanted: impl Fn(usize) -> bool) -> Clauses {
    let steps = (0..found.steps.len()).filter(|&at| wanted(at));
    let clause = |at: usize| found.steps[at].clause.iter().copied().collect();
    steps.map(clause).collect()
}

/// `set` and all resolvents of two of its clauses that are no tautologies.
fn next_level(set: &Clauses) -> Clauses {
    let mut next = set.clone();
    for (first, second) in set.iter().flat_map(|a| set.iter().map(move |b| (a, b))) {
        let clashes = Vec::from_iter(first.iter().filter(|&&lit| second.contains(&!lit)));
        if let [&pivot] = clashes[..] {
            next.insert(&(first | second) - &[pivot, !pivot].into());
        }
    }
    next
}

#[test]
fn each_level_is_whole_and_the_primes_are_those_of_the_truth_table() {
    let mut verdicts = [0, 0];
    for seed in 0..150 {
        let (mut rng, mut dag) = (Rng::with_seed(seed), Dag::new());
        let count = rng.usize(..24);
        let circuit = random_cnf(&mut rng, &mut dag, 4, count);
        let found = closure(&mut dag, &circuit, None, u64::MAX, &mut Context::default()).unwrap();
        let table = models(&dag, &circuit);
        assert_eq!(found.is_refutation(), table.is_empty(), "seed {seed}");
        verdicts[usize::from(table.is_empty())] += 1;

        let given = Cnf::of(&dag, &circuit).unwrap().clauses;
        let mut expected: Clauses = given
            .iter()
            .map(|it| it.iter().copied().collect())
            .collect();
        let last = found.levels.last().copied().unwrap_or(0);
        // A refutation ends within its last level.
        for level in 0..if table.is_empty() { last } else { last + 2 } {
            assert_eq!(clauses(&found, |at| found.levels[at] <= level), expected);
            expected = next_level(&expected);
        }
        assert_eq!(clauses(&found, |_| true).len(), found.steps.len());

        let clause = |code: usize| -> BTreeSet<Lit> {
            let digits = (0..4).map(|at| (Var::new(at), code / 3usize.pow(at as u32) % 3));
            let used = digits.filter(|&(_, digit)| digit > 0);
            used.map(|(var, digit)| var.lit(digit == 1)).collect()
        };
        let holds = |it: &BTreeSet<Lit>| table.iter().all(|row| row.iter().any(|l| it.contains(l)));
        let is_prime = |it: &BTreeSet<Lit>| !it.iter().any(|&lit| holds(&(it - &[lit].into())));
        let primes: Clauses = (1..81).map(clause).filter(holds).filter(is_prime).collect();
        assert_eq!(clauses(&found, |at| found.prime[at]), primes, "seed {seed}");
    }
    assert!(verdicts.iter().all(|&count| count > 20), "{verdicts:?}");
}
