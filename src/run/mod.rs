//! One call of a session while it runs. A [`Run`] has the [`Context`] that passes see, made from
//! the [`Settings`]. It reads the input, applies passes and writes the result. Its observer keeps
//! a record of each stage, draws it or adds it to the report, and hands events to the listener.

mod certify;
mod dump;
mod input;
mod operands;
mod recorder;
mod report;
mod settings;
mod stats;
mod write;

use std::path::Path;
use std::rc::Rc;

use nnfc_ir::format::Table;
use nnfc_ir::{Dag, Limits, Properties, Result, Stop};
use nnfc_passes::{Context, Outcome, Pipeline};

pub use input::Input;
pub use nnfc_ir::format::ReadOptions;
pub use nnfc_passes::{Event, Record};
pub(crate) use operands::operands;
pub(crate) use recorder::SessionState;
pub(crate) use report::Card;
pub use settings::Settings;

use crate::files;
use crate::formula::WorkingCircuit;
use recorder::Recorder;

/// One call of a session, or one line of a script.
pub(crate) struct Run {
    pub context: Context,
    pub shared: Rc<SessionState>,
    pub recorder: Recorder,
}

impl Run {
    /// With `transient`, what it compiles is only the way to one answer.
    pub fn new(
        shared: &Rc<SessionState>,
        settings: Settings,
        limits: Limits,
        transient: bool,
    ) -> Self {
        let recorder = Recorder {
            shared: Rc::clone(shared),
            settings: Rc::new(settings),
            records: Rc::default(),
            transient,
        };
        let mut context = Context::new(recorder.clone());
        context.measures = recorder.settings.measures();
        context.limits = limits;
        context.operands = Some(operands(Rc::clone(shared), Default::default()));
        context.seed = recorder.settings.seed.unwrap_or(0);
        context.threads = recorder.settings.threads.unwrap_or(1).max(1);
        Self {
            context,
            shared: Rc::clone(shared),
            recorder,
        }
    }

    /// Runs `pipeline` on `working`, and says so if a stop made it leave passes out.
    pub fn apply(
        &mut self,
        dag: &mut Dag,
        pipeline: &Pipeline,
        working: &mut WorkingCircuit,
    ) -> Result<Outcome> {
        let (context, origin) = (&mut self.context, &mut working.origin);
        let outcome = pipeline.run(dag, &working.circuit, context)?;
        if !outcome.skipped.is_empty() && !matches!(context.stopped(), Some(Stop::Size(_))) {
            context.note(format!("not done: {}", outcome.skipped.join(", ")));
        }
        if let Some(stop) = context.stopped() {
            let mut card = Card::new("end").stopped(stop);
            card.given.extend(
                outcome
                    .skipped
                    .iter()
                    .map(|&name| ("not done", name.to_owned())),
            );
            self.recorder
                .with_report(|report| report.add_trouble(card))?;
        }
        if outcome.circuit.root != working.circuit.root {
            origin.flaws = Default::default();
        }
        working.circuit = outcome.circuit.clone();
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

    /// The same, but a stop is an error unless it leaves the models that all the passes give.
    pub fn apply_all(
        &mut self,
        dag: &mut Dag,
        all: &Pipeline,
        to: &mut WorkingCircuit,
    ) -> Result<()> {
        match self.apply(dag, all, to)?.equivalent {
            true => Ok(()),
            false => Err(self.context.take_stop().unwrap_or(Stop::Budget).into()),
        }
    }

    /// Reads a CSV file for `using`.
    pub fn with_table<T>(
        &mut self,
        path: &Path,
        using: impl FnOnce(&Table<'_>) -> Result<T>,
    ) -> Result<T> {
        let bytes = self.shared.read(path, &self.context.limits)?;
        let table = Table::read(&files::name(path), &bytes, &self.context.limits)?;
        using(&table)
    }
}
