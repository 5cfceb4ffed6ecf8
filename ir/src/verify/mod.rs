//! Recomputes the properties that a circuit claims.
