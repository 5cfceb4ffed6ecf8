//! The values that each variable can still take. A unit `x ∈ M` is kept here, as x's domain.

use std::collections::VecDeque;

use super::layout::Layout;
use super::set::Set;
use crate::classic::search::Tree;

/// The current case has no model.
pub(super) struct Contradiction;

pub(super) struct Domains<'a, const W: usize> {
    pub sets: Vec<Set<W>>,
    pub layout: &'a Layout<'a>,
    pub tree: Tree,
    /// By variable, how many of the clauses that ended a case it was in.
    pub blame: Vec<u64>,
    /// Each change with the domain before it.
    trail: Vec<(usize, Set<W>)>,
    /// The variables whose change the rules have not seen yet.
    pub changed: Agenda,
}

impl<'a, const W: usize> Domains<'a, W> {
    pub fn new(sets: Vec<Set<W>>, layout: &'a Layout<'a>, tree: Tree) -> Self {
        Self {
            changed: Agenda::full(sets.len()),
            blame: vec![0; sets.len()],
            sets,
            layout,
            tree,
            trail: Vec::new(),
        }
    }

    /// Adds the unit `variable ∈ set`, which follows by `rule`.
    #[inline]
    pub fn derive(
        &mut self,
        rule: &str,
        variable: usize,
        set: Set<W>,
    ) -> Result<(), Contradiction> {
        let left = self.sets[variable] & set;
        if left.is_empty() {
            return Err(Contradiction);
        }
        if left != self.sets[variable] {
            let text = || format!("{rule} {}", self.layout.describe(variable, left));
            self.tree.rule(text);
            self.assume(variable, left);
        }
        Ok(())
    }

    /// Narrows the domain of `variable` to `set`, which is a part of it.
    #[inline]
    pub fn assume(&mut self, variable: usize, set: Set<W>) {
        let before = std::mem::replace(&mut self.sets[variable], set);
        self.trail.push((variable, before));
        self.changed.push(variable);
    }

    /// A point to come back to.
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for (variable, set) in self.trail.drain(mark..).rev() {
            self.sets[variable] = set;
        }
        self.changed.clear();
    }
}

/// A queue that holds a number at most once.
pub(super) struct Agenda {
    queue: VecDeque<usize>,
    queued: Vec<bool>,
}

impl Agenda {
    pub fn full(count: usize) -> Self {
        Self {
            queue: (0..count).collect(),
            queued: vec![true; count],
        }
    }

    #[inline]
    pub fn push(&mut self, item: usize) {
        if !std::mem::replace(&mut self.queued[item], true) {
            self.queue.push_back(item);
        }
    }

    #[inline]
    pub fn pop(&mut self) -> Option<usize> {
        self.queue
            .pop_front()
            .inspect(|&item| self.queued[item] = false)
    }

    pub fn clear(&mut self) {
        while self.pop().is_some() {}
    }
}
