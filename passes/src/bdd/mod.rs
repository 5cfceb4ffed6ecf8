//! Ordered binary decision diagrams, and bucket elimination over them.

mod buckets;
mod diagram;

pub(crate) use buckets::Buckets;
pub(crate) use diagram::{Diagrams, Edge};
