//! The pass manager, compilers and queries of nnfc. Nothing here touches a file or a terminal.

mod bdd;
mod built_in;
mod cdcl;
mod formula;
mod gates;
mod inspect;
mod jobs;
mod listing;
mod manager;
mod parallel;
mod preprocess;
mod sat;
mod search_tree;
mod segments;
mod semiring;
mod tableau;
mod tables;
mod transform;
mod tuning;
mod verdict;

pub mod classic;
pub mod cover;
pub mod diagnosis;
pub mod ftab;
pub mod query;
#[doc(hidden)]
pub mod reasons;

pub use manager::{Arguments, Entry, Outcome, Parameter, Pass, Pipeline, Registry, Step};
pub use manager::{Context, Observer, Progress, Size, Stage, Tally, graph};
pub use petgraph;
pub use transform::{condition, conjoin, forget, minimize, project, smooth, tseitin};

#[doc(hidden)]
pub use inspect::verify_claims;
