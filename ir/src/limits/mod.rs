//! Limits on time and memory, and interruption. Nothing stops work from outside: each long loop
//! polls its [`Limits`], and returns the [`Stop`] that it gets.

mod memory;
mod system;

use std::cell::Cell;
use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

pub use memory::MemoryUse;
pub(crate) use memory::{Cost, TOO_LARGE};

use crate::{Result, Stop};

/// How many steps pass between two looks at the limits. A step is about the work of one node.
const PERIOD: usize = 4096;

/// When long work has to stop. By default that is only before the system's memory runs out.
#[derive(Clone, Debug, Default)]
pub struct Limits {
    deadline: Option<Instant>,
    /// How long before the deadline the work began.
    time: Duration,
    memory: Option<usize>,
    /// The resident memory that belongs to the program around nnfc, and so does not count.
    foreign: usize,
    interrupt: Option<Arc<AtomicBool>>,
    watch: Option<Watch>,
}

/// Says whether the work is to be interrupted, for a host whose signals have to be asked for. Every
/// thread that works calls it, about once a millisecond.
#[derive(Clone)]
pub struct Watch(Arc<dyn Fn() -> bool + Send + Sync + RefUnwindSafe>);

impl Watch {
    /// One that asks `is_interrupted`.
    pub fn new(is_interrupted: impl Fn() -> bool + Send + Sync + RefUnwindSafe + 'static) -> Self {
        Self(Arc::new(is_interrupted))
    }
}

impl fmt::Debug for Watch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Watch")
    }
}

impl Limits {
    /// Stops once `time` has passed from now.
    #[must_use]
    pub fn with_time(mut self, time: Duration) -> Self {
        (self.deadline, self.time) = (Instant::now().checked_add(time), time);
        self
    }

    /// Like [`Limits::with_time`], but an earlier deadline stays.
    #[doc(hidden)]
    #[must_use]
    pub fn with_at_most(self, time: Duration) -> Self {
        let earlier = self.deadline;
        let mut limits = self.with_time(time);
        limits.deadline = limits.deadline.into_iter().chain(earlier).min();
        limits
    }

    /// The limits for making the most of work that has stopped: a twentieth of its time more, or
    /// a moment if that has passed too or the stop came early.
    #[doc(hidden)]
    #[must_use]
    pub fn overtime(&self) -> Self {
        let now = Instant::now();
        let deadline = match self.deadline {
            Some(end) if end <= now => (end + self.time / 20).max(now + self.time / 50),
            _ => now + Duration::from_millis(50),
        };
        Self {
            deadline: Some(deadline),
            interrupt: None,
            watch: None,
            ..self.clone()
        }
    }

    /// Stops once `flag` is set, as by a signal handler.
    #[must_use]
    pub fn with_interrupt(mut self, flag: Arc<AtomicBool>) -> Self {
        self.interrupt = Some(flag);
        self
    }

    /// Stops once `watch` says so.
    #[must_use]
    pub fn with_watch(mut self, watch: Watch) -> Self {
        self.watch = Some(watch);
        self
    }

    /// Fails if a limit is reached. This can take some microseconds, so call it about once a
    /// millisecond, or use [`Limits::poll`].
    pub fn check(&self) -> Result<(), Stop> {
        let interrupt = self.interrupt.as_ref();
        if interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed))
            || self.watch.as_ref().is_some_and(|watch| watch.0())
        {
            return Err(Stop::Interrupt);
        }
        if self.deadline.is_some_and(|end| Instant::now() >= end) {
            return Err(Stop::Time);
        }
        if self.memory_use().left() == 0 {
            return Err(Stop::Memory);
        }
        Ok(())
    }

    /// [`Limits::check`] for tight loops: it looks only at every 4096th `step`.
    #[inline]
    pub fn poll(&self, step: usize) -> Result<(), Stop> {
        self.poll_steps(step, 1)
    }

    /// Looks at the limits if a period ends within the `steps` that follow `done`.
    #[inline]
    fn poll_steps(&self, done: usize, steps: usize) -> Result<(), Stop> {
        match steps >= PERIOD - done % PERIOD {
            true => self.check(),
            false => Ok(()),
        }
    }
}

/// [`Limits::poll`] with a count of its own, for work that comes in pieces of any size.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Meter {
    limits: Limits,
    done: Cell<usize>,
}

impl Meter {
    /// A meter that has counted nothing.
    pub fn new(limits: &Limits) -> Self {
        Self {
            limits: limits.clone(),
            done: Cell::new(0),
        }
    }

    /// The limits that it looks at.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// Counts `steps` of work, and looks at the limits once in 4096 of them.
    #[inline]
    pub fn spend(&self, steps: usize) -> Result<(), Stop> {
        let done = self.done.replace(self.done.get().wrapping_add(steps));
        self.limits.poll_steps(done, steps)
    }

    /// Counts one step, and more if it makes a big value of so many `bytes`.
    #[inline]
    pub fn spend_on(&self, bytes: usize) -> Result<(), Stop> {
        self.spend(1 + bytes / 256)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn limits_are_seen_after_the_same_work_in_steps_of_any_size() {
        let limits = Limits::default().with_interrupt(Arc::new(AtomicBool::new(true)));
        for (steps, calls) in [(1, 4096), (100, 41), (4096, 1), (usize::MAX, 1)] {
            let meter = Meter::new(&limits);
            assert_eq!((1..).find(|_| meter.spend(steps).is_err()), Some(calls));
        }
        let looks = (0..10_000).filter(|&step| limits.poll(step).is_err());
        assert_eq!(looks.collect::<Vec<_>>(), [4095, 8191]);
    }
}
