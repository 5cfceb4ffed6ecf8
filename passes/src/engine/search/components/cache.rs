//! Finished components, by their exact vertex sets: this is where subgraphs are reused.
//!
//! Entries are kept in the order of their making, because some have to be taken back: while one
//! component of a branch has no model, learned clauses can cut real models from its siblings. So
//! when a branch closes, all that was stored since it opened goes.

use std::hash::Hasher;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use hashbrown::HashTable;
use nnfc_ir::widen;
use rustc_hash::FxHasher;

use super::bits::Word;
use crate::engine::output::Id;

struct Cached {
    /// Where its key ends in `keys`; it begins where the one before ends.
    end: u32,
    hash: u32,
    id: Id,
    /// Whether it was found since the last eviction.
    used: AtomicBool,
}

#[derive(Default)]
pub(crate) struct Cache {
    /// Positions in `entries`, each with its hash so that a miss reads nothing else.
    table: HashTable<(u32, u32)>,
    entries: Vec<Cached>,
    keys: Vec<Word>,
    /// The entries before this position are from an earlier round of threads.
    pub(crate) old: usize,
    pub(crate) hits: u64,
    pub(crate) evictions: u64,
}

impl Cache {
    #[inline]
    pub(crate) fn hash(key: &[Word]) -> u32 {
        let mut hasher = FxHasher::default();
        for word in key {
            // Folding the high half down lets every bit of a word reach every bit of the hash.
            let mixed = (word.bits ^ u64::from(word.at)).wrapping_mul(0xd6e8_feb8_6659_fd93);
            hasher.write_u64(mixed ^ mixed >> 32);
        }
        hasher.finish() as u32
    }

    fn start(&self, index: usize) -> usize {
        index
            .checked_sub(1)
            .map_or(0, |before| self.entries[before].end as usize)
    }

    fn key(&self, index: usize) -> &[Word] {
        &self.keys[self.start(index)..self.entries[index].end as usize]
    }

    #[inline]
    fn find(&self, key: &[Word], hash: u32, applies: impl Fn(Id) -> bool) -> Option<usize> {
        let same = |&(index, other): &(u32, u32)| {
            let index = index as usize;
            other == hash && self.key(index) == key && applies(self.entries[index].id)
        };
        Some(self.table.find(widen(hash), same)?.0 as usize)
    }

    /// Looks for an entry of `key` that `applies`, and notes that it was used. Any thread may do that.
    #[inline]
    pub(crate) fn peek(&self, key: &[Word], hash: u32, applies: impl Fn(Id) -> bool) -> Option<Id> {
        let entry = &self.entries[self.find(key, hash, applies)?];
        // Writing takes the entry out of the other processors' caches.
        if !entry.used.load(Relaxed) {
            entry.used.store(true, Relaxed);
        }
        Some(entry.id)
    }

    /// Looks `key` up here, and then in the cache that threads have in `common`.
    #[inline]
    pub(crate) fn get(
        &mut self,
        key: &[Word],
        hash: u32,
        common: &Self,
        applies: impl Fn(Id) -> bool,
    ) -> Option<Id> {
        let own = self.peek(key, hash, &applies);
        let id = own.or_else(|| common.peek(key, hash, applies))?;
        self.hits += 1;
        Some(id)
    }

    /// Moves the entries of `other` here.
    pub(crate) fn absorb(&mut self, other: &mut Self) {
        for (index, entry) in other.entries.iter().enumerate() {
            if self.find(other.key(index), entry.hash, |_| true).is_none() {
                self.insert(other.key(index), entry.hash, entry.id);
            }
        }
        other.clear();
    }

    /// Empties it, and keeps room for at most twice as much as it had.
    pub(crate) fn clear(&mut self) {
        let (entries, words) = (2 * self.entries.len(), 2 * self.keys.len());
        self.table.clear();
        self.entries.clear();
        self.keys.clear();
        self.table.shrink_to(entries, |slot| widen(slot.1));
        self.entries.shrink_to(entries);
        self.keys.shrink_to(words);
        self.old = 0;
    }

