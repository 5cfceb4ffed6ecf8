//! What a compilation for a count alone leaves.

use std::time::Duration;

use indexmap::IndexMap;
use nnfc_ir::{Circuit, Dag, Properties};

use super::view::Size;

/// A circuit that has as many models as its source, but not the same ones.
///
/// It lives in an arena of its own and shows nothing but its size, so it cannot be drawn, stored
/// or questioned in the place of the source.
#[derive(Debug)]
#[non_exhaustive]
pub struct Tally {
    /// The name of the compiler that made it.
    pub name: &'static str,
    /// How long that took.
    pub time: Duration,
    /// What the compiler counted.
    pub counters: IndexMap<&'static str, u64>,
    pub(crate) dag: Dag,
    pub(crate) circuit: Circuit,
}

impl Tally {
    /// How large it is.
    pub fn size(&self) -> Size {
        Size::of(&self.dag, self.circuit.root)
    }

    /// Whether no branch is open.
    pub fn is_finished(&self) -> bool {
        !self.circuit.properties.contains(Properties::PARTIAL)
    }
}
