//! Standard error, where messages take turns with the progress line.

use std::fmt::Display;
use std::io::{Write, stderr};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use nnfc_ir::Stop;

static PROGRESS_SHOWN: AtomicBool = AtomicBool::new(false);
/// Whether the user has set a memory limit, and so knows what a stop at it means.
pub static LIMITS_MEMORY: AtomicBool = AtomicBool::new(false);

/// Prints a line. If that fails, there is nowhere to say so.
pub fn say(message: impl Display) {
    let mut stream = stderr().lock();
    clear_progress();
    let _ = stream.write_all(format!("{message}\n").as_bytes());
}

/// Says why the work has stopped, and the `rest` of the line.
pub fn say_stopped(stop: &Stop, rest: &str) {
    match stop {
        Stop::Memory if !LIMITS_MEMORY.load(Relaxed) => say(format_args!(
            "nnfc: stopped before the memory that the system allows ran out{rest}"
        )),
        _ => say(format_args!("nnfc: {stop}{rest}")),
    }
}

pub fn show_progress(line: &str) {
    let mut stream = stderr().lock();
    PROGRESS_SHOWN.store(true, Relaxed);
    // With wrapping off, a narrow terminal cuts the line instead of scrolling.
    let _ = stream.write_all(format!("\r\x1b[?7l{line}\x1b[K\x1b[?7h").as_bytes());
}

pub fn clear_progress() {
    if PROGRESS_SHOWN.swap(false, Relaxed) {
        let _ = stderr().write_all(b"\r\x1b[K");
    }
}
