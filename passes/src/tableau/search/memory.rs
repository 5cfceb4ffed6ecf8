//! Keeps the cache within the memory that it is given. Each frame holds a position in the cache,
//! so entries leave only through here.

use super::Search;

impl Search {
    /// Evicts until the cache takes at most `bytes`.
    pub(crate) fn fit_cache(&mut self, bytes: usize) {
        while self.cache.bytes() > bytes {
            let (marks, before) = (self.frames.iter_mut(), self.cache.mark());
            self.cache.evict(marks.map(|frame| &mut frame.cache));
            if self.cache.mark() == before {
                self.release_cache();
            }
        }
        // With the same room as before, it would only grow again.
        if bytes < std::mem::replace(&mut self.cache_room, bytes) {
            self.cache.shrink_to_fit();
        }
    }

    /// How many entries have been evicted.
    pub(crate) fn evicted(&self) -> u64 {
        self.cache.evictions
    }

    /// Empties the cache and gives its memory back.
    pub(crate) fn release_cache(&mut self) {
        self.cache.release();
        self.frames.iter_mut().for_each(|frame| frame.cache = 0);
    }
}
