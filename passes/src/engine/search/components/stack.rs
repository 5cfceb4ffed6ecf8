//! The components that are being worked on, in one array, so that a split allocates nothing.

use std::ops::Range;

use nnfc_ir::Var;

use super::bits::{Word, meets, members};
use super::graph::Graph;
use super::view::View;
use crate::sat::cdcl::Cdcl;

/// Components in a stack: those of a branch lie above those of its ancestors.
pub(crate) struct Components {
    /// Each is a set of its vertices.
    pub(crate) graph: Graph,
    pub(super) words: Vec<Word>,
    pub(super) ends: Vec<usize>,
    /// Room for the dense set of a view.
    scratch: Vec<u64>,
}

impl Components {
    pub(crate) fn new(graph: Graph) -> Self {
        Self {
            words: Vec::new(),
            ends: Vec::new(),
            scratch: vec![0; graph.words],
            graph,
        }
    }

    /// Takes the stack of `other`, which has the same graph.
    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.words.clone_from(&other.words);
        self.ends.clone_from(&other.ends);
    }

    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub(super) fn range(&self, index: usize) -> Range<usize> {
        index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> &[Word] {
        &self.words[self.range(index)]
    }

    pub(crate) fn vars(&self, index: usize) -> impl Iterator<Item = Var> {
        members(self.graph.parts(self.get(index)).0).map(Var::new)
    }

    #[inline]
    pub(crate) fn has_visible(&self, index: usize) -> bool {
        meets(self.graph.parts(self.get(index)).0, &self.graph.visible)
    }

    /// The clauses that are left of a component under the trail of `solver`.
    #[inline]
    pub(crate) fn view<'a>(&'a mut self, index: usize, solver: &'a Cdcl) -> View<'a> {
        let component = &self.words[self.range(index)];
        View::new(&self.graph, solver, component, &mut self.scratch)
    }

    pub(crate) fn push(&mut self, words: impl IntoIterator<Item = Word>) {
        self.words.extend(words);
        self.ends.push(self.words.len());
    }

    #[inline]
    pub(crate) fn truncate(&mut self, len: usize) {
        self.ends.truncate(len);
        self.words.truncate(self.ends.last().map_or(0, |&end| end));
    }

    /// Replaces the components from `first` on by their union.
    pub(crate) fn join_from(&mut self, first: usize) {
        let mut words = self.words[self.range(first).start..].to_vec();
        words.sort_unstable_by_key(|word| word.at);
        self.truncate(first);
        self.push(
            words
                .chunk_by(|a, b| a.at == b.at)
                .map(|run| Word::new(run[0].at(), run.iter().fold(0, |all, word| all | word.bits))),
        );
    }
}
