//! Scripts: pass lists, queries, `read`, `write`, `save` and `load`, a line each, on one DAG.
//!
//! A file is checked as far as it can be before any work, and its first error ends it. Lines
//! from standard input are answered as they come, and a bad one does not end the rest.

use std::collections::HashMap;
use std::io::{BufRead, IsTerminal, Write};
use std::path::{Path, PathBuf};

use clap::{Parser, Subcommand};
use nnfc_ir::format::{Format, Text};
use nnfc_ir::{Error, Limits, Place, Result, Stop, names};
use nnfc_passes::Pipeline;

use super::args::{self, Command, Invocation, Options, Queries, Reading};
use super::files::{self, Target};
use super::session::{Session, Subject};
use super::{Output, Status, interrupt, is_closed_pipe, report};

#[derive(Parser)]
#[command(multicall = true)]
enum Statement {
    /// Read a file
    Read {
        file: PathBuf,
        #[command(flatten)]
        how: Reading,
    },
    /// Write the current circuit; - is standard output
    Write {
        file: PathBuf,
        #[arg(long, value_name = "FORMAT", value_parser = args::formats(Format::is_writable))]
        emit: Option<Format>,
    },
    /// Remember the current circuit
    Save { name: String },
    /// Go back to a remembered circuit
    Load { name: String },
}

enum Line {
    Passes(Pipeline),
    Query {
        query: Box<Queries>,
        file: Option<PathBuf>,
        assume: String,
        options: Box<Options>,
    },
    Statement(Statement),
}

struct Script<'a> {
    session: &'a mut Session,
    out: &'a mut Output,
    grammar: clap::Command,
    saved: HashMap<String, Subject>,
    /// Whether the last list of passes was stopped.
    unfinished: bool,
    /// Whether a query was.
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
        saved: HashMap::new(),
        unfinished: false,
        unanswered: false,
    };
    let (status, silent) = match files::is_standard(path) {
        true => (script.serve(file)?, false),
        false => (Status::Done, script.run_file(path, file)?),
    };
    // A script that is only a pipeline gives its result, as --passes would.
    if target.path.is_some() || silent {
        script
            .session
            .write(&script.session.current()?.clone(), target, script.out)?;
    }
    let stopped = status == Status::Done && (script.unfinished || script.unanswered);
    Ok(if stopped { Status::Stopped } else { status })
}

