//! Standard error, where messages take turns with the progress line.

use std::fmt::Display;
use std::io::{Write, stderr};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static PROGRESS_SHOWN: AtomicBool = AtomicBool::new(false);

/// Prints a line. If that fails, there is nowhere to say so.
pub(super) fn say(message: impl Display) {
    clear_progress();
    let _ = stderr().write_all(format!("{message}\n").as_bytes());
}

pub(super) fn show_progress(line: &str) {
    PROGRESS_SHOWN.store(true, Relaxed);
    // With wrapping off, a narrow terminal cuts the line instead of scrolling.
    let _ = stderr().write_all(format!("\r\x1b[?7l{line}\x1b[K\x1b[?7h").as_bytes());
}

pub(super) fn clear_progress() {
    if PROGRESS_SHOWN.swap(false, Relaxed) {
        let _ = stderr().write_all(b"\r\x1b[K");
    }
}
