//! Puts the variables on a line so that each clause covers a short stretch of it, by the FORCE
//! rule of Aloul, Markov and Sakallah: a variable moves to the mean of its clauses' centres.

use fastrand::Rng;
use nnfc_ir::{Limits, Var};

use crate::tuning::Tuning;

/// Variables that belong close together: those of a clause, or of another conjunct.
pub(super) struct Group {
    pub(super) vars: Vec<Var>,
    /// How strongly it draws them to its centre.
    pull: f64,
    /// About how many bits a diagram has to remember between the first and the last of them.
    bits: u64,
}

impl Group {
    /// A sum has so many `digits`. The order of its own terms hardly matters, so it pulls only
    /// enough to keep them apart from those of other sums.
    pub(super) fn new(vars: Vec<Var>, digits: Option<u64>) -> Self {
        Self {
            pull: digits.map_or(1.0, |_| 1.0 / vars.len() as f64),
            bits: digits.unwrap_or(1),
            vars,
        }
    }
}

/// By variable: its place in `line`.
pub(super) fn levels(line: &[Var]) -> Vec<u32> {
    let mut levels = vec![0; line.iter().max().map_or(0, |last| last.index() + 1)];
    for (level, var) in (0..).zip(line) {
        levels[var.index()] = level;
    }
    levels
}

/// Moves each variable once. Returns the length of all groups on the line as it was before.
fn pull(groups: &[Group], line: &mut [Var]) -> u64 {
    let places = levels(line);
    let mut pulls = vec![(0.0, 0.0); places.len()];
    let mut span = 0;
    for group in groups {
        let own = group.vars.iter().map(|var| u64::from(places[var.index()]));
        let (sum, first, last) = own.fold((0, u64::MAX, 0), |(sum, first, last), place| {
            (sum + place, place.min(first), place.max(last))
        });
        span += group.bits * (last - first);
        for var in &group.vars {
            let (centres, all) = &mut pulls[var.index()];
            *centres += group.pull * (sum as f64 / group.vars.len() as f64);
            *all += group.pull;
        }
    }
    let goal = |var: &Var| pulls[var.index()].0 / f64::max(pulls[var.index()].1, f64::EPSILON);
    line.sort_by(|a, b| goal(a).total_cmp(&goal(b)));
    span
}

/// The shortest line found with `ticks` of work, from the two `starts` and then from random ones.
/// None if that is too little to look.
pub(super) fn line(
    groups: &[Group],
    starts: &[Vec<Var>; 2],
    ticks: u64,
    seed: u64,
    tuning: &Tuning,
    limits: &Limits,
) -> Option<Vec<Var>> {
    let size: usize = groups.iter().map(|group| group.vars.len()).sum();
    let round = 2 * size as u64 + 30 * starts[0].len() as u64;
    let mut rounds = 0..ticks / round.max(1);
    let mut rng = Rng::with_seed(seed);
    let mut best: Option<(u64, Vec<Var>)> = None;
    for start in 0..tuning.line_starts {
        let mut line = starts[start.min(1)].clone();
        if start > 1 {
            rng.shuffle(&mut line);
        }
        for _ in rounds.by_ref().take(tuning.line_rounds) {
            limits.check().ok()?;
            let before = line.clone();
            let span = pull(groups, &mut line);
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
