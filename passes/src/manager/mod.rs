//! The pass manager: passes are registered by name, pipelines are text, and whatever watches a
//! run is a hook that passes never see.

mod arguments;
mod context;
mod event;
mod pipeline;
mod record;
mod registry;
mod view;

pub(crate) use arguments::pairs;
pub use arguments::{Arguments, Parameter};
pub use context::{Context, Operand, Operands};
pub use event::{Event, Observer, Progress, Stage};
pub use pipeline::{Outcome, Pipeline, Step};
pub use record::Record;
pub use registry::{Entry, Pass, Registry};
pub(crate) use registry::{pass, pass_with};
pub use view::{Size, graph};
