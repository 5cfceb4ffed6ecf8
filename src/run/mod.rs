//! The surroundings of one call: its limits, its hooks, and its way to files.

mod dump;
mod report;
mod settings;
mod watch;

use std::io::Write;
use std::path::Path;
use std::rc::Rc;

use nnfc_ir::format::{Format, Table};
use nnfc_ir::{Dag, Limits, Properties, Result, Stop};
use nnfc_passes::{Context, Outcome, Pipeline, Size};

pub use nnfc_passes::{Event, Record, Shape};
pub use settings::Settings;
pub(crate) use watch::Hub;

use crate::export::Export;
use crate::files::{self, Target};
use crate::formula::{Origin, Subject};
use watch::{Log, Watch};

/// A terminal is shown no formula with more edges than this.
const TERMINAL_EDGES: usize = 2000;

/// One call of a session, or one line of a script.
pub(crate) struct Run {
    pub context: Context,
    pub log: Rc<Log>,
}

impl Run {
    pub fn new(hub: &Rc<Hub>, settings: Settings, limits: Limits) -> Self {
        let (seed, threads) = (settings.seed, settings.threads);
        let log = Rc::new(Log {
            hub: Rc::clone(hub),
            settings,
            records: Default::default(),
            transient: false.into(),
        });
        let mut context = Context::new(Watch(Rc::clone(&log)));
        context.measures = log.settings.stats || log.settings.report.is_some();
        context.limits = limits;
        context.seed = seed.unwrap_or(0);
        context.threads = threads.unwrap_or(1).max(1);
        Self { context, log }
    }

    /// Runs `pipeline` on `subject`, and says so if a stop made it leave passes out.
    pub fn apply(
        &mut self,
        dag: &mut Dag,
        pipeline: &Pipeline,
        subject: &mut Subject,
    ) -> Result<Outcome> {
        let (context, origin) = (&mut self.context, &mut subject.origin);
        let outcome = pipeline.run(dag, &subject.circuit, context)?;
        if !outcome.skipped.is_empty() && !matches!(context.stopped(), Some(Stop::Size(_))) {
            context.note(format!("not done: {}", outcome.skipped.join(", ")));
        }
        if outcome.circuit.root != subject.circuit.root {
            origin.flaws = Default::default();
        }
        subject.circuit = outcome.circuit.clone();
        let is_unfinished = outcome.circuit.properties.contains(Properties::PARTIAL);
        let earlier = origin.stopped.take().filter(|_| is_unfinished);
        origin.stopped = context.stopped().cloned().or(earlier);
        for step in pipeline.steps() {
            origin.as_read &= step.entry().keeps_models;
            if !outcome.skipped.contains(&step.name()) {
                origin.stage = Some(step.name());
                let gives = step.gives(Properties::CNF);
                if gives.contains(Properties::LINKLESS) || step.name() == "dnf" {
                    origin.plain_dnnf = !gives.contains(Properties::DETERMINISTIC);
                }
            }
        }
        Ok(outcome)
    }

    /// Writes `subject`, to `out` if the target is a stream.
    pub fn write(
        &mut self,
        dag: &mut Dag,
        subject: &Subject,
        target: &Target,
        out: &mut dyn Write,
    ) -> Result<()> {
        (self.log.hub).check_target(target, &subject.origin, &Pipeline::default())?;
        if self.log.settings.terminal && summarise(dag, subject, target, out)? {
            return Ok(());
        }
        let export = Export {
            circuit: &subject.circuit,
            target,
            title: subject.origin.stage.unwrap_or("input"),
            plain_dnnf: subject.origin.plain_dnnf,
        };
        let held = self.log.hub.hold(export.saves_work());
        let written = export.write(dag, out, &mut self.context);
        self.log.hub.hold(held);
        if let (Ok(()), Some(path)) = (&written, &target.path) {
            self.log.hub.inputs.wrote(path);
        }
        written
    }

    /// Reads a CSV file for `using`.
    pub fn with_table<T>(
        &mut self,
        path: &Path,
        using: impl FnOnce(&Table<'_>) -> Result<T>,
    ) -> Result<T> {
        let bytes = self.log.hub.read(path, &self.context.limits)?;
        let table = Table::read(&files::name(path), &bytes, &self.context.limits)?;
        using(&table)
    }
}

impl Hub {
    /// Fails if `target` is an input, for what `pipeline` makes of a circuit of this `origin`.
    /// Only a stored circuit that keeps its models may be written in its own place.
    pub fn check_target(
        &self,
        target: &Target,
        origin: &Origin,
        pipeline: &Pipeline,
    ) -> Result<()> {
        let Some(path) = &target.path else {
            return Ok(());
        };
        let mut steps = pipeline.steps().iter();
        let keeps_all = [origin.format, target.format] == [Format::Nnfc; 2]
            && origin.as_read
            && steps.all(|step| step.entry().keeps_models);
        match &origin.path {
            Some(own) if keeps_all && files::identity(path).as_deref() == Some(own) => {
                return Ok(());
            }
            Some(own) => self.inputs.protect(own),
            None => {}
        }
        self.inputs.check(path)
    }
}

/// Prints a summary in the place of what is not fit for a terminal, and says whether it did.
fn summarise(dag: &Dag, subject: &Subject, target: &Target, out: &mut dyn Write) -> Result<bool> {
    if target.path.is_some() || !matches!(target.format, Format::Prop | Format::Nnfc) {
        return Ok(false);
    }
    let circuit = &subject.circuit;
    let Size { nodes, edges, .. } = Size::of(dag, circuit.root);
    if edges <= TERMINAL_EDGES && target.format == Format::Prop {
        return Ok(false);
    }
    let (visible, properties) = (circuit.vars.visible().count(), circuit.properties);
    writeln!(
        out,
        "# {nodes} nodes, {edges} edges, {visible} variables; {properties}"
    )?;
    writeln!(out, "# Not shown at a terminal: use -o FILE, or a pipe.")?;
    Ok(true)
}
