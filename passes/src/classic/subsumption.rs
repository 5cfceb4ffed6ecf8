//! Finds out whether a clause is subsumed, without comparing it with every other one.

use nnfc_ir::Lit;
use rustc_hash::FxHashMap;

/// Sorted clauses in a trie. A query follows only the branches that its own literals spell.
pub(super) struct Subsumers {
    /// The root comes first.
    nodes: Vec<TrieNode>,
}

#[derive(Default)]
struct TrieNode {
    children: FxHashMap<Lit, u32>,
    ends_clause: bool,
}

impl Subsumers {
    pub fn new() -> Self {
        Self {
            nodes: vec![TrieNode::default()],
        }
    }

    /// Adds `clause`, unless a known clause subsumes it. Returns whether it was added.
    pub fn insert(&mut self, clause: &[Lit]) -> bool {
        if self.subsume(clause) {
            return false;
        }
        let mut node = 0;
        for &lit in clause {
            let new = self.nodes.len() as u32;
            node = *self.nodes[node as usize].children.entry(lit).or_insert(new);
            self.nodes.extend((node == new).then(TrieNode::default));
        }
        self.nodes[node as usize].ends_clause = true;
        true
    }

    /// Whether a known clause subsumes `clause`.
    pub fn subsume(&self, clause: &[Lit]) -> bool {
        self.has_subset(clause, clause.len())
    }

    /// Whether a shorter clause subsumes `clause`, which is not empty.
    pub fn strictly_subsume(&self, clause: &[Lit]) -> bool {
        self.has_subset(clause, clause.len() - 1)
    }

    fn has_subset(&self, clause: &[Lit], longest: usize) -> bool {
        let mut stack = vec![(0, clause, 0)];
        while let Some((id, rest, length)) = stack.pop() {
            let node = &self.nodes[id as usize];
            if node.ends_clause {
                return true;
            }
            if length == longest {
                continue;
            }
            let next = |child: u32, at: usize| (child, &rest[at + 1..], length + 1);
            // It goes through the children or the literals, whichever are fewer.
            if node.children.len() < rest.len() {
                let follow = |(lit, &child)| Some(next(child, rest.binary_search(lit).ok()?));
                stack.extend(node.children.iter().filter_map(follow));
            } else {
                let follow = |at| Some(next(*node.children.get(&rest[at])?, at));
                stack.extend((0..rest.len()).filter_map(follow));
            }
        }
        false
    }
}
