//! The FTab compiler: DPLL that keeps its trace, with components, a cache, clause learning and an
//! order from a tree decomposition.
//!
//! There is one engine. The plain calculus, the textbook heuristics, steering, [`Pieces`] and
//! budgets are [`Options`] of it.

mod bits;
mod bottom_up;
mod branch;
mod cache;
mod checkpoint;
mod compile;
mod components;
mod count;
mod cubes;
mod driver;
mod emit;
mod formula;
mod graph;
mod heuristics;
mod jobs;
mod options;
mod order;
mod pass;
mod pieces;
mod preprocess;
mod search;
mod solver;
mod threads;
mod trace;
mod view;

pub use compile::compile;
pub(crate) use count::compile_for_count;
pub use heuristics::Heuristic;
pub(crate) use heuristics::choose;
pub use jobs::{merge, split};
pub use options::{Options, Steer, Target};
pub(crate) use pass::{FTAB, SIMPLIFY};
pub use pieces::Pieces;