impl Script<'_> {
    /// The lines that the command line itself stands for.
    fn prologue(&self, file: Option<&Path>) -> Result<Vec<Line>> {
        let read = |file: &Path| Statement::Read {
            file: file.to_owned(),
            how: Reading::default(),
        };
        let mut lines = Vec::from_iter(file.map(read).map(Line::Statement));
        if self.session.options.passes.is_some() {
            lines.push(Line::Passes(self.session.pipeline(&self.session.options)?));
        }
        Ok(lines)
    }

    /// Returns whether the script has neither asked nor written anything.
    fn run_file(&mut self, path: &Path, mut file: Option<&Path>) -> Result<bool> {
        let (name, bytes) = files::read(path)?;
        let text = Text::decode(&name, &bytes, &Limits::default())?;
        // Errors that have no place of their own are given that of their line.
        let place = |offset: Option<usize>, error: Error| match (offset, error) {
            (None, error) => error,
            (Some(offset), Error::Io(error)) if error.kind() != std::io::ErrorKind::BrokenPipe => {
                text.error(offset, error.to_string())
            }
            (Some(offset), error) => error.at(text.place(offset)),
        };
        let (mut lines, mut start) = (Vec::new(), 0);
        for line in text.as_str().split('\n') {
            let offset = Some(start + line.len() - line.trim_start().len());
            let parsed = self.parse(line).map_err(|error| place(offset, error))?;
            lines.extend(parsed.map(|line| (offset, line)));
            start += line.len() + 1;
        }
        let reads = matches!(
            lines.first(),
            Some((
                _,
                Line::Statement(Statement::Read { .. }) | Line::Query { file: Some(_), .. }
            ))
        );
        if !reads && !std::io::stdin().is_terminal() {
            file = file.or(Some(Path::new("-")));
        }
        lines.splice(
            ..0,
            self.prologue(file)?.into_iter().map(|line| (None, line)),
        );

        let check = |script: &Self, rest: &[(Option<usize>, Line)]| {
            let mut rehearsal = Rehearsal::new(script);
            let mut rest = rest.iter();
            rest.try_for_each(|(at, line)| rehearsal.step(line).map_err(|error| place(*at, error)))
        };
        check(self, &lines)?;
        for (index, (offset, line)) in lines.iter().enumerate() {
            self.execute(line).map_err(|error| place(*offset, error))?;
            // Now that the names and properties are known, there is more to check.
            if matches!(line, Line::Statement(Statement::Read { .. })) {
                check(self, &lines[index + 1..])?;
            }
        }
        let speaks = |line: &Line| {
            matches!(
                line,
                Line::Query { .. } | Line::Statement(Statement::Write { .. })
            )
        };
        Ok(!lines.iter().any(|(_, line)| speaks(line)))
    }

    fn serve(&mut self, file: Option<&Path>) -> Result<Status> {
        if file.is_some_and(files::is_standard) {
            return Err(Error::usage(
                "standard input cannot hold both the script and the circuit",
            ));
        }
        self.prologue(file)?
            .iter()
            .try_for_each(|line| self.execute(line))?;
        let mut status = Status::Done;
        let interactive = std::io::stdin().is_terminal();
        let mut bytes = Vec::new();
        for number in 1.. {
            bytes.clear();
            if interrupt::waiting(|| std::io::stdin().lock().read_until(b'\n', &mut bytes))? == 0 {
                break;
            }
            self.session.restart_clock();
            match self.serve_line(&bytes, number) {
                Ok(()) => {}
                Err(error) if is_closed_pipe(&error) => return Err(error),
                Err(error @ Error::Stopped(Stop::Interrupt)) if !interactive => return Err(error),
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
        let mut json = self.session.options.json || text.as_str().contains("--json");
        let written = self.out.written();
        let result = self.parse(text.as_str()).and_then(|line| match line {
            Some(line) if line.reads().is_some_and(files::is_standard) => {
                Err(Error::usage("standard input holds the script"))
            }
            Some(line) => self.execute(&line),
            None => Ok(()),
        });
        // A program that waits for one object a query is not left waiting.
        json &= self.out.written() == written;
        if let Some(error) = result.as_ref().err().filter(|_| json) {
            self.out
                .json(&serde_json::json!({ "error": error.to_string(), "line": number }))?;
        }
        result.map_err(|error| {
            let mut place = Place::new("<stdin>", text.as_str(), 0);
            place.line = number;
            error.at(place)
        })
    }

    /// None for a line that is empty but for a comment.
    fn parse(&mut self, text: &str) -> Result<Option<Line>> {
        let text = text.trim();
        let first = text
            .split(|c: char| c.is_whitespace() || "#(,".contains(c))
            .next();
        let first = first.unwrap_or_default();
        let words = || shlex::split(text).ok_or_else(|| Error::usage("a closing quote is missing"));
        if Statement::has_subcommand(first) {
            let statement = Statement::try_parse_from(words()?).map_err(usage)?;
            return Ok(Some(Line::Statement(statement)));
        }
        if Queries::has_subcommand(first) {
            let words = ["nnfc".to_owned()].into_iter().chain(words()?);
            let Invocation { file, assume, cli } =
                Invocation::parse(&mut self.grammar, words).map_err(usage)?;
            if let Some(Command::Query(query)) = cli.command {
                let (query, options) = (Box::new(query), Box::new(cli.options));
                return Ok(Some(Line::Query {
                    query,
                    file,
                    assume,
                    options,
                }));
            }
        }
        // The comment begins at the first `#` before which all quotes are closed.
        let mut hashes = text.match_indices('#').map(|(at, _)| &text[..at]);
        let list = hashes
            .find(|before| names::outside_quotes(before).is_ok())
            .unwrap_or(text);
        if list.is_empty() {
            return Ok(None);
        }
        let registry = &self.session.registry;
        if first != "none" && registry.find(first).is_err() {
            let commands = self.grammar.get_subcommands().map(clap::Command::get_name);
            let known = commands.filter(|name| Queries::has_subcommand(name));
            let known = known.chain(["read", "write", "save", "load"]);
            let known = known.chain(registry.iter().map(|entry| entry.name));
            return Err(names::unknown("pass or command", first, known));
        }
        Ok(Some(Line::Passes(Pipeline::parse(registry, list)?)))
    }

    fn execute(&mut self, line: &Line) -> Result<()> {
        let session = &mut *self.session;
        match line {
            Line::Passes(pipeline) => {
                let (mut subject, mut context) =
                    (session.current()?.clone(), session.context(None));
                let outcome = session.apply(pipeline, &mut subject, &mut context)?;
                let stop = context.take_stop();
                self.unfinished = stop.is_some();
                match stop.map(Error::from) {
                    Some(error) if !outcome.equivalent => return Err(error),
                    Some(error @ Error::Stopped(Stop::Size(_))) => return Err(error),
                    Some(error) => drop(report(&error)),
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
                let answer =
                    session.ask(query.as_query(), file.as_deref(), assume, options, self.out);
                self.out.flush()?;
                match answer {
                    // A budget belongs to its line; the next one has its own.
                    Err(error @ Error::Stopped(Stop::Budget)) => {
                        self.unanswered = report(&error) == Status::Stopped;
                    }
                    answer => self.unanswered |= answer? == Status::Stopped,
                }
            }
            Line::Statement(Statement::Read { file, how }) => {
                let (how, mut context) =
                    (how.within(session.options.reading), session.context(None));
                session.current = Some(session.read(file, how, &mut context)?);
            }
            Line::Statement(Statement::Write { file, emit }) => {
                session.write(
                    &session.current()?.clone(),
                    &Target::new(Some(file), *emit)?,
                    self.out,
                )?;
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

impl Line {
    fn reads(&self) -> Option<&Path> {
        match self {
            Self::Statement(Statement::Read { file, .. }) => Some(file),
            Self::Query { file, .. } => file.as_deref(),
            _ => None,
        }
    }
}

fn recall<T: Clone>(saved: &HashMap<String, T>, name: &str) -> Result<T> {
    let mut known: Vec<&String> = saved.keys().collect();
    known.sort_unstable();
    saved
        .get(name)
        .cloned()
        .ok_or_else(|| names::unknown("saved circuit", name, known))
}

/// What clap has to say, without the usage of a whole command line.
fn usage(error: clap::Error) -> Error {
    let text = error.to_string();
    let text = text.strip_prefix("error: ").map_or(&*text, |text| {
        text.split("\n\nUsage:")
            .next()
            .and_then(|text| text.split("\n\nFor more").next())
            .unwrap_or(text)
    });
    Error::usage(text.split_whitespace().collect::<Vec<_>>().join(" "))
}

/// Follows the lines that are still to run without doing their work, to find errors early.
struct Rehearsal<'a> {
    session: &'a Session,
    /// With the properties that it is sure to have by then; none if its file is not read yet.
    current: Option<Subject>,
    saved: HashMap<String, Option<Subject>>,
    /// Whether a line has written files, which a later one may read.
    written: bool,
}

impl<'a> Rehearsal<'a> {
    fn new(script: &'a Script<'_>) -> Self {
        let saved = script
            .saved
            .iter()
            .map(|(name, subject)| (name.clone(), Some(subject.clone())));
        let (session, current) = (&*script.session, script.session.current.clone());
        Self {
            session,
            current,
            saved: saved.collect(),
            written: false,
        }
    }

    fn step(&mut self, line: &Line) -> Result<()> {
        if let Some(file) = line.reads().filter(|&file| !files::is_standard(file))
            && !self.written
            && !file.exists()
        {
            files::read(file)?;
        }
        match line {
            Line::Passes(pipeline) => {
                if let Some(Subject { circuit, .. }) = &mut self.current {
                    circuit.properties = pipeline.check(&circuit.vars, circuit.properties)?;
                }
            }
            Line::Query {
                query,
                file,
                assume,
                options,
            } => {
                let (query, pipeline) = (query.as_query(), self.session.pipeline(options)?);
                let faults = query.implies_faults() || options.reading.faults;
                let known = self.current.as_ref().filter(|_| file.is_none());
                if let Some(subject) = known.filter(|subject| !(faults && subject.lacks_faults())) {
                    subject.check(query, &pipeline, assume)?;
                }
                self.written |= query.writes_circuits();
            }
            Line::Statement(Statement::Read { .. }) => self.current = None,
            Line::Statement(Statement::Write { file, emit }) => {
                if !self.written || file.parent().is_some_and(Path::exists) {
                    Target::new(Some(file), *emit)?;
                }
                self.written = true;
            }
            Line::Statement(Statement::Save { name }) => {
                self.saved.insert(name.clone(), self.current.clone());
            }
            Line::Statement(Statement::Load { name }) => self.current = recall(&self.saved, name)?,
        }
        Ok(())
    }
}
