//! Formulas that a program makes from variables, clauses and other formulas.

mod atoms;
mod expression;

pub use expression::{Expression, Operator};
