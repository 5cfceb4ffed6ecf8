//! Reasoning about the rules of a source: what they fix, which are needless, and which are to blame.
//!
//! Nothing here compiles. Each answer takes thousands of questions of satisfiability, and a SAT
//! solver assigns every variable for each. So a question first goes to a search that only mends
//! one known model, and to the solver if that gives up.

mod analysis;
mod explain;
mod redundant;
mod repair;
mod rotation;

pub use analysis::Analysis;
pub use explain::{Culprits, Explainer};
pub use redundant::redundant;
pub use repair::repair;
