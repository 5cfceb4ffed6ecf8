//! The pass manager, compilers and queries of nnfc. Nothing here touches a file or a terminal.

mod analysis;
mod built_in;
mod check;
mod combine;
mod engine;
mod manager;
mod number;
mod sat;
mod stored_source;
mod transform;
mod tuning;

pub mod classic;
pub mod query;

pub mod ftab {
    //! The FTab compiler: DPLL that keeps its trace, with components, a cache, clause learning and
    //! an order from a tree decomposition.
    //!
    //! The plain calculus, the textbook heuristics, steering, [`Pieces`] and budgets are [`Options`]
    //! of it.

    pub use crate::engine::{Heuristic, Options, Pieces, Steer, Target, compile, merge, split};
    #[doc(hidden)]
    pub use crate::engine::{canonical, carry_label, certify, check_checkpoint, compile_whole};
}

pub use analysis::{cover, diagnosis};
pub use manager::{Arguments, Entry, Outcome, Parameter, Pass, Pipeline, Registry, Step};
pub use manager::{
    Context, Event, Observer, Operand, Operands, Progress, Record, Size, Stage, graph,
};
pub use petgraph;
pub use transform::{condition, conjoin, forget, minimize, project, smooth, tseitin};

#[doc(hidden)]
pub use combine::{Union, check_negatable, check_numbers, formula_of, restrict};
#[doc(hidden)]
pub use {
    analysis::reasons, built_in::verify_claims, stored_source::is_visible,
    stored_source::source_of, transform::unweighted,
};
