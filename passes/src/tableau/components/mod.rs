//! Components as bit sets: how they are found, read and remembered.

pub(super) mod bits;
mod cache;
mod graph;
mod splitter;
mod view;

pub(super) use cache::Cache;
pub(super) use graph::Graph;
pub(super) use splitter::{Components, Splitter};
pub(super) use view::View;
