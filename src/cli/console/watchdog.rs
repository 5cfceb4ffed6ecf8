//! A thread that heeds signals, keeps the progress line alive, and makes the limits hold in work that
//! cannot poll them: a read that blocks, arithmetic on huge numbers, the layout of a drawing, one vast
//! allocation.
//!
//! Work that polls has stopped long before this acts. Ending the process loses no file, since
//! outputs appear whole or not at all, but it would lose a compilation. So while there is one to
//! keep, the process is [spared](spare).

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use nnfc_ir::{Limits, MemoryUse, Stop};

use super::status::Status;
use super::{progress, signals, stderr};
use crate::Settings;

const INTERVAL: Duration = Duration::from_millis(20);
/// The least by which the work may pass a limit before it is ended.
const TIME_MARGIN: Duration = Duration::from_secs(2);
const MEMORY_MARGIN: usize = 64 << 20;

static SPARED: AtomicBool = AtomicBool::new(false);
static LIMITS: OnceLock<Limits> = OnceLock::new();

/// Starts the thread. Without it, the limits still hold wherever they are polled.
pub fn start() {
    let mut last_signal = None;
    let watch = move || {
        loop {
            std::thread::sleep(INTERVAL);
            signals::heed(&mut last_signal);
            if !signals::is_waiting() {
                progress::pulse();
            }
            let limits = LIMITS.get().filter(|_| !SPARED.load(Relaxed));
            if let Some(stop) = limits.and_then(overrun) {
                stderr::say_stopped(&stop, "");
                std::process::exit(Status::Stopped as i32);
            }
        }
    };
    if std::thread::Builder::new().spawn(watch).is_ok() {
        signals::catch();
    }
}

/// Watches the limits of `settings` for the rest of the process.
pub fn enforce(settings: &Settings) {
    let mut late = settings.clone();
    late.interrupt = None;
    late.time_limit = (late.time_limit).map(|it| it.saturating_add(TIME_MARGIN.max(it / 10)));
    let _ = LIMITS.set(late.limit(Limits::default()));
}

fn overrun(limits: &Limits) -> Option<Stop> {
    let stop = limits.check().err()?;
    let MemoryUse { used, limit, .. } = limits.memory_use();
    let margin = match limits.memory() {
        Some(_) => MEMORY_MARGIN.max(limit / 4),
        // The system would end the process itself not much later.
        None => limit / 12,
    };
    (stop != Stop::Memory || used > limit.saturating_add(margin)).then_some(stop)
}

/// Says whether ending the process would now lose work.
pub fn spare(spared: bool) {
    SPARED.store(spared, Relaxed);
}
