//! The formula language.
//!
//! A statement is parsed into a tree in an arena and lowered into the DAG at once, so memory
//! beyond the DAG follows the longest statement. Neither step recurses.

mod lexer;
mod lower;
mod parser;
mod print;
mod signs;
mod spelling;
mod token;

pub(super) use lower::{Lowering, Tree};
pub(super) use parser::{read, read_beside, read_formula};
pub use print::formula;
pub(super) use print::write;
pub(super) use token::Op;
