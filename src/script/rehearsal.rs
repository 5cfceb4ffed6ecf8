//! Follows the lines of a script without doing their work, to find errors early.

use std::path::Path;

use nnfc_ir::{Error, Limits, Properties, Result, names};
use nnfc_passes::Pipeline;

use super::line::Line;
use super::shelf::Shelf;
use crate::files::{self, Target};
use crate::formula::Formula;
use crate::questions;
use crate::request::Question;
use crate::session::Session;

pub(super) struct Rehearsal<'a> {
    session: &'a Session,
    /// Each with the properties that it is sure to have by then; none if its file is not read yet.
    shelf: Shelf<(&'a Formula, Properties)>,
    /// Whether a line has written files, which a later one may read.
    written: bool,
    /// How many `assume` lines are in force.
    choices: usize,
}

pub(super) fn nothing_to_undo() -> Error {
    Error::usage("there is no `assume` to undo")
}

/// What `pipeline` takes `formula` to be, once earlier lines have given it `properties`.
fn admit(pipeline: &Pipeline, formula: &Formula, properties: Properties) -> Result<Properties> {
    if properties != formula.properties() {
        return Ok(properties);
    }
    let (mut space, subject) = formula.open();
    pipeline.admit(space.dag(), &subject.circuit, &Limits::default())
}

impl<'a> Rehearsal<'a> {
    pub fn new(session: &'a Session, shelf: &'a Shelf<Formula>, choices: usize) -> Self {
        Self {
            session,
            shelf: shelf.map(|formula| (formula, formula.properties())),
            written: false,
            choices,
        }
    }

    pub fn step(&mut self, line: &Line) -> Result<()> {
        if let Some(file) = line.file().filter(|&file| !files::is_standard(file))
            && !self.written
            && !file.exists()
        {
            files::read(file, &Limits::default())?;
        }
        match line {
            Line::Read(_) => (self.shelf.current, self.choices) = (None, 0),
            Line::Passes(list) => {
                let pipeline = self.session.pipeline(Some(list))?;
                if let Some((formula, properties)) = &mut self.shelf.current {
                    *properties =
                        pipeline.check(formula.vars(), admit(&pipeline, formula, *properties)?)?;
                }
            }
            Line::Ask(ask) => {
                let request = &ask.request;
                let pipeline = self.session.pipeline(request.passes.as_deref())?;
                // Health variables that are still to be added have names that are not known yet.
                let faults = questions::needs_faults(request);
                if let Some((formula, properties)) = self.shelf.current
                    && ask.input.is_none()
                    && !(faults && formula.origin().lacks_faults())
                {
                    questions::rehearse(
                        request,
                        &pipeline,
                        formula.vars(),
                        admit(&pipeline, formula, properties)?,
                    )?;
                }
                let splits = matches!(request.question, Question::Split(..));
                self.written |= splits || request.keep.is_some();
            }
            Line::Write(file, format) => {
                if !self.written || file.parent().is_some_and(Path::exists) {
                    self.session.check_early(&Target::file(file, *format)?)?;
                }
                self.written = true;
            }
            Line::Save(name) => self.shelf.save(name),
            Line::Load(name) => self.shelf.load(name)?,
            Line::Assume(list) => {
                if let Some((formula, _)) = self.shelf.current {
                    names::literals(formula.vars(), list)?;
                }
                self.choices += 1;
            }
            Line::Undo => self.choices = self.choices.checked_sub(1).ok_or_else(nothing_to_undo)?,
            Line::Print(_) | Line::Quit => {}
        }
        Ok(())
    }
}
