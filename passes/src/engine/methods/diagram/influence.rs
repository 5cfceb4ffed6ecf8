//! Lines up the inputs of a circuit, those first that have the most say in its output.
//!
//! This is the dynamic weight assignment of Minato, Ishiura and Yajima. The output has a weight of
//! one, and each gate deals its own out. The heaviest variable comes next and is cut off, so that
//! its neighbours gain. Here an input's share follows the number of variables under it: with even
//! shares, every lone variable near the output would come first and be remembered all the way.

use fixedbitset::FixedBitSet;
use nnfc_ir::{Dag, Limits, NodeId, NodeMap, Var};

use crate::tuning::Tuning;

/// The variables under `root`. None if that would take more than so many `ticks`.
pub(super) fn by_influence(
    dag: &Dag,
    root: NodeId,
    ticks: u64,
    tuning: &Tuning,
    limits: &Limits,
) -> Option<Vec<Var>> {
    let mut nodes = dag.reachable(root);
    let var_of = |id| dag.as_lit(id).map(|lit| lit.var());
    let mut left = dag.vars_among(&nodes);
    let edges: usize = nodes.iter().map(|&id| 1 + dag.children(id).len()).sum();
    (left.len() as u64 * edges as u64 <= ticks).then_some(())?;
    let mut supports = NodeMap::new(root, FixedBitSet::new());
    let mut sizes = NodeMap::new(root, 1);
    for &id in nodes.iter().filter(|_| tuning.say_by_support > 0) {
        let own = var_of(id).map(|var| left.partition_point(|&other| other < var));
        let mut support = FixedBitSet::from_iter(own);
        (dag.children(id).iter()).for_each(|&id| support.union_with(&supports[id]));
        (sizes[id], supports[id]) = (support.count_ones(..), support);
    }
    let mut line = Vec::new();
    // By node: the sizes of its children that are not cut off, or one for a literal that is not.
    let mut open = NodeMap::new(root, 0);
    let mut weights = NodeMap::new(root, 0.0);
    let mut says = vec![0.0; left.last().map_or(0, |last| last.index() + 1)];
    while !left.is_empty() {
        limits.check().ok()?;
        nodes.retain(|&id| {
            open[id] = match var_of(id) {
                Some(var) => usize::from(line.last() != Some(&var)),
                None => (dag.children(id).iter())
                    .map(|&id| if open[id] > 0 { sizes[id] } else { 0 })
                    .sum(),
            };
            weights[id] = f64::from(id == root);
            open[id] > 0
        });
        left.iter().for_each(|var| says[var.index()] = 0.0);
        for &id in nodes.iter().rev() {
            let share = weights[id] / open[id] as f64;
            dag.children(id)
                .iter()
                .for_each(|&id| weights[id] += share * sizes[id] as f64);
            if let Some(var) = var_of(id) {
                says[var.index()] += share;
            }
        }
        let say = |at: usize| says[left[at].index()];
        let next = (0..left.len()).min_by(|&a, &b| f64::total_cmp(&say(b), &say(a)))?;
        line.push(left.remove(next));
    }
    Some(line)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lone_variable_at_the_output_comes_first_only_under_even_shares() {
        let dag = &mut Dag::new();
        let [hub, a, b, c, lone] = [0, 1, 2, 3, 4].map(|at| Var::new(at).lit(true));
        let spokes = [a, b, c].map(|spoke| dag.clause(&[hub, spoke]));
        let inputs = [dag.and(spokes), dag.lit(lone)];
        let root = dag.or(inputs);
        for (say_by_support, first) in [(1, hub), (0, lone)] {
            let mut tuning = Tuning::DEFAULT.clone();
            tuning.say_by_support = say_by_support;
            let line = by_influence(dag, root, u64::MAX, &tuning, &Limits::default()).unwrap();
            assert_eq!((line[0], line.len()), (first.var(), 5));
        }
    }
}