    pub(crate) fn insert(&mut self, key: &[Word], hash: u32, id: Id) {
        debug_assert!(
            key.is_sorted_by(|a, b| a.at < b.at) && key.iter().all(|word| !word.is_empty()),
            "a set has two spellings"
        );
        self.keys.extend_from_slice(key);
        self.enter(self.entries.len(), hash);
        self.entries.push(Cached {
            end: self.keys.len() as u32,
            hash,
            id,
            used: false.into(),
        });
    }

    fn enter(&mut self, index: usize, hash: u32) {
        let slot = (index as u32, hash);
        self.table
            .insert_unique(widen(hash), slot, |slot| widen(slot.1));
    }

    pub(crate) fn ids_mut(&mut self) -> impl Iterator<Item = &mut Id> {
        self.ids_within(0..self.mark())
    }

    /// The ids of the entries that were made between two marks.
    pub(crate) fn ids_within(&mut self, marks: Range<usize>) -> impl Iterator<Item = &mut Id> {
        self.entries[marks].iter_mut().map(|entry| &mut entry.id)
    }

    /// A point that [`Cache::roll_back`] can return to.
    pub(crate) fn mark(&self) -> usize {
        self.entries.len()
    }

    /// Takes back the entries made since `mark`.
    pub(crate) fn roll_back(&mut self, mark: usize) {
        debug_assert!(mark <= self.mark(), "the mark is out of date");
        self.old = self.old.min(mark);
        while self.entries.len() > mark {
            let index = self.entries.len() - 1;
            let hash = widen(self.entries[index].hash);
            if let Ok(slot) = self.table.find_entry(hash, |slot| slot.0 as usize == index) {
                slot.remove();
            }
            self.keys.truncate(self.start(index));
            self.entries.pop();
        }
        debug_assert_eq!(self.table.len(), self.entries.len());
    }

    /// Empties the cache and gives its memory back.
    pub(crate) fn release(&mut self) {
        (self.table, self.entries, self.keys) = Default::default();
        self.old = 0;
    }

    /// Gives back the memory that its entries do not take.
    pub(crate) fn shrink_to_fit(&mut self) {
        self.table.shrink_to_fit(|slot| widen(slot.1));
        self.entries.shrink_to_fit();
        self.keys.shrink_to_fit();
    }

    /// The bytes that its entries take.
    pub(crate) fn bytes(&self) -> usize {
        // The table is reckoned at twice its slots, which is its average.
        let per_entry = size_of::<Cached>() + 2 * size_of::<(u32, u32)>();
        self.keys.len() * size_of::<Word>() + self.entries.len() * per_entry
    }

    /// Keeps the newest quarter of the entries, and older ones that were found since the last
    /// time, up to half of all. `marks`, in rising order, are moved to stay true.
    pub(crate) fn evict<'a>(&mut self, marks: impl Iterator<Item = &'a mut usize>) {
        let mut marks = marks.peekable();
        let (count, room) = (self.entries.len(), self.keys.len() / 4);
        self.table.clear();
        let (mut kept, mut from, mut to) = (0, 0, 0);
        for index in 0..count {
            while let Some(mark) = marks.next_if(|mark| **mark <= index) {
                *mark = kept;
            }
            let Cached { end, hash, .. } = self.entries[index];
            let (used, end) = (self.entries[index].used.load(Relaxed), end as usize);
            if from >= 3 * room || (used && to < room && kept < count / 4) {
                self.keys.copy_within(from..end, to);
                to += end - from;
                self.entries[kept] = Cached {
                    end: to as u32,
                    used: false.into(),
                    ..self.entries[index]
                };
                debug_assert_eq!(Self::hash(self.key(kept)), hash, "a key was moved wrongly");
                self.enter(kept, hash);
                kept += 1;
            }
            from = end;
        }
        marks.for_each(|mark| *mark = kept);
        self.old = 0;
        self.entries.truncate(kept);
        self.keys.truncate(to);
        self.evictions += (count - kept) as u64;
    }
}
