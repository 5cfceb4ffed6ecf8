//! The library SAT solver, behind the types of the IR.
