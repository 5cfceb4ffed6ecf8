//! Ctrl-C, SIGTERM and SIGHUP ask the work to stop and keep what it has. A second signal, or one
//! that comes while nnfc only waits for input, ends the process.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::status::Status;
use super::stderr;

/// Signals that come closer together are one: `timeout` and job runners send each twice.
const ECHO: Duration = Duration::from_millis(500);

static FLAG: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static WAITING: AtomicBool = AtomicBool::new(false);
static LEAVING: AtomicBool = AtomicBool::new(false);

/// Starts to listen, and returns the flag that a signal raises. Where that fails, a signal still
/// ends the process, and files are still whole or absent.
pub(super) fn listen() -> Arc<AtomicBool> {
    let _ = ctrlc::set_handler(heed);
    #[cfg(unix)]
    let _ = listen_for_termination();
    Arc::clone(&FLAG)
}

fn heed() {
    static LAST: Mutex<Option<Instant>> = Mutex::new(None);
    let mut last = LAST.lock().unwrap_or_else(PoisonError::into_inner);
    let is_echo = last.is_some_and(|last| last.elapsed() < ECHO);
    let is_second = FLAG.swap(true, Relaxed) && !is_echo;
    if is_second || WAITING.load(Relaxed) && (!is_echo || is_leaving()) {
        stderr::say("nnfc: interrupted");
        std::process::exit(Status::Stopped as i32);
    } else if !is_echo {
        *last = Some(Instant::now());
    }
}

#[cfg(unix)]
fn listen_for_termination() -> std::io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGTERM};

    // Where the system does not tell, a hang-up is left alone, so that `nohup` works.
    let ignored = ignored_signals().unwrap_or(1 << (SIGHUP - 1));
    let is_wanted = |signal: &i32| ignored >> (signal - 1) & 1 == 0;
    let wanted = [SIGTERM, SIGHUP].into_iter().filter(is_wanted);
    let mut signals = signal_hook::iterator::Signals::new(wanted)?;
    let watch = move || {
        for _ in signals.forever() {
            LEAVING.store(true, Relaxed);
            heed();
        }
    };
    std::thread::Builder::new().spawn(watch).map(drop)
}

/// A bit for each signal that the process was told to ignore, from signal 1 up.
#[cfg(unix)]
fn ignored_signals() -> Option<u128> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let mask = status.lines().find_map(|it| it.strip_prefix("SigIgn:"))?;
    u128::from_str_radix(mask.trim(), 16).ok()
}

/// Whether a signal has asked the process to end, and not just the work at hand.
pub(super) fn is_leaving() -> bool {
    LEAVING.load(Relaxed)
}

/// Forgets a Ctrl-C that has been heeded.
pub(super) fn clear() {
    FLAG.store(is_leaving(), Relaxed);
}

/// Says whether nnfc is in a read, which may block and would not notice the flag.
pub(super) fn set_waiting(waiting: bool) {
    WAITING.store(waiting, Relaxed);
}
