//! Scripts: pass lists, queries, `read`, `write`, `save` and `load`, a line each, on one DAG.
//!
//! A file is checked as far as it can be before any work, and its first error ends it. Lines
//! from standard input are answered as they come, and a bad one does not end the rest.

mod line;
mod rehearsal;

use std::io::{BufRead, IsTerminal, Write, stdin};
use std::path::Path;

use indexmap::IndexMap;
use nnfc_ir::format::Text;
use nnfc_ir::{Error, Limits, Place, Result, Stop, names};
use serde_json::json;

use super::args;
use super::files::{self, Target};
use super::session::Session;
use super::subject::Subject;
use super::{Output, Status, interrupt, is_closed_pipe, report};
use line::{Line, Statement};
use rehearsal::Rehearsal;

struct Script<'a> {
    session: &'a mut Session,
    out: &'a mut Output,
    grammar: clap::Command,
    saved: IndexMap<String, Subject>,
    /// Whether the last list of passes was stopped.
    unfinished: bool,
    /// Whether any query was.
    unanswered: bool,
}

/// Reads `file` and runs `--passes`, if they are given; then runs the script at `path`.
pub(super) fn run(
    session: &mut Session,
    path: &Path,
    file: Option<&Path>,
    target: &Target,
    out: &mut Output,
) -> Result<Status> {
    session.memo = Some(Default::default());
    let mut script = Script {
        session,
        out,
        grammar: args::command(),
        saved: IndexMap::new(),
        unfinished: false,
        unanswered: false,
    };
    let (status, silent) = match files::is_standard(path) {
        true => (script.serve(file)?, false),
        false => (Status::Done, script.run_file(path, file)?),
    };
    // A script that is only a pipeline gives its result, as --passes would.
    if target.chosen || silent {
        let result = script.session.current()?.clone();
        script.session.write(&result, target, script.out)?;
    }
    let stopped = status == Status::Done && (script.unfinished || script.unanswered);
    Ok(if stopped { Status::Stopped } else { status })
}

/// Gives an error that has no place of its own that of its line.
fn locate(error: Error, place: Place) -> Error {
    match error {
        Error::Io(_) if !is_closed_pipe(&error) => Error::input(place, error.to_string()),
        _ => error.at(place),
    }
}

fn recall<T: Clone>(saved: &IndexMap<String, T>, name: &str) -> Result<T> {
    let unknown = || names::unknown("saved circuit", name, saved.keys());
    saved.get(name).cloned().ok_or_else(unknown)
}

