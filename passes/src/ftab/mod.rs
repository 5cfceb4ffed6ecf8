//! The FTab compiler.
