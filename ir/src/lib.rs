//! The circuits of nnfc: a hash-consed [`Dag`] in negation normal form, the [`Circuit`]s that
//! live in it, a verifier, and the file formats.

mod circuit;
mod dag;
mod error;
mod limits;
mod variables;

pub mod constraint;
pub mod drawing;
pub mod format;
pub mod names;
pub mod netlist;
pub mod verify;

pub use circuit::{Checkpoint, Circuit, Cnf, Properties};
pub use dag::{Clauses, Dag, Node, NodeId, NodeMap};
pub use error::{Error, Place, Result, Stop};
pub use limits::{Limits, Watch};
pub use variables::{Domain, Lit, Role, Var, Vars, Weight};

#[doc(hidden)]
pub use {dag::widen, limits::MemoryUse, limits::Meter};
