//! Formulas built together with their negations, so that nothing has to be negated afterwards.
//! The gates here make duals, so that one Tseitin helper serves both. A sum in normal form,
//! which every way of lowering one takes, is a list of such formulas with weights.

use std::ops::Not;

use crate::{Dag, NodeId};

/// A formula and its negation.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(super) struct DualRail {
    pub holds: NodeId,
    pub fails: NodeId,
}

impl DualRail {
    pub const FALSE: Self = Self::constant(false);

    pub const fn constant(value: bool) -> Self {
        Self {
            holds: NodeId::constant(value),
            fails: NodeId::constant(!value),
        }
    }

    pub fn and(self, dag: &mut Dag, other: Self) -> Self {
        Self {
            holds: dag.and([self.holds, other.holds]),
            fails: dag.or([self.fails, other.fails]),
        }
    }

    pub fn or(self, dag: &mut Dag, other: Self) -> Self {
        !(!self).and(dag, !other)
    }

    /// `yes` if this holds, else `no`.
    pub fn choose(self, dag: &mut Dag, yes: Self, no: Self) -> Self {
        if yes == no {
            return yes;
        }
        let cases = [self.and(dag, yes), (!self).and(dag, no)];
        cases[0].or(dag, cases[1])
    }
}

impl Not for DualRail {
    type Output = Self;

    fn not(self) -> Self {
        Self {
            holds: self.fails,
            fails: self.holds,
        }
    }
}

/// How a sum in normal form is compared with a number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Test {
    AtLeast,
    Exactly,
}

/// A term in normal form: its weight is positive and its formula is not constant.
pub(super) type Addend = (i128, DualRail);

pub(super) fn total(addends: &[Addend]) -> i128 {
    addends.iter().map(|&(weight, _)| weight).sum()
}

pub(super) fn negated(addends: &[Addend]) -> Vec<Addend> {
    addends.iter().map(|&(weight, f)| (weight, !f)).collect()
}
