//! What each stage did, in a form that outlasts its circuit.

use std::fmt;
use std::time::Duration;

use indexmap::IndexMap;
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
    pub size: Option<Size>,
    /// How many of those nodes the stage's input had too.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reused: Option<usize>,
    /// What it counted.
    pub counters: IndexMap<&'static str, u64>,
}

impl Record {
    /// That of a stage without a circuit.
    #[doc(hidden)]
    pub fn new(name: &str, time: Duration, counters: IndexMap<&'static str, u64>) -> Self {
        Self {
            name: name.to_owned(),
            seconds: time.as_secs_f64(),
            properties: Vec::new(),
            size: None,
            reused: None,
            counters,
        }
    }
}

impl fmt::Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:<9} {:>8.3} s", self.name, self.seconds)?;
        if let Some((Size { nodes, edges, open }, reused)) = self.size.zip(self.reused) {
            write!(f, " {nodes:>9} nodes {edges:>10} edges {reused:>9} reused")?;
            if open > 0 {
                write!(f, "  open={open}")?;
            }
        }
        let mut counters = self.counters.iter();
        counters.try_for_each(|(name, count)| write!(f, "  {name}={count}"))
    }
}
