//! The same models in fewer edges. A compiler lists the same implied literals and components in
//! many ANDs; here each such group gets a node of its own.
//!
//! Only the brackets of conjunctions change. Every OR keeps children with the same variables and
//! the same implied literals, so each property is kept, and stays as evident as it was.

mod blocks;
mod groups;
mod lists;

use std::collections::VecDeque;
use std::convert::identity;

use nnfc_ir::verify::Decisions;
use nnfc_ir::{Circuit, Dag, Error, Limits, Meter, Node, NodeId, NodeMap, Result, Stop, Var};
use rustc_hash::FxHashMap;

use crate::manager::pass;
use crate::{Entry, Parameter, Size};
use lists::Lists;

pub(crate) const COMPACT: Entry = Entry::new(
    "compact",
    "Keeps the same models in fewer edges, by sharing groups of conjuncts",
    |arguments| {
        let limit = arguments.number("limit")?.unwrap_or(500_000);
        let share: Option<u64> = arguments.number("share")?;
        pass(identity, move |dag, circuit, context| {
            let ticks = share.map(|share| FREE_TICKS + context.work / share.max(1));
            match compact(
                dag,
                circuit,
                limit,
                ticks.unwrap_or(u64::MAX),
                &context.limits,
            ) {
                Err(Error::Stopped(_)) if share.is_some() => Ok(circuit.clone()),
                result => result,
            }
        })
    },
)
.options(&[
    Parameter::new(
        "limit",
        "N",
        "the most edges for the thorough search; more get a quick one (default 500000)",
    ),
    Parameter::new(
        "share",
        "N",
        "take at most 1/N of the work that compiling has taken, and give way to a limit",
    ),
])
.needs_finished()
.result("keeps every property")
.keeps_models();

/// The ticks that a share always has: some hundredths of a second.
const FREE_TICKS: u64 = 10_000_000;
/// What an edge costs in ticks: to be read and written, in a quick round, and in the thorough search.
const TICKS_PER_EDGE: [u64; 3] = [3, 2, 30];

/// A finished circuit in fewer edges, or else as it is. It leaves out the steps that `ticks` do not
/// pay for.
fn compact(
    dag: &mut Dag,
    circuit: &Circuit,
    limit: usize,
    mut ticks: u64,
    limits: &Limits,
) -> Result<Circuit> {
    let mut affords = |step: usize, edges: usize| {
        let left = ticks.checked_sub(TICKS_PER_EDGE[step] * edges as u64);
        left.inspect(|&left| ticks = left).is_some()
    };
    let (nodes, meter) = (dag.reachable(circuit.root), Meter::new(limits));
    let edges = nodes.iter().map(|&id| dag.children(id).len()).sum();
    if !affords(0, edges) {
        return Ok(circuit.clone());
    }
    let (mut lists, mut numbers) = (Lists::default(), NodeMap::new(circuit.root, 0));
    for &id in &nodes {
        let children = dag.children(id).iter().map(|&child| numbers[child]);
        numbers[id] = lists.push(matches!(dag.node(id), Node::And(_)), children);
    }
    lists.root = numbers[circuit.root];
    lists = lists.flattened();
    // The second round finds groups of groups. A third would save little.
    for round in 0..3 {
        if lists.edges() <= limit && affords(2, lists.edges()) {
            lists = groups::paired(&lists, &meter)?;
            break;
        } else if round < 2 && affords(1, lists.edges()) {
            lists = blocks::grouped(&lists, &meter)?;
        }
    }
    lists = lists.flattened();
    let root = build(dag, &lists, &nodes, &meter)?;
    Ok(match Size::of(dag, root).edges < edges {
        true => circuit.with_root(root, circuit.properties),
        false => circuit.clone(),
    })
}

/// Puts `lists` into the arena. Its first nodes stand for `old` ones, and the rest are ANDs.
fn build(dag: &mut Dag, lists: &Lists, old: &[NodeId], meter: &Meter) -> Result<NodeId, Stop> {
    let mut new = vec![None; lists.nodes().len()];
    let mut decisions = Decisions::default();
    let mut stack = vec![(lists.root, lists.children(lists.root).iter())];
    while let Some((node, children)) = stack.last_mut() {
        if let Some(&child) = children.find(|&&child| new[child as usize].is_none()) {
            stack.push((child, lists.children(child).iter()));
            continue;
        }
        let (at, children) = (*node as usize, lists.children(*node));
        meter.spend(1)?;
        if dag.is_full() {
            return Err(Stop::Size("compact reached the limit on edges".into()));
        }
        let built = children.iter().filter_map(|&child| new[child as usize]);
        new[at] = Some(match children {
            [] => old[at],
            _ if lists.is_and(*node) => dag.and(built),
            _ => {
                let or = dag.or(built);
                keep_decision(dag, &mut decisions, old[at], or)
            }
        });
        stack.pop();
    }
    Ok(new[lists.root as usize].expect("the root is built last"))
}

/// `new`, changed so that it shows the variable that `old` decides. Writers, drawings and proofs
/// look for it only near the top, and now and then it has sunk deep into the groups.
fn keep_decision(dag: &mut Dag, decisions: &mut Decisions, old: NodeId, new: NodeId) -> NodeId {
    if new == old || decisions.variable(dag, new).is_some() {
        return new;
    }
    match (decisions.variable(dag, old), dag.node(new)) {
        (Some(var), Node::Or(&[first, second])) => {
            let branches = [first, second].map(|branch| lift(dag, branch, var));
            dag.or(branches)
        }
        _ => new,
    }
}

/// `branch` without the brackets around its conjunct that is a literal of `var`.
fn lift(dag: &mut Dag, branch: NodeId, var: Var) -> NodeId {
    let (mut queue, mut parents) = (VecDeque::from([branch]), FxHashMap::default());
    while let Some(mut id) = queue.pop_front() {
        match dag.node(id) {
            Node::Lit(lit) if lit.var() == var => {
                let mut conjuncts = vec![id];
                while let Some(&parent) = parents.get(&id) {
                    conjuncts.extend(dag.children(parent).iter().filter(|&&child| child != id));
                    id = parent;
                }
                return dag.and(conjuncts);
            }
            Node::And(children) => {
                for &child in children {
                    parents.entry(child).or_insert_with(|| {
                        queue.push_back(child);
                        id
                    });
                }
            }
            _ => {}
        }
    }
    branch
}