impl Script<'_> {
    /// The lines that the command line itself stands for.
    fn prologue(&self, file: Option<&Path>) -> Result<Vec<Line>> {
        let mut lines = Vec::new();
        if let Some(file) = file {
            let (file, how) = (file.to_owned(), self.session.options.reading);
            lines.push(Line::Statement(Statement::Read { file, how }));
        }
        if self.session.options.passes.is_some() {
            lines.push(Line::Passes(self.session.pipeline(&self.session.options)?));
        }
        Ok(lines)
    }

    fn parse(&mut self, text: &str) -> Result<Option<Line>> {
        Line::parse(text, &mut self.grammar, &self.session.registry)
    }

    /// Returns whether the script has neither asked nor written anything.
    fn run_file(&mut self, path: &Path, mut file: Option<&Path>) -> Result<bool> {
        let limits = &self.session.context(None).limits;
        let (name, bytes) = files::read(path, limits)?;
        let text = Text::decode(&name, &bytes, limits)?;
        let blame = |offset: Option<usize>, error: Error| match offset {
            Some(offset) => locate(error, text.place(offset)),
            None => error,
        };
        let (mut lines, mut start) = (Vec::new(), 0);
        for line in text.as_str().split('\n') {
            let offset = Some(start + line.len() - line.trim_start().len());
            let parsed = self.parse(line).map_err(|error| blame(offset, error))?;
            lines.extend(parsed.map(|line| (offset, line)));
            start += line.len() + 1;
        }
        let asks = lines.iter().any(|it| matches!(it.1, Line::Query { .. }));
        if self.session.options.json && !asks {
            return Err(Error::usage(format!(
                "--json is for the answers of queries, and {name} has none"
            )));
        }
        let has_input = lines.first().is_some_and(|(_, line)| line.has_input());
        if !has_input && !stdin().is_terminal() {
            file = file.or(Some(Path::new("-")));
        }
        let prologue = self.prologue(file)?.into_iter();
        lines.splice(..0, prologue.map(|line| (None, line)));

        let check = |script: &Self, rest: &[(Option<usize>, Line)]| {
            let mut rehearsal = Rehearsal::new(script);
            let mut rest = rest.iter();
            rest.try_for_each(|(at, line)| rehearsal.step(line).map_err(|error| blame(*at, error)))
        };
        check(self, &lines)?;
        for (index, (offset, line)) in lines.iter().enumerate() {
            self.execute(line).map_err(|error| blame(*offset, error))?;
            // Now that the names and properties are known, there is more to check.
            if matches!(
                line,
                Line::Statement(Statement::Read { .. } | Statement::Merge(_))
            ) {
                check(self, &lines[index + 1..])?;
            }
        }
        Ok(!lines.iter().any(|(_, line)| line.has_output()))
    }

    fn serve(&mut self, file: Option<&Path>) -> Result<Status> {
        for line in self.prologue(file)? {
            self.execute_served(&line)?;
        }
        let mut status = Status::Done;
        let mut bytes = Vec::new();
        for number in 1.. {
            bytes.clear();
            let length = interrupt::waiting(|| stdin().lock().read_until(b'\n', &mut bytes))?;
            self.session.restart_clock();
            if length == 0 {
                break;
            }
            match self.serve_line(&bytes, number) {
                Ok(()) => {}
                Err(error) if is_closed_pipe(&error) => return Err(error),
                Err(error @ Error::Stopped(Stop::Interrupt)) if !stdin().is_terminal() => {
                    return Err(error);
                }
                Err(error) => match report(&error) {
                    Status::Stopped => self.unanswered = true,
                    failed => status = failed,
                },
            }
            self.out.flush()?;
        }
        Ok(status)
    }

    fn serve_line(&mut self, bytes: &[u8], number: usize) -> Result<()> {
        if bytes.trim_ascii().is_empty() {
            return Ok(());
        }
        let text = Text::decode("<stdin>", bytes, &Limits::default())?;
        let written = self.out.written();
        let line = self.parse(text.as_str());
        let Err(error) = line.and_then(|line| line.map_or(Ok(()), |it| self.execute_served(&it)))
        else {
            return Ok(());
        };
        // A program that waits for one object a query is not left waiting.
        let json = self.session.options.json || text.as_str().contains("--json");
        if json && self.out.written() == written {
            let object = json!({ "error": error.to_string(), "line": number });
            self.out.json(&object)?;
        }
        let mut place = text.place(0);
        place.line = number;
        Err(locate(error, place))
    }

    fn execute_served(&mut self, line: &Line) -> Result<()> {
        match line.reads().is_some_and(files::is_standard) {
            true => Err(Error::usage("standard input holds the script")),
            false => self.execute(line),
        }
    }

    fn execute(&mut self, line: &Line) -> Result<()> {
        let session = &mut *self.session;
        match line {
            Line::Passes(pipeline) => {
                let (mut subject, mut context) =
                    (session.current()?.clone(), session.context(None));
                subject.passes_given = true;
                let outcome = session.apply(pipeline, &mut subject, &mut context)?;
                let stop = context.take_stop();
                self.unfinished = stop.is_some();
                // A later line may store what there is, or go on with it.
                match stop {
                    Some(stop) if outcome.equivalent && !matches!(stop, Stop::Size(_)) => {
                        report(&stop.into());
                    }
                    Some(stop) => return Err(stop.into()),
                    None => {}
                }
                session.current = Some(subject);
            }
            Line::Query {
                query,
                file,
                assume,
                options,
            } => {
                let query = query.as_query();
                let answer = session.ask(query, file.as_deref(), assume, options, self.out);
                self.out.flush()?;
                let own_limit = options.time_limit.is_some();
                self.unanswered |= Status::Stopped
                    == match answer {
                        // These belong to the line, and say nothing of the next.
                        Err(error @ Error::Stopped(Stop::Budget)) => report(&error),
                        Err(error @ Error::Stopped(Stop::Time)) if own_limit => report(&error),
                        answer => answer?,
                    };
            }
            Line::Statement(Statement::Read { file, how }) => {
                let (given, how) = (*how, how.within(session.options.reading));
                let context = &mut session.context(None);
                session.current = Some(session.read(file, how, given, context)?);
            }
            Line::Statement(Statement::Write { file, emit }) => {
                let (subject, target) =
                    (session.current()?.clone(), Target::new(Some(file), *emit)?);
                session.write(&subject, &target, self.out)?;
            }
            Line::Statement(Statement::Merge(merge)) => {
                let target = merge.target()?;
                let merged = Subject::from(merge.join(session, &mut session.context(None))?);
                if target.chosen {
                    session.write(&merged, &target, self.out)?;
                }
                session.current = Some(merged);
            }
            Line::Statement(Statement::Save { name }) => {
                self.saved.insert(name.clone(), session.current()?.clone());
            }
            Line::Statement(Statement::Load { name }) => {
                session.current = Some(recall(&self.saved, name)?);
            }
        }
        Ok(())
    }
}
