//! Ordered binary decision diagrams, those of weighted sums, and bucket elimination.

mod buckets;
mod diagram;
mod threshold;

pub(crate) use buckets::Buckets;
pub(crate) use diagram::{Diagrams, Edge};
pub(crate) use threshold::Thresholds;
