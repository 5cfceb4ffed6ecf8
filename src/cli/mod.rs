//! The command line. It turns flags into calls of a [`Session`], and their results into text and
//! an exit status. `args` has the grammar, whose queries are those of [`crate::request`].
//! `scripts` and `links` are the other ways in, and `console` owns the streams and the signals.

mod args;
mod console;
mod grammar;
mod help;
mod links;
mod options;
mod scripts;

use std::ffi::OsString;
use std::io::{ErrorKind, IsTerminal, Write};

pub use grammar::Grammar;

#[doc(hidden)]
pub use self::console::allocator::Allocator;
use crate::ir::Stop;
use crate::{Format, Input, Result, Session, Target, files};
use args::{Command, Invocation};
use console::output::Output;
use console::status::Status;
use console::{progress, stderr, watchdog};

/// Runs the command line `words`, of which the first is the name of the program, and returns its
/// exit status. It takes over the process's signals and streams.
#[doc(hidden)]
pub fn main(words: Vec<OsString>) -> u8 {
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
    progress::end();
    result.unwrap_or_else(|error| console::report(&error)) as u8
}

fn run(invocation: &Invocation, out: &mut Output) -> Result<Status> {
    let (cli, options) = (&invocation.cli, &invocation.cli.options);
    let mut session = console::open(options.settings());
    let passes = options.passes.as_deref();
    // A server outlives the limits of each line, and a comparison those of each run.
    let is_comparison = matches!(cli.command, Some(Command::Compare(_)));
    if !cli.script.as_deref().is_some_and(files::is_standard) && !is_comparison {
        watchdog::enforce(&session.settings);
    }
    match &cli.command {
        Some(Command::Help(command)) => return help::run(command, options.json, out),
        Some(Command::Merge(merge)) => {
            let target = merge.output.target()?;
            return transform(&session, merge.input(), passes, &target, out);
        }
        Some(Command::Compare(flags)) => {
            session.reading = (&options.reading).into();
            let comparison =
                session.print_comparison(&flags.options, flags.style(options.json), out)?;
            if std::io::stderr().is_terminal() {
                stderr::say(format_args!("\n{}", comparison.summary().trim_end()));
            }
            return Ok(if comparison.has_errors() {
                Status::Failed
            } else {
                Status::Done
            });
        }
        Some(Command::Query(_)) | None => {}
    }
    let (style, target) = (invocation.style(false)?, cli.output.target()?);
    if let Some(script) = &cli.script {
        session.reading = (&options.reading).into();
        return scripts::run(script, invocation, &session, &target, out);
    }
    let input = invocation.input()?;
    if input.is_none() && std::io::stdin().is_terminal() {
        return help::instead_of_waiting().map(|()| Status::Failed);
    }
    let input = input.unwrap_or(invocation.standard_input());
    let Some(request) = &invocation.request else {
        return transform(&session, input, passes, &target, out);
    };
    let reply = session.print(input, request, style, out)?;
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
    let rest = match &target.path {
        Some(path) if target.format == Format::Nnfc && !matches!(stop, Stop::Size(_)) => {
            let (path, passes) = (path.display(), &result.remaining);
            let quote = if passes.contains('(') { "'" } else { "" };
            let advice = format!("go on with `nnfc {path} --passes {quote}{passes}{quote}`");
            format!("; {path} holds what was done so far ({advice})")
        }
        _ => "; the result is only partly compiled".to_owned(),
    };
    stderr::say_stopped(stop, &rest);
    Ok(Status::Stopped)
}
