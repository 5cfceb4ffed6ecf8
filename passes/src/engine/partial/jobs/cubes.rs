//! Cuts a formula into cases by a decision tree over visible variables, and joins the cases'
//! circuits again. Jobs for other machines are made this way.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use nnfc_ir::{Dag, Limits, Lit, Node, NodeId, Stop, Var};

use crate::engine::prepare::{Formula, Order};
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
    let clauses = |var: Var| {
        occurrences[2 * var.index()..][..2]
            .iter()
            .flatten()
            .copied()
    };
    let mut ranked: Vec<Var> = formula
        .vars()
        .filter(|&var| formula.is_visible(var))
        .collect();
    ranked.sort_by_cached_key(|&var| {
        let depth = order.guides(tuning).then(|| order.depths[var.index()]);
        (depth, Reverse(clauses(var).count()))
    });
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
            let unsatisfied = |at: u32| {
                !formula.clauses[at as usize]
                    .iter()
                    .any(|&lit| solver.is_true(lit))
            };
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

/// Whether these are all the paths of one decision tree, from left to right.
pub(crate) fn is_tree<'a>(paths: impl Iterator<Item = &'a [Lit]>) -> bool {
    let mut stack: Vec<&[Lit]> = Vec::new();
    for mut path in paths {
        while let Some(left) = stack.pop_if(|left| left.len() == path.len()) {
            match (left, path) {
                ([before @ .., one], [same @ .., other]) if before == same && *one == !*other => {
                    path = same
                }
                _ => return false,
            }
        }
        stack.push(path);
    }
    matches!(stack[..], [[]])
}

/// The decision tree with these leaves, from left to right: each a path in the circuit's literals,
/// and a circuit that is right under it.
pub(crate) fn join(dag: &mut Dag, leaves: Vec<(Vec<Lit>, NodeId)>) -> NodeId {
    debug_assert!(is_tree(leaves.iter().map(|(path, _)| &path[..])));
    // Two finished subtrees in a row whose paths are equally long are siblings.
    let mut stack: Vec<(Vec<Lit>, NodeId)> = Vec::new();
    for (mut path, mut rest) in leaves {
        while let Some((left, left_rest)) = stack.pop_if(|(left, _)| left.len() == path.len()) {
            let cases = [(left.last(), left_rest), (path.last(), rest)].map(|(lit, rest)| {
                let lit = lit.map_or(NodeId::TRUE, |&lit| dag.lit(lit));
                dag.and([lit, rest])
            });
            rest = dag.or(cases);
            path.pop();
        }
        stack.push((path, rest));
    }
    dag.and(stack.into_iter().map(|(_, rest)| rest))
}

/// `root` with the literals of `path` taken as true.
pub(crate) fn under(dag: &mut Dag, root: NodeId, path: &[Lit]) -> NodeId {
    dag.rewrite(root, |dag, id| match dag.node(id) {
        Node::Lit(lit) if path.contains(&lit) => Some(NodeId::TRUE),
        Node::Lit(lit) if path.contains(&!lit) => Some(NodeId::FALSE),
        _ => None,
    })
}
