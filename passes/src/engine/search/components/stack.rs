//! The components that are being worked on, in one array, so that a split allocates nothing.

use std::ops::Range;

use super::bits::Word;

/// Components in a stack: those of a branch lie above those of its ancestors.
#[derive(Clone, Default)]
pub(crate) struct Components {
    pub(super) words: Vec<Word>,
    pub(super) ends: Vec<usize>,
}

impl Components {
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
