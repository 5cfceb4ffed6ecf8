//! A segment tree, with which any run of free variables takes only logarithmically many factors.
//! Smoothing, the evaluator and the engine all pad branches that way.

use std::ops::Range;

/// Products of runs of some leaves. Entry `n` is the product of entries `2n` and `2n + 1`, and the
/// second half holds the leaves. The product must not depend on the order of its factors.
pub(crate) struct Segments<T>(Vec<T>);

impl<T: Clone> Segments<T> {
    pub(crate) fn new(leaves: Vec<T>, mut product: impl FnMut(&T, &T) -> T) -> Self {
        let half = leaves.len();
        let mut entries = leaves;
        entries.extend_from_within(..);
        for at in (1..half).rev() {
            entries[at] = product(&entries[2 * at], &entries[2 * at + 1]);
        }
        Self(entries)
    }

    /// All entries by position. The first has no meaning.
    pub(crate) fn entries(&self) -> &[T] {
        &self.0
    }

    /// Calls `take` with the position of each of a few entries whose product is that of `run`.
    #[inline]
    pub(crate) fn cover(&self, run: Range<usize>, mut take: impl FnMut(usize)) {
        let half = self.0.len() / 2;
        let (mut low, mut high) = (half + run.start, half + run.end);
        while low < high {
            if low % 2 == 1 {
                take(low);
            }
            if high % 2 == 1 {
                take(high - 1);
            }
            (low, high) = (low.div_ceil(2), high / 2);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_few_entries_hold_each_leaf_of_a_run_once() {
        for length in 0..40 {
            let tree = Segments::new((0..length).map(|at| 1u64 << at).collect(), |a, b| a + b);
            for (start, end) in (0..=length).flat_map(|end| (0..=end).map(move |at| (at, end))) {
                let mut taken = Vec::new();
                tree.cover(start..end, |at| taken.push(tree.entries()[at]));
                assert_eq!(taken.iter().sum::<u64>(), (1 << end) - (1 << start));
                assert!(taken.len() <= 2 * (end - start + 1).ilog2() as usize);
            }
        }
    }
}
