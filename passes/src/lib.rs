//! The pass manager, compilers and queries of nnfc. Nothing here touches a file or a terminal.

mod manager;
mod sat;
mod transform;

pub mod classic;
pub mod diagnosis;
pub mod ftab;
pub mod query;

pub use manager::{Arguments, Entry, Outcome, Parameter, Pass, Pipeline, Registry, Step};
pub use manager::{Context, Observer, Progress, Size, Stage, graph};
pub use petgraph;
pub use transform::{condition, conjoin, forget, minimize, project, smooth, tseitin};
