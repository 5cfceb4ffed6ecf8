//! What a stopped run leaves beside its partial circuit, so that one search can take up all the
//! open branches with one cache: the simplified formula, its order, and the trail to each branch.
//!
//! It only saves time. Open branches say all that they mean, and are compiled one by one when the
//! checkpoint is missing, of another revision, or does not fit them.

mod check;
mod fit;
mod saved;

pub use check::check_checkpoint;
pub(crate) use fit::{Fit, Fitter};
pub(crate) use saved::{Saved, TOPIC, read, write};
