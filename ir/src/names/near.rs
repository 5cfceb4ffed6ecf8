//! Finds the names that are one slip of the fingers from a given one, in time linear in its length.
//!
//! Each name is filed under its hash, and under the hash of each copy with one character blanked
//! out. A look-up tries every edit, with the blank for whatever character it would put in.

use crate::variables::unicode::nfc;

/// No character has this code.
const BLANK: u32 = 0x11_0000;
/// The base of the polynomial hash.
const BASE: u64 = 0x9e37_79b9_7f4a_7c15;

/// An index of names.
pub(crate) struct NearNames<'a> {
    names: Vec<&'a str>,
    /// Hashes with the position of a name, sorted.
    keys: Vec<(u32, u32)>,
}

impl<'a> NearNames<'a> {
    pub fn new(names: impl IntoIterator<Item = &'a str>) -> Self {
        let (names, mut keys) = (Vec::from_iter(names), Vec::new());
        for (name, position) in names.iter().zip(0..) {
            let word = HashedName::new(name);
            let blanked = (0..word.chars.len()).map(|at| word.hash_with(at, 1, &[BLANK]));
            let all = blanked.chain([word.hash_with(0, 0, &[])]);
            keys.extend(all.map(|key| (key, position)));
        }
        keys.sort_unstable();
        Self { names, keys }
    }

    /// The position of a name that `admits` and that differs from `name` only in letter case, or
    /// else by one edit, if one of the two has at least so many `letters`.
    pub fn find(
        &self,
        name: &str,
        letters: usize,
        admits: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        let word = HashedName::new(name);
        let mut keys = vec![word.hash_with(0, 0, &[])];
        if count_letters(&word.chars) + 1 >= letters {
            keys.extend((0..=word.chars.len()).map(|at| word.hash_with(at, 0, &[BLANK])));
            for (at, &own) in word.chars.iter().enumerate() {
                keys.extend([word.hash_with(at, 1, &[BLANK]), word.hash_with(at, 1, &[])]);
                let swapped = |&next: &char| word.hash_with(at, 2, &[next.into(), own.into()]);
                keys.extend(word.chars.get(at + 1).map(swapped));
            }
        }
        let filed = keys.into_iter().flat_map(|key| {
            let from = &self.keys[self.keys.partition_point(|entry| entry.0 < key)..];
            from.iter().take_while(move |entry| entry.0 == key)
        });
        filed
            .map(|entry| entry.1 as usize)
            .find(|&at| admits(at) && is_slip(&word.chars, &folded(self.names[at]), letters))
    }
}

fn folded(name: &str) -> Vec<char> {
    nfc(name).chars().flat_map(char::to_lowercase).collect()
}

fn count_letters(word: &[char]) -> usize {
    word.iter().filter(|c| c.is_alphabetic()).count()
}

/// Whether two words are equal, or differ by a character that is added, changed or swapped with
/// its neighbour. Other digits or primes are no slip: that is how a family of names is numbered.
fn is_slip(one: &[char], other: &[char], letters: usize) -> bool {
    let is_long = count_letters(one).max(count_letters(other)) >= letters;
    let same = |(a, b): &(&char, &char)| a == b;
    let start = one.iter().zip(other).take_while(same).count();
    let (one, other) = (&one[start..], &other[start..]);
    let backwards = one.iter().rev().zip(other.iter().rev());
    let end = backwards.take_while(same).count();
    let (one, other) = (&one[..one.len() - end], &other[..other.len() - end]);
    let is_one_edit = match (one, other) {
        ([], []) => return true,
        ([] | [_], [] | [_]) => true,
        ([a, b], [c, d]) => (a, b) == (d, c),
        _ => false,
    };
    let is_index = |&c: &char| c.is_numeric() || c == '\'';
    is_long && is_one_edit && !one.iter().chain(other).all(is_index)
}

/// A name in lowercase, which gives the hash of any edited copy in constant time.
struct HashedName {
    chars: Vec<char>,
    /// By position, the hash of what is before it, and the power of the base there.
    before: Vec<(u64, u64)>,
    /// By position, the hash of the rest.
    after: Vec<u64>,
}

impl HashedName {
    fn new(name: &str) -> Self {
        let chars = folded(name);
        let (mut before, mut after) = (vec![(0u64, 1u64)], vec![0; chars.len() + 1]);
        for (at, &c) in chars.iter().enumerate() {
            let (hash, power) = before[at];
            let term = power.wrapping_mul(prepend(0, c.into()));
            before.push((hash.wrapping_add(term), power.wrapping_mul(BASE)));
        }
        for (at, &c) in chars.iter().enumerate().rev() {
            after[at] = prepend(after[at + 1], c.into());
        }
        Self {
            chars,
            before,
            after,
        }
    }

    /// The hash of the word with `codes` in place of `length` characters from `at` on.
    fn hash_with(&self, at: usize, length: usize, codes: &[u32]) -> u32 {
        let rest = (codes.iter().copied()).rfold(self.after[at + length], prepend);
        let (hash, power) = self.before[at];
        (hash.wrapping_add(power.wrapping_mul(rest)) >> 32) as u32
    }
}

fn prepend(hash: u64, code: u32) -> u64 {
    hash.wrapping_add(u64::from(code) + 1).wrapping_mul(BASE)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_just_what_the_edit_distance_finds() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut word = || -> String {
            let letters = (0..rng.usize(..7)).map(|_| ['a', 'b', 'B', 'ä'][rng.usize(..4)]);
            letters.collect()
        };
        for _ in 0..2000 {
            let (names, name) = ([(); 8].map(|()| word()), word());
            let is_near = |other: &String| {
                let long = name.chars().count().max(other.chars().count()) >= 4;
                strsim::osa_distance(&name.to_lowercase(), &other.to_lowercase()) <= long.into()
            };
            match NearNames::new(names.iter().map(String::as_str)).find(&name, 4, |_| true) {
                Some(at) => assert!(is_near(&names[at]), "{name} {names:?}"),
                None => assert!(!names.iter().any(is_near), "{name} {names:?}"),
            }
        }
    }
}
