//! Bounds on a weighted sum of formulas: brought to a normal form, then lowered in the best way
//! that fits. That is plain clauses where they are few, else a narrow diagram, else adders.
//! The arena keeps a note of each long sum, from which a compiler builds its whole diagram.

use std::cmp::Reverse;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::dual_rail::{Addend, DualRail, Test, negated, total};
use super::{adder, all_but_one, diagram};
use crate::dag::Sum;
use crate::{Dag, Lit, NodeId};

/// Up to this many formulas exclude each other pair by pair.
const PAIRWISE: usize = 128;

/// A formula that adds a weight to a sum when it holds.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Term {
    weight: i64,
    formula: DualRail,
}

impl Term {
    /// `formula` with any `weight`, zero and negative ones included.
    pub fn new(dag: &mut Dag, weight: i64, formula: NodeId) -> Self {
        let negation = dag.negate(formula);
        Self::with_negation(weight, formula, negation)
    }

    /// [`Term::new`] for a literal.
    pub(crate) fn of_lit(dag: &mut Dag, weight: i64, lit: Lit) -> Self {
        Self::with_negation(weight, dag.lit(lit), dag.lit(!lit))
    }

    /// [`Term::new`] for a caller that has the negation at hand.
    pub(crate) fn with_negation(weight: i64, formula: NodeId, negation: NodeId) -> Self {
        let formula = DualRail {
            holds: formula,
            fails: negation,
        };
        Self { weight, formula }
    }
}

/// What a sum is held to.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Bound {
    /// No more than this.
    AtMost(i64),
    /// No less than this.
    AtLeast(i64),
    /// Just this.
    Exactly(i64),
}

/// The weights of the `terms` that hold add up to within `bound`; or, if `holds` is false, they
/// do not.
pub fn sum(dag: &mut Dag, terms: &[Term], bound: Bound, holds: bool) -> NodeId {
    let (addends, offset) = normalise(terms);
    let (Bound::AtMost(k) | Bound::AtLeast(k) | Bound::Exactly(k)) = bound;
    let k = i128::from(k) - offset;
    let lightest = addends.last().map_or(0, |addend| addend.0);
    match (bound, holds) {
        (Bound::AtMost(_), true) => at_most(dag, &addends, k),
        (Bound::AtMost(_), false) => at_least(dag, &addends, k + 1),
        (Bound::AtLeast(_), true) => at_least(dag, &addends, k),
        (Bound::AtLeast(_), false) => at_most(dag, &addends, k - 1),
        // If just one addend may hold, or just one may fail, both halves are clauses.
        (Bound::Exactly(_), true) if k.min(total(&addends) - k) <= lightest => {
            let halves = [at_least(dag, &addends, k), at_most(dag, &addends, k)];
            dag.and(halves)
        }
        (Bound::Exactly(_), true) => compare(dag, &addends, Test::Exactly, k).holds,
        (Bound::Exactly(_), false) => compare(dag, &addends, Test::Exactly, k).fails,
    }
}

/// The same sum as distinct addends, heaviest first, plus a constant.
fn normalise(terms: &[Term]) -> (Vec<Addend>, i128) {
    let mut offset = 0;
    // w·f = w - w·¬f
    let mut flip = |(weight, formula): Addend| {
        offset += weight;
        (-weight, !formula)
    };
    let mut merged = IndexMap::<DualRail, i128, FxBuildHasher>::default();
    for term in terms {
        let mut addend = (i128::from(term.weight), term.formula);
        if term.formula.holds > term.formula.fails {
            addend = flip(addend);
        }
        *merged.entry(addend.1).or_default() += addend.0;
    }
    let mut addends: Vec<Addend> = merged
        .into_iter()
        .filter(|&(formula, weight)| weight != 0 && formula.holds != NodeId::FALSE)
        .map(|(formula, weight)| match weight < 0 {
            true => flip((weight, formula)),
            false => (weight, formula),
        })
        .collect();
    addends.sort_by_key(|&(weight, _)| Reverse(weight));
    (addends, offset)
}

fn at_most(dag: &mut Dag, addends: &[Addend], k: i128) -> NodeId {
    at_least(dag, &negated(addends), total(addends) - k)
}

fn at_least(dag: &mut Dag, addends: &[Addend], k: i128) -> NodeId {
    let slack = total(addends) - k;
    if k <= 0 || slack < 0 {
        return NodeId::constant(k <= 0);
    }
    // What weighs more than the slack has to hold.
    let (needed, rest) = addends.split_at(addends.partition_point(|addend| addend.0 > slack));
    let k = k - total(needed);
    let formulas: Vec<NodeId> = rest.iter().map(|addend| addend.1.holds).collect();
    let rest = match *rest {
        _ if k <= 0 => NodeId::TRUE,
        [.., (lightest, _)] if lightest >= k => dag.or(formulas),
        [.., (a, _), (b, _)] if a + b > slack => {
            let node = all_but_one(dag, &formulas, PAIRWISE);
            if rest.len() > PAIRWISE {
                note(dag, node, rest, Test::AtLeast, k, true);
            }
            node
        }
        _ => compare(dag, rest, Test::AtLeast, k).holds,
    };
    dag.and(needed.iter().map(|addend| addend.1.holds).chain([rest]))
}

fn compare(dag: &mut Dag, addends: &[Addend], test: Test, k: i128) -> DualRail {
    let narrow = diagram::compare(dag, addends, test, k);
    let signal = narrow.unwrap_or_else(|| adder::compare(dag, addends, test, k));
    if addends.len() > diagram::FEW_TERMS {
        note(dag, signal.holds, addends, test, k, true);
        note(dag, signal.fails, addends, test, k, false);
    }
    signal
}

fn note(dag: &mut Dag, node: NodeId, addends: &[Addend], test: Test, least: i128, holds: bool) {
    let terms = addends.iter().map(|&(weight, term)| (weight, term.holds));
    let sum = Sum {
        terms: terms.collect(),
        least,
        exact: test == Test::Exactly,
        holds,
    };
    dag.note_sum(node, sum);
}
