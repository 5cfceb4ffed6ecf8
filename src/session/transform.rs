//! Running passes: which ones by default, and what a stopped run leaves.

use std::io::Write;

use nnfc_ir::format::Format;
use nnfc_ir::{Properties, Result, Stop};
use nnfc_passes::{Outcome, Pipeline};

use super::Session;
use crate::files::{self, Target};
use crate::formula::{Formula, Origin, Subject, Workspace};
use crate::input::Input;
use crate::run::{Record, Run};

const COMPILE: &str = "tseitin,ftab";
const RESUME: &str = "ftab";

/// What a list of passes has made.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Transformed {
    /// The result, or after a stop what there is of it.
    pub formula: Formula,
    /// Why the work ended early, if it did.
    pub stopped: Option<Stop>,
    /// The passes that finish it after a stop.
    pub remaining: String,
    /// What each stage did.
    pub stages: Vec<Record>,
}

/// Passes that have run.
struct Applied<'a> {
    space: Workspace<'a>,
    subject: Subject,
    pipeline: Pipeline,
    outcome: Outcome,
    stopped: Option<Stop>,
}

impl Applied<'_> {
    /// Whether the same passes, given more time, could finish the subject.
    fn can_go_on(&self) -> bool {
        self.outcome.equivalent && !matches!(self.stopped, Some(Stop::Size(_)))
    }

    /// Fails with the stop, if there was one, unless what it left is `usable`.
    fn require(self, usable: bool) -> Result<Self> {
        match self.stopped {
            Some(stop) if !usable => {
                if stop == Stop::Memory {
                    self.space.abandon();
                }
                Err(stop.into())
            }
            _ => Ok(self),
        }
    }

    fn finish(self, run: &Run) -> Transformed {
        let steps = self.pipeline.steps().iter();
        let skipped = steps.filter(|step| self.outcome.skipped.contains(&step.name()));
        let open = self.subject.is_partial().then(|| RESUME.to_owned());
        let remaining = open.into_iter().chain(skipped.map(ToString::to_string));
        Transformed {
            remaining: Vec::from_iter(remaining).join(","),
            formula: self.space.finish(self.subject),
            stopped: self.stopped,
            stages: run.log.records.take(),
        }
    }
}

impl Session {
    /// Runs `passes`, or else those that `default` picks for the input. The result is meant for
    /// `target`, if there is one.
    fn apply<'a>(
        &self,
        input: &'a Input,
        passes: Option<&str>,
        default: impl FnOnce(&Subject) -> Option<&'static str>,
        target: Option<&Target>,
        run: &mut Run,
    ) -> Result<Applied<'a>> {
        let mut pipeline = self.pipeline(passes)?;
        let (mut space, mut subject) = input.open(self.reading, run)?;
        if passes.is_none() {
            pipeline = self.pipeline(default(&subject))?;
        }
        if let Some(target) = target {
            self.hub.check_target(target, &subject.origin, &pipeline)?;
            // No other pass takes weights away, so a format that lacks them is refused at once.
            if pipeline.steps().iter().all(|it| it.name() != "unweighted") {
                target.format.check_holds(&subject.circuit.vars)?;
            }
        }
        let outcome = run.apply(space.dag(), &pipeline, &mut subject)?;
        Ok(Applied {
            space,
            subject,
            pipeline,
            outcome,
            stopped: run.context.take_stop(),
        })
    }

    pub(crate) fn run_in(
        &self,
        input: &Input,
        passes: Option<&str>,
        run: &mut Run,
    ) -> Result<Transformed> {
        let default = |subject: &Subject| {
            let is_ddnnf = subject.circuit.properties.contains(Properties::DDNNF);
            Some(if is_ddnnf || subject.is_partial() {
                RESUME
            } else {
                COMPILE
            })
        };
        let applied = self.apply(input, passes, default, None, run)?;
        let usable = applied.can_go_on();
        Ok(applied.require(usable)?.finish(run))
    }

    pub(super) fn transform_in(
        &self,
        input: &Input,
        passes: Option<&str>,
        target: &Target,
        out: &mut dyn Write,
        run: &mut Run,
    ) -> Result<Transformed> {
        // Compiling would only have to be undone for a file of clauses.
        let for_source = if target.format == Format::Cnf {
            "tseitin"
        } else {
            COMPILE
        };
        let default = |subject: &Subject| subject.is_source().then_some(for_source);
        let applied = self.apply(input, passes, default, Some(target), run)?;
        // An earlier stage is never written in a format that could be taken for the result.
        let stored = target.format == Format::Nnfc && applied.can_go_on();
        let usable = stored || applied.subject.is_partial() && !target.format.is_bare();
        let mut applied = applied.require(usable)?;
        spare_old_file(&applied.subject.origin, target, run)?;
        match run.write(applied.space.dag(), &applied.subject, target, out) {
            // The stop is still to be told.
            Err(error) if applied.stopped.is_some() && files::is_closed_pipe(&error) => {}
            written => written?,
        }
        if applied.stopped.is_none() {
            note_if_partial(&applied.subject, target, run);
        }
        Ok(applied.finish(run))
    }
}

pub(crate) fn write(
    formula: &Formula,
    target: &Target,
    out: &mut dyn Write,
    run: &mut Run,
) -> Result<()> {
    let (mut space, subject) = formula.open();
    run.write(space.dag(), &subject, target, out)?;
    note_if_partial(&subject, target, run);
    Ok(())
}

/// What a stopped run leaves is worth less than any file, unless a later run can go on from it.
pub(crate) fn spare_old_file(origin: &Origin, target: &Target, run: &mut Run) -> Result<()> {
    match (&origin.stopped, &target.path) {
        (Some(stop), Some(path)) if target.format != Format::Nnfc && path.is_file() => {
            let (path, advice) = (path.display(), "a stopped run replaces only an .nnfc file");
            run.context
                .note(format!("{path} is left as it was: {advice}"));
            Err(stop.clone().into())
        }
        _ => Ok(()),
    }
}

fn note_if_partial(subject: &Subject, target: &Target, run: &mut Run) {
    if !subject.is_partial() || target.format.is_bare() {
        return;
    }
    run.context.note(match &target.path {
        Some(path) if target.format == Format::Nnfc => {
            let path = path.display();
            format!("{path} is still partial (go on with `nnfc {path} --passes {RESUME}`)")
        }
        _ => format!("the circuit is still partial (`--passes {RESUME}` compiles the rest)"),
    });
}
