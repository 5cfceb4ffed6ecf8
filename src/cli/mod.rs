//! The command line. It turns flags into calls of a [`Session`], and their results into text and
//! an exit status.

mod allocator;
mod args;
mod console;
mod grammar;
mod help;
mod lines;
mod links;
mod logic;
mod options;
mod output;
mod queries;
mod scripts;
mod signals;
mod status;
mod stderr;
mod watchdog;

use std::ffi::OsString;
use std::io::{ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

pub use grammar::Grammar;

use crate::ir::Stop;
use crate::{Format, Input, Result, Session, Target, files};
use args::{Command, Invocation};
use console::Console;
use output::Output;
use status::Status;

/// Runs the command that the process was given. It takes over the process's signals and streams.
#[doc(hidden)]
pub fn main() -> ExitCode {
    ExitCode::from(status_of(std::env::args_os().collect()))
}

/// The same for a host that has arguments of its own. The first word is the name of the program.
#[doc(hidden)]
pub fn status_of(words: Vec<OsString>) -> u8 {
    let mut out = Output::new();
    let result = links::run(&words, &mut out).unwrap_or_else(|| {
        let mut grammar = args::command();
        args::check_first_word(&grammar, &words)?;
        let invocation = Invocation::parse(&mut grammar, words);
        run(&invocation.unwrap_or_else(|error| error.exit()), &mut out)
    });
    let result = match (result, out.flush()) {
        (Ok(_), Err(error)) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        (result, _) => result,
    };
    stderr::clear_progress();
    result.unwrap_or_else(|error| console::report(&error)) as u8
}

fn target(path: &Option<PathBuf>, emit: Option<Format>) -> Result<Target> {
    Target::file(path.as_deref().unwrap_or(Path::new("-")), emit)
}

fn run(invocation: &Invocation, out: &mut Output) -> Result<Status> {
    let (cli, options) = (&invocation.cli, &invocation.cli.options);
    let (mut session, console) = Console::open(options.settings());
    let passes = options.passes.as_deref();
    // A server outlives the limits of each line.
    if !cli.script.as_deref().is_some_and(files::is_standard) {
        watchdog::enforce(&session.settings);
    }
    let query = match &cli.command {
        Some(Command::Help(command)) => return help::run(command, options.json, out),
        Some(Command::Merge(merge)) => {
            let target = target(&merge.output, merge.emit)?;
            return transform(&session, merge.input(), passes, &target, out);
        }
        Some(Command::Query(query)) => Some(invocation.request(query)?),
        None => None,
    };
    let target = target(&cli.output, cli.emit)?;
    if let Some(script) = &cli.script {
        session.reading = options.reading.into();
        return scripts::Runner::new(invocation, &session, &console, out).run(script, &target);
    }
    let reading = query.as_ref().map_or(options.reading.into(), |it| it.1);
    let input = invocation.input(reading)?;
    if input.is_none() && std::io::stdin().is_terminal() {
        return help::instead_of_waiting().map(|()| Status::Failed);
    }
    let input = input.unwrap_or(Input::File("-".into(), reading));
    let Some((request, _)) = query else {
        return transform(&session, input, passes, &target, out);
    };
    let csv = matches!(&cli.command, Some(Command::Query(query)) if query.is_csv());
    let style = options::style(options.json, csv)?;
    let reply = session.print(input, &request, style, out)?;
    (reply.stopped).map_or(Ok(Status::of(&reply.answer)), |stop| Err(stop.into()))
}

fn transform(
    session: &Session,
    input: Input,
    passes: Option<&str>,
    target: &Target,
    out: &mut Output,
) -> Result<Status> {
    // The system reclaims a large arena faster than it can be freed.
    let result = std::mem::ManuallyDrop::new(session.transform(input, passes, target, out)?);
    let Some(stop) = &result.stopped else {
        return Ok(Status::Done);
    };
    let quote = if result.remaining.contains('(') {
        "'"
    } else {
        ""
    };
    let rest = match &target.path {
        Some(path) if target.format == Format::Nnfc && !matches!(stop, Stop::Size(_)) => {
            let (path, passes) = (path.display(), &result.remaining);
            let advice = format!("go on with `nnfc {path} --passes {quote}{passes}{quote}`");
            format!("; {path} holds what was done so far ({advice})")
        }
        _ => "; the result is only partly compiled".to_owned(),
    };
    stderr::say_stopped(stop, &rest);
    Ok(Status::Stopped)
}
