//! A sum as a decision diagram: one node for each term and each amount that can still be missing
//! when that term is reached. Propagation sees through it, so it compiles well, but its size
//! grows with the weights.

use super::sum::{Addend, Signal};
use crate::{Dag, NodeId};

/// The most states that a diagram may have.
const STATES: usize = 1 << 20;

/// The sum is at least `k`. None if the diagram is too large.
pub(super) fn at_least(dag: &mut Dag, addends: &[Addend], k: i128) -> Option<NodeId> {
    let settled = |missing, left| (missing <= 0 || missing > left).then_some(missing <= 0);
    // `without` implies `with`, so the negation of the term is not needed.
    build(dag, addends, k, settled, |dag, term, with, without| {
        let taken = dag.and([term.holds, with]);
        dag.or([taken, without])
    })
}

/// The sum is `k`. None if the diagram is too large.
pub(super) fn exactly(dag: &mut Dag, addends: &[Addend], k: i128) -> Option<NodeId> {
    let settled =
        |missing, left| (missing < 0 || missing > left || left == 0).then_some(missing == 0);
    build(dag, addends, k, settled, |dag, term, with, without| {
        let cases = [dag.and([term.holds, with]), dag.and([term.fails, without])];
        dag.or(cases)
    })
}

/// `settled` gives the outcome, if certain, from the amount missing and the weight left.
fn build(
    dag: &mut Dag,
    addends: &[Addend],
    k: i128,
    settled: impl Fn(i128, i128) -> Option<bool>,
    decide: impl Fn(&mut Dag, Signal, NodeId, NodeId) -> NodeId,
) -> Option<NodeId> {
    let mut left: i128 = addends.iter().map(|addend| addend.0).sum();
    if let Some(outcome) = settled(k, left) {
        return Some(NodeId::constant(outcome));
    }
    let mut layers = vec![vec![k]];
    let mut states = 0;
    for (depth, &(weight, _)) in addends.iter().enumerate() {
        left -= weight;
        let before = layers[depth].iter().copied();
        let after = before.clone().map(|missing| missing - weight).chain(before);
        let mut next: Vec<i128> = after.filter(|&m| settled(m, left).is_none()).collect();
        next.sort();
        next.dedup();
        states += next.len();
        if states > STATES {
            return None;
        }
        layers.push(next);
    }
    let mut below = Vec::new();
    for (depth, &(weight, term)) in addends.iter().enumerate().rev() {
        let child = |missing| match settled(missing, left) {
            Some(outcome) => NodeId::constant(outcome),
            None => below[layers[depth + 1].partition_point(|&other| other < missing)],
        };
        let node = |&missing: &i128| match (child(missing - weight), child(missing)) {
            (with, without) if with == without => with,
            (with, without) => decide(dag, term, with, without),
        };
        below = layers[depth].iter().map(node).collect();
        left += weight;
    }
    Some(below[0])
}
