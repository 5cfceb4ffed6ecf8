//! Keeps the cache within the memory that it is given. Each frame holds a position in the cache,
//! so entries leave only through here.

use nnfc_ir::Dag;

use super::{Next, Search};

impl Search {
    fn bytes(&self) -> usize {
        self.cache.bytes() + self.ledger.as_ref().map_or(0, |ledger| ledger.bytes())
    }

    /// Evicts until the cache and its numbers take at most `bytes`.
    pub(crate) fn fit_cache(&mut self, bytes: usize) {
        while self.bytes() > bytes {
            let (marks, before) = (self.frames.iter_mut(), self.cache.mark());
            self.cache.evict(marks.map(|frame| &mut frame.cache));
            if self.cache.mark() == before {
                self.release_cache();
                break;
            }
            self.sweep_ledger();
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
        self.sweep_ledger();
    }

    /// Gives back the numbers that nothing has any more.
    fn sweep_ledger(&mut self) {
        if let Some(ledger) = &mut self.ledger {
            ledger.keep(&mut self.conjuncts.iter_mut().chain(self.cache.nodes_mut()));
        }
    }

    /// Goes back from numbers to nodes, which can also be open. The cache is lost.
    pub(super) fn close_ledger(&mut self, dag: &mut Dag) {
        let Some(ledger) = self.ledger.take() else {
            return;
        };
        for entry in &mut self.conjuncts {
            *entry = ledger.leaf(dag, *entry);
        }
        if let Next::Done(root) = &mut self.next {
            *root = ledger.leaf(dag, *root);
        }
        self.release_cache();
    }
}
