//! Ctrl-C, SIGTERM and SIGHUP ask the work to stop and keep what it has. A second signal, or one
//! that comes while nnfc only waits for input, ends the process.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM};

use super::status::Status;
use super::stderr;

/// Signals that come closer together are one: `timeout` and job runners send each twice.
const ECHO: Duration = Duration::from_millis(500);

// The signals that have come and are not yet heeded.
static INTERRUPT: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static TERMINATION: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

static FLAG: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static WAITING: AtomicBool = AtomicBool::new(false);
static LEAVING: AtomicBool = AtomicBool::new(false);

/// The flag that a signal raises.
pub fn flag() -> Arc<AtomicBool> {
    Arc::clone(&FLAG)
}

/// Starts to catch signals. Where that fails, a signal still ends the process, and files are still
/// whole or absent.
pub fn catch() {
    let _ = signal_hook::flag::register(SIGINT, Arc::clone(&INTERRUPT));
    for signal in terminations() {
        let _ = signal_hook::flag::register(signal, Arc::clone(&TERMINATION));
    }
}

/// Acts on the signals that have come since the last call. `last` is when one was heeded before.
pub fn heed(last: &mut Option<Instant>) {
    let is_termination = TERMINATION.swap(false, Relaxed);
    if !INTERRUPT.swap(false, Relaxed) && !is_termination {
        return;
    }
    LEAVING.fetch_or(is_termination, Relaxed);
    let is_echo = last.is_some_and(|last| last.elapsed() < ECHO);
    let is_second = FLAG.swap(true, Relaxed) && !is_echo;
    if is_second || is_waiting() && (!is_echo || is_leaving()) {
        stderr::say("nnfc: interrupted");
        std::process::exit(Status::Stopped as i32);
    } else if !is_echo {
        *last = Some(Instant::now());
    }
}

/// SIGTERM and SIGHUP, unless the process was told to ignore them. Where the system does not tell
/// that, a hang-up is left alone, so that `nohup` works.
fn terminations() -> impl Iterator<Item = i32> {
    const SIGHUP: i32 = 1;
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|it| it.strip_prefix("SigIgn:"));
    let ignored = mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok());
    let ignored = ignored.unwrap_or(1 << (SIGHUP - 1));
    ([SIGTERM, SIGHUP].into_iter()).filter(move |signal| ignored >> (signal - 1) & 1 == 0)
}

/// Whether a signal has asked the process to end, and not just the work at hand.
pub fn is_leaving() -> bool {
    LEAVING.load(Relaxed)
}

/// Forgets a Ctrl-C that has been heeded.
pub fn clear() {
    FLAG.store(is_leaving(), Relaxed);
}

/// Whether nnfc is in a read.
pub fn is_waiting() -> bool {
    WAITING.load(Relaxed)
}

/// Says whether nnfc is in a read, which may block and would not notice the flag.
pub fn set_waiting(waiting: bool) {
    WAITING.store(waiting, Relaxed);
}
