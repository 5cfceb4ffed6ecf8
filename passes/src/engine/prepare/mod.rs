//! What comes before any method: the clauses in the engine's own variables, simplified, and in an
//! order from a tree decomposition.

mod definition;
mod factor;
mod formula;
pub(super) mod gates;
mod image;
mod inline;
mod line;
mod order;
pub(super) mod preprocess;
mod source;
mod start;

pub(crate) use definition::Definition;
pub(crate) use factor::factored;
pub(crate) use formula::{Formula, Xors, of_both_signs};
pub(crate) use image::Image;
pub(crate) use inline::inline_gates;
pub(crate) use order::Order;
pub(crate) use source::{clauses_of, compiled_before, open_nodes};
pub(crate) use start::{Preparer, Start};
