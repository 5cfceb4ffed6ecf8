//! All that passes and queries have of the world outside: settings come in, and messages go out
//! to an [`Observer`].

use std::f64::consts::LOG10_2;
use std::mem::{replace, take};
use std::rc::Rc;
use std::time::{Duration, Instant};

use indexmap::IndexMap;
use nnfc_ir::drawing::Drawing;
use nnfc_ir::{Circuit, Dag, Limits, Result, Stop, bail};

use super::event::{Event, Observer, Progress, Stage};
use super::{Record, Size};

/// A second circuit, as the arguments of a pass name it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Operand<'a> {
    /// The path of a file.
    File(&'a str),
    /// The name under which a script has saved it.
    Saved(&'a str),
}

/// What puts an [`Operand`] into an arena.
pub type Operands = Rc<dyn Fn(Operand<'_>, &mut Dag, &mut Context) -> Result<Circuit>>;

/// The surroundings of a run. The default has no limits, seed 0, one thread and no observer.
pub struct Context {
    /// When to stop.
    pub limits: Limits,
    /// The seed of every random choice.
    pub seed: u64,
    /// How many threads may be used; at least 1.
    pub threads: usize,
    /// Whether the record of a stage has the size of its circuit, which takes a walk through it.
    pub measures: bool,
    /// Where passes get their operands from. By default there are none.
    pub operands: Option<Operands>,
    /// The ticks that searches have taken so far.
    pub(crate) work: u64,
    counters: IndexMap<&'static str, u64>,
    stop: Option<Stop>,
    keeps_work: bool,
    observer: Box<dyn Observer>,
}

impl Default for Context {
    fn default() -> Self {
        Self::new(|_: Event<'_>| {})
    }
}

impl Context {
    /// The default settings, with `observer` watching.
    pub fn new(observer: impl Observer + 'static) -> Self {
        Self {
            limits: Limits::default(),
            seed: 0,
            threads: 1,
            measures: false,
            operands: None,
            work: 0,
            counters: IndexMap::new(),
            stop: None,
            keeps_work: false,
            observer: Box::new(observer),
        }
    }

    /// Adds `amount` to a counter of the running pass.
    pub fn count(&mut self, name: &'static str, amount: u64) {
        *self.counters.entry(name).or_default() += amount;
    }

    /// What a counter of the running pass stands at.
    pub(crate) fn counted(&self, name: &str) -> u64 {
        self.counters.get(name).copied().unwrap_or(0)
    }

    /// Takes what has been counted since the last pass ended.
    pub fn take_counters(&mut self) -> IndexMap<&'static str, u64> {
        take(&mut self.counters)
    }

    /// Records why a pass ended early, with a partial result.
    pub fn record_stop(&mut self, stop: Stop) {
        self.stop = Some(stop);
    }

    /// Says that the running stage compiles: a stop will leave a partial result.
    pub(crate) fn keep_work(&mut self) {
        self.keeps_work = true;
    }

    /// Why a pass ended early, if one did.
    pub fn stopped(&self) -> Option<&Stop> {
        self.stop.as_ref()
    }

    /// Like [`Context::stopped`], and forgets it.
    pub fn take_stop(&mut self) -> Option<Stop> {
        self.stop.take()
    }

    /// Passes on a [warning](Event::Warning).
    pub fn warn(&mut self, message: impl AsRef<str>) {
        self.observer.event(Event::Warning(message.as_ref()));
    }

    /// Passes on a [note](Event::Note).
    pub fn note(&mut self, message: impl AsRef<str>) {
        self.observer.event(Event::Note(message.as_ref()));
    }

    /// Passes on a [report](Event::Report).
    pub fn report(&mut self, message: impl AsRef<str>) {
        self.observer.event(Event::Report(message.as_ref()));
    }

    /// Passes on [progress](Event::Progress). Call it at most about once a millisecond.
    pub fn progress(&mut self, task: &str, fraction: Option<f64>, counters: &[(&str, u64)]) {
        self.progress_between(task, fraction, counters, None);
    }

    /// The same, with the binary logarithms of the bounds of a count.
    pub(crate) fn progress_between(
        &mut self,
        task: &str,
        fraction: Option<f64>,
        counters: &[(&str, u64)],
        bounds: Option<[f64; 2]>,
    ) {
        if self.keeps_work {
            self.observer.event(Event::Holding(true));
        }
        self.observer.event(Event::Progress(&Progress {
            task,
            bounds: bounds.map(|both| both.map(|bound| bound * LOG10_2)),
            fraction,
            counters,
        }));
    }

    /// Puts `operand` into `dag`, over variables of its own.
    pub fn operand(&mut self, operand: Operand<'_>, dag: &mut Dag) -> Result<Circuit> {
        match self.operands.clone() {
            Some(fetch) => fetch(operand, dag, self),
            None => bail!("there are no files or saved circuits in this context"),
        }
    }

    /// Hands out a [drawing](Observer::drawing).
    pub fn draw(&mut self, name: &str, drawing: &Drawing) -> Result<()> {
        self.observer.drawing(name, drawing)
    }

    /// Runs `work` as a [stage](Observer::stage). The `call` is its name, with any arguments in
    /// brackets. A query that compiles on its own does it through this, so that the same hooks see it.
    pub fn stage(
        &mut self,
        call: &str,
        dag: &mut Dag,
        input: &Circuit,
        work: impl FnOnce(&mut Dag, &Circuit, &mut Self) -> Result<Circuit>,
    ) -> Result<Circuit> {
        let name = call.split_once('(').map_or(call, |(name, _)| name.trim());
        let (output, mut record) = self.measure(name, |context| work(dag, input, context))?;
        record.properties = output.properties.named().map(|it| it.1).collect();
        if self.measures {
            let (before, mut nodes) = (dag.reachable(input.root), dag.reachable(output.root));
            nodes.retain(|id| before.binary_search(id).is_ok());
            (record.size, record.reused) = (Some(Size::of(dag, output.root)), Some(nodes.len()));
        }
        self.observer.event(Event::Stage(&record));
        self.observer.stage(&Stage {
            name,
            call,
            time: Duration::from_secs_f64(record.seconds),
            dag,
            input,
            output: &output,
            record: &record,
        })?;
        Ok(output)
    }

    /// The same for work that leaves no circuit, and so has only a record.
    pub(crate) fn stage_without_circuit<T>(
        &mut self,
        name: &str,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let (result, record) = self.measure(name, work)?;
        self.observer.event(Event::Stage(&record));
        Ok(result)
    }

    /// Runs `work` with counters of its own.
    fn measure<T>(
        &mut self,
        name: &str,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(T, Record)> {
        let (counters, keeps_work) = (self.take_counters(), take(&mut self.keeps_work));
        let start = Instant::now();
        let result = work(self);
        let record = Record::new(name, start.elapsed(), replace(&mut self.counters, counters));
        if replace(&mut self.keeps_work, keeps_work) {
            self.observer.event(Event::Holding(self.stop.is_some()));
        }
        Ok((result?, record))
    }
}
