//! Follows the lines of a script without doing their work, to find errors early.

use std::path::Path;

use indexmap::IndexMap;
use nnfc_ir::{Limits, Properties, Result, names};
use nnfc_passes::{Pipeline, Step};

use super::line::{Line, Program, locate};
use super::state::State;
use crate::files::{self, Target};
use crate::formula::Formula;
use crate::questions::answering;
use crate::request::Question;
use crate::session::{Session, keeps_weights};

/// What is sure of the current formula at some line, once its file has been read.
#[derive(Clone, Copy)]
struct Known<'a> {
    formula: &'a Formula,
    /// What the passes so far give it.
    properties: Properties,
    /// Whether it still has the weights of `formula`.
    has_weights: bool,
}

impl Known<'_> {
    /// What `pipeline` takes it to be.
    fn admitted_by(&self, pipeline: &Pipeline) -> Result<Properties> {
        if self.properties != self.formula.properties() {
            return Ok(self.properties);
        }
        let (mut space, working) = self.formula.open();
        pipeline.admit(space.dag(), &working.circuit, &Limits::default())
    }
}

/// Fails if a pass on `formula` names a circuit that is not among the `saved`.
fn check_saved<T>(
    pipeline: &Pipeline,
    formula: &Formula,
    saved: &IndexMap<String, T>,
) -> Result<()> {
    let mut named = pipeline.steps().iter().filter_map(Step::saved);
    match named.find(|name| !saved.contains_key(name)) {
        Some(name) if formula.vars().visible_holder("saved").is_none() => {
            Err(names::unknown("saved circuit", &name, saved.keys()))
        }
        _ => Ok(()),
    }
}

/// Checks the lines of `program` from the `first` on, which will find the script in this `state`.
pub(super) fn check(
    session: &Session,
    state: &State<Option<Formula>>,
    program: &Program,
    first: usize,
) -> Result<()> {
    let mut state = state.map(|formula| {
        formula.as_ref().map(|formula| Known {
            formula,
            properties: formula.properties(),
            has_weights: true,
        })
    });
    // Whether a line has written files, which a later one may read.
    let mut written = false;
    let mut step = |line: &Line| {
        if let Some(file) = line.file().filter(|&file| !files::is_standard(file))
            && !written
            && !file.exists()
        {
            files::read(file, &Limits::default())?;
        }
        match line {
            Line::Read(_) => state.current = None,
            Line::Passes(list) => {
                let pipeline = session.pipeline(Some(list))?;
                if let Some(known) = &mut state.current {
                    check_saved(&pipeline, known.formula, &state.saved)?;
                    let given = known.admitted_by(&pipeline)?;
                    known.properties = pipeline.check(known.formula.vars(), given)?;
                    known.has_weights &= keeps_weights(&pipeline);
                }
                (state.current).take_if(|known| !pipeline.keeps_names(known.formula.vars()));
            }
            Line::Ask(ask) => {
                let request = &ask.request;
                let pipeline = session.pipeline(request.passes.as_deref())?;
                // Health variables that are still to be added have names that are not known yet.
                if let Some(known) = state.current.filter(|_| ask.input.is_none())
                    && !(request.needs_faults() && known.formula.origin().lacks_faults())
                {
                    let given = known.admitted_by(&pipeline)?;
                    answering::check(request, &pipeline, known.formula.vars(), given)?;
                }
                let splits = matches!(request.question, Question::Split { .. });
                written |= splits || request.keep.is_some();
            }
            Line::Write(file, format) => {
                if !written || file.parent().is_some_and(Path::exists) {
                    session.check_early(&Target::file(file, *format)?)?;
                }
                if let Some(known) = state.current.filter(|known| known.has_weights) {
                    Target::format(file, *format).check_holds(known.formula.vars())?;
                }
                written = true;
            }
            Line::Compare(options, _) => {
                for list in &options.passes {
                    session.pipeline(Some(list))?;
                }
            }
            Line::Assume(list) => {
                if let Some(known) = state.current {
                    names::literals(known.formula.vars(), list)?;
                }
                state.choices.push(list.clone());
            }
            _ => {}
        }
        state.follow(line)
    };
    let lines = program.lines[first..].iter();
    let mut lines = lines.take_while(|(_, line)| !matches!(line, Line::Quit));
    lines.try_for_each(|(at, line)| step(line).map_err(|it| locate(it, at.as_ref())))
}
