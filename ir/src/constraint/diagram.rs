//! A sum as a decision diagram: one node for each term and each amount that can still be missing
//! when that term is reached.
//!
//! Propagation sees through a diagram, which suits every solver. But a compiler has to decide a
//! whole layer before the formula falls apart, so only narrow or short diagrams are built.

use super::dual_rail::{Addend, DualRail, Test, total};
use crate::Dag;

/// The most nodes in a layer, unless there are no more than [`FEW_TERMS`].
const MAX_WIDTH: usize = 4;
pub(super) const FEW_TERMS: usize = 12;

/// Whether the sum passes `test` against `k`. None if the diagram is too wide.
pub(super) fn compare(dag: &mut Dag, addends: &[Addend], test: Test, k: i128) -> Option<DualRail> {
    // The outcome, if it is certain, from the amount missing and the weight left.
    let settled = |missing: i128, left: i128| match test {
        _ if missing > left => Some(false),
        Test::AtLeast => (missing <= 0).then_some(true),
        Test::Exactly => (missing < 0 || left == 0).then_some(missing == 0),
    };
    let mut left = total(addends);
    if let Some(outcome) = settled(k, left) {
        return Some(DualRail::constant(outcome));
    }
    let mut layers = vec![vec![k]];
    for (depth, &(weight, _)) in addends.iter().enumerate() {
        left -= weight;
        let before = layers[depth].iter().copied();
        let after = before.clone().map(|missing| missing - weight).chain(before);
        let mut next: Vec<i128> = after.filter(|&m| settled(m, left).is_none()).collect();
        next.sort_unstable();
        next.dedup();
        if next.len() > MAX_WIDTH && addends.len() > FEW_TERMS {
            return None;
        }
        layers.push(next);
    }
    let mut below = Vec::new();
    for (depth, &(weight, term)) in addends.iter().enumerate().rev() {
        let child = |missing| match settled(missing, left) {
            Some(outcome) => DualRail::constant(outcome),
            None => below[layers[depth + 1].partition_point(|&other| other < missing)],
        };
        let node = |&missing: &i128| {
            // Both polarities as decisions, which a compiler can follow from the top.
            let (with, without) = (child(missing - weight), child(missing));
            DualRail {
                holds: term.choose(dag, with, without).holds,
                fails: term.choose(dag, !with, !without).holds,
            }
        };
        below = layers[depth].iter().map(node).collect();
        left += weight;
    }
    Some(below[0])
}
