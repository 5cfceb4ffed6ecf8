//! The passes that nnfc comes with. They build on the manager, which knows none of them.

use crate::{Entry, Registry, classic, ftab, inspect, transform};

const BUILT_IN: &[Entry] = &[
    transform::TSEITIN,
    classic::CNF,
    classic::DNF,
    ftab::SIMPLIFY,
    transform::NAIVE,
    ftab::FTAB,
    transform::SMOOTH,
    transform::PROJECT,
    transform::FORGET,
    transform::CONDITION,
    transform::CONJOIN,
    transform::MINIMIZE,
    inspect::DOT,
    inspect::STATS,
    inspect::VERIFY,
];

impl Default for Registry {
    fn default() -> Self {
        Self::of(BUILT_IN)
    }
}
