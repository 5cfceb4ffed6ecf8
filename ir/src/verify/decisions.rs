//! Determinism as far as structure shows it: any two children of an OR imply complementary
//! literals. In general it takes a proof, so an OR that fails here is only not evident.

use super::bits::{Bits, complements};
use super::supports::{Content, Supports};
use crate::{Dag, Limits, Lit, Node, NodeId, Result, Stop, Var};

/// Finds the variable on which an OR decides. Keep one for many ORs: it holds scratch space.
#[derive(Clone, Debug, Default)]
pub struct Decisions {
    /// By literal: the child, numbered across calls, that last implied it.
    implied_by: Vec<u64>,
    calls: u64,
    queue: Vec<(NodeId, u64)>,
}

impl Decisions {
    /// How many nested ANDs are searched; a decision is nearly always in the first two.
    const SEARCHED: usize = 64;

    /// The variable that is true in one child of `or` and false in the other. None if the node
    /// is no OR of two children, or if no such variable stands near the top of them.
    pub fn variable(&mut self, dag: &Dag, or: NodeId) -> Option<Var> {
        Some(self.decision(dag, or)?.0)
    }

    /// That variable, with the child in which it is false.
    pub(crate) fn decision(&mut self, dag: &Dag, or: NodeId) -> Option<(Var, NodeId)> {
        let Node::Or(&[first, second]) = dag.node(or) else {
            return None;
        };
        self.calls += 2;
        self.queue.clear();
        self.queue
            .extend([(first, self.calls), (second, self.calls + 1)]);
        for at in 0..Self::SEARCHED {
            let &(id, side) = self.queue.get(at)?;
            let conjuncts = match dag.node(id) {
                Node::And(children) => children,
                _ => std::slice::from_ref(&id),
            };
            for &conjunct in conjuncts {
                match dag.node(conjunct) {
                    Node::Lit(lit) if self.meets_complement(lit, side) => {
                        let first_is_low = (side == self.calls) != lit.is_positive();
                        return Some((lit.var(), if first_is_low { first } else { second }));
                    }
                    Node::And(_) => self.queue.push((conjunct, side)),
                    _ => {}
                }
            }
        }
        None
    }

    fn meets_complement(&mut self, lit: Lit, side: u64) -> bool {
        if self.implied_by.len() <= lit.index() {
            self.implied_by.resize((lit.index() | 1) + 1, 0);
        }
        self.implied_by[lit.index()] = side;
        self.implied_by[(!lit).index()] == side ^ 1
    }
}

/// The ORs above the open branches of `root` whose children are not evidently disjoint,
/// children before parents.
pub fn unevident_ors(dag: &Dag, root: NodeId, limits: &Limits) -> Result<Vec<NodeId>, Stop> {
    unevident(dag, root, limits, usize::MAX)
}

/// Like [`unevident_ors`], but ends once it has found `enough`.
pub(super) fn unevident(
    dag: &Dag,
    root: NodeId,
    limits: &Limits,
    enough: usize,
) -> Result<Vec<NodeId>, Stop> {
    let mut decisions = Decisions::default();
    let mut doubtful = Vec::new();
    for (step, id) in dag.above_open(root).into_iter().enumerate() {
        limits.poll(step)?;
        if matches!(dag.node(id), Node::Or(_)) && decisions.variable(dag, id).is_none() {
            doubtful.push(id);
        }
    }
    let mut found = Vec::new();
    if doubtful.is_empty() {
        return Ok(found);
    }
    let mut implied = Supports::with_content(dag, root, |_| true, Content::Implied);
    while found.len() < enough
        && let Some(id) = implied.advance(dag, limits)?
    {
        if doubtful.binary_search(&id).is_ok() {
            let sets = dag.children(id).iter().map(|&child| implied.set(child));
            if !pairwise_clash(sets.collect(), limits)? {
                found.push(id);
            }
        }
    }
    found.sort_unstable();
    Ok(found)
}

/// The most children that are compared pair by pair.
const MAX_PAIRWISE: usize = 4096;

/// Whether every two of these sets of literals hold a complementary pair.
fn pairwise_clash(sets: Vec<Bits>, limits: &Limits) -> Result<bool, Stop> {
    let scratch = &mut Vec::new();
    let mut groups = vec![sets];
    let mut step = 0;
    while let Some(group) = groups.pop() {
        // Sets that differ on a variable that they all decide need no further look.
        let mut decided = group[0].combine(&group[0], scratch, |a, b| a | complements(b));
        for set in &group {
            decided = decided.combine(set, scratch, |all, set| all & (set | complements(set)));
        }
        let key = |set: &Bits| (set.combine(&decided, scratch, |a, b| a & b), set.clone());
        let mut keyed: Vec<(Bits, Bits)> = group.iter().map(key).collect();
        keyed.sort_unstable();
        // A set that holds both literals of a variable stands for false, so it may go anywhere.
        if keyed[0].0 != keyed[keyed.len() - 1].0 {
            let classes = keyed.chunk_by(|a, b| a.0 == b.0);
            let classes = classes.filter(|class| class.len() > 1);
            groups.extend(classes.map(|class| class.iter().map(|pair| pair.1.clone()).collect()));
            continue;
        }
        if group.len() > MAX_PAIRWISE {
            return Ok(false);
        }
        for (at, first) in group.iter().enumerate() {
            for second in &group[..at] {
                step += 1;
                limits.poll(step)?;
                let clashes = first.combine(second, scratch, |a, b| a & complements(b));
                if clashes.is_empty() {
                    return Ok(false);
                }
            }
        }
    }
    Ok(true)
}
