//! The engine with tiny thresholds and damaged checkpoints, against truth tables. These tests are
//! inside the crate because the table of constants is.

mod case;
mod certificates;
mod checker;
mod checkpoints;
mod enumeration;
mod estimates;
mod methods;
mod obdd;
mod parity;
mod pigeons;
mod sources;
mod table;
mod tables;
mod thresholds;
