//! The memory guard: how much memory work may use, and the refusal of files that would not fit.
//!
//! Work that grows step by step polls its limits, and stops at [`MemoryUse::limit`]. But where the
//! address space is limited, as after `ulimit -v`, one allocation past it aborts the process, and a
//! small file can ask for any amount: it may be compressed, or declare what it does not list. So
//! a reader also asks for the [`Cost`] of each step that cannot poll.

use std::sync::LazyLock;

use super::Limits;
use super::system::{Snapshot, address_space, resident};
use crate::{Error, Result, Stop, bail};

/// Reading may fill one part in this many of the free address space. A growing table holds its old
/// place and one twice as large at once, and the circuit is read in order to be worked on.
const READING_SHARE: usize = 4;

/// The addresses that the C library sets aside for each further thread: a heap and a stack.
const BYTES_PER_THREAD: usize = 66 << 20;

pub(crate) const TOO_LARGE: &str = "too large for the system's limit on memory (`ulimit -v`)";

/// The memory of some work, in bytes.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct MemoryUse {
    /// What it has now.
    pub used: usize,
    /// Where it has to stop. Unless a limit was set, this depends on what other processes use.
    pub limit: usize,
    /// The most that `limit` can be, which is the same in each run.
    pub ceiling: usize,
}

impl MemoryUse {
    /// How much more it may take.
    pub fn left(self) -> usize {
        self.limit.saturating_sub(self.used)
    }
}

impl Limits {
    /// Stops once the resident memory has grown by `bytes` from now. What the program around
    /// nnfc holds already does not count. This takes the place of what the machine has free.
    #[must_use]
    pub fn with_memory(mut self, bytes: usize) -> Self {
        self.memory = Some(bytes);
        self.count_memory_from(0);
        self
    }

    /// Takes `own` bytes of what is resident now as nnfc's, and the rest as foreign.
    #[doc(hidden)]
    pub fn count_memory_from(&mut self, own: usize) {
        let resident = Snapshot::take(self.memory.is_some()).resident;
        self.foreign = resident.saturating_sub(own);
    }

    /// The memory limit in bytes.
    pub fn memory(&self) -> Option<usize> {
        self.memory
    }

    /// How much memory the work uses and may use, for all threads together.
    #[doc(hidden)]
    pub fn memory_use(&self) -> MemoryUse {
        let recent = self.memory_use_in(Snapshot::take(self.memory.is_some()));
        match recent.left() {
            // Memory may have been freed since.
            0 => self.memory_use_in(Snapshot::take(true)),
            _ => recent,
        }
    }

    fn memory_use_in(&self, system: Snapshot) -> MemoryUse {
        static SPACE: LazyLock<Option<usize>> = LazyLock::new(address_space);
        let space = SPACE.map_or(usize::MAX, |bytes| {
            let reserved = (system.threads * BYTES_PER_THREAD).min(bytes / 2);
            // A growing table has twice the addresses that it has filled.
            (bytes - reserved).saturating_sub(self.foreign) / 2
        });
        let used = system.resident.saturating_sub(self.foreign);
        // Some systems count their caches as taken, so an eighth of the whole is always granted.
        let granted = (used.saturating_add(system.available) / 8 * 7).max(system.total / 8);
        MemoryUse {
            used,
            limit: self.memory.unwrap_or(granted).min(space),
            ceiling: self.memory.unwrap_or(system.total).min(space),
        }
    }

    /// Lets `read` poll limits that also stop at its share of the address space, and so refuse
    /// the file called `name`.
    pub(crate) fn reading<T>(
        &self,
        name: &str,
        read: impl FnOnce(&Self) -> Result<T>,
    ) -> Result<T> {
        let share = free_address_space().map(|free| free / READING_SHARE);
        match share.filter(|&share| share < self.memory_use().left()) {
            None => read(self),
            Some(share) => match read(&self.clone().with_memory(share)) {
                Err(Error::Stopped(Stop::Memory)) => bail!("{name}: {TOO_LARGE}"),
                other => other,
            },
        }
    }
}

/// The bytes that one of the things in a file comes to take.
#[derive(Clone, Copy)]
pub(crate) enum Cost {
    /// A byte of a file in one step, such as decoding it or sizing the DAG.
    Byte = 8,
    /// A literal on an arc of a d4 file, when the arc is built.
    ArcLiteral = 128,
    /// A variable in passes and queries, mentioned or not.
    Variable = 160,
    /// A byte of a table or a script, once it is split into cells or words.
    SplitByte = 256,
    /// A value, in the clauses that give its finite-domain variable just one.
    Value = 2048,
    /// A term of a cardinality constraint.
    Term = 4096,
}

impl Cost {
    /// How many such things fit into the free address space.
    pub fn most(self) -> usize {
        free_address_space().map_or(usize::MAX, |free| free / self as usize)
    }

    /// Refuses the file called `name` unless `count` such things fit.
    pub fn require(self, name: &str, count: usize) -> Result<()> {
        // Looking costs more than a small step does.
        if count > (1 << 20) / self as usize && count > self.most() {
            bail!("{name}: {TOO_LARGE}");
        }
        Ok(())
    }
}

/// None if the address space has no limit.
fn free_address_space() -> Option<usize> {
    Some(address_space()?.saturating_sub(resident()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn work_stops_short_of_what_is_available_unless_a_limit_is_set() {
        let left = |memory, foreign, resident, available| {
            let limits = Limits {
                memory,
                foreign,
                ..Limits::default()
            };
            let system = Snapshot {
                resident,
                threads: 0,
                total: 1600,
                available,
            };
            limits.memory_use_in(system).left()
        };
        assert_eq!(left(None, 0, 100, 700), 600);
        assert_eq!(left(None, 0, 700, 100), 0);
        assert_eq!(left(None, 1200, 1200, 400), 350);
        assert_eq!(left(None, 0, 50, 0), 150);
        assert_eq!(left(Some(2000), 0, 700, 100), 1300);
    }
}
