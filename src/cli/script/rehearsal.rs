//! Follows the lines of a script without doing their work, to find errors early.

use std::path::Path;

use indexmap::IndexMap;
use nnfc_ir::{Limits, Result};

use super::line::{Line, Statement};
use super::{Script, recall};
use crate::cli::files::{self, Target};
use crate::cli::session::Session;
use crate::cli::subject::Subject;

pub(super) struct Rehearsal<'a> {
    session: &'a Session,
    /// With the properties that it is sure to have by then; none if its file is not read yet.
    current: Option<Subject>,
    saved: IndexMap<String, Option<Subject>>,
    /// Whether a line has written files, which a later one may read.
    written: bool,
}

impl<'a> Rehearsal<'a> {
    /// Starts from where `script` is.
    pub fn new(script: &'a Script<'_>) -> Self {
        let saved = script.saved.iter();
        let saved = saved.map(|(name, subject)| (name.clone(), Some(subject.clone())));
        Self {
            session: script.session,
            current: script.session.current.clone(),
            saved: saved.collect(),
            written: false,
        }
    }

    pub fn step(&mut self, line: &Line) -> Result<()> {
        if let Some(file) = line.reads().filter(|&file| !files::is_standard(file))
            && !self.written
            && !file.exists()
        {
            files::read(file, &Limits::default())?;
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
            Line::Statement(Statement::Merge(_)) => {
                self.current = None;
                self.written |= line.has_output();
            }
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
