//! Cuts a formula into cases by a decision tree over visible variables, and joins the cases'
//! circuits again. Jobs for other machines are made this way.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;
use nnfc_ir::{Dag, Limits, Lit, Node, NodeId, Stop, Var};

use crate::engine::prepare::{Formula, Order, of_both_signs};
use crate::tuning::Tuning;

/// The paths of a decision tree with at most `count` leaves, from left to right. The leaf with
/// the most open variables is split next, on the first variable of the decomposition, or else on
/// the one that implies the most on both sides.
pub(crate) fn paths(
    formula: &Formula,
    order: &Order,
    count: usize,
    tuning: &'static Tuning,
    limits: &Limits,
) -> Result<Vec<Vec<Lit>>, Stop> {
    let mut solver = formula.solver(tuning);
    if formula.refuted || solver.settle_for_good().is_err() {
        return Ok(vec![Vec::new()]);
    }
    let occurrences = formula.occurrences();
    let clauses = |var| of_both_signs(&occurrences, var);
    let visible = formula.vars().filter(|&var| formula.is_visible(var));
    let ranked = Vec::from_iter(visible.sorted_by_cached_key(|&var| {
        let depth = order.guides(tuning).then(|| order.depths[var.index()]);
        (depth, Reverse(clauses(var).count()))
    }));
    let candidates = if order.guides(tuning) {
        1
    } else {
        tuning.look_ahead
    };

    let mut leaves = Vec::new();
    let mut queue = BinaryHeap::from([(usize::MAX, Vec::new())]);
    while let Some((_, path)) = queue.pop() {
        limits.check()?;
        solver.backtrack(0);
        let may_split = leaves.len() + queue.len() + 1 < count && solver.assume(&path).is_ok();
        let (level, before) = (solver.level(), formula.roles.len() - solver.trail().len());
        let mut try_split = |&var: &Var| {
            let is_true = |&lit: &Lit| solver.is_true(lit);
            let unsatisfied = |at: u32| !formula.clauses[at as usize].iter().any(is_true);
            (solver.is_open(var) && clauses(var).any(unsatisfied) && limits.check().is_ok())
                .then_some(())?;
            let [first, second] = [var.lit(true), var.lit(false)].map(|lit| {
                let consistent = solver.assume(&[lit]).is_ok();
                let open = formula.roles.len() - solver.trail().len();
                solver.backtrack(level);
                consistent.then(|| (open, [&path[..], &[lit]].concat()))
            });
            Some([first?, second?])
        };
        let splits = ranked
            .iter()
            .filter(|_| may_split)
            .filter_map(&mut try_split);
        let gain = |split: &[(usize, Vec<Lit>); 2]| (before - split[0].0) * (before - split[1].0);
        match splits
            .take(candidates)
            .min_by_key(|split| Reverse(gain(split)))
        {
            Some(children) => queue.extend(children),
            None => leaves.push(path),
        }
    }
    limits.check()?;
    leaves.sort_unstable();
    Ok(leaves)
}

/// The decision tree with these leaves, from left to right: each a path in the circuit's literals,
/// and a circuit that is right under it. None unless they are all the paths of one tree.
pub(crate) fn join(dag: &mut Dag, leaves: Vec<(&[Lit], NodeId)>) -> Option<NodeId> {
    // Two finished subtrees in a row whose paths are equally long are siblings.
    let mut stack: Vec<(&[Lit], NodeId)> = Vec::new();
    for (mut path, mut rest) in leaves {
        while let Some((left, left_rest)) = stack.pop_if(|(left, _)| left.len() == path.len()) {
            let ((&one, before), (&other, same)) = (left.split_last()?, path.split_last()?);
            (before == same && one == !other).then_some(())?;
            let cases = [(one, left_rest), (other, rest)].map(|(lit, rest)| {
                let lit = dag.lit(lit);
                dag.and([lit, rest])
            });
            (path, rest) = (same, dag.or(cases));
        }
        stack.push((path, rest));
    }
    matches!(stack[..], [([], _)]).then(|| stack[0].1)
}

/// `root` with the literals of `path` taken as true.
pub(crate) fn under(dag: &mut Dag, root: NodeId, path: &[Lit]) -> NodeId {
    dag.rewrite(root, |dag, id| match dag.node(id) {
        Node::Lit(lit) if path.contains(&lit) => Some(NodeId::TRUE),
        Node::Lit(lit) if path.contains(&!lit) => Some(NodeId::FALSE),
        _ => None,
    })
}

/// The same for a decomposable job. If the literals stand at its top, nothing below mentions them.
pub(crate) fn beside(dag: &mut Dag, job: NodeId, path: &[Lit]) -> NodeId {
    let (mut stack, mut rest, mut found) = (vec![job], Vec::new(), 0);
    while let Some(id) = stack.pop() {
        match dag.node(id) {
            Node::And(children) if found < path.len() => stack.extend(children),
            Node::Lit(lit) if path.contains(&lit) => found += 1,
            _ => rest.push(id),
        }
    }
    match found == path.len() {
        true => dag.and(rest),
        false => under(dag, job, path),
    }
}
