//! One thread's way through the models, depth first on an explicit stack.
//!
//! It branches on the clause with the fewest literals left for the conflicts that it was in, which
//! is the rule dom/wdeg of Boussemart, Hemery, Lecoutre and Sais (2004).

use nnfc_ir::Lit;

use super::bits::{ClauseBits, Lanes, advance};
use crate::engine::output::{Id, Output};
use crate::number::amount::log_sum;

/// So many steps on the bits make a tick.
const WORK_PER_TICK: u64 = 3;

/// The branch of a choice point that a walk is not in.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Other {
    Waiting,
    Finished(Id),
    /// Another walk has it. The two know each other by this number.
    Shared(u64),
}

#[derive(Clone, Copy)]
struct ChoicePoint {
    /// The literal of the branch at hand. The root has none.
    lit: Option<Lit>,
    other: Other,
    /// The shares of the search tree that this branch and the other stand for.
    shares: [f64; 2],
    /// Whether one model is enough.
    is_hidden: bool,
}

/// Walks lie in a row and write their counters at every branch, so each gets its own cache lines.
#[repr(align(128))]
pub(super) struct Backtracker {
    /// The top one's branch is the next to be taken.
    levels: Vec<ChoicePoint>,
    /// The state in which each level began.
    states: Vec<Lanes>,
    /// By field: 1 / (1 + n), if it was in n conflicts.
    weights: Vec<f32>,
    /// Set once it can go no further: the branch at hand, or with no level left the whole formula.
    finished: Option<Id>,
    /// The share of the search tree that it has passed.
    pub(super) passed: f64,
    pub(super) ticks: u64,
    pub(super) branches: u64,
    /// How many of those have ended in a model.
    pub(super) models: u64,
}

impl Backtracker {
    pub(super) fn new(row: &ClauseBits) -> Self {
        let root = ChoicePoint {
            lit: None,
            other: Other::Finished(Id::FALSE),
            shares: [1.0, 0.0],
            is_hidden: false,
        };
        Self::at(vec![root], row.start.clone(), vec![1.0; row.len()])
    }

    fn at(levels: Vec<ChoicePoint>, states: Vec<Lanes>, weights: Vec<f32>) -> Self {
        Self {
            levels,
            states,
            weights,
            finished: None,
            passed: 0.0,
            ticks: 0,
            branches: 0,
            models: 0,
        }
    }

    /// The topmost level with a branch that another walk could take.
    pub(super) fn spare(&self) -> Option<usize> {
        (self.levels.iter()).position(|level| level.other == Other::Waiting && !level.is_hidden)
    }

    /// A walk through that branch. Both have the levels above, so either can go on upwards.
    pub(super) fn share(&mut self, depth: usize, fork: u64) -> Self {
        self.levels[depth].other = Other::Shared(fork);
        let mut levels = self.levels[..=depth].to_vec();
        levels[depth].switch(Other::Shared(fork));
        Self::at(levels, self.states.clone(), self.weights.clone())
    }

    /// The whole formula, once it has finished that.
    pub(super) fn whole(&self) -> Option<Id> {
        self.finished.filter(|_| self.levels.is_empty())
    }

    /// If it has finished its side of a fork: the fork, and that branch.
    pub(super) fn waiting(&self) -> Option<(u64, Id)> {
        match self.levels.last()?.other {
            Other::Shared(fork) => Some((fork, self.finished?)),
            _ => None,
        }
    }

    /// If it shares `fork`, it gets `id` as the other branch.
    pub(super) fn fill_hole(&mut self, fork: u64, id: Id) {
        let shared = (self.levels.iter_mut()).find(|level| level.other == Other::Shared(fork));
        (shared.into_iter()).for_each(|level| level.other = Other::Finished(id));
    }

