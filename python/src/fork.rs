//! Keeps `os.fork` from copying a call that is half done.
//!
//! A child has only the thread that forked, so the nodes that another thread had in use stay locked
//! in it. A fork therefore holds new calls back, and waits a moment for those that are running.

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::thread::sleep;
use std::time::{Duration, Instant};

use pyo3::prelude::*;

/// A longer call may never end. The child then does without its formula.
const PATIENCE: Duration = Duration::from_secs(1);
const NAP: Duration = Duration::from_millis(1);

// A lock would itself be copied in any state.
static CALLS: AtomicUsize = AtomicUsize::new(0);
static FORKS: AtomicUsize = AtomicUsize::new(0);

struct Running;

impl Running {
    fn new() -> Self {
        CALLS.fetch_add(1, SeqCst);
        Self
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        // A signal handler can fork within a call, which the child has then not counted.
        let _ = CALLS.fetch_update(SeqCst, SeqCst, |calls| calls.checked_sub(1));
    }
}

/// Runs `work` on the nodes of a formula, without the interpreter lock and between forks.
pub fn detach<T: Send>(py: Python<'_>, work: impl FnOnce() -> T + Send) -> T {
    py.detach(|| {
        loop {
            let running = Running::new();
            if FORKS.load(SeqCst) == 0 {
                return work();
            }
            drop(running);
            sleep(NAP);
        }
    })
}

#[pyfunction]
pub fn before_fork(py: Python<'_>) {
    FORKS.fetch_add(1, SeqCst);
    let start = Instant::now();
    while CALLS.load(SeqCst) > 0 && start.elapsed() < PATIENCE {
        py.detach(|| sleep(NAP));
    }
}

#[pyfunction]
pub fn after_fork_in_parent() {
    FORKS.fetch_sub(1, SeqCst);
}

#[pyfunction]
pub fn after_fork_in_child() {
    FORKS.store(0, SeqCst);
    CALLS.store(0, SeqCst);
}
