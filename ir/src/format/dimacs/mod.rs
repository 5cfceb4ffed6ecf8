//! DIMACS CNF, with the names, projections and weights that model counters add to it.

mod names;
mod plain;
mod read;
mod weights;
mod write;

pub use plain::PlainCnf;
pub(super) use read::read;
pub(super) use write::write;