    /// The binary logarithm of what the branches weigh that it has finished, if `out` knows.
    pub(super) fn weight(&self, row: &ClauseBits, out: &impl Output) -> Option<f64> {
        let (size, mut parts, mut found) = (row.start.len(), Vec::new(), f64::NEG_INFINITY);
        for (depth, level) in self.levels.iter().enumerate() {
            if let Other::Finished(other) = level.other {
                found = log_sum(found, out.weight(&parts)? + out.weight(&[other])?);
            }
            if depth + 1 < self.levels.len() {
                let (before, after) = self.states[size * depth..].split_at(size);
                row.assignment(before, after, &mut parts);
            }
        }
        Some(found)
    }

    pub(super) fn ids_mut(&mut self) -> impl Iterator<Item = &mut Id> {
        let others = self.levels.iter_mut().filter_map(|it| match &mut it.other {
            Other::Finished(id) => Some(id),
            _ => None,
        });
        others.chain(&mut self.finished)
    }

    /// Goes on for about `ticks`, or as far as it can.
    pub(super) fn run(&mut self, row: &ClauseBits, out: &mut impl Output, ticks: u64) {
        let (size, mut work, mut parts) = (row.start.len(), 0, Vec::new());
        if let Some(branch) = self.finished.take() {
            work += self.go_up(row, out, branch, &mut parts);
        }
        while self.finished.is_none() && work < WORK_PER_TICK * ticks {
            let ChoicePoint { lit, shares, .. } = self.levels[self.levels.len() - 1];
            let end = size * self.levels.len();
            self.states.truncate(end);
            self.states.extend_from_within(end - size..);
            self.branches += 1;
            work += 20 + 2 * size as u64;
            let rest = match advance(row, &mut self.states[end..], lit, &self.weights, &mut work) {
                Ok(Some(choice)) => {
                    let first = shares[0] / f64::from(choice.among);
                    self.levels.push(ChoicePoint {
                        lit: Some(choice.lit),
                        other: Other::Waiting,
                        shares: [first, shares[0] - first],
                        is_hidden: choice.is_hidden,
                    });
                    continue;
                }
                Ok(None) => Id::TRUE,
                Err(field) => {
                    self.weights[field] /= 1.0 + self.weights[field];
                    Id::FALSE
                }
            };
            self.passed += shares[0];
            self.models += u64::from(rest == Id::TRUE);
            let branch = self.branch(row, out, rest, &mut parts);
            work += parts.len() as u64 + self.go_up(row, out, branch, &mut parts);
        }
        self.ticks += work / WORK_PER_TICK;
    }

    /// The branch at hand, given the `rest` that its own values leave.
    #[inline]
    fn branch(&self, row: &ClauseBits, out: &mut impl Output, rest: Id, parts: &mut Vec<Id>) -> Id {
        parts.clear();
        if rest == Id::FALSE {
            return rest;
        }
        let size = row.start.len();
        let (before, after) = self.states[size * (self.levels.len() - 1)..].split_at(size);
        row.assignment(before, after, parts);
        parts.extend((rest != Id::TRUE).then_some(rest));
        out.and(parts)
    }

    /// Goes from the finished `branch` at hand to the next that is open. Returns the work.
    fn go_up(
        &mut self,
        row: &ClauseBits,
        out: &mut impl Output,
        mut branch: Id,
        parts: &mut Vec<Id>,
    ) -> u64 {
        let mut work = 0;
        while let Some(level) = self.levels.last_mut() {
            match level.other {
                Other::Shared(_) => break,
                Other::Finished(Id::FALSE) => {}
                Other::Finished(other) => branch = out.decision(&mut [other], &mut [branch]),
                Other::Waiting if level.is_hidden && branch != Id::FALSE => {
                    self.passed += level.shares[1];
                }
                Other::Waiting => {
                    level.switch(Other::Finished(branch));
                    return work;
                }
            }
            self.levels.pop();
            if !self.levels.is_empty() {
                branch = self.branch(row, out, branch, parts);
                work += parts.len() as u64;
            }
        }
        self.finished = Some(branch);
        work
    }
}

impl ChoicePoint {
    /// Turns to its other branch, and so `this` becomes the other.
    fn switch(&mut self, this: Other) {
        (self.lit, self.other) = (self.lit.map(|lit| !lit), this);
        self.shares.reverse();
    }
}
