//! The transformations of Darwiche and Marquis's knowledge compilation map that go beyond fixing
//! and hiding variables. They work on any circuit, and compile only what they must.

mod cases;
mod forall;
mod formula;
mod join;
mod negate;
mod rename;
mod unite;

pub use cases::restrict;
pub(crate) use forall::FORALL;
pub use formula::formula_of;
pub(crate) use join::{CONJOIN, DISJOIN};
pub(crate) use negate::NEGATE;
pub use negate::check_negatable;
pub(crate) use rename::RENAME;
pub use unite::{Union, check_numbers};
