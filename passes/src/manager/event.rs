//! Everything that a run tells while it works is an [`Event`], and goes to one [`Observer`].

use std::time::Duration;

use nnfc_ir::drawing::Drawing;
use nnfc_ir::{Circuit, Dag, Result, Stop};

use super::record::Record;

/// What a run tells while it works. The library never prints by itself.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// Something is probably not what the user meant.
    Warning(&'a str),
    /// Something happened that the user did not ask for, such as a second compilation.
    Note(&'a str),
    /// An inspecting pass has something to show.
    Report(&'a str),
    /// Long work has got further. This may come a thousand times a second.
    Progress(&'a Progress<'a>),
    /// A stage has ended.
    Stage(&'a Record),
    /// A line of a script was stopped, and the script goes on.
    Stopped(&'a Stop),
    /// A run of a comparison begins, and its limits count afresh.
    Afresh,
    /// Whether ending the process would now lose a compilation.
    Holding(bool),
    /// Whether a file is being read, which may block and then notices no interrupt.
    Waiting(bool),
}

/// Watches a run. Every method does nothing unless it is overridden, and a closure that takes an
/// [`Event`] is an observer too.
pub trait Observer {
    /// The run has something to tell.
    fn event(&mut self, _event: Event<'_>) {}

    /// A stage has left a circuit, and its record has been told. An error ends the pipeline.
    fn stage(&mut self, _stage: &Stage<'_>) -> Result<()> {
        Ok(())
    }

    /// A pass has made the drawing that the user asked for as `name`.
    fn drawing(&mut self, _name: &str, _drawing: &Drawing) -> Result<()> {
        Ok(())
    }
}

impl<F: FnMut(Event<'_>)> Observer for F {
    fn event(&mut self, event: Event<'_>) {
        self(event);
    }
}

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
}

/// What a pass has just done.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Stage<'a> {
    /// The name of the pass.
    pub name: &'a str,
    /// The same with its arguments, as they were written.
    pub call: &'a str,
    /// How long it took.
    pub time: Duration,
    /// The arena.
    pub dag: &'a Dag,
    /// What the pass was given.
    pub input: &'a Circuit,
    /// What it gave.
    pub output: &'a Circuit,
    /// Its counters, and all else that outlasts those.
    pub record: &'a Record,
}
