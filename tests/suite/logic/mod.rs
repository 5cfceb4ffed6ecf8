//! Constraints, finite domains and the classical procedures, held to enumeration.

mod closure;
mod constraints;
mod domains;
mod problem;
mod proofs;
mod searches;
