//! Splits whose two branches are worked on by two searches.
//!
//! A search that has nothing to do copies the stacks of another, and takes the second branch of
//! its topmost unfinished split. To each of the two, the other's branch is now the first, with a
//! hole for its result. Whichever finishes first fills the other's hole and is free again. The
//! other goes on upwards, since it has all the frames above.

use std::mem::swap;

use super::{Branch, Frame, Next, Search};
use crate::engine::output::{Id, Output};

/// One side of a split that is shared.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Fork {
    id: u64,
    /// Whether this is the side that was taken over.
    pub(super) taken: bool,
}

impl Fork {
    fn opposite(self) -> Self {
        let taken = !self.taken;
        Self { taken, ..self }
    }
}

/// No one search sees all the work of frames that are shared or change hands.
fn stop_watches(frames: &mut [Frame]) {
    frames.iter_mut().for_each(|frame| frame.stopwatch = None);
}

impl<O: Output> Search<O> {
    pub(super) fn is_idle(&self) -> bool {
        self.next == Next::Idle
    }

    /// Its sides of the splits that it shares, from the root down.
    pub(super) fn forks(&self) -> Vec<Fork> {
        self.frames.iter().filter_map(|frame| frame.fork).collect()
    }

    /// The first frame below all that it shares.
    pub(super) fn first_own_frame(&self) -> usize {
        let shared = self.frames.iter().rposition(|frame| frame.fork.is_some());
        shared.map_or(0, |last| last + 1)
    }

    /// The topmost frame whose second branch is not begun. In a d-DNNF, that of a hidden variable
    /// is wanted only if the first closes.
    pub(super) fn spare_frame(&self) -> Option<usize> {
        let is_spare =
            |frame: &Frame| matches!(frame.branch, Branch::First(lit) if !self.would_overlap(lit));
        self.frames.iter().position(is_spare)
    }

    /// Takes over the second branch of the frame at `index` of `other`, as the fork `id`.
    pub(super) fn take_from(&mut self, other: &mut Self, index: usize, id: u64) {
        let Branch::First(lit) = other.frames[index].branch else {
            unreachable!("the frame is spare");
        };
        let (fork, hole) = (Fork { id, taken: false }, other.frames[index].conjuncts);
        other.conjuncts.insert(hole, Id::TRUE);
        for frame in &mut other.frames[index + 1..] {
            frame.conjuncts += 1;
            if let Branch::Second(_, middle) = &mut frame.branch {
                *middle += 1;
            }
        }
        let frame = &mut other.frames[index];
        (frame.branch, frame.fork) = (Branch::Second(!lit, hole + 1), Some(fork));

        stop_watches(&mut other.frames[..=index]);
        self.solver.clone_from(&other.solver);
        self.components.copy_from(&other.components);
        self.conjuncts = other.conjuncts[..=hole].to_vec();
        self.frames = other.frames[..=index].to_vec();
        self.frames.iter_mut().for_each(|frame| frame.cache = 0);
        self.probe.model.clone_from(&other.probe.model);
        (self.finished, self.probe.due) = (other.finished, other.probe.due);
        self.retract();
        let frame = self.top();
        (frame.branch, frame.fork) = (Branch::Second(lit, hole + 1), Some(fork.opposite()));
        frame.satisfied = false;
        self.solver.decide(!lit);
        self.next = Next::Open;
    }

    /// If it waits at a fork: its side, and the conjuncts of its branch.
    pub(super) fn waiting(&self) -> Option<(Fork, &[Id])> {
        let frame = self.frames.last().filter(|_| self.next == Next::Join)?;
        Some((frame.fork?, &self.conjuncts[frame.conjuncts + 1..]))
    }

    /// If it is on the other side of `fork`, it gets `id` as the branch that it lacked.
    pub(super) fn fill_hole(&mut self, fork: Fork, id: Id) {
        let mut frames = self.frames.iter_mut();
        if let Some(frame) = frames.find(|frame| frame.fork == Some(fork.opposite())) {
            frame.fork = None;
            self.conjuncts[frame.conjuncts] = id;
        }
    }

    /// Drops its stacks, and what its own cache holds on trust.
    pub(super) fn rest(&mut self) {
        self.frames.clear();
        self.conjuncts.clear();
        self.cache.release();
        self.next = Next::Idle;
    }

    /// Each goes on with what the other was doing, and keeps its own ticks and cache counters.
    pub(super) fn trade_places(&mut self, other: &mut Self) {
        swap(&mut self.solver, &mut other.solver);
        swap(&mut self.solver.ticks, &mut other.solver.ticks);
        swap(&mut self.cache, &mut other.cache);
        swap(&mut self.cache.hits, &mut other.cache.hits);
        swap(&mut self.cache.evictions, &mut other.cache.evictions);
        swap(&mut self.components, &mut other.components);
        swap(&mut self.conjuncts, &mut other.conjuncts);
        swap(&mut self.frames, &mut other.frames);
        stop_watches(&mut self.frames);
        swap(&mut self.probe.model, &mut other.probe.model);
        swap(&mut self.finished, &mut other.finished);
        swap(&mut self.probe.due, &mut other.probe.due);
        swap(&mut self.next, &mut other.next);
    }
}
