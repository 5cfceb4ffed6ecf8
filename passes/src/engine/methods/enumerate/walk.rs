//! One thread's way through the models, depth first on an explicit stack.
//!
//! It branches on the clause with the fewest literals left for the conflicts that it was in, which
//! is the rule dom/wdeg of Boussemart, Hemery, Lecoutre and Sais (2004).

use nnfc_ir::Lit;

use super::bits::{ClauseBits, Lanes, advance};
use crate::engine::output::{Id, Numbers, Output};
use crate::number::amount::Amount;

/// So many steps on the bits make a tick.
const WORK_PER_TICK: u64 = 3;

#[derive(Clone, Copy)]
struct ChoicePoint {
    /// The literal of the branch at hand. The root has none.
    lit: Option<Lit>,
    /// The value of the other branch, unless it is still to come.
    other: Option<Id>,
    /// The shares of the search tree that this branch and the other stand for.
    shares: [f64; 2],
    /// Whether one model is enough.
    is_hidden: bool,
}

/// Walks lie in a row and write their counters at every branch, so each gets its own cache lines.
#[repr(align(128))]
pub(super) struct Backtracker<N> {
    /// The top one's branch is the next to be taken.
    levels: Vec<ChoicePoint>,
    /// The state in which each level began.
    states: Vec<Lanes>,
    /// By field: 1 / (1 + n), if it was in n conflicts.
    weights: Vec<f32>,
    out: Numbers<N>,
    /// Once it has ended: the value of its models.
    total: Option<Id>,
    /// The share of the search tree that it has passed.
    pub(super) passed: f64,
    pub(super) ticks: u64,
    pub(super) branches: u64,
}

impl<N: Amount> Backtracker<N> {
    pub(super) fn new(row: &ClauseBits, out: Numbers<N>) -> Self {
        let root = ChoicePoint {
            lit: None,
            other: Some(Id::FALSE),
            shares: [1.0, 0.0],
            is_hidden: false,
        };
        Self::at(vec![root], row.start.clone(), vec![1.0; row.len()], out)
    }

    fn at(
        levels: Vec<ChoicePoint>,
        states: Vec<Lanes>,
        weights: Vec<f32>,
        out: Numbers<N>,
    ) -> Self {
        Self {
            levels,
            states,
            weights,
            out,
            total: None,
            passed: 0.0,
            ticks: 0,
            branches: 0,
        }
    }

    /// The topmost level with a branch that another walk could take.
    pub(super) fn spare(&self) -> Option<usize> {
        (self.levels.iter()).position(|level| level.other.is_none() && !level.is_hidden)
    }

    /// A walk through that branch, which this one then takes to have no model.
    pub(super) fn give_away(&mut self, depth: usize) -> Self {
        self.levels[depth].other = Some(Id::FALSE);
        let mut levels = self.levels[..=depth].to_vec();
        levels[depth].switch(Id::FALSE);
        (levels.iter_mut()).for_each(|level| level.other = Some(Id::FALSE));
        Self::at(
            levels,
            self.states.clone(),
            self.weights.clone(),
            self.out.fresh(),
        )
    }

    pub(super) fn value(&self) -> Option<N> {
        Some(self.out.value(&[self.total?]))
    }

    /// Goes on for about `ticks`, or to its end.
    pub(super) fn run(&mut self, row: &ClauseBits, ticks: u64) {
        let (size, mut work, mut factors) = (row.start.len(), 0, Vec::new());
        while let Some(&ChoicePoint { lit, shares, .. }) = self.levels.last() {
            let end = size * self.levels.len();
            self.states.truncate(end);
            self.states.extend_from_within(end - size..);
            self.branches += 1;
            work += 20 + 2 * size as u64;
            match advance(row, &mut self.states[end..], lit, &self.weights, &mut work) {
                Ok(Some(choice)) => {
                    let first = shares[0] / f64::from(choice.among);
                    self.levels.push(ChoicePoint {
                        lit: Some(choice.lit),
                        other: None,
                        shares: [first, shares[0] - first],
                        is_hidden: choice.is_hidden,
                    });
                }
                Ok(None) => self.finish_branch(row, Id::TRUE, &mut factors),
                Err(field) => {
                    self.weights[field] /= 1.0 + self.weights[field];
                    self.finish_branch(row, Id::FALSE, &mut factors);
                }
            }
            if work >= WORK_PER_TICK * ticks {
                break;
            }
        }
        self.ticks += work / WORK_PER_TICK;
        let others = self.levels.iter_mut().flat_map(|level| &mut level.other);
        self.out.retain(others.chain(&mut self.total));
    }

    /// The branch at hand has this `value`, but for its own choices. Goes up to the next one.
    fn finish_branch(&mut self, row: &ClauseBits, mut value: Id, factors: &mut Vec<Id>) {
        let size = row.start.len();
        self.passed += self.levels.last().map_or(0.0, |level| level.shares[0]);
        while let Some(mut level) = self.levels.pop() {
            if value != Id::FALSE {
                let (before, after) = self.states[size * self.levels.len()..].split_at(size);
                factors.clear();
                factors.push(value);
                row.factors(before, after, factors);
                value = self.out.and(factors);
            }
            match level.other {
                Some(other) => value = self.out.decision(&mut [other], &mut [value]),
                None if level.is_hidden && value != Id::FALSE => self.passed += level.shares[1],
                None => {
                    level.switch(value);
                    self.levels.push(level);
                    return;
                }
            }
        }
        self.total = Some(value);
    }
}

impl ChoicePoint {
    /// Turns to its other branch, now that this one is known to have this `value`.
    fn switch(&mut self, value: Id) {
        (self.lit, self.other) = (self.lit.map(|lit| !lit), Some(value));
        self.shares.reverse();
    }
}
