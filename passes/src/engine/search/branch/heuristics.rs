//! The textbook branching heuristics (Obermaier, *Partielle Wissenskompilation*, 3.3), on a plain
//! list of the clauses that are left. They are written to be read; the default is one level up.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use nnfc_ir::{Lit, Var};

use crate::engine::options::Heuristic;

/// MOMS's factor 2^k, large enough that the sum of occurrences decides before their product.
const MOMS_FACTOR: f64 = 1024.0;

/// For each variable, a number for its positive and its negative literal.
type Scores = BTreeMap<Var, [f64; 2]>;

/// Sums `weight(clause, literal)` over the occurrences of each literal.
fn scores(clauses: &[&[Lit]], weight: impl Fn(&[Lit], Lit) -> f64) -> Scores {
    let mut scores = Scores::new();
    for clause in clauses {
        for &lit in *clause {
            scores.entry(lit.var()).or_default()[lit.index() & 1] += weight(clause, lit);
        }
    }
    scores
}

fn occurrences(clauses: &[&[Lit]], counts: impl Fn(usize) -> bool) -> Scores {
    scores(clauses, |clause, _| f64::from(counts(clause.len())))
}

fn jeroslow_wang(clauses: &[&[Lit]]) -> Scores {
    scores(clauses, |clause, _| 0.5f64.powi(clause.len() as i32))
}

/// After Dubois and Dequen: a literal is forced where the others of its clause are false, and a
/// literal is the likelier false the more its negation is wanted.
fn forcing(clauses: &[&[Lit]]) -> Scores {
    let wanted = jeroslow_wang(clauses);
    let chance_false = |lit: Lit| {
        let pair = wanted[&lit.var()];
        (pair[(!lit).index() & 1] + 0.25) / (pair[0] + pair[1] + 0.5)
    };
    scores(clauses, |clause, lit| {
        let others = clause.iter().filter(|&&other| other != lit);
        others.map(|&other| chance_false(other)).product()
    })
}

/// Keeps the `vars` that `rate` puts highest, each with its higher-scored literal.
fn keep_best(vars: &mut Vec<Lit>, scores: &Scores, rate: impl Fn(f64, f64) -> f64) {
    let pair = |lit: &Lit| scores[&lit.var()];
    let rating = |lit: &Lit| rate(pair(lit)[0], pair(lit)[1]);
    let top = vars.iter().map(rating).fold(f64::MIN, f64::max);
    vars.retain(|lit| rating(lit) == top);
    for lit in vars {
        *lit = lit.var().lit(pair(lit)[0] >= pair(lit)[1]);
    }
}

/// The literals that `heuristic` rates best among the `allowed` variables, in declaration order.
pub(super) fn best(
    heuristic: Heuristic,
    clauses: &[&[Lit]],
    allowed: impl Fn(Var) -> bool,
    rng: &mut Rng,
) -> Vec<Lit> {
    let counts = occurrences(clauses, |_| true);
    let candidates = counts.keys().filter(|&&var| allowed(var));
    let mut best: Vec<Lit> = candidates.map(|var| var.lit(true)).collect();
    let lengths = BTreeSet::from_iter(clauses.iter().map(|clause| clause.len()));
    let of_length = |length| occurrences(clauses, |other| other == length);
    let sum = |p, n| p + n;
    match heuristic {
        Heuristic::Frequency | Heuristic::Dlcs => keep_best(&mut best, &counts, sum),
        Heuristic::Dlis => keep_best(&mut best, &counts, f64::max),
        Heuristic::Moms => {
            let rate = |p, n| MOMS_FACTOR * (p + n) + p * n;
            let shortest = lengths.first().copied().unwrap_or(0);
            keep_best(&mut best, &of_length(shortest), rate);
        }
        Heuristic::Bohm => {
            for length in lengths {
                keep_best(&mut best, &of_length(length), |p, n| {
                    p.max(n) + 2.0 * p.min(n)
                });
            }
            keep_best(&mut best, &counts, |_, _| 0.0);
        }
        Heuristic::Jw1 => keep_best(&mut best, &jeroslow_wang(clauses), f64::max),
        Heuristic::Jw2 | Heuristic::Auto => keep_best(&mut best, &jeroslow_wang(clauses), sum),
        Heuristic::Unit => {
            // A literal makes a unit of each binary clause that holds its negation.
            let mut units = of_length(2);
            units.values_mut().for_each(|pair| pair.reverse());
            keep_best(&mut best, &units, f64::max);
        }
        Heuristic::Backbone => keep_best(&mut best, &forcing(clauses), f64::max),
        Heuristic::First => best.truncate(1),
        Heuristic::Random => best = vec![best[rng.u32(..best.len() as u32) as usize]],
    }
    if matches!(heuristic, Heuristic::Frequency | Heuristic::Random) {
        let value = rng.bool();
        best.iter_mut().for_each(|lit| *lit = lit.var().lit(value));
    }
    best
}

