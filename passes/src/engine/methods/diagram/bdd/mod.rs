//! Ordered binary decision diagrams, those of weighted sums and of terms, and bucket elimination.

mod buckets;
mod diagram;
mod factor;
mod threshold;

pub(crate) use buckets::Buckets;
pub(crate) use diagram::{Diagrams, Edge};
pub(crate) use factor::disjoin_terms;
pub(crate) use threshold::Thresholds;
