//! Shares out a memory limit. The circuit cannot shrink and the cache can, so as the process nears
//! the limit the caches are halved, a few times, before the run stops.
//!
//! Until memory runs short, what an [`Allowance`] gives depends on the limit alone, so runs repeat.

use nnfc_ir::{Limits, Stop};

use crate::engine::output::Output;
use crate::engine::search::Team;
use crate::tuning::Tuning;

pub(crate) struct Allowance {
    tuning: &'static Tuning,
    /// How often the caches have been halved.
    halvings: u32,
    /// The most bytes that were left since then.
    left: usize,
}

impl Allowance {
    pub(crate) fn new(tuning: &'static Tuning) -> Self {
        Self {
            tuning,
            halvings: 0,
            left: 0,
        }
    }

    /// What is kept of `limit` for winding up and writing the result.
    fn reserve(&self, limit: usize) -> usize {
        limit.saturating_sub(self.tuning.base_bytes) / self.tuning.reserve_share
    }

    /// The bytes that the caches may take now.
    pub(crate) fn for_cache(&self, limits: &Limits) -> usize {
        self.cache_under(limits.memory_use().ceiling)
    }

    fn cache_under(&self, ceiling: usize) -> usize {
        let share = ceiling / self.tuning.cache_share;
        self.tuning.cache_bytes.min(share) >> self.halvings
    }

    /// The bytes that a trial from the bottom up may take now.
    pub(crate) fn for_trial(&self, limits: &Limits) -> usize {
        let memory = limits.memory_use();
        let share = (memory.ceiling - self.reserve(memory.ceiling)) / self.tuning.diagram_share;
        share.min(memory.left().saturating_sub(self.reserve(memory.limit)))
    }

    /// Fits the caches of `team` to their share. Fails if a limit is reached, or if memory is short
    /// and they have no more to give.
    pub(crate) fn enforce<O: Output>(
        &mut self,
        team: &mut Team<O>,
        out: &mut O,
        limits: &Limits,
    ) -> Result<(), Stop> {
        limits.check()?;
        // Only a circuit suffers from a small cache. Numbers may be forgotten any number of times.
        if let Some(nodes) = out.footprint().nodes {
            self.check_headway(nodes, team.evicted())?;
        }
        let memory = limits.memory_use();
        self.give_way(memory.limit, memory.left())?;
        team.fit_cache(out, self.cache_under(memory.ceiling));
        Ok(())
    }

    fn check_headway(&self, nodes: usize, evicted: u64) -> Result<(), Stop> {
        if self.halvings > 0 && evicted > self.tuning.evictions_per_node * nodes as u64 {
            return Err(Stop::Memory);
        }
        Ok(())
    }

    fn give_way(&mut self, limit: usize, left: usize) -> Result<(), Stop> {
        let step = limit / self.tuning.halving_share;
        let to_come = self.tuning.cache_halvings - self.halvings;
        self.left = self.left.max(left);
        let short = left < self.reserve(limit) + to_come as usize * step;
        let grown = self.halvings == 0 || left + step < self.left;
        if short && grown && to_come == 0 {
            return Err(Stop::Memory);
        } else if short && grown {
            // Shrinking copies what stays, so growth is measured from the next look on.
            (self.halvings, self.left) = (self.halvings + 1, 0);
        }
        Ok(())
    }
}

/// Fails if `out` holds more than its ids can number.
pub(crate) fn fits(out: &impl Output, tuning: &Tuning) -> Result<(), Stop> {
    let limit = tuning.arena_edges;
    let full = || Stop::Size(format!("the circuit outgrew the limit of {limit} edges"));
    (out.footprint().entries <= limit)
        .then_some(())
        .ok_or_else(full)
}

#[cfg(test)]
mod tests {
    use super::*;

    const LIMIT: usize = 1 << 30;

    #[test]
    fn caches_shrink_before_the_run_stops_at_its_reserve() {
        let mut allowance = Allowance::new(Tuning::DEFAULT);
        let (mut left, mut sizes) = (LIMIT, Vec::new());
        while allowance.give_way(LIMIT, left).is_ok() {
            sizes.push(allowance.cache_under(LIMIT));
            left -= 1 << 20;
        }
        sizes.dedup();
        assert_eq!(sizes, [4, 8, 16, 32].map(|share| LIMIT / share));
        assert!(allowance.reserve(LIMIT).abs_diff(left) < LIMIT / 100);
    }

    #[test]
    fn a_halved_cache_that_only_churns_stops_the_run() {
        let mut allowance = Allowance::new(Tuning::DEFAULT);
        assert_eq!(allowance.check_headway(100, 1000), Ok(()));
        allowance.give_way(LIMIT, LIMIT / 4).unwrap();
        assert_eq!(allowance.check_headway(100, 50), Ok(()));
        assert_eq!(allowance.check_headway(100, 1000), Err(Stop::Memory));
    }

    #[test]
    fn memory_that_stays_resident_costs_one_halving() {
        let mut allowance = Allowance::new(Tuning::DEFAULT);
        for _ in 0..100 {
            assert_eq!(allowance.give_way(LIMIT, LIMIT / 4), Ok(()));
        }
        assert_eq!(allowance.cache_under(LIMIT), LIMIT / 8);
    }
}
