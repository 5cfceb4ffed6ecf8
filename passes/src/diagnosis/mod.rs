//! Model-based diagnosis.
