//! Clauses in flat arrays, which spare each an allocation.

use std::borrow::Borrow;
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

    /// Those that have no literal which `holds`, without their false literals.
    #[must_use]
    pub fn under(&self, holds: impl Fn(Lit) -> bool) -> Self {
        let open = |clause: &&[Lit]| !clause.iter().any(|&lit| holds(lit));
        let clauses = self.iter().filter(open);
        Self::from_iter(clauses.map(|clause| clause.iter().filter(|&&lit| !holds(!lit))))
    }
}

impl<C: IntoIterator<Item: Borrow<Lit>>> FromIterator<C> for Clauses {
    fn from_iter<I: IntoIterator<Item = C>>(clauses: I) -> Self {
        let mut all = Self::default();
        let push = |clause: C| all.push(clause.into_iter().map(|lit| *lit.borrow()));
        clauses.into_iter().for_each(push);
        all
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
