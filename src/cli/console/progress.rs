//! The progress line. Work that cannot say how far it has got still shows how long it has taken.

use std::io::{self, IsTerminal};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::stderr::{clear_progress, show_progress};
use crate::answer::power_of_ten;
use crate::passes::Progress;

/// Quick work shows no progress line at all.
const DELAY: Duration = Duration::from_millis(400);
const INTERVAL: Duration = Duration::from_millis(100);
/// After so long without news of the work, only its time is shown.
const SILENCE: Duration = Duration::from_secs(1);

struct Clock {
    start: Instant,
    /// When news of the work is shown next, and when its time alone is.
    news: Instant,
    pulse: Instant,
    /// Whether an answer is being printed, which a line without news is not to disturb.
    is_printing: bool,
}

/// None unless standard error is a terminal.
static CLOCK: Mutex<Option<Clock>> = Mutex::new(None);

fn with_clock(work: impl FnOnce(&mut Clock, Instant)) {
    if let Some(clock) = &mut *CLOCK.lock().unwrap_or_else(PoisonError::into_inner) {
        work(clock, Instant::now());
    }
}

/// Counts from now.
pub fn restart() {
    let start = Instant::now();
    let clock = Clock {
        start,
        news: start + DELAY,
        pulse: start + SILENCE,
        is_printing: false,
    };
    *CLOCK.lock().unwrap_or_else(PoisonError::into_inner) =
        io::stderr().is_terminal().then_some(clock);
}

/// Takes the line away for good.
pub fn end() {
    CLOCK.lock().unwrap_or_else(PoisonError::into_inner).take();
    clear_progress();
}

/// Says whether an answer is being printed.
pub fn set_printing(is_printing: bool) {
    with_clock(|clock, now| (clock.is_printing, clock.pulse) = (is_printing, now + SILENCE));
}

/// Shows the time, if there has been no news for long.
pub fn pulse() {
    with_clock(|clock, now| {
        if clock.pulse <= now && !clock.is_printing {
            clock.pulse = now + INTERVAL;
            show_progress(&format!(
                "working {:.1} s",
                (now - clock.start).as_secs_f64()
            ));
        }
    });
}

pub fn show(progress: &Progress<'_>) {
    with_clock(|clock, now| {
        if clock.news <= now {
            (clock.news, clock.pulse) = (now + INTERVAL, now + SILENCE);
            show_progress(&line(progress, now - clock.start));
        }
    });
}

fn line(progress: &Progress<'_>, time: Duration) -> String {
    let mut line = format!("{} {:.1} s", progress.task, time.as_secs_f64());
    if let Some(fraction) = progress.fraction {
        line += &format!(", {:.1}%", 100.0 * fraction);
    }
    if let Some([low, high]) = progress.bounds {
        let (low, high) = (power_of_ten(low, f64::floor), power_of_ten(high, f64::ceil));
        line += &format!(", {low} to {high}");
    }
    for (name, count) in progress.counters {
        line += &format!(", {count} {name}");
    }
    line
}
