//! Puts the variables on a line so that each clause covers a short stretch of it, by the FORCE
//! rule of Aloul, Markov and Sakallah: a variable moves to the mean of its clauses' centres.

use fastrand::Rng;
use nnfc_ir::{Limits, Var};

use crate::formula::Formula;
use crate::tuning::Tuning;

/// Moves each variable once. Returns the length of all clauses on the line as it was before.
fn pull(formula: &Formula, line: &mut [Var]) -> u64 {
    let mut places = vec![0; line.len()];
    for (place, var) in (0u64..).zip(&*line) {
        places[var.index()] = place;
    }
    let mut pulls = vec![(0.0, 0u32); line.len()];
    let mut span = 0;
    for clause in &formula.clauses {
        let own = clause.iter().map(|lit| places[lit.var().index()]);
        let (sum, first, last) = own.fold((0, u64::MAX, 0), |(sum, first, last), place| {
            (sum + place, place.min(first), place.max(last))
        });
        span += last - first;
        for lit in clause {
            let (centres, count) = &mut pulls[lit.var().index()];
            *centres += sum as f64 / clause.len() as f64;
            *count += 1;
        }
    }
    let goal = |var: &Var| pulls[var.index()].0 / f64::from(pulls[var.index()].1.max(1));
    line.sort_by(|a, b| goal(a).total_cmp(&goal(b)));
    span
}

/// The shortest line found with `ticks` of work. None if that is too little to look.
pub(super) fn line(
    formula: &Formula,
    ticks: u64,
    seed: u64,
    tuning: &Tuning,
    limits: &Limits,
) -> Option<Vec<Var>> {
    let round = 2 * formula.size() as u64 + 30 * formula.roles.len() as u64;
    let mut rounds = 0..ticks / round.max(1);
    let mut rng = Rng::with_seed(seed);
    let mut best: Option<(u64, Vec<Var>)> = None;
    for start in 0..tuning.line_starts {
        // As the user numbered them, as the decomposition did, and then at random.
        let mut line: Vec<Var> = formula.vars().collect();
        match start {
            0 => line.sort_by_key(|var| formula.names[var.index()]),
            1 => {}
            _ => rng.shuffle(&mut line),
        }
        for _ in rounds.by_ref().take(tuning.line_rounds) {
            limits.check().ok()?;
            let before = line.clone();
            let span = pull(formula, &mut line);
            let settled = line == before;
            if best.as_ref().is_none_or(|(least, _)| span < *least) {
                best = Some((span, before));
            }
            if settled {
                break;
            }
        }
    }
    best.map(|(_, line)| line)
}
