//! The engine with tiny thresholds, against truth tables. These tests are inside the crate because
//! the table of constants is.

mod case;
mod table;
mod thresholds;
