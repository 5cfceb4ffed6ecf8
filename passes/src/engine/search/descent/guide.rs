//! Guesses how the models of a component divide between two branches, and learns from its errors.
//!
//! The guess is that the logarithm of a component's value is a sum of terms: one for each of its
//! variables and clauses, and one for each kind of them. A split shows how wrong that is, since the
//! value of its two branches has to add up to that of the component. A Kalman filter without
//! covariances shares that error out among the terms, most to those that are least known.
//!
//! Only the spread of an estimate hangs on the guide. Whatever it says, a round is unbiased.

use std::ops::Range;

use fastrand::Rng;

use crate::number::amount::log_sum;
use crate::tuning::Tuning;

/// How many kinds of terms there are: variables, and clauses by their length.
pub(super) const KINDS: usize = 10;

/// A term, and how many more of it a branch has than its component had.
#[derive(Clone, Copy)]
struct Term {
    slot: u32,
    times: f32,
}

#[derive(Clone, Copy)]
struct Belief {
    value: f32,
    variance: f32,
    /// Scratch: how the error of a split changes with this value.
    slope: f32,
}

/// One branch of a split.
#[derive(Clone)]
pub(super) struct Side {
    /// The logarithm of its literals and finished components.
    pub(super) known: f64,
    terms: Range<usize>,
}

impl Side {
    pub(super) const CLOSED: Self = Self {
        known: f64::NEG_INFINITY,
        terms: 0..0,
    };
}

/// What lasts from one descent to the next, even if the search begins anew.
pub(crate) struct Guide {
    /// The kinds, and then the terms by their hash. Two that share a slot only blur a guess.
    slots: Vec<Belief>,
    terms: Vec<Term>,
    /// The splits that are yet to be learned from.
    splits: Vec<[Side; 2]>,
    /// The mean square of the recent errors.
    noise: f64,
    pub(crate) rng: Rng,
    /// How often a local search was tried, and how often it found a model.
    pub(super) walks: (u64, u64),
    /// A component of at most so many variables is tried outright.
    pub(super) easy: f64,
    /// The draws of the last round, and their ticks.
    pub(super) last: (u64, u64),
    tuning: &'static Tuning,
}

impl Guide {
    /// A guide that knows nothing of a formula with so many literals.
    pub(crate) fn new(size: usize, seed: u64, tuning: &'static Tuning) -> Self {
        let slot = |value, variance| Belief {
            value,
            variance,
            slope: 0.0,
        };
        let count = (8 * size).next_power_of_two().clamp(1 << 8, 1 << 22);
        let mut slots = vec![slot(0.0, tuning.term_variance); KINDS + count];
        slots[..KINDS].fill(slot(0.0, tuning.kind_variance));
        slots[0].value = -tuning.first_guess;
        Self {
            slots,
            terms: Vec::new(),
            splits: Vec::new(),
            noise: 1.0,
            rng: Rng::with_seed(seed),
            easy: tuning.first_easy,
            last: (0, 0),
            walks: (0, 0),
            tuning,
        }
    }

    /// A branch whose terms `list` gives by their hashes, and which returns how many of each kind.
    pub(super) fn side(
        &mut self,
        known: f64,
        list: impl FnOnce(&mut dyn FnMut(u64, f32)) -> [f32; KINDS],
    ) -> Side {
        let (start, mask) = (self.terms.len(), self.slots.len() - KINDS - 1);
        let kinds = list(&mut |hash, times| {
            let slot = (KINDS + (hash as usize & mask)) as u32;
            self.terms.push(Term { slot, times });
        });
        let kinds = (0..).zip(kinds).filter(|&(_, times)| times != 0.0);
        (self.terms).extend(kinds.map(|(slot, times)| Term { slot, times }));
        let terms = start..self.terms.len();
        Side { known, terms }
    }

    /// The logarithm of the guess at a branch's value, over that at its component's.
    fn guess(&self, side: &Side) -> f64 {
        let terms = self.terms[side.terms.clone()].iter();
        let value = |term: &Term| f64::from(term.times * self.slots[term.slot as usize].value);
        side.known + terms.map(value).sum::<f64>()
    }

    /// The chance with which to draw `other`. It is 0 or 1 only if a branch has no weight.
    pub(super) fn chance(&self, other: &Side, kept: &Side) -> f64 {
        if other.known == f64::NEG_INFINITY || kept.known == f64::NEG_INFINITY {
            return f64::from(other.known > kept.known);
        }
        let least = (self.tuning.stray_draws / (self.last.0 + 1) as f64).min(0.25);
        // The more it has erred of late, the nearer it stays to a fair coin.
        let doubt = (1.0 + self.tuning.caution * self.noise).sqrt();
        let odds = ((self.guess(kept) - self.guess(other)) / doubt).exp2();
        (1.0 / (1.0 + odds)).clamp(least, 1.0 - least)
    }

    /// Keeps a split to learn from.
    pub(super) fn remember(&mut self, sides: [Side; 2]) {
        self.splits.push(sides);
        if self.terms.len() > self.tuning.kept_terms {
            self.learn();
        }
    }

    /// Goes through the splits from the last, since the deeper ones say what the higher ones left.
    pub(super) fn learn(&mut self) -> u64 {
        let splits = std::mem::take(&mut self.splits);
        for _ in 0..self.tuning.sweeps {
            splits.iter().rev().for_each(|sides| self.correct(sides));
        }
        let ticks = 2 * self.terms.len() as u64 * self.tuning.sweeps;
        self.terms.clear();
        ticks
    }

    fn correct(&mut self, sides: &[Side; 2]) {
        let guesses = sides.each_ref().map(|side| self.guess(side));
        let error = log_sum(guesses[0], guesses[1]);
        if !error.is_finite() {
            return;
        }
        let terms = |side: &Side| &self.terms[side.terms.clone()];
        for (side, guess) in sides.iter().zip(guesses) {
            let share = (guess - error).exp2() as f32;
            for term in terms(side) {
                self.slots[term.slot as usize].slope += share * term.times;
            }
        }
        let mut moved = Vec::new();
        let mut spread = self.noise * self.tuning.noise_weight + 1e-6;
        for term in sides.iter().flat_map(terms) {
            let slot = &mut self.slots[term.slot as usize];
            let slope = f64::from(std::mem::take(&mut slot.slope));
            if slope != 0.0 {
                spread += f64::from(slot.variance) * slope * slope;
                moved.push((term.slot as usize, slope));
            }
        }
        for (at, slope) in moved {
            let slot = &mut self.slots[at];
            let gain = f64::from(slot.variance) * slope / spread;
            slot.value -= (gain * error) as f32;
            let least = if at < KINDS {
                1e-9
            } else {
                self.tuning.least_variance
            };
            slot.variance = (slot.variance * (1.0 - gain * slope) as f32).max(least);
        }
        self.noise += (error * error - self.noise) / 256.0;
    }
}
