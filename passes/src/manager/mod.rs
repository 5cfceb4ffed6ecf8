//! The pass manager: passes are registered by name, pipelines are text, and whatever watches a
//! run is a hook that passes never see.

mod arguments;
mod context;
mod pipeline;
mod registry;
mod tally;
mod view;

pub use arguments::{Arguments, Parameter};
pub use context::{Context, Observer, Progress, Stage};
pub use pipeline::{Outcome, Pipeline, Step};
pub use registry::{Entry, Pass, Registry};
pub use tally::Tally;
pub use view::{Size, graph};
