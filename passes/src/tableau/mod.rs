//! The search core: DPLL that keeps its trace, over components, with a cache.
//!
//! It works for as long as it is told to and knows nothing of limits or files.

mod branch;
mod components;
mod emit;
mod guide;
mod heuristics;
mod isolate;
mod journal;
mod ledger;
mod lookahead;
mod options;
mod search;
mod tabulator;
mod terms;
mod trace;
mod walk;

pub(crate) use emit::Emitter;
pub(crate) use guide::{Guide, log_sum};
pub use heuristics::Heuristic;
pub(crate) use heuristics::choose;
pub(crate) use ledger::{Arithmetic, Books, Ledger, Tables, Worth};
pub use options::{Options, Steer, Target};
pub(crate) use search::{OpenBranch, Pause, Search};
pub(crate) use trace::Trace;
