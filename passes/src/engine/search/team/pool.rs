//! The threads beside the caller's. They stay alive from one round to the next.

use rayon::{ThreadPool, ThreadPoolBuilder};

pub(crate) struct Pool(ThreadPool);

impl Pool {
    /// For so many `threads` in all. None if the system has no more.
    pub(crate) fn new(threads: usize) -> Option<Self> {
        let others = ThreadPoolBuilder::new().num_threads(threads - 1).build();
        others.ok().map(Self)
    }

    pub(crate) fn threads(&self) -> usize {
        1 + self.0.current_num_threads()
    }

    /// Runs `own` on the caller's thread, whose processor has its data at hand, and `others` in the pool.
    pub(crate) fn join<A, B: Send>(
        &self,
        own: impl FnOnce() -> A,
        others: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        let mut theirs = None;
        let own = self.0.in_place_scope(|scope| {
            scope.spawn(|_| theirs = Some(others()));
            own()
        });
        (own, theirs.expect("a scope waits for its work"))
    }
}
