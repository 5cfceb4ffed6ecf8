//! Running passes: which ones by default, and what a stopped run leaves.

use std::io::Write;

use nnfc_ir::format::Format;
use nnfc_ir::{Properties, Result, Stop};
use nnfc_passes::Pipeline;
use nnfc_passes::query::prefers_tables;

use super::Session;
use crate::files::{self, Target};
use crate::formula::{Formula, Origin, WorkingCircuit};
use crate::run::{Input, Record, Run};

const COMPILE: &str = "tseitin,ftab";
/// For a circuit that is written, whose size matters to every later reader.
const COMPILE_SMALL: &str = "tseitin,ftab,compact(share=2)";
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

/// The passes for a call that names none, whose result is meant for `target` if there is one.
fn default_passes(working: &WorkingCircuit, target: Option<&Target>) -> Option<&'static str> {
    let is_ddnnf = working.circuit.properties.contains(Properties::DDNNF);
    match target {
        None if is_ddnnf || working.is_partial() => Some(RESUME),
        Some(_) if !working.is_source() => None,
        // Compiling would only have to be undone for a file of clauses.
        Some(target) if target.format == Format::Cnf => Some("tseitin"),
        Some(_) => Some(COMPILE_SMALL),
        None => Some(COMPILE),
    }
}

/// Whether no pass of `pipeline` takes weights away, so that a format that lacks them can be
/// refused at once.
pub(crate) fn keeps_weights(pipeline: &Pipeline) -> bool {
    pipeline.steps().iter().all(|it| it.name() != "unweighted")
}

impl Session {
    /// Runs `passes`, or else the default ones, and writes the result if there is an `output`.
    pub(crate) fn run_in(
        &self,
        input: &Input,
        passes: Option<&str>,
        output: Option<(&Target, &mut dyn Write)>,
        run: &mut Run,
    ) -> Result<Transformed> {
        for path in input.files() {
            self.shared.inputs.protect(path);
        }
        let target = output.as_ref().map(|it| it.0);
        let mut pipeline = self.pipeline(passes)?;
        let (mut space, mut working) = input.open(&self.reading, run)?;
        if passes.is_none() && !run.certifies() {
            pipeline = self.pipeline(default_passes(&working, target))?;
        }
        if let Some(target) = target {
            run.check_target(target, &working.origin, &pipeline)?;
            if keeps_weights(&pipeline) {
                target.format.check_holds(&working.circuit.vars)?;
            }
        }
        let is_stored = target.is_none_or(|it| it.format == Format::Nnfc);
        let by_default = passes.is_none() && !pipeline.steps().is_empty();
        if by_default
            && is_stored
            && prefers_tables(space.dag(), &working.circuit, &run.context.limits)?
        {
            (run.context)
                .note("the network keeps its tables, which answer sooner than a circuit would");
            pipeline = Pipeline::default();
        }
        run.certify(space.dag(), &mut pipeline, &mut working)?;
        let outcome = run.apply(space.dag(), &pipeline, &mut working)?;
        let stopped = run.context.take_stop();

        // Whether the same passes, given more time, could finish the circuit.
        let can_go_on = outcome.equivalent && !matches!(stopped, Some(Stop::Size(_)));
        // An earlier stage is never written in a format that could be taken for the result.
        let is_usable = target.map_or(can_go_on, |Target { format, .. }| {
            *format == Format::Nnfc && can_go_on || working.is_partial() && !format.is_bare()
        });
        if let Some(stop) = stopped.clone().filter(|_| !is_usable) {
            if stop == Stop::Memory {
                space.abandon();
            }
            return Err(stop.into());
        }
        if let Some((target, out)) = output {
            spare_old_file(&working.origin, target, run)?;
            let written = run.write(space.dag(), &working, target, out);
            match stopped {
                // The stop is still to be told.
                Some(_) => files::unless_closed(written)?,
                None => written.map(|()| note_if_partial(&working, target, run))?,
            }
        }
        let steps = pipeline.steps().iter();
        let skipped = steps.filter(|step| outcome.skipped.contains(&step.name()));
        let open = working.is_partial().then(|| RESUME.to_owned());
        let remaining = open.into_iter().chain(skipped.map(ToString::to_string));
        Ok(Transformed {
            remaining: Vec::from_iter(remaining).join(","),
            formula: space.finish(working),
            stopped,
            stages: run.recorder.records.take(),
        })
    }
}

pub(crate) fn write(
    formula: &Formula,
    target: &Target,
    out: &mut dyn Write,
    run: &mut Run,
) -> Result<()> {
    let (mut space, working) = formula.open();
    run.write(space.dag(), &working, target, out)?;
    note_if_partial(&working, target, run);
    Ok(())
}

/// What a stopped run leaves replaces no file, unless a later run can go on from it.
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

fn note_if_partial(working: &WorkingCircuit, target: &Target, run: &mut Run) {
    if !working.is_partial() || target.format.is_bare() {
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
