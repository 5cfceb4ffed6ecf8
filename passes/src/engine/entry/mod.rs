//! The ways into the engine. Each picks an output and its methods, and says what a stop leaves.

mod arguments;
mod compile;
mod count;
mod pass;
mod pieces;
mod skeleton;

pub use compile::compile;
pub(crate) use compile::compile_beside;
pub(crate) use count::{Counted, count};
pub(crate) use pass::{FTAB, SIMPLIFY};
pub use pieces::Pieces;
pub(crate) use skeleton::{Clausal, Skeleton, SkeletonSearch};
