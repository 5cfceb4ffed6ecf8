//! Sets of diagnoses as circuits, in which 2^40 of them can take 80 literals.
//!
//! A family is a node with only positive literals. True holds the empty diagnosis, a literal the
//! diagnosis of that one fault, an OR those of all its children, and an AND each union of one
//! from every child. Counting and listing take it that no diagnosis arises twice.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;
use nnfc_ir::{Dag, Limits, Lit, Node, NodeId, NodeMap, Result, Var};

/// The family of the smallest model of each term of a DNNF over health variables.
pub(super) fn of_dnnf(dag: &mut Dag, root: NodeId) -> NodeId {
    dag.rewrite(root, |dag, id| match dag.node(id) {
        Node::Lit(lit) if !lit.is_positive() => Some(NodeId::TRUE),
        _ => None,
    })
}

/// The diagnoses that take one component from each of `slots`.
pub(super) fn product<'a>(dag: &mut Dag, slots: impl Iterator<Item = &'a [Var]>) -> NodeId {
    let choice = |slot: &[Var]| {
        let lits: Vec<Lit> = slot.iter().map(|var| var.lit(true)).collect();
        dag.clause(&lits)
    };
    let choices: Vec<NodeId> = slots.map(choice).collect();
    dag.and(choices)
}

/// For each size up to `most` that members of `family` have, the least first: a value for those members.
/// It is made from those of each `leaf`, by their `union` and by their `product`.
pub(super) fn by_size<T: Clone>(
    dag: &mut Dag,
    family: NodeId,
    most: usize,
    leaf: impl Fn(NodeId) -> T,
    union: impl Fn(&mut Dag, T, T) -> T,
    product: impl Fn(&mut Dag, &T, &T) -> T,
) -> Vec<(usize, T)> {
    let mut all: NodeMap<Vec<(usize, T)>> = NodeMap::new(family, Vec::new());
    for id in dag.reachable(family) {
        let (children, is_or) = (
            dag.children(id).to_vec(),
            matches!(dag.node(id), Node::Or(_)),
        );
        let mut own = match children.first() {
            _ if id == NodeId::FALSE => Vec::new(),
            None => vec![(usize::from(id != NodeId::TRUE), leaf(id))],
            Some(&first) => all[first].clone(),
        };
        for &child in children.iter().skip(1) {
            let mut parts = std::mem::take(&mut own);
            if is_or {
                parts.extend(all[child].iter().cloned());
            } else {
                let pairs = parts
                    .iter()
                    .cartesian_product(&all[child])
                    .filter(|(a, b)| a.0 + b.0 <= most);
                parts = pairs
                    .map(|(a, b)| (a.0 + b.0, product(dag, &a.1, &b.1)))
                    .collect();
            }
            parts.sort_by_key(|part| part.0);
            for (size, value) in parts {
                let value = match own.pop_if(|last| last.0 == size) {
                    Some((_, earlier)) => union(dag, earlier, value),
                    None => value,
                };
                own.push((size, value));
            }
        }
        own.retain(|part| part.0 <= most);
        all[id] = own;
    }
    std::mem::take(&mut all[family])
}

/// A diagnosis under construction. The greatest is the cheapest, and of those the latest.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Default)]
struct Draft {
    cost: Reverse<i64>,
    serial: u64,
    /// The literals chosen so far, and the nodes that have yet to contribute.
    nodes: Vec<NodeId>,
    /// How many of `nodes` are known to be literals.
    settled: usize,
}

/// Lists a family: the cheapest diagnosis first, or without costs in bounded memory.
#[derive(Default)]
pub(super) struct Members {
    drafts: BinaryHeap<Draft>,
    least: Option<NodeMap<i64>>,
    serial: u64,
}

impl Members {
    pub fn new(family: NodeId, least: Option<NodeMap<i64>>) -> Self {
        let first = (family != NodeId::FALSE).then(|| Draft {
            nodes: vec![family],
            ..Draft::default()
        });
        Self {
            drafts: first.into_iter().collect(),
            least,
            serial: 0,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.drafts.is_empty()
    }

    /// The next diagnosis, sorted.
    pub fn next(&mut self, dag: &Dag, limits: &Limits) -> Result<Option<Vec<Var>>> {
        'drafts: while let Some(mut draft) = self.drafts.pop() {
            while let Some(&id) = draft.nodes.get(draft.settled) {
                if let Node::Or(children) = dag.node(id) {
                    for &child in children.iter().rev() {
                        self.serial += 1;
                        limits.poll(self.serial as usize)?;
                        let mut choice = draft.clone();
                        (choice.nodes[draft.settled], choice.serial) = (child, self.serial);
                        choice.cost.0 += self.least.as_ref().map_or(0, |it| it[child] - it[id]);
                        self.drafts.push(choice);
                    }
                    continue 'drafts;
                } else if let Node::Lit(_) = dag.node(id) {
                    draft.settled += 1;
                } else {
                    draft.nodes.swap_remove(draft.settled);
                    draft.nodes.extend(dag.children(id));
                }
            }
            return Ok(Some(dag.vars_among(&draft.nodes)));
        }
        Ok(None)
    }
}
