//! The compiler: DPLL that keeps its trace, with components, a cache and clause learning, and the
//! methods that take turns with it. The plain calculus, the textbook heuristics, steering, pieces
//! and budgets are [`Options`] of this one engine.
//!
//! Each module uses only those below it.
//!
//! | Module | Job |
//! |---|---|
//! | [`entry`] | the ways in: compile, certify, count, list pieces |
//! | [`methods`] | what else is tried: diagrams, tables, enumeration, a better start, estimates |
//! | [`schedule`] | deals out the work between the search and those |
//! | [`partial`] | checkpoints and jobs |
//! | [`search`] | the search itself, on one thread or several |
//! | [`output`] | what becomes of its steps: nodes, numbers or a proof |
//! | [`tables`] | bucket elimination on dense arrays |
//! | [`prepare`] | preprocessing and orders |

mod entry;
mod methods;
mod options;
mod output;
mod partial;
mod prepare;
mod schedule;
mod search;
mod tables;
#[cfg(test)]
mod tests;

pub(crate) use entry::{
    Clausal, Counted, FTAB, SIMPLIFY, Skeleton, SkeletonSearch, compile_beside, count,
    minimal_models,
};
pub use entry::{Pieces, canonical, certify, compile, compile_whole};
pub(crate) use methods::{Aside, Cones, OnRound, Signal, Standing};
pub use options::{Heuristic, Options, Steer, Target};
pub use partial::checkpoint::check_checkpoint;
pub use partial::jobs::label::carry as carry_label;
pub use partial::jobs::{merge, split};
pub(crate) use search::choose;
pub(crate) use search::trace::tree;
pub(crate) use tables::network;
