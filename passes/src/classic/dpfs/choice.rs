//! Which case split to make, and when to start again.

use std::cmp::Reverse;

use fastrand::Rng;

use super::clauses::Atom;
use super::rules::Constraints;
use super::set::Set;

/// How DPFS picks the atom `x ∈ M` of a case split.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
#[non_exhaustive]
pub enum SetCriterion {
    /// The first value of the variable with the fewest values for its share in conflicts. Ties
    /// are broken at random, and a search that goes badly starts again, at times with
    /// another order of values.
    #[default]
    Auto,
    /// The rule of Ilgner's text: the variable that is most frequent in the open clauses, with its
    /// smallest set. It never restarts.
    Frequency,
    /// The rule of Ilgner's listing: the rarest variable with its smallest set, and once no clause
    /// is open, the first variable of the smallest equality. Every isolated variable is narrowed
    /// before a split. It never restarts.
    Rarest,
}

/// The conflicts that the shortest runs may have. Every second run may have twice as many, every
/// fourth four times, and so on, so that one of them finishes.
const RUN_CONFLICTS: u64 = 200;

pub(super) struct Chooser {
    pub criterion: SetCriterion,
    rng: Rng,
    run: u64,
    conflicts_left: u64,
    /// The chance that this run tries a variable's last value instead of its first.
    bias: f32,
}

impl Chooser {
    pub fn new(criterion: SetCriterion, seed: u64) -> Self {
        Self {
            criterion,
            rng: Rng::with_seed(seed),
            run: 1,
            conflicts_left: RUN_CONFLICTS,
            bias: 0.0,
        }
    }

    pub fn conflict(&mut self) {
        self.conflicts_left = self.conflicts_left.saturating_sub(1);
    }

    /// Whether this run has had its share of conflicts. If so, the next one begins.
    pub fn restarts(&mut self) -> bool {
        if self.conflicts_left > 0 || self.criterion != SetCriterion::Auto {
            return false;
        }
        self.run += 1;
        self.conflicts_left = RUN_CONFLICTS << self.run.trailing_zeros();
        self.bias = if self.rng.bool() { 0.0 } else { self.rng.f32() };
        true
    }

    /// An atom that holds some of its variable's values, not all. None if there is a model.
    pub fn choose<const W: usize>(&mut self, problem: &Constraints<W>) -> Option<Atom<W>> {
        let textbook = match self.criterion {
            SetCriterion::Auto => None,
            SetCriterion::Frequency => by_occurrences(problem, Reverse),
            SetCriterion::Rarest => {
                by_occurrences(problem, |count| count).or_else(|| of_smallest_equality(problem))
            }
        };
        if textbook.is_some() {
            return textbook;
        }
        let sets = &problem.domains.sets;
        // Once the others have values, the unit rule has ruled out each helper whose formula is
        // false, and the rest can be true.
        let named = 0..problem.domains.layout.len();
        let open = named.filter(|&variable| sets[variable].len() > 1);
        let variable = open.min_by_key(|&variable| {
            let size = (sets[variable].len() as u64) << 32;
            let freedom = size / (problem.domains.blame[variable] + 1);
            (freedom, self.rng.u32(..))
        })?;
        let set = Set::single(match self.rng.f32() < self.bias {
            true => sets[variable].iter().last()?,
            false => sets[variable].first()?,
        });
        Some(Atom { variable, set })
    }
}

/// The variable whose number of open atoms has the least `rank`, with its smallest set.
fn by_occurrences<const W: usize, K: Ord>(
    problem: &Constraints<W>,
    rank: impl Fn(usize) -> K,
) -> Option<Atom<W>> {
    let sets = &problem.domains.sets;
    let mut found = vec![(0, Set::EMPTY); sets.len()];
    for atom in problem.open_atoms() {
        let (count, smallest) = &mut found[atom.variable];
        if *count == 0 || atom.set.len() < smallest.len() {
            *smallest = atom.set;
        }
        *count += 1;
    }
    let occurring = (0..sets.len()).filter(|&variable| found[variable].0 > 0);
    let variable = occurring.min_by_key(|&variable| rank(found[variable].0))?;
    let set = found[variable].1;
    Some(Atom { variable, set })
}

/// The first value of the first variable of the smallest equality that set splits have left.
fn of_smallest_equality<const W: usize>(problem: &Constraints<W>) -> Option<Atom<W>> {
    let sets = &problem.domains.sets;
    let parts = problem.equalities.iter().flat_map(|it| it.parts(sets));
    let (_, variable) = parts.min()?;
    let set = Set::single(sets[variable].first()?);
    Some(Atom { variable, set })
}
