//! What a script says.

use std::path::{Path, PathBuf};

use nnfc_ir::format::{Format, Text};
use nnfc_ir::{Error, Place, Result};

use crate::answer::Style;
use crate::comparison::Compare;
use crate::files;
use crate::request::Request;
use crate::run::{Input, Settings};
use crate::session::Session;

/// One step of a script.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Line {
    /// Makes this the current formula.
    Read(Input),
    /// Replaces the current formula with the result of these passes.
    Passes(String),
    /// Prints an answer, and leaves the current formula as it is.
    Ask(Box<Ask>),
    /// Writes the current formula; `-` is the script's stream.
    Write(PathBuf, Option<Format>),
    /// Remembers the current formula under a name.
    Save(String),
    /// Goes back to a remembered formula.
    Load(String),
    /// Adds these literals to the assumptions of every later question about the current formula,
    /// until the next [`Line::Read`].
    Assume(String),
    /// Takes the last [`Line::Assume`] back.
    Undo,
    /// Prints a comparison of pipelines. It has files of its own, and the limits count afresh.
    Compare(Compare, Style),
    /// Prints this text, and a line break.
    Print(String),
    /// Ends the script.
    Quit,
}

/// A line that asks. Make one from a [`Request`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Ask {
    /// What is asked.
    pub request: Request,
    /// What it is asked about, if not the current formula.
    pub input: Option<Input>,
    /// What holds for this line, over the session's settings.
    pub settings: Settings,
    /// How the answer is printed.
    pub style: Style,
}

impl From<Request> for Ask {
    fn from(request: Request) -> Self {
        Self {
            request,
            ..Self::default()
        }
    }
}

impl Line {
    /// The formula that it brings of its own.
    pub(crate) fn input(&self) -> Option<&Input> {
        match self {
            Self::Read(input) => Some(input),
            Self::Ask(ask) => ask.input.as_ref(),
            _ => None,
        }
    }

    /// The file that it reads a formula from.
    pub(crate) fn file(&self) -> Option<&Path> {
        match self.input() {
            Some(Input::File(path, _)) => Some(path),
            _ => None,
        }
    }

    /// Fails if a server cannot run it.
    pub(crate) fn check_served(&self) -> Result<()> {
        match self.file().is_some_and(files::is_standard) {
            true => Err(Error::usage("standard input holds the script")),
            false => Ok(()),
        }
    }
}

/// The lines of a script, which know where they were written.
#[derive(Clone, Debug, Default)]
pub struct Program {
    /// Each with its place, if it comes from a file.
    pub(super) lines: Vec<(Option<Place>, Line)>,
}

impl From<Vec<Line>> for Program {
    fn from(lines: Vec<Line>) -> Self {
        let lines = lines.into_iter().map(|line| (None, line)).collect();
        Self { lines }
    }
}

impl Program {
    /// Reads a file. Its queries are spelled as a front end spells them, so `parse` tells what
    /// each line of text says.
    pub fn read(
        session: &Session,
        path: &Path,
        mut parse: impl FnMut(&str) -> Result<Vec<Line>>,
    ) -> Result<Self> {
        let (name, limits) = (files::name(path), session.limits());
        let bytes = session.shared.read(path, &limits)?;
        let mut lines = Vec::new();
        let script = Text::decode(&name, &bytes, &limits)?;
        for (text, line) in script.as_str().split('\n').zip(1..) {
            let mut place = Place::new(&name, text, text.len() - text.trim_start().len());
            place.line = line;
            let parsed = parse(text).map_err(|it| locate(it, Some(&place)))?;
            lines.extend(parsed.into_iter().map(|line| (Some(place.clone()), line)));
        }
        Ok(Self { lines })
    }

    /// Its lines, in order.
    pub fn lines(&self) -> impl Iterator<Item = &Line> {
        self.lines.iter().map(|(_, line)| line)
    }

    /// Puts `lines` before the others.
    pub fn prepend(&mut self, lines: Vec<Line>) {
        self.lines.splice(..0, Self::from(lines).lines);
    }
}

/// Gives an error that has no place of its own that of its line.
pub(crate) fn locate(error: Error, place: Option<&Place>) -> Error {
    let Some(place) = place.cloned() else {
        return error;
    };
    match error {
        Error::Io(_) if !files::is_closed_pipe(&error) => Error::input(place, error.to_string()),
        _ => error.at(place),
    }
}
