//! All that passes and queries have of the world outside: settings come in, and messages go out
//! to an [`Observer`].

use std::time::Duration;

use indexmap::IndexMap;
use nnfc_ir::drawing::Drawing;
use nnfc_ir::{Circuit, Dag, Limits, Result, Stop};

use super::tally::Tally;

/// Watches a run. Every method does nothing unless it is overridden.
pub trait Observer {
    /// Something is probably not what the user meant.
    fn warning(&mut self, _message: &str) {}

    /// Something happened that the user did not ask for, such as a second compilation.
    fn note(&mut self, _message: &str) {}

    /// An inspecting pass has something to show.
    fn report(&mut self, _message: &str) {}

    /// Long work has got further. This may come a thousand times a second.
    fn progress(&mut self, _progress: &Progress<'_>) {}

    /// A pass has made the drawing that the user asked for as `name`.
    fn drawing(&mut self, _name: &str, _drawing: &Drawing) -> Result<()> {
        Ok(())
    }

    /// A pass has ended. An error ends the pipeline.
    fn stage(&mut self, _stage: &Stage<'_>) -> Result<()> {
        Ok(())
    }

    /// A compilation for a count alone has ended. It is no stage, since it leaves no circuit with
    /// the models of its input.
    fn tally(&mut self, _tally: &Tally) {}
}

struct Nobody;

impl Observer for Nobody {}

/// How far some long work has got.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// The work, such as `ftab`.
    pub task: &'a str,
    /// An estimate of the share that is done, from 0 to 1.
    pub fraction: Option<f64>,
    /// Running totals, each with what it counts.
    pub counters: &'a [(&'a str, u64)],
    /// The decimal logarithms of what the count is sure to lie between, if one is sought.
    pub bounds: Option<[f64; 2]>,
    /// Whether a stop would leave a partial result that is worth waiting for.
    pub keeps_work: bool,
}

/// What a pass has just done.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Stage<'a> {
    /// The name of the pass.
    pub name: &'a str,
    /// The arena.
    pub dag: &'a Dag,
    /// What the pass was given.
    pub input: &'a Circuit,
    /// What it gave.
    pub output: &'a Circuit,
    /// How long it took.
    pub time: Duration,
    /// What it counted.
    pub counters: &'a IndexMap<&'static str, u64>,
    /// Whether it compiled, so that its output is work worth keeping.
    pub keeps_work: bool,
}

/// The surroundings of a run. The default has no limits, seed 0, one thread and no observer.
pub struct Context {
    /// When to stop.
    pub limits: Limits,
    /// The seed of every random choice.
    pub seed: u64,
    /// How many threads may be used; at least 1.
    pub threads: usize,
    counters: IndexMap<&'static str, u64>,
    stop: Option<Stop>,
    keeps_work: bool,
    observer: Box<dyn Observer>,
}

impl Default for Context {
    fn default() -> Self {
        Self::new(Nobody)
    }
}

impl Context {
    /// The default settings, with `observer` watching.
    pub fn new(observer: impl Observer + 'static) -> Self {
        Self {
            limits: Limits::default(),
            seed: 0,
            threads: 1,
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

    /// Takes what has been counted since the last pass ended.
    pub fn take_counters(&mut self) -> IndexMap<&'static str, u64> {
        std::mem::take(&mut self.counters)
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

    /// Passes on a [warning](Observer::warning).
    pub fn warn(&mut self, message: impl AsRef<str>) {
        self.observer.warning(message.as_ref());
    }

    /// Passes on a [note](Observer::note).
    pub fn note(&mut self, message: impl AsRef<str>) {
        self.observer.note(message.as_ref());
    }

    /// Passes on a [report](Observer::report).
    pub fn report(&mut self, message: impl AsRef<str>) {
        self.observer.report(message.as_ref());
    }

    /// Passes on [progress](Observer::progress). Call it at most about once a millisecond.
    pub fn progress(&mut self, task: &str, fraction: Option<f64>, counters: &[(&str, u64)]) {
        self.progress_between(task, fraction, counters, None);
    }

    /// The same, with the [bounds](Progress::bounds) of a count.
    pub(crate) fn progress_between(
        &mut self,
        task: &str,
        fraction: Option<f64>,
        counters: &[(&str, u64)],
        bounds: Option<[f64; 2]>,
    ) {
        self.observer.progress(&Progress {
            task,
            bounds,
            fraction,
            counters,
            keeps_work: self.keeps_work,
        });
    }

    /// Hands out a [drawing](Observer::drawing).
    pub fn draw(&mut self, name: &str, drawing: &Drawing) -> Result<()> {
        self.observer.drawing(name, drawing)
    }

    /// Runs `work` as a [stage](Observer::stage) called `name`. A query that compiles on its own
    /// does it through this, so that the same hooks see it.
    pub fn stage(
        &mut self,
        name: &str,
        dag: &mut Dag,
        input: &Circuit,
        work: impl FnOnce(&mut Dag, &Circuit, &mut Self) -> Result<Circuit>,
    ) -> Result<Circuit> {
        let (output, run) = self.measure(|context| work(dag, input, context))?;
        self.observer.stage(&Stage {
            name,
            dag,
            input,
            output: &output,
            time: run.time,
            counters: &run.counters,
            keeps_work: run.keeps_work,
        })?;
        Ok(output)
    }

    /// Runs `work`, which compiles into a fresh arena a circuit that keeps only the count.
    pub(crate) fn tally(
        &mut self,
        name: &'static str,
        work: impl FnOnce(&mut Dag, &mut Self) -> Result<Circuit>,
    ) -> Result<Tally> {
        let mut dag = Dag::new();
        let (circuit, run) = self.measure(|context| work(&mut dag, context))?;
        let tally = Tally {
            name,
            time: run.time,
            counters: run.counters,
            dag,
            circuit,
        };
        self.observer.tally(&tally);
        Ok(tally)
    }

    /// Runs `work` with counters of its own.
    fn measure<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<(T, Measured)> {
        let (counters, keeps_work) = (self.take_counters(), std::mem::take(&mut self.keeps_work));
        let start = std::time::Instant::now();
        let result = work(self);
        let measured = Measured {
            time: start.elapsed(),
            counters: std::mem::replace(&mut self.counters, counters),
            keeps_work: std::mem::replace(&mut self.keeps_work, keeps_work),
        };
        Ok((result?, measured))
    }
}

struct Measured {
    time: Duration,
    counters: IndexMap<&'static str, u64>,
    keeps_work: bool,
}
