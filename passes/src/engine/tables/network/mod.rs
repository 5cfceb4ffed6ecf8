//! Tables over variables of many values, for Bayesian and Markov networks.
//!
//! Where tables have few zeros and few equal entries, a search meets nearly every cell and pays a
//! split for each. So the clauses of such a circuit are read back as [`Factors`], which a question
//! [reduces](reduce). A [`Planner`] orders the variables, and knows the cost before any work. One pass
//! up the [tree of buckets](tree) gives the sum or the maximum, and one pass down gives all
//! marginals, the best states or a sample.

mod arithmetic;
mod contract;
mod descend;
mod factors;
mod order;
mod reduce;
mod tree;

pub(crate) use arithmetic::Arithmetic;
pub(crate) use factors::Factors;
pub(crate) use order::Planner;
pub(crate) use reduce::Reduced;
pub(crate) use tree::{Answers, Task, solve};
