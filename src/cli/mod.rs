//! The command line: the only part of nnfc that prints, or knows of files and flags.

mod args;
mod ask;
mod console;
mod diagnose;
mod draft;
mod files;
mod help;
mod interrupt;
mod job;
mod links;
mod logic;
mod output;
mod partial;
mod script;
mod session;
mod subject;
mod watchdog;

use std::io::{ErrorKind, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;

use nnfc_ir::{Error, Result};

use args::{Command, Invocation};
pub(crate) use job::{Job, Query, Status};
use output::Output;
use session::Session;

/// Runs the command that the process was given.
pub(crate) fn main() -> ExitCode {
    let mut out = Output::new();
    let words: Vec<_> = std::env::args_os().collect();
    let result = links::run(&words, &mut out).unwrap_or_else(|| {
        let mut grammar = args::command();
        args::check_first_word(&grammar, &words)?;
        let invocation = Invocation::parse(&mut grammar, words);
        run(invocation.unwrap_or_else(|error| error.exit()), &mut out)
    });
    let result = match (result, out.flush()) {
        (Ok(_), Err(error)) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        (result, _) => result,
    };
    console::clear_progress();
    ExitCode::from(result.unwrap_or_else(|error| report(&error)) as u8)
}

/// Whether whoever reads the answers has had enough, which is no error.
fn is_closed_pipe(error: &Error) -> bool {
    matches!(error, Error::Io(error) if error.kind() == ErrorKind::BrokenPipe)
}

/// Tells the user of `error`, and returns the status that it calls for.
fn report(error: &Error) -> Status {
    match error {
        _ if is_closed_pipe(error) => Status::Done,
        Error::Stopped(stop) => {
            console::say(format_args!("nnfc: {stop}"));
            Status::Stopped
        }
        _ => {
            console::say(format_args!("error: {error}"));
            Status::Failed
        }
    }
}

fn run(invocation: Invocation, out: &mut Output) -> Result<Status> {
    let Invocation { file, assume, cli } = invocation;
    // Freeing a large arena takes longer than the system does to reclaim it.
    let session = Box::leak(Box::new(Session::new(cli.options.clone())));
    // A server outlives the limits of each line.
    if !cli.script.as_deref().is_some_and(files::is_standard) {
        watchdog::start(&cli.options);
    }
    let query = match &cli.command {
        Some(Command::Help(help)) => return help.run(cli.options.json, out),
        Some(Command::Merge(merge)) => return merge.run(session, out),
        Some(Command::Query(query)) => Some(query.as_query()),
        None => None,
    };
    let target = files::Target::new(cli.output.as_deref(), cli.emit)?;
    if let Some(script) = &cli.script {
        return script::run(session, script, file.as_deref(), &target, out);
    }
    if file.is_none() && std::io::stdin().is_terminal() {
        return help::instead_of_waiting().map(|()| Status::Failed);
    }
    let file = file.as_deref().unwrap_or(Path::new("-"));
    match query {
        Some(query) => session.ask(query, Some(file), &assume, &cli.options, out),
        None => session.transform(file, &target, out),
    }
}
