//! Puts the variables on a line so that each clause covers a short stretch of it, by the FORCE
//! rule of Aloul, Markov and Sakallah: a variable moves to the mean of its clauses' centres.

use fastrand::Rng;
use nnfc_ir::Var;

use super::trial::Trial;

/// Variables that belong close together: those of a clause, or of another conjunct.
pub(super) struct Group {
    pub(super) vars: Vec<Var>,
    /// If it has a sum, the binary digits that a diagram has to remember of that.
    pub(super) digits: Option<u32>,
}

impl Group {
    fn places(&self, levels: &[u32]) -> impl Iterator<Item = usize> {
        self.vars.iter().map(|var| levels[var.index()] as usize)
    }

    /// Its first place and its last.
    fn ends(&self, levels: &[u32]) -> [usize; 2] {
        let widen = |[first, last]: [usize; 2], place| [first.min(place), last.max(place)];
        self.places(levels).fold([usize::MAX, 0], widen)
    }
}

/// By variable: its place in `line`.
pub(crate) fn levels(line: &[Var]) -> Vec<u32> {
    let mut levels = vec![0; line.iter().max().map_or(0, |last| last.index() + 1)];
    for (level, var) in (0..).zip(line) {
        levels[var.index()] = level;
    }
    levels
}

/// The length of all `groups` on a line with these `levels`.
pub(super) fn length(groups: &[Group], levels: &[u32]) -> f64 {
    let ends = groups.iter().map(|group| group.ends(levels));
    ends.map(|[first, last]| last - first).sum::<usize>() as f64
}

/// About how many nodes a diagram has on such a line. At each place it remembers the sums that
/// have begun, and of the other groups that have, either which hold or the variables on one side.
pub(super) fn nodes(groups: &[Group], levels: &[u32]) -> f64 {
    // By place: how each of those four numbers changes there.
    let mut changes = vec![[0; 4]; levels.len()];
    let mut span = |kind: usize, [first, last]: [usize; 2], amount: i64| {
        changes[first][kind] += amount;
        changes[last][kind] -= amount;
    };
    let mut reaches: Vec<[usize; 2]> = (0..levels.len()).map(|place| [place; 2]).collect();
    for group in groups {
        let ends @ [first, last] = group.ends(levels);
        if let Some(digits) = group.digits {
            span(0, ends, digits.into());
            continue;
        }
        span(1, ends, 1);
        for place in group.places(levels) {
            reaches[place] = [reaches[place][0].min(first), reaches[place][1].max(last)];
        }
    }
    for (place, [first, last]) in reaches.into_iter().enumerate() {
        span(2, [first, place], 1);
        span(3, [place, last], 1);
    }
    let mut open = [0; 4];
    let width = |change: [i64; 4]| {
        open = std::array::from_fn(|kind| open[kind] + change[kind]);
        2f64.powi((open[0] + open[1].min(open[2]).min(open[3])).min(1000) as i32)
    };
    changes.into_iter().map(width).sum()
}

/// Moves each variable once. The order of the terms of a sum hardly matters, so a sum pulls only
/// enough to keep them apart from those of others.
fn pull(groups: &[Group], levels: &[u32], line: &mut [Var]) {
    let mut pulls = vec![(0.0, 0.0); levels.len()];
    for group in groups {
        let size = group.vars.len() as f64;
        let centre = group.places(levels).sum::<usize>() as f64 / size;
        let strength = group.digits.map_or(1.0, |_| 1.0 / size);
        for var in &group.vars {
            let (centres, all) = &mut pulls[var.index()];
            *centres += strength * centre;
            *all += strength;
        }
    }
    let goal = |var: &Var| pulls[var.index()].0 / f64::max(pulls[var.index()].1, f64::EPSILON);
    // The bits of a float that is not negative rise with it.
    line.sort_by_cached_key(|var| (goal(var) as f32).to_bits());
}

/// A line that is being improved, and the best that it has been, with its cost.
struct Candidate {
    line: Vec<Var>,
    best: (f64, Vec<Var>),
}

impl Candidate {
    /// One round of the rule. False if the line has settled.
    fn improve(&mut self, groups: &[Group], cost: fn(&[Group], &[u32]) -> f64) -> bool {
        let (before, levels) = (self.line.clone(), levels(&self.line));
        pull(groups, &levels, &mut self.line);
        let (has_moved, cost) = (self.line != before, cost(groups, &levels));
        if cost < self.best.0 {
            self.best = (cost, before);
        }
        has_moved
    }
}

impl Trial<'_> {
    /// The line of the least `cost` that is found with `ticks` of work. None if that is too little
    /// to look. The `starts` and some random lines compete, and each time the better half goes on.
    pub(super) fn line(
        &self,
        groups: &[Group],
        starts: &[Vec<Var>],
        cost: fn(&[Group], &[u32]) -> f64,
        ticks: u64,
    ) -> Option<Vec<Var>> {
        let size: usize = groups.iter().map(|group| group.vars.len()).sum();
        let rounds = (ticks / (size + 10 * starts[0].len()).max(1) as u64) as usize;
        let count = starts.len() + rounds / self.tuning.rounds_per_start;
        let count = count.min(self.tuning.line_starts).min(rounds);
        let stages = count.checked_ilog2()? as usize + 1;
        let mut rng = Rng::with_seed(self.seed);
        let begin = |start: usize| {
            let mut line = starts[start.min(starts.len() - 1)].clone();
            if start >= starts.len() {
                rng.shuffle(&mut line);
            }
            let best = (f64::INFINITY, line.clone());
            Candidate { line, best }
        };
        let mut candidates = Vec::from_iter((0..count).map(begin));
        for _ in 0..stages {
            let each = (rounds / stages / candidates.len()).clamp(1, self.tuning.line_rounds);
            for candidate in &mut candidates {
                for _ in 0..each {
                    self.limits.check().ok()?;
                    if !candidate.improve(groups, cost) {
                        break;
                    }
                }
            }
            candidates.sort_by(|a, b| a.best.0.total_cmp(&b.best.0));
            candidates.truncate(candidates.len().div_ceil(2));
        }
        Some(candidates.swap_remove(0).best.1)
    }
}
