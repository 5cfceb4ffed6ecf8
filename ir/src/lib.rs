//! The circuits of nnfc: a hash-consed [`Dag`] in negation normal form, the [`Circuit`]s that
//! live in it, a verifier, and the file formats.

mod circuit;
mod clauses;
mod cnf;
mod dag;
mod error;
mod limits;
mod lit;
mod memory;
mod properties;
mod unicode;
mod vars;

pub mod constraint;
pub mod drawing;
pub mod format;
pub mod names;
pub mod netlist;
pub mod verify;

pub use circuit::{Checkpoint, Circuit};
pub use clauses::Clauses;
pub use cnf::Cnf;
pub use dag::{Dag, Node, NodeId, NodeMap};
pub use error::{Error, Place, Result};
pub use limits::{Limits, Stop, Watch};
pub use lit::{Lit, Var};
pub use properties::Properties;
pub use vars::{Domain, Role, Vars, Weight};

#[doc(hidden)]
pub use {dag::widen, limits::MemoryUse, limits::Meter};
