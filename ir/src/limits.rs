//! Limits on time and memory, and interruption, for long work to poll.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Why work ended early.
#[derive(Clone, PartialEq, Eq, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    /// The time limit passed.
    #[error("stopped at the time limit")]
    Time,
    /// The work outgrew the memory limit.
    #[error("stopped at the memory limit")]
    Memory,
    /// The interrupt flag was set.
    #[error("interrupted")]
    Interrupt,
    /// A budget of decisions or steps was spent.
    #[error("stopped at the end of the budget")]
    Budget,
    /// A result outgrew a size limit. The text names the limit and the way round it.
    #[error("{0}")]
    Size(String),
}

/// When long work has to stop. The default is never.
#[derive(Clone, Debug, Default)]
pub struct Limits {
    deadline: Option<Instant>,
    memory: Option<usize>,
    /// The resident memory that belongs to the program around nnfc, and so does not count.
    foreign: usize,
    interrupt: Option<Arc<AtomicBool>>,
}

impl Limits {
    /// Stops once `time` has passed from now.
    #[must_use]
    pub fn with_time(mut self, time: Duration) -> Self {
        self.deadline = Instant::now().checked_add(time);
        self
    }

    /// Stops once the resident memory has grown by `bytes` from now. What the program around
    /// nnfc holds already does not count.
    #[must_use]
    pub fn with_memory(mut self, bytes: usize) -> Self {
        self.memory = Some(bytes);
        self.count_memory_from(0);
        self
    }

    /// Takes `own` bytes of what is resident now as nnfc's, and the rest as foreign.
    #[doc(hidden)]
    pub fn count_memory_from(&mut self, own: usize) {
        if self.memory.is_some() {
            self.foreign = resident().saturating_sub(own);
        }
    }

    /// Stops once `flag` is set, as by a signal handler.
    #[must_use]
    pub fn with_interrupt(mut self, flag: Arc<AtomicBool>) -> Self {
        self.interrupt = Some(flag);
        self
    }

    /// The memory limit in bytes.
    pub fn memory(&self) -> Option<usize> {
        self.memory
    }

    /// How many bytes are left under the memory limit, for all threads together.
    #[doc(hidden)]
    pub fn memory_left(&self) -> Option<usize> {
        let limit = self.memory?;
        Some(limit.saturating_sub(resident().saturating_sub(self.foreign)))
    }

    /// Fails if a limit is reached. With a memory limit this takes some microseconds, so call it
    /// about once a millisecond, or use [`Limits::poll`].
    pub fn check(&self) -> Result<(), Stop> {
        let interrupt = self.interrupt.as_ref();
        if interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err(Stop::Interrupt);
        }
        if self.deadline.is_some_and(|end| Instant::now() >= end) {
            return Err(Stop::Time);
        }
        if self.memory_left() == Some(0) {
            return Err(Stop::Memory);
        }
        Ok(())
    }

    /// [`Limits::check`] for tight loops: it looks only at every 4096th `step`.
    #[inline]
    pub fn poll(&self, step: usize) -> Result<(), Stop> {
        match step % 4096 {
            4095 => self.check(),
            _ => Ok(()),
        }
    }
}

fn resident() -> usize {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem)
}
