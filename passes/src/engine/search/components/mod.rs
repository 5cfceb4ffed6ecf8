//! Components as bit sets: how they are found, read and remembered.

pub(super) mod bits;
mod cache;
mod graph;
mod residual;
mod splitter;
mod stack;
mod subsumer;
mod view;

pub(super) use cache::Cache;
pub(super) use graph::Graph;
pub(super) use residual::Residual;
pub(super) use splitter::Splitter;
pub(super) use stack::Components;
pub(super) use view::View;
