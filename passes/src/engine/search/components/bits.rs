//! Sparse bit sets: the nonzero 64-bit words of a set, each with its position.
//!
//! Variables and clauses are numbered so that neighbours are close, which makes both a vertex's
//! neighbourhood and a whole component a few words long.

/// One nonzero word of a set. It is packed because cache keys are made of these.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
#[repr(C, packed(4))]
pub(crate) struct Word {
    pub(crate) bits: u64,
    pub(crate) at: u32,
}

impl Word {
    #[inline]
    pub(crate) fn new(at: usize, bits: u64) -> Self {
        let at = at as u32;
        Self { bits, at }
    }

    /// The word that holds only `member`.
    #[inline]
    pub(crate) fn of(member: usize) -> Self {
        Self::new(member / 64, 1 << (member % 64))
    }

    #[inline]
    pub(crate) fn at(self) -> usize {
        self.at as usize
    }

    /// Those of its bits that the dense `set` has too.
    #[inline]
    pub(crate) fn within(self, set: &[u64]) -> Self {
        Self::new(self.at(), self.bits & set[self.at()])
    }

    #[inline]
    pub(crate) fn is_empty(self) -> bool {
        self.bits == 0
    }
}

/// A word iterates over its members, lowest first.
impl Iterator for Word {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        let bits = self.bits;
        self.bits = bits & bits.wrapping_sub(1);
        (bits != 0).then(|| self.at() * 64 + bits.trailing_zeros() as usize)
    }
}

pub(crate) fn members(set: &[Word]) -> impl Iterator<Item = usize> + '_ {
    set.iter().copied().flatten()
}

#[inline]
pub(crate) fn size(set: &[Word]) -> u32 {
    set.iter().map(|word| word.bits.count_ones()).sum()
}

/// Whether the sparse `set` shares a member with the `dense` one.
#[inline]
pub(crate) fn meets(set: &[Word], dense: &[u64]) -> bool {
    set.iter().any(|word| !word.within(dense).is_empty())
}

/// Many sets that never change, in one array.
pub(crate) struct Rows {
    words: Vec<Word>,
    starts: Vec<u32>,
}

impl Rows {
    pub(crate) fn new() -> Self {
        Self {
            words: Vec::new(),
            starts: vec![0],
        }
    }

    /// Appends the set of `members`, which come in rising order.
    pub(crate) fn push(&mut self, members: impl IntoIterator<Item = usize>) {
        let start = self.words.len();
        for word in members.into_iter().map(Word::of) {
            match self.words[start..].last_mut() {
                Some(last) if last.at == word.at => last.bits |= word.bits,
                last => {
                    debug_assert!(last.is_none_or(|last| last.at < word.at));
                    self.words.push(word);
                }
            }
        }
        self.starts.push(self.words.len() as u32);
    }

    pub(crate) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub(crate) fn row(&self, index: usize) -> &[Word] {
        let bounds = &self.starts[index..index + 2];
        &self.words[bounds[0] as usize..bounds[1] as usize]
    }
}
