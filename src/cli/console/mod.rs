//! What a command does with the process that it has to itself: its streams, signals, memory and
//! exit status. This file shows the user a session's events and errors.

pub(super) mod allocator;
pub(super) mod output;
pub(super) mod progress;
pub(super) mod signals;
pub(super) mod status;
pub(super) mod stderr;
pub(super) mod watchdog;

use std::io::{self, IsTerminal};
use std::sync::atomic::Ordering::Relaxed;

use self::status::Status;
use self::stderr::{LIMITS_MEMORY, say, say_stopped};
use crate::files::is_closed_pipe;
use crate::{Error, Event, Session, Settings};

/// A session that has the process to itself, and shows its events.
pub(super) fn open(mut settings: Settings) -> Session {
    watchdog::start();
    restart();
    LIMITS_MEMORY.store(settings.memory_limit.is_some(), Relaxed);
    settings.interrupt = Some(signals::flag());
    (settings.owns_process, settings.terminal) = (true, io::stdout().is_terminal());
    let mut session = Session::default();
    session.listen(show);
    session.settings = settings;
    session
}

/// Lets the progress line count from now, and a memory limit from what is still in use.
pub(super) fn restart() {
    if LIMITS_MEMORY.load(Relaxed) {
        allocator::give_back();
    }
    progress::restart();
}

fn show(event: Event<'_>) {
    match event {
        Event::Warning(message) => say(format_args!("warning: {message}")),
        Event::Note(message) => say(format_args!("note: {message}")),
        Event::Report(message) => say(message),
        Event::Progress(state) => progress::show(state),
        Event::Stage(record) => say(record),
        Event::Stopped(stop) => _ = report(&stop.clone().into()),
        // A run is to have neither the burden nor the benefit of the memory of the one before it.
        Event::Afresh => allocator::give_back(),
        Event::Holding(holding) => watchdog::spare(holding),
        Event::Waiting(waiting) => signals::set_waiting(waiting),
        _ => {}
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
