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
    /// The process outgrew the memory limit.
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
    interrupt: Option<Arc<AtomicBool>>,
}

impl Limits {
    /// Stops once `time` has passed from now.
    #[must_use]
    pub fn with_time(mut self, time: Duration) -> Self {
        self.deadline = Instant::now().checked_add(time);
        self
    }

    /// Stops once the process holds `bytes` of resident memory.
    #[must_use]
    pub fn with_memory(mut self, bytes: usize) -> Self {
        self.memory = Some(bytes);
        self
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
        let over = |limit| memory_stats::memory_stats().is_some_and(|m| m.physical_mem > limit);
        if self.memory.is_some_and(over) {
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
