//! The ways into the engine. Each picks an output and its methods, and says what a stop leaves.

mod arguments;
mod certify;
mod compile;
mod count;
mod obdd;
mod pass;
mod pieces;
mod skeleton;

pub use certify::certify;
pub(crate) use compile::compile_beside;
pub use compile::{compile, compile_whole};
pub(crate) use count::{Counted, count};
pub use obdd::canonical;
pub(crate) use obdd::minimal_models;
pub(crate) use pass::{FTAB, SIMPLIFY};
pub use pieces::Pieces;
pub(crate) use skeleton::{Clausal, Skeleton, SkeletonSearch};
