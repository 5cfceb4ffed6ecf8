//! Makes the limits hold in work that cannot poll them: a read that blocks, arithmetic on huge
//! numbers, the layout of a drawing, one vast allocation.
//!
//! Work that polls has stopped long before this acts. Ending the process loses no file, since
//! outputs appear whole or not at all, but it would lose a compilation. So while there is one to
//! keep, the process is [spared](spare).

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use nnfc_ir::Limits;

use super::status::Status;
use super::stderr;
use crate::Settings;

const INTERVAL: Duration = Duration::from_millis(20);
/// The least by which the work may pass a limit before it is ended.
const TIME_MARGIN: Duration = Duration::from_secs(2);
const MEMORY_MARGIN: usize = 64 << 20;

static SPARED: AtomicBool = AtomicBool::new(false);

/// Watches the limits of `settings`, if it has any, for the rest of the process.
pub(super) fn start(settings: &Settings) {
    if settings.time_limit.is_none() && settings.memory_limit.is_none() {
        return;
    }
    let mut limits = Limits::default();
    if let Some(time) = settings.time_limit {
        limits = limits.with_time(time.saturating_add(TIME_MARGIN.max(time / 10)));
    }
    if let Some(bytes) = settings.memory_limit {
        limits = limits.with_memory(bytes.saturating_add(MEMORY_MARGIN.max(bytes / 4)));
        limits.count_memory_from(usize::MAX);
    }
    let watch = move || {
        loop {
            std::thread::sleep(INTERVAL);
            if let (Err(stop), false) = (limits.check(), SPARED.load(Relaxed)) {
                stderr::say(format_args!("nnfc: {stop}"));
                std::process::exit(Status::Stopped as i32);
            }
        }
    };
    // Without the thread, the limits still hold wherever they are polled.
    let _ = std::thread::Builder::new().spawn(watch);
}

/// Says whether ending the process would now lose work.
pub(super) fn spare(spared: bool) {
    SPARED.store(spared, Relaxed);
}
