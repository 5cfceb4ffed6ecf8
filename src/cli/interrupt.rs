//! Ctrl-C asks the work to stop and keep what it has. A second one, or one that comes while
//! nnfc only waits for input, ends the process.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use nnfc_ir::Limits;

use super::{Status, console};

/// Signals that come closer together are one: `timeout` and job runners send each twice.
const ECHO: Duration = Duration::from_millis(500);

static WAITING: AtomicBool = AtomicBool::new(false);

static FLAG: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| {
    let flag = Arc::new(AtomicBool::new(false));
    let raised = Arc::clone(&flag);
    let mut last: Option<Instant> = None;
    // Without a handler Ctrl-C still ends the process, and files are still whole or absent.
    let _ = ctrlc::set_handler(move || {
        if last.is_some_and(|last| last.elapsed() < ECHO) {
            return;
        }
        last = Some(Instant::now());
        if raised.swap(true, Relaxed) || WAITING.load(Relaxed) {
            console::say("nnfc: interrupted");
            std::process::exit(Status::Stopped as i32);
        }
    });
    flag
});

/// Limits that only Ctrl-C reaches.
pub(super) fn limits() -> Limits {
    Limits::default().with_interrupt(Arc::clone(&FLAG))
}

/// Forgets a Ctrl-C that has been heeded, so that what was compiled can be written.
pub(super) fn clear() {
    FLAG.store(false, Relaxed);
}

/// Runs `read`, which may block and would not notice the flag.
pub(super) fn waiting<T>(read: impl FnOnce() -> T) -> T {
    WAITING.store(true, Relaxed);
    let result = read();
    WAITING.store(false, Relaxed);
    result
}
