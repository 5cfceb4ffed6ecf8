//! What gives a value back to a variable that was dropped because others define it.

use nnfc_ir::{Clauses, Lit, Var};

/// All of it is in the variables of the circuit.
#[derive(Clone)]
pub(crate) struct Definition {
    pub(crate) var: Var,
    /// Conjunctions of literals. The variable is true if one of them is.
    pub(crate) terms: Clauses,
    /// Whether it takes an odd number of them instead.
    pub(crate) is_parity: bool,
}

impl Definition {
    pub(super) fn equal(var: Var, to: Lit) -> Self {
        Self {
            var,
            terms: Clauses::from_iter([[to]]),
            is_parity: false,
        }
    }

    /// The value of its variable, given which others hold.
    pub(crate) fn value(&self, holds: impl Fn(Lit) -> bool) -> bool {
        let mut met = (self.terms.iter()).filter(|term| term.iter().all(|&lit| holds(lit)));
        match self.is_parity {
            true => met.count() % 2 == 1,
            false => met.next().is_some(),
        }
    }
}
