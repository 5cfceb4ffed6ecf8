//! What each stage did, in a form that outlasts its circuit.

use std::fmt;
use std::time::Duration;

use indexmap::IndexMap;
use nnfc_ir::{Dag, NodeId};
use serde::Serialize;

use super::view::Size;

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
    /// The size of its circuit, if the context [measures](crate::Context::measures) that.
    #[serde(flatten)]
    pub shape: Option<Shape>,
    /// What it counted.
    pub counters: IndexMap<&'static str, u64>,
}

/// The size of a stage's circuit.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize)]
#[non_exhaustive]
pub struct Shape {
    /// Its nodes, edges and open branches.
    #[serde(flatten)]
    pub size: Size,
    /// Nodes that the stage's input had too.
    pub reused: usize,
}

impl Shape {
    /// That of `output`, which was made of `input`.
    pub(super) fn of(dag: &Dag, input: NodeId, output: NodeId) -> Self {
        let (before, size) = (dag.reachable(input), Size::of(dag, output));
        let is_old = |id: &NodeId| before.binary_search(id).is_ok();
        let reused = dag.reachable(output).into_iter().filter(is_old).count();
        Self { size, reused }
    }
}

impl Record {
    /// That of a stage without a circuit.
    #[doc(hidden)]
    pub fn new(name: &str, time: Duration, counters: IndexMap<&'static str, u64>) -> Self {
        Self {
            name: name.to_owned(),
            seconds: time.as_secs_f64(),
            properties: Vec::new(),
            shape: None,
            counters,
        }
    }
}

impl fmt::Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:<9} {:>8.3} s", self.name, self.seconds)?;
        if let Some(Shape { size, reused }) = self.shape {
            let Size { nodes, edges, open } = size;
            write!(f, " {nodes:>9} nodes {edges:>10} edges {reused:>9} reused")?;
            if open > 0 {
                write!(f, "  open={open}")?;
            }
        }
        let mut counters = self.counters.iter();
        counters.try_for_each(|(name, count)| write!(f, "  {name}={count}"))
    }
}
