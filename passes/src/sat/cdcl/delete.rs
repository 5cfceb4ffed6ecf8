//! Deletes learned clauses that have stopped being of use, since each slows propagation.

use nnfc_ir::Lit;

use super::{Cdcl, ClauseRef, HEADER, Reason};

#[derive(Clone)]
struct Learned {
    clause: ClauseRef,
    /// How many levels it spanned when it was learned.
    glue: usize,
}

/// The learned clauses of three or more literals, in the order of the arena.
#[derive(Clone)]
pub(super) struct Database {
    learned: Vec<Learned>,
    /// With more than this, some are deleted.
    capacity: usize,
    deleted: u64,
}

impl Database {
    pub(super) fn new(capacity: usize) -> Self {
        Self {
            learned: Vec::new(),
            capacity,
            deleted: 0,
        }
    }
}

impl Cdcl {
    /// How many learned clauses were deleted.
    pub(crate) fn deleted(&self) -> u64 {
        self.database.deleted
    }

    pub(super) fn note_learned(&mut self, clause: ClauseRef, glue: usize) {
        self.database.learned.push(Learned { clause, glue });
        self.note_use(clause);
    }

    pub(super) fn note_use(&mut self, clause: ClauseRef) {
        self.arena[clause.0 as usize + 1] = Lit::from_index((self.ticks >> 10) as usize);
    }

    /// How little reason there is to keep a clause: it has long gone unused, or is long itself.
    fn staleness(&self, clause: ClauseRef) -> f32 {
        let last_use = self.arena[clause.0 as usize + 1].index() as u32;
        let age = ((self.ticks >> 10) as u32).wrapping_sub(last_use) as f32 + 1.0;
        age * (self.clause(clause).len() as f32).powi(self.tuning.length_power)
    }

    /// Drops the staler half of the learned clauses. They lie after all given ones, so the arena
    /// closes up in place.
    pub(super) fn delete_if_full(&mut self) {
        if self.database.learned.len() <= self.database.capacity {
            return;
        }
        let mut learned = std::mem::take(&mut self.database.learned);
        let start = learned[0].clause;
        let mut all = Vec::from_iter(learned.iter().map(|entry| self.staleness(entry.clause)));
        let median = *all
            .select_nth_unstable_by(learned.len() / 2, f32::total_cmp)
            .1;
        for list in &mut self.watches {
            list.retain(|watch| watch.clause.0 < start.0);
        }
        let mut end = start.0 as usize;
        learned.retain_mut(|entry| {
            let at = entry.clause.0 as usize;
            let (first, length) = (
                self.clause(entry.clause)[0],
                self.clause(entry.clause).len(),
            );
            let is_stale = self.staleness(entry.clause) >= median;
            let reason = &mut self.assignments[first.var().index()].reason;
            let locked = self.values[first.index()] > 0 && *reason == Reason::Long(entry.clause);
            if !locked && entry.glue > self.tuning.kept_glue && is_stale {
                self.database.deleted += 1;
                return false;
            }
            self.arena.copy_within(at..at + HEADER + length, end);
            entry.clause = ClauseRef(end as u32);
            end += HEADER + length;
            if locked {
                *reason = Reason::Long(entry.clause);
            }
            self.watch(entry.clause);
            true
        });
        self.arena.truncate(end);
        let capacity = self.database.capacity + self.tuning.more_learned;
        self.database.capacity = capacity.max(learned.len() * 3 / 2);
        self.database.learned = learned;
    }
}
