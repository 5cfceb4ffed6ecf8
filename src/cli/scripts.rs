//! `--script`: a file, whose first error ends it, or the lines of standard input, which are
//! answered as they come.

use std::io::{BufRead, IsTerminal, Write, stdin};
use std::ops::ControlFlow;
use std::path::Path;

use serde_json::json;

use super::args::Invocation;
use super::console::{Console, report};
use super::grammar::Grammar;
use super::output::Output;
use super::signals;
use super::status::Status;
use crate::answer::with_line;
use crate::ir::format::Text;
use crate::ir::{Limits, Stop};
use crate::script::{Line, Program, Script, locate};
use crate::{Error, Input, Result, Session, Target, files};

pub(super) struct Runner<'a> {
    invocation: &'a Invocation,
    session: &'a Session,
    console: &'a Console,
    out: &'a mut Output,
    script: Script<'a>,
    grammar: Grammar<'a>,
}

impl<'a> Runner<'a> {
    pub fn new(
        invocation: &'a Invocation,
        session: &'a Session,
        console: &'a Console,
        out: &'a mut Output,
    ) -> Self {
        Self {
            invocation,
            session,
            console,
            out,
            script: Script::new(session),
            grammar: Grammar::new(&session.registry, invocation.cli.options.json),
        }
    }

    pub fn run(mut self, path: &Path, target: &Target) -> Result<Status> {
        for input in [path].into_iter().chain(self.invocation.file.as_deref()) {
            self.session.hub.inputs.protect(input);
        }
        self.session.check_early(target)?;
        let (status, silent) = match files::is_standard(path) {
            true => (self.serve()?, false),
            false => (Status::Done, self.run_file(path)?),
        };
        // A script that is only a pipeline gives its result, as --passes would.
        let cli = &self.invocation.cli;
        if silent || cli.output.is_some() || cli.emit.is_some() {
            unless_closed(self.script.write(target, self.out))?;
        }
        let stopped = status == Status::Done && self.script.was_stopped();
        // The system reclaims a large arena faster than it can be freed.
        std::mem::forget(self.script);
        Ok(if stopped { Status::Stopped } else { status })
    }

    /// The lines that the command line itself stands for.
    fn prologue(&self, piped: bool) -> Result<Vec<Line>> {
        let options = &self.invocation.cli.options;
        let piped = piped.then(|| Input::File("-".into(), options.reading.into()));
        let input = self.invocation.input(options.reading.into())?.or(piped);
        let passes = options.passes.clone().map(Line::Passes);
        Ok(input.map(Line::Read).into_iter().chain(passes).collect())
    }

    /// Returns whether the script has neither asked nor written anything.
    fn run_file(&mut self, path: &Path) -> Result<bool> {
        let mut program = Program::read(self.session, path, |text| self.grammar.parse(text))?;
        let asks = program.lines().any(|line| matches!(line, Line::Ask(_)));
        let writes = program
            .lines()
            .any(|line| matches!(line, Line::Write(..) | Line::Print(_)));
        if self.invocation.cli.options.json && !asks {
            let name = files::name(path);
            return Err(Error::usage(format!(
                "--json is for the answers of queries, and {name} has none"
            )));
        }
        let has_input = program.lines().next().and_then(Line::input).is_some();
        program.prepend(self.prologue(!has_input && !stdin().is_terminal())?);
        self.script.run(&program, &mut *self.out)?;
        Ok(!asks && !writes)
    }

    fn serve(&mut self) -> Result<Status> {
        let prologue = self.prologue(false)?;
        if prologue
            .iter()
            .filter_map(Line::file)
            .any(files::is_standard)
        {
            return Err(Error::usage("standard input holds the script"));
        }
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
            self.console.restart();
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
            unless_closed(self.out.flush().map_err(Error::from))?;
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
        Err(locate(error, place))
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

fn unless_closed(result: Result<()>) -> Result<()> {
    match result {
        Err(error) if files::is_closed_pipe(&error) => Ok(()),
        other => other,
    }
}
