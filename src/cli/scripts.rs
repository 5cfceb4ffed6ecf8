//! `--script`: a file, whose first error ends it, or the lines of standard input, which are
//! answered as they come.

use std::io::{BufRead, IsTerminal, Write, stdin};
use std::ops::ControlFlow;
use std::path::Path;

use serde_json::json;

use super::args::Invocation;
use super::console::output::Output;
use super::console::signals;
use super::console::status::Status;
use super::console::{self, report};
use super::grammar::Grammar;
use crate::answer::with_line;
use crate::ir::format::Text;
use crate::ir::{Limits, Stop, bail};
use crate::script::{Line, Program, Script, locate};
use crate::{Error, Result, Session, Target, files};

/// Runs the script at `path`, and then writes its current formula to `target` if that is wanted.
pub(super) fn run(
    path: &Path,
    invocation: &Invocation,
    session: &Session,
    target: &Target,
    out: &mut Output,
) -> Result<Status> {
    let cli = &invocation.cli;
    for input in [path].into_iter().chain(cli.input.file.as_deref()) {
        session.shared.inputs.protect(input);
    }
    session.check_early(target)?;
    let mut runner = Runner {
        invocation,
        out,
        script: Script::new(session),
        grammar: Grammar::new(&session.registry, cli.options.json),
    };
    let (status, silent) = match files::is_standard(path) {
        true => (runner.serve()?, false),
        false => (Status::Done, runner.run_file(session, path)?),
    };
    // A script that is only a pipeline gives its result, as --passes would.
    if silent || cli.output.path().is_some() {
        files::unless_closed(session.conclude(runner.script.write(target, runner.out)))?;
    }
    let stopped = status == Status::Done && runner.script.was_stopped();
    // The system reclaims a large arena faster than it can be freed.
    std::mem::forget(runner.script);
    Ok(if stopped { Status::Stopped } else { status })
}

struct Runner<'a> {
    invocation: &'a Invocation,
    out: &'a mut Output,
    script: Script<'a>,
    grammar: Grammar<'a>,
}

impl Runner<'_> {
    /// The lines that the command line itself stands for.
    fn prologue(&self, piped: bool) -> Result<Vec<Line>> {
        let piped = piped.then(|| self.invocation.standard_input());
        let input = self.invocation.input()?.or(piped);
        let passes = self.invocation.cli.options.passes.clone().map(Line::Passes);
        Ok(input.map(Line::Read).into_iter().chain(passes).collect())
    }

    /// Returns whether the script has neither asked nor written anything.
    fn run_file(&mut self, session: &Session, path: &Path) -> Result<bool> {
        let mut program = session.conclude(Program::read(session, path, |text| {
            self.grammar.parse(text)
        }))?;
        let asks = program
            .lines()
            .any(|line| matches!(line, Line::Ask(_) | Line::Compare(..)));
        let writes = (program.lines()).any(|line| matches!(line, Line::Write(..) | Line::Print(_)));
        if self.invocation.cli.options.json && !asks {
            let name = files::name(path);
            bail!("--json is for the answers of queries, and {name} has none");
        }
        let has_input = program.lines().next().and_then(Line::input).is_some();
        let needs_input = !has_input && !matches!(program.lines().next(), Some(Line::Compare(..)));
        program.prepend(self.prologue(needs_input && !stdin().is_terminal())?);
        self.script.run(&program, &mut *self.out)?;
        Ok(!asks && !writes)
    }

    fn serve(&mut self) -> Result<Status> {
        let prologue = self.prologue(false)?;
        prologue.iter().try_for_each(Line::check_served)?;
        self.script.run(&prologue.into(), &mut *self.out)?;
        let (mut status, mut bytes) = (Status::Done, Vec::new());
        for number in 1.. {
            bytes.clear();
            signals::set_waiting(true);
            // What has been done is still written.
            if !signals::is_leaving() {
                stdin().lock().read_until(b'\n', &mut bytes)?;
            }
            signals::set_waiting(false);
            signals::clear();
            console::restart();
            if bytes.is_empty() {
                break;
            }
            if self.out.is_closed() && !matches!(bytes.trim_ascii(), b"" | b"quit") {
                let lost = format!("line {number} was not run, since nobody reads the answers");
                return Ok(report(&Error::usage(lost)));
            }
            match self.serve_line(&bytes, number) {
                Ok(ControlFlow::Continue(())) => {}
                Ok(ControlFlow::Break(())) => break,
                Err(error @ Error::Stopped(Stop::Interrupt)) if !stdin().is_terminal() => {
                    return Err(error);
                }
                Err(error) if report(&error) == Status::Failed => status = Status::Failed,
                Err(_) => {}
            }
            files::unless_closed(self.out.flush().map_err(Error::from))?;
        }
        Ok(status)
    }

    fn serve_line(&mut self, bytes: &[u8], number: usize) -> Result<ControlFlow<()>> {
        if bytes.trim_ascii().is_empty() {
            return Ok(ControlFlow::Continue(()));
        }
        let written = self.out.written();
        let text = Text::decode("<stdin>", bytes, &Limits::default());
        let json = self.invocation.cli.options.json;
        let (text, error) = match text {
            Ok(text) => match self.serve_text(text.as_str(), number) {
                Err(error) => (Some(text), error),
                served => return served,
            },
            Err(error) => (None, error),
        };
        // A program that waits for one object a query is not left waiting.
        let is_answered = self.out.written() > written && !self.out.end_line()?;
        if !is_answered && (json || text.iter().any(|it| it.as_str().contains("--json"))) {
            let object = json!({ "error": error.to_string(), "line": number });
            writeln!(self.out, "{object}")?;
        }
        let Some(text) = text else { return Err(error) };
        let mut place = text.place(0);
        place.line = number;
        Err(locate(error, Some(&place)))
    }

    fn serve_text(&mut self, text: &str, number: usize) -> Result<ControlFlow<()>> {
        for line in self.grammar.parse(text)? {
            match line {
                Line::Quit => return Ok(ControlFlow::Break(())),
                Line::Print(object) if self.invocation.cli.options.json => {
                    writeln!(self.out, "{}", with_line(&object, number))?;
                }
                _ => self.script.serve(&line, number, &mut *self.out)?,
            }
        }
        Ok(ControlFlow::Continue(()))
    }
}
