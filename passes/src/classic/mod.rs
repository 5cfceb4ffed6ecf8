//! The textbook procedures: normal forms, DPLL, resolution and Davis-Putnam on finite sets.