/// The literal that `heuristic` splits on first, given clauses that mention some variable.
pub(crate) fn choose(heuristic: Heuristic, clauses: &[&[Lit]], rng: &mut Rng) -> Lit {
    best(heuristic, clauses, |_| true, rng)[0]
}

#[cfg(test)]
mod tests {
    use nnfc_ir::Clauses;

    use super::*;

    /// Obermaier's inverter and AND gate, over abInv, a, c, abAnd, b, d.
    const GATES: &[&[i64]] = &[
        &[1, -2, -3],
        &[1, 2, 3],
        &[4, -3, -5, 6],
        &[4, 3, -6],
        &[4, 5, -6],
    ];

    /// The clauses that are left of `GATES` on a branch.
    fn under(branch: &[i64]) -> Clauses {
        let lits = |clause: &&'static [i64]| clause.iter().filter_map(|&it| Lit::from_dimacs(it));
        let all: Clauses = GATES.iter().map(lits).collect();
        all.under(|lit| branch.contains(&lit.to_dimacs().into()))
    }

    fn table(branch: &[i64], scores: impl Fn(&[&[Lit]]) -> Scores) -> Vec<[f64; 2]> {
        let scores = scores(&Vec::from_iter(under(branch).iter()));
        scores.into_values().collect()
    }

    fn choice(heuristic: Heuristic, branch: &[i64]) -> i32 {
        let (clauses, rng) = (under(branch), &mut Rng::with_seed(0));
        choose(heuristic, &Vec::from_iter(clauses.iter()), rng).to_dimacs()
    }

    #[test]
    fn thesis_4_4_1_counts_atoms() {
        let counts = |branch| {
            let table = table(branch, |clauses| occurrences(clauses, |_| true));
            table.iter().map(|[p, n]| p + n).collect::<Vec<f64>>()
        };
        assert_eq!(counts(&[]), [2., 2., 4., 3., 2., 3.]);
        assert_eq!(counts(&[3]), [1., 1., 2., 2., 2.]);
        assert_eq!(counts(&[3, -4]), [1., 1., 2., 2.]);
        for (branch, atom) in [(&[][..], 3), (&[3], 4), (&[3, -4], 5)] {
            assert_eq!(choice(Heuristic::Frequency, branch).abs(), atom);
            assert_eq!(choice(Heuristic::Dlcs, branch), atom);
        }
    }

    #[test]
    fn thesis_4_4_2_weighs_by_length() {
        let [inverter, a] = [[0.25, 0.], [0.125, 0.125]];
        assert_eq!(
            table(&[], jeroslow_wang),
            [
                inverter,
                a,
                [0.25, 0.1875],
                [0.3125, 0.],
                [0.125, 0.0625],
                [0.0625, 0.25]
            ]
        );
        assert_eq!(table(&[4], jeroslow_wang), [inverter, a, a]);
        assert_eq!(choice(Heuristic::Jw1, &[]), 4);
        assert_eq!(choice(Heuristic::Jw1, &[4]), 1);
    }

    #[test]
    fn the_other_heuristics_follow_their_definitions() {
        assert_eq!(choice(Heuristic::Jw2, &[]), 3);
        assert_eq!(choice(Heuristic::Dlis, &[]), 4);
        // In the ternary clauses, c occurs twice positively and once negatively.
        assert_eq!(choice(Heuristic::Moms, &[]), 3);
        assert_eq!(choice(Heuristic::Bohm, &[]), 3);
        // Under c, the one binary clause is abInv | -a.
        assert_eq!(choice(Heuristic::Unit, &[3]), -1);
        assert_eq!(choice(Heuristic::First, &[1]), 3);
    }
}
