//! The passes that rewrite or inspect a circuit without search.
