//! What the user sees of a session's events and errors.

use std::cell::Cell;
use std::fmt::Write as _;
use std::io::{IsTerminal, stderr, stdout};
use std::rc::Rc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::status::Status;
use super::stderr::{LIMITS_MEMORY, say, say_stopped, show_progress};
use super::{allocator, signals, watchdog};
use crate::answer::power_of_ten;
use crate::files::is_closed_pipe;
use crate::passes::Progress;
use crate::{Error, Event, Session, Settings};

/// Quick work shows no progress line at all.
const PROGRESS_DELAY: Duration = Duration::from_millis(400);
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

/// Shows the events of one session.
pub(super) struct Console {
    start: Cell<Instant>,
    /// When to show progress next; never, unless standard error is a terminal.
    next_progress: Cell<Option<Instant>>,
}

impl Console {
    /// A session that has the process to itself, and its console.
    pub fn open(mut settings: Settings) -> (Session, Rc<Self>) {
        watchdog::start();
        LIMITS_MEMORY.store(settings.memory_limit.is_some(), Relaxed);
        settings.interrupt = Some(signals::flag());
        (settings.owns_process, settings.terminal) = (true, stdout().is_terminal());
        let start = Instant::now();
        let console = Rc::new(Self {
            start: start.into(),
            next_progress: stderr()
                .is_terminal()
                .then(|| start + PROGRESS_DELAY)
                .into(),
        });
        let mut session = Session {
            settings,
            ..Session::default()
        };
        let listener = Rc::clone(&console);
        session.listen(move |event| listener.show(event));
        (session, console)
    }

    /// Lets the progress line count from now, and a memory limit from what is still in use.
    pub fn restart(&self) {
        if LIMITS_MEMORY.load(Relaxed) {
            allocator::give_back();
        }
        let (start, next) = (Instant::now(), self.next_progress.get());
        self.start.set(start);
        self.next_progress.set(next.map(|_| start + PROGRESS_DELAY));
    }

    fn show(&self, event: Event<'_>) {
        match event {
            Event::Warning(message) => say(format_args!("warning: {message}")),
            Event::Note(message) => say(format_args!("note: {message}")),
            Event::Report(message) => say(message),
            Event::Progress(progress) => self.progress(progress),
            Event::Stage(record) => say(record),
            Event::Stopped(stop) => {
                report(&stop.clone().into());
            }
            Event::Holding(holding) => watchdog::spare(holding),
            Event::Waiting(waiting) => signals::set_waiting(waiting),
            _ => {}
        }
    }

    fn progress(&self, progress: &Progress<'_>) {
        if (self.next_progress.get()).is_none_or(|next| Instant::now() < next) {
            return;
        }
        (self.next_progress).set(Some(Instant::now() + PROGRESS_INTERVAL));
        let seconds = self.start.get().elapsed().as_secs_f64();
        let mut line = format!("{} {seconds:.1} s", progress.task);
        if let Some(fraction) = progress.fraction {
            let _ = write!(line, ", {:.1}%", 100.0 * fraction);
        }
        if let Some([low, high]) = progress.bounds {
            let (low, high) = (power_of_ten(low, f64::floor), power_of_ten(high, f64::ceil));
            let _ = write!(line, ", {low} to {high}");
        }
        for (name, count) in progress.counters {
            let _ = write!(line, ", {count} {name}");
        }
        show_progress(&line);
    }
}

/// Tells the user of `error`, and returns the status that it calls for.
pub(super) fn report(error: &Error) -> Status {
    match error {
        _ if is_closed_pipe(error) => Status::Done,
        Error::Stopped(stop) => {
            // Later lines of a script start from what is still in use.
            allocator::give_back();
            say_stopped(stop, "");
            Status::Stopped
        }
        _ => {
            say(format_args!("error: {error}"));
            Status::Failed
        }
    }
}
