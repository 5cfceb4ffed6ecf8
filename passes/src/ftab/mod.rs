//! The FTab compiler: DPLL that keeps its trace, with components, a cache, clause learning and an
//! order from a tree decomposition.
//!
//! There is one engine. The plain calculus, the textbook heuristics, steering, [`Pieces`] and
//! budgets are [`Options`] of it.

mod arguments;
mod checkpoint;
mod compile;
mod count;
mod driver;
mod estimate;
mod pass;
mod pieces;
mod route;
#[cfg(test)]
mod tests;
mod witness;

#[doc(hidden)]
pub use crate::jobs::label::carry as carry_label;
pub use crate::jobs::{merge, split};
pub(crate) use crate::tableau::choose;
pub use crate::tableau::{Heuristic, Options, Steer, Target};
#[doc(hidden)]
pub use checkpoint::check_checkpoint;
pub use compile::compile;
pub(crate) use count::compile_for_count;
pub(crate) use estimate::Rounds;
pub(crate) use pass::{FTAB, SIMPLIFY};
pub use pieces::Pieces;
