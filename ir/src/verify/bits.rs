//! Bit sets that cost nothing for long runs of equal words, so that the variables under a node
//! take little memory both when they are few and when they are a long stretch.

use std::ops::Range;
use std::rc::Rc;

/// From this word on, each word holds these bits, until the next step.
type Step = (u32, u64);

/// A set of positions, cheap to clone. Equal sets have equal steps: each differs from the one
/// before, and the set is empty before the first and from the last on.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Debug, Default)]
pub(super) struct Bits(Option<Rc<[Step]>>);

impl Bits {
    fn new(steps: &[Step]) -> Self {
        Self((!steps.is_empty()).then(|| steps.into()))
    }

    fn steps(&self) -> &[Step] {
        self.0.as_deref().unwrap_or(&[])
    }

    /// The set of `positions`, which are sorted.
    pub(super) fn of_sorted(positions: &[u32], steps: &mut Vec<Step>) -> Self {
        steps.clear();
        for same in positions.chunk_by(|first, second| first / 64 == second / 64) {
            let word = same[0] / 64;
            let bits = same
                .iter()
                .fold(0, |bits, position| bits | 1 << (position % 64));
            steps.pop_if(|step| step.0 == word);
            if steps.last().is_none_or(|step| step.1 != bits) {
                steps.push((word, bits));
            }
            steps.push((word + 1, 0));
        }
        Self::new(steps)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    pub(super) fn len(&self) -> usize {
        let run = |pair: &[Step]| (pair[1].0 - pair[0].0) * pair[0].1.count_ones();
        self.steps().windows(2).map(run).sum::<u32>() as usize
    }

    /// Applies `op`, which maps two zeros to zero, word by word. `steps` is scratch space.
    #[inline]
    pub(super) fn combine(
        &self,
        other: &Self,
        steps: &mut Vec<Step>,
        op: impl Fn(u64, u64) -> u64,
    ) -> Self {
        let sides = [self.steps(), other.steps()];
        let (mut next, mut bits, mut last) = ([0; 2], [0; 2], 0);
        steps.clear();
        loop {
            let ahead = [0, 1].map(|side| sides[side].get(next[side]).map_or(u32::MAX, |s| s.0));
            let word = ahead[0].min(ahead[1]);
            if word == u32::MAX {
                break;
            }
            for side in [0, 1] {
                if ahead[side] == word {
                    bits[side] = sides[side][next[side]].1;
                    next[side] += 1;
                }
            }
            let result = op(bits[0], bits[1]);
            if result != last {
                steps.push((word, result));
                last = result;
            }
        }
        match sides.map(|side| side == &steps[..]) {
            [true, _] => self.clone(),
            [_, true] => other.clone(),
            _ => Self::new(steps),
        }
    }

    /// Its members as maximal ranges, in order.
    pub(super) fn ranges(&self) -> Vec<Range<usize>> {
        let mut ranges: Vec<Range<usize>> = Vec::new();
        let mut add = |start: usize, end: usize| match ranges.last_mut() {
            Some(last) if last.end == start => last.end = end,
            _ => ranges.push(start..end),
        };
        for pair in self.steps().windows(2).filter(|pair| pair[0].1 != 0) {
            let words = pair[0].0 as usize..pair[1].0 as usize;
            if pair[0].1 == u64::MAX {
                add(64 * words.start, 64 * words.end);
                continue;
            }
            for word in words {
                let mut bits = pair[0].1;
                while bits != 0 {
                    let low = bits.trailing_zeros();
                    let start = 64 * word + low as usize;
                    add(start, start + (bits >> low).trailing_ones() as usize);
                    bits &= bits.wrapping_add(1 << low);
                }
            }
        }
        ranges
    }

    pub(super) fn first(&self) -> Option<usize> {
        let &(word, bits) = self.steps().first()?;
        Some(64 * word as usize + bits.trailing_zeros() as usize)
    }
}

/// For a word of literals, each next to its complement: the complements.
pub(super) fn complements(bits: u64) -> u64 {
    const EVEN: u64 = 0x5555_5555_5555_5555;
    (bits & EVEN) << 1 | (bits >> 1) & EVEN
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::Bits;

    #[test]
    fn agrees_with_a_tree_set() {
        let mut rng = fastrand::Rng::with_seed(1);
        let scratch = &mut Vec::new();
        for _ in 0..300 {
            let [left, right] = [(); 2].map(|()| {
                let mut set = BTreeSet::new();
                for _ in 0..rng.usize(..4) {
                    let start = rng.u32(..600);
                    set.extend((start..start + rng.u32(..300)).step_by(rng.usize(1..4)));
                }
                set
            });
            let mut bits =
                |set: &BTreeSet<u32>| Bits::of_sorted(&Vec::from_iter(set.clone()), scratch);
            let expected = &left - &right;
            let (canonical, left, right) = (bits(&expected), bits(&left), bits(&right));
            let found = left.combine(&right, scratch, |left, right| left & !right);
            assert_eq!(found, canonical);
            assert_eq!(found.len(), expected.len());
            let members = found.ranges().into_iter().flatten();
            assert!(members.eq(expected.iter().map(|&at| at as usize)));
        }
    }
}
