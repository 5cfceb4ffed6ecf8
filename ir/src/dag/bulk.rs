//! Filling an empty arena with clauses.
//!
//! One at a time, each clause is looked up among the others, and in a large file every look-up
//! misses the cache several times. Here one sort finds the repeated clauses, and its order then
//! runs through the unique table from front to back.

use std::ops::Range;

use super::{Dag, NodeId, NodeKind, hash, widen};
use crate::{Clauses, Limits, Lit, Result, Stop};

/// How many literals are looked up at a time.
const CHUNK: usize = 1 << 12;

/// The clauses of two or more literals, as the children of their nodes.
struct NewClauses {
    children: Vec<NodeId>,
    /// Empty for a clause that is repeated.
    spans: Vec<Range<u32>>,
    /// Each clause's place in the unique table, above its number. Equal clauses have equal places.
    keys: Vec<u64>,
}

impl NewClauses {
    fn clause(&self, number: u32) -> &[NodeId] {
        let span = &self.spans[number as usize];
        &self.children[span.start as usize..span.end as usize]
    }

    fn drop_repeats(&mut self) {
        self.keys.sort_unstable();
        let mut distinct = Vec::new();
        let runs = self.keys.chunk_by(|a, b| a >> 32 == b >> 32);
        for run in runs.filter(|run| run.len() > 1) {
            distinct.clear();
            for number in run.iter().map(|&key| key as u32) {
                let same = |&other: &u32| self.clause(other) == self.clause(number);
                match distinct.iter().any(same) {
                    true => self.spans[number as usize] = 0..0,
                    false => distinct.push(number),
                }
            }
        }
    }
}

impl Clauses {
    /// The conjunction of the clauses.
    pub fn to_node(&self, dag: &mut Dag) -> NodeId {
        let clauses: Vec<NodeId> = self.iter().map(|clause| dag.clause(clause)).collect();
        dag.and(clauses)
    }
}

impl Dag {
    /// The conjunction of `clauses`, which hold no more than [`Dag::LIMIT`] literals.
    pub(crate) fn cnf(&mut self, clauses: Clauses, limits: &Limits) -> Result<NodeId, Stop> {
        let is_empty = self.slots.is_empty();
        let (mut conjuncts, mut children) = (Vec::new(), Vec::with_capacity(clauses.lits().len()));
        for lits in clauses.lits().chunks(CHUNK) {
            if !children.is_empty() {
                limits.check()?;
            }
            // In a loop with no other work, the cache misses overlap.
            let known = |lit: &Lit| self.lits.get(lit.index()).map_or(NodeId::FALSE, |&id| id);
            let start = children.len();
            children.extend(lits.iter().map(known));
            for (child, &lit) in children[start..].iter_mut().zip(lits) {
                if *child == NodeId::FALSE {
                    *child = self.lit(lit);
                }
            }
        }
        // The table takes a bucket from the low bits of a hash, so those lead.
        let bucket_bits = (2 * clauses.len()).next_power_of_two().ilog2().min(32);
        let mut spans = Vec::with_capacity(clauses.len());
        let mut keys = Vec::with_capacity(clauses.len());
        let mut end = 0;
        for (step, clause) in clauses.iter().enumerate() {
            limits.poll(step)?;
            let span = end..end + clause.len();
            end = span.end;
            let members = &mut children[span.clone()];
            members.sort_unstable();
            if !is_empty {
                conjuncts.push(self.or(members.iter().copied()));
                continue;
            }
            match *distinct(members) {
                [] => conjuncts.push(NodeId::FALSE),
                [only] => conjuncts.push(only),
                ref members => {
                    let place =
                        (widen(hash(NodeKind::Or, members)) as u32).rotate_right(bucket_bits);
                    keys.push(u64::from(place) << 32 | spans.len() as u64);
                    spans.push(span.start as u32..(span.start + members.len()) as u32);
                }
            }
        }
        drop(clauses);
        let mut pending = NewClauses {
            children,
            spans,
            keys,
        };
        pending.drop_repeats();
        // So that the conjuncts are in order, and need no sorting.
        conjuncts.sort_unstable();
        conjuncts.dedup();
        let first = self.node_count();
        self.add_new(pending);
        conjuncts.extend((first..self.node_count()).map(|index| NodeId(index as u32)));
        Ok(self.and(conjuncts))
    }

    /// Adds clauses that are known to be new, and files each where [`Dag::intern`] would.
    fn add_new(&mut self, pending: NewClauses) {
        let count = pending.spans.len();
        self.reserve(count + 1, pending.children.len() + count);
        let mut entries = vec![(NodeId::FALSE, 0); count];
        // A bit for each literal that has a first parent: far smaller than the parents.
        let mut taken = vec![0u64; self.node_count().div_ceil(64)];
        let mut take = |host: &&NodeId| {
            let (word, bit) = (&mut taken[host.index() / 64], 1 << (host.index() % 64));
            std::mem::replace(word, *word | bit) & bit == 0
        };
        for (entry, number) in entries.iter_mut().zip(0..) {
            let children = pending.clause(number);
            if children.is_empty() {
                continue;
            }
            self.slots.extend_from_slice(children);
            let id = self.push(NodeKind::Or);
            let mut hosts = children.iter().rev().take(2);
            match hosts.find(&mut take) {
                Some(host) => self.first_parents[host.index()] = id,
                None => *entry = (id, hash(NodeKind::Or, children)),
            }
        }
        let NewClauses { keys, .. } = pending;
        let entries = keys.into_iter().map(|key| entries[key as u32 as usize]);
        let mut entries: Vec<(NodeId, u32)> = entries.collect();
        entries.retain(|entry| entry.0 != NodeId::FALSE);
        let hasher = |entry: &(NodeId, u32)| widen(entry.1);
        self.unique.reserve(entries.len(), hasher);
        for entry in entries {
            self.unique.insert_unique(hasher(&entry), entry, hasher);
        }
    }
}

/// The front of `sorted`, once each of its members has been moved there.
fn distinct(sorted: &mut [NodeId]) -> &[NodeId] {
    let mut length = sorted.len().min(1);
    for at in 1..sorted.len() {
        if sorted[at] != sorted[length - 1] {
            sorted[length] = sorted[at];
            length += 1;
        }
    }
    &sorted[..length]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nodes_are_those_that_the_constructors_find() {
        let mut rng = fastrand::Rng::with_seed(1);
        for round in 0..300 {
            let mut clauses = Clauses::default();
            for _ in 0..round {
                let length = rng.usize(usize::from(round % 10 != 0)..5);
                clauses.push((0..length).map(|_| Lit::from_index(rng.usize(..12))));
            }
            let (mut dag, limits) = (Dag::new(), &Limits::default());
            let root = dag.cnf(clauses.clone(), limits).unwrap();
            let count = dag.node_count();
            assert_eq!(clauses.to_node(&mut dag), root);
            assert_eq!(dag.cnf(clauses, limits), Ok(root));
            assert_eq!(dag.node_count(), count);
        }
    }
}
