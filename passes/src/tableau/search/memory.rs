//! Keeps the caches within the memory that they are given. Each frame holds a position in its
//! search's cache, so entries leave only through here.

use std::iter::{empty, once};
use std::sync::Arc;

use nnfc_ir::Dag;

use super::{Next, Search};
use crate::tableau::components::Cache;

impl Search {
    /// Its own, the common one, and those of its mates.
    fn caches(&self) -> impl Iterator<Item = &Cache> {
        let searches = once(self).chain(&self.team.mates);
        searches.map(|search| &search.cache).chain([&*self.common])
    }

    fn bytes(&self) -> usize {
        let numbers = self.ledger.as_ref().map_or(0, |ledger| ledger.bytes());
        self.caches().map(Cache::bytes).sum::<usize>() + numbers
    }

    /// Evicts until the caches and their numbers take at most `bytes`.
    pub(crate) fn fit_cache(&mut self, bytes: usize) {
        while self.bytes() > bytes {
            let before = self.evicted();
            self.evict_own();
            self.team.mates.iter_mut().for_each(Self::evict_own);
            self.common_mut().evict(empty());
            if self.evicted() == before {
                self.release_cache();
                break;
            }
            self.sweep_ledger();
        }
        // With the same room as before, it would only grow again.
        if bytes < std::mem::replace(&mut self.cache_room, bytes) {
            let mates = self.team.mates.iter_mut().map(|mate| &mut mate.cache);
            mates
                .chain([&mut self.cache])
                .for_each(Cache::shrink_to_fit);
            self.common_mut().shrink_to_fit();
        }
    }

    fn evict_own(&mut self) {
        let marks = self.frames.iter_mut().map(|frame| &mut frame.cache);
        self.cache.evict(marks);
    }

    /// How many entries have been evicted.
    pub(crate) fn evicted(&self) -> u64 {
        self.caches().map(|cache| cache.evictions).sum()
    }

    /// Empties the caches and gives their memory back.
    pub(crate) fn release_cache(&mut self) {
        self.release_own();
        self.team.mates.iter_mut().for_each(Self::release_own);
        self.common_mut().release();
        self.sweep_ledger();
    }

    fn release_own(&mut self) {
        self.cache.release();
        self.frames.iter_mut().for_each(|frame| frame.cache = 0);
    }

    /// Gives back the numbers that nothing has any more.
    fn sweep_ledger(&mut self) {
        if let Some(ledger) = &mut self.ledger {
            let common = Arc::get_mut(&mut self.common).expect("no round is under way");
            let mates = self.team.mates.iter_mut();
            let held = mates
                .map(|mate| (&mut mate.conjuncts, &mut mate.cache))
                .chain([(&mut self.conjuncts, &mut self.cache)])
                .flat_map(|(conjuncts, cache)| conjuncts.iter_mut().chain(cache.nodes_mut()));
            ledger.keep(&mut held.chain(common.nodes_mut()));
        }
    }

    /// Goes back from numbers to nodes, which can also be open. The caches are lost.
    pub(super) fn close_ledger(&mut self, dag: &mut Dag) {
        let Some(ledger) = self.ledger.take() else {
            return;
        };
        self.tabulator.tables = None;
        (self.team.mates.iter_mut()).for_each(|mate| mate.tabulator.tables = None);
        let mates = self.team.mates.iter_mut();
        for entry in mates
            .flat_map(|mate| &mut mate.conjuncts)
            .chain(&mut self.conjuncts)
        {
            *entry = ledger.leaf(dag, *entry);
        }
        if let Next::Done(root) = &mut self.next {
            *root = ledger.leaf(dag, *root);
        }
        self.release_cache();
    }
}
