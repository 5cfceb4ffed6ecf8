//! What each stage did, in a form that outlasts its circuit.

use std::fmt;

use indexmap::IndexMap;
use nnfc_passes::{Size, Stage, Tally};
use serde::Serialize;

/// The record of one stage: reading, a pass, a compilation that a query started, or the query
/// itself, whose time includes the stages that it started. It shows as a line of `--stats`.
#[derive(Clone, PartialEq, Debug, Serialize)]
#[non_exhaustive]
pub struct Record {
    /// `input`, `merge`, the name of a pass, or `query`.
    pub name: String,
    /// How long it took.
    pub seconds: f64,
    /// The names of the properties of its circuit. There are none if it kept only the count.
    pub properties: Vec<&'static str>,
    /// The size of its circuit, under [`Settings::stats`](crate::Settings::stats) or for a report.
    #[serde(flatten)]
    pub shape: Option<Shape>,
    /// What it counted.
    pub counters: IndexMap<&'static str, u64>,
}

/// The size of a stage's circuit.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize)]
#[non_exhaustive]
pub struct Shape {
    /// Nodes, each shared one counted once.
    pub nodes: usize,
    /// Edges from a node to a child.
    pub edges: usize,
    /// Branches that are still to be compiled.
    pub open: usize,
    /// Nodes that the stage's input had too.
    pub reused: usize,
}

impl Shape {
    fn new(size: Size, reused: usize) -> Self {
        Self {
            nodes: size.nodes,
            edges: size.edges,
            open: size.open,
            reused,
        }
    }
}

impl Record {
    pub(crate) fn new(name: &str, seconds: f64, counters: IndexMap<&'static str, u64>) -> Self {
        Self {
            name: name.to_owned(),
            seconds,
            properties: Vec::new(),
            shape: None,
            counters,
        }
    }

    pub(super) fn of_stage(stage: &Stage<'_>, measure: bool) -> Self {
        let shape = measure.then(|| {
            let before = stage.dag.reachable(stage.input.root);
            let mut reused = stage.dag.reachable(stage.output.root);
            reused.retain(|id| before.binary_search(id).is_ok());
            Shape::new(Size::of(stage.dag, stage.output.root), reused.len())
        });
        Self {
            properties: stage.output.properties.iter().map(|it| it.1).collect(),
            shape,
            ..Self::new(stage.name, stage.time.as_secs_f64(), stage.counters.clone())
        }
    }

    pub(super) fn of_tally(tally: &Tally, measure: bool) -> Self {
        Self {
            shape: measure.then(|| Shape::new(tally.size(), 0)),
            ..Self::new(tally.name, tally.time.as_secs_f64(), tally.counters.clone())
        }
    }
}

impl fmt::Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:<9} {:>8.3} s", self.name, self.seconds)?;
        if let Some(Shape {
            nodes,
            edges,
            open,
            reused,
        }) = self.shape
        {
            write!(f, " {nodes:>9} nodes {edges:>10} edges {reused:>9} reused")?;
            if open > 0 {
                write!(f, "  open={open}")?;
            }
        }
        let mut counters = self.counters.iter();
        counters.try_for_each(|(name, count)| write!(f, "  {name}={count}"))
    }
}
