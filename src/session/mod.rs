//! The calls that a front end makes. Each sets up a [`Run`] and takes its input through it: to a
//! new formula or a file in `transform`, and to an answer in `ask`. A [`Compiler`] is for programs
//! that work on the nodes themselves.

mod ask;
mod compare;
mod compiler;
mod given;
mod transform;
mod values;

use std::io::{self, Write};
use std::path::Path;
use std::rc::Rc;

use nnfc_ir::format::Format;
use nnfc_ir::{Limits, Result};
use nnfc_passes::{Pipeline, Registry};

pub use compiler::Compiler;
pub use transform::Transformed;
pub(crate) use transform::{keeps_weights, spare_old_file, write};

use crate::answer::{Printer, Receiver, Reply, Row, Style};
use crate::files::Target;
use crate::formula::Formula;
use crate::request::Request;
use crate::run::{Event, Input, ReadOptions, Run, SessionState, Settings};

/// Reads, transforms, asks and writes, under one set of [`Settings`].
///
/// It holds no circuit, and is cheap to make: each thread has its own, and they share
/// [`Formula`]s.
#[derive(Default)]
pub struct Session {
    /// The limits and hooks of the next call.
    pub settings: Settings,
    /// Options for every file that is read, where they fit it.
    pub reading: ReadOptions,
    /// The passes by name. Add your own here.
    pub registry: Registry,
    pub(crate) shared: Rc<SessionState>,
}

impl Session {
    /// Sends warnings, notes and progress to `listener`. Without one they are dropped.
    pub fn listen(&mut self, listener: impl FnMut(Event<'_>) + 'static) {
        self.shared.listener.replace(Some(Box::new(listener)));
    }

    /// Reads `input` as it is, or merges its jobs.
    pub fn read(&self, input: impl Into<Input>) -> Result<Formula> {
        self.call(|run| self.read_in(&input.into(), run))
    }

    /// Runs the default passes: a source is compiled, and a partial circuit is compiled on.
    pub fn compile(&self, input: impl Into<Input>) -> Result<Transformed> {
        self.call(|run| self.run_in(&input.into(), None, None, run))
    }

    /// Runs a list of passes, written as for `--passes`.
    ///
    /// A stop is no error if it leaves a formula with the models that the whole list would have
    /// given, such as a partial circuit. [`Transformed::stopped`] then says why it came.
    pub fn run(&self, input: impl Into<Input>, passes: &str) -> Result<Transformed> {
        self.call(|run| self.run_in(&input.into(), Some(passes), None, run))
    }

    /// Runs `passes` and writes the result, to `out` if the target is a stream. Without a list, a
    /// source is compiled and any other circuit is only converted.
    ///
    /// A stopped run writes what a later one can go on from: a partial circuit, or an earlier
    /// stage as `.nnfc`. It replaces a file only as `.nnfc`. Otherwise it writes nothing, and the
    /// stop is an error.
    pub fn transform(
        &self,
        input: impl Into<Input>,
        passes: Option<&str>,
        target: &Target,
        mut out: impl Write,
    ) -> Result<Transformed> {
        self.call(|run| self.run_in(&input.into(), passes, Some((target, &mut out)), run))
    }

    /// Writes `formula`, to `out` if the target is a stream. A file appears whole or not at all.
    ///
    /// DIMACS gets clauses, and c2d and d4 a finished circuit, which for c2d is smooth. No limit
    /// stops the writing of `.nnfc` or of a partial circuit.
    pub fn write(&self, formula: &Formula, target: &Target, mut out: impl Write) -> Result<()> {
        self.call(|run| transform::write(formula, target, &mut out, run))
    }

    /// [Writes](Self::write) `formula` to a file, in the format of its extension.
    pub fn save(&self, formula: &Formula, path: impl AsRef<Path>) -> Result<()> {
        self.write(formula, &Target::file(path, None)?, io::stdout())
    }

    /// Answers `request`, and compiles as far as that needs.
    pub fn ask(&self, input: impl Into<Input>, request: &Request) -> Result<Reply> {
        let mut rows = Vec::new();
        let mut reply = self.ask_each(input, request, |row| {
            rows.push(row);
            Ok(())
        })?;
        rows.into_iter().for_each(|row| reply.answer.push(row));
        Ok(reply)
    }

    /// Like [`Session::ask`], but the rows of a list go to `visit` as they are found, and not into
    /// the reply. An error of `visit` ends the work.
    pub fn ask_each(
        &self,
        input: impl Into<Input>,
        request: &Request,
        mut visit: impl FnMut(Row) -> Result<()>,
    ) -> Result<Reply> {
        self.answer(input.into(), request, &mut visit)
    }

    /// Like [`Session::ask_each`], and prints the whole answer as it is found.
    pub fn print(
        &self,
        input: impl Into<Input>,
        request: &Request,
        style: Style,
        mut out: impl Write,
    ) -> Result<Reply> {
        let printer = &mut Printer::new(&mut out, style, None);
        self.answer(input.into(), request, printer)
    }

    fn answer(&self, input: Input, request: &Request, to: &mut dyn Receiver) -> Result<Reply> {
        let transient = request.keep.is_none() && !matches!(input, Input::Formula(_));
        let run = &mut self.begin(transient);
        self.conclude(self.ask_in(&input, request, to, run))
    }

    /// Fails if `target` is an input that no circuit at all may replace.
    pub(crate) fn check_early(&self, target: &Target) -> Result<()> {
        match &target.path {
            Some(path) if target.format != Format::Nnfc => self.shared.inputs.check(path),
            _ => Ok(()),
        }
    }

    /// The limits of a call that begins now.
    pub(crate) fn limits(&self) -> Limits {
        self.settings.limit(Limits::default())
    }

    fn begin(&self, transient: bool) -> Run {
        self.shared.hold(false);
        Run::new(
            &self.shared,
            self.settings.clone(),
            self.limits(),
            transient,
        )
    }

    fn call<T>(&self, work: impl FnOnce(&mut Run) -> Result<T>) -> Result<T> {
        self.conclude(work(&mut self.begin(false)))
    }

    /// Ends a call that has led to this `outcome`.
    pub(crate) fn conclude<T>(&self, outcome: Result<T>) -> Result<T> {
        self.shared.conclude(&self.settings, outcome)
    }

    pub(crate) fn pipeline(&self, passes: Option<&str>) -> Result<Pipeline> {
        passes.map_or(Ok(Pipeline::default()), |list| {
            Pipeline::parse(&self.registry, list)
        })
    }

    pub(crate) fn read_in(&self, input: &Input, run: &mut Run) -> Result<Formula> {
        if let Input::Formula(formula) = input {
            return Ok(formula.clone());
        }
        let (space, working) = input.open(&self.reading, run)?;
        Ok(space.finish(working))
    }
}
