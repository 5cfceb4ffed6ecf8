//! Clauses in flat arrays, which spare each an allocation.

use std::ops::Index;

use crate::Lit;

/// A list of clauses.
#[derive(Clone, PartialEq, Eq, Debug, Default)]
pub struct Clauses {
    lits: Vec<Lit>,
    ends: Vec<usize>,
}

impl Clauses {
    /// Appends a clause as it is.
    pub fn push(&mut self, clause: impl IntoIterator<Item = Lit>) {
        self.lits.extend(clause);
        self.ends.push(self.lits.len());
    }

    /// Removes all clauses, and keeps their capacity.
    pub fn clear(&mut self) {
        self.lits.clear();
        self.ends.clear();
    }

    /// How many clauses there are.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The literals of all clauses, in order.
    pub fn lits(&self) -> &[Lit] {
        &self.lits
    }

    /// The clauses, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[Lit]> + Clone {
        (0..self.len()).map(|index| &self[index])
    }
}

impl Index<usize> for Clauses {
    type Output = [Lit];

    #[inline]
    fn index(&self, index: usize) -> &[Lit] {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.lits[start..self.ends[index]]
    }
}
