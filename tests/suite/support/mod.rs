//! What the areas share: random formulas, and truth tables that owe nothing to the compiler.

mod random;
mod truth;

pub use random::{random_circuit, random_cnf, random_lits};
pub use truth::{Models, models};
