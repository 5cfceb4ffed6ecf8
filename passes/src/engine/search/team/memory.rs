//! Keeps the caches within the memory that they are given. Each frame holds a position in its
//! search's cache, so entries leave only through here.

use std::iter::empty;
use std::sync::Arc;

use super::Team;
use crate::engine::output::Output;
use crate::engine::search::components::Cache;

impl<O: Output> Team<O> {
    fn caches(&self) -> impl Iterator<Item = &Cache> {
        (self.searches().map(|search| &search.cache)).chain([&*self.leader.common])
    }

    /// Evicts until the caches, and what `out` keeps for them, take at most `bytes`.
    pub(crate) fn fit_cache(&mut self, out: &mut O, bytes: usize) {
        while self.caches().map(Cache::bytes).sum::<usize>() + out.footprint().bytes > bytes {
            let before = self.evicted();
            for search in self.searches_mut() {
                (search.cache).evict(search.frames.iter_mut().map(|frame| &mut frame.cache));
            }
            unshared(&mut self.leader.common).evict(empty());
            if self.evicted() == before {
                self.release_cache(out);
                break;
            }
            self.sweep(out);
        }
        // With the same room as before, they would only grow again.
        if bytes < std::mem::replace(&mut self.cache_bytes, bytes) {
            (self.searches_mut()).for_each(|search| search.cache.shrink_to_fit());
            unshared(&mut self.leader.common).shrink_to_fit();
        }
    }

    /// How many entries have been evicted.
    pub(crate) fn evicted(&self) -> u64 {
        self.caches().map(|cache| cache.evictions).sum()
    }

    /// Empties the caches and gives their memory back.
    pub(crate) fn release_cache(&mut self, out: &mut O) {
        for search in self.searches_mut() {
            search.cache.release();
            search.frames.iter_mut().for_each(|frame| frame.cache = 0);
        }
        unshared(&mut self.leader.common).release();
        self.sweep(out);
    }

    /// Lets `out` forget what no search has any more.
    fn sweep(&mut self, out: &mut O) {
        out.retain(self.searches_mut().flat_map(|search| {
            let common = unshared(&mut search.common).ids_mut();
            let cached = search.cache.ids_mut().chain(common);
            (search.emitter.ids_mut().chain(&mut search.conjuncts)).chain(cached)
        }));
    }
}

fn unshared(common: &mut Arc<Cache>) -> &mut Cache {
    Arc::get_mut(common).expect("no round is under way")
}
