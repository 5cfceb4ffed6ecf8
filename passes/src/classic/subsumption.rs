//! Finds out whether a clause is subsumed, without comparing it with every other one.

use nnfc_ir::Lit;

/// Sorted clauses in a trie. A query follows only the branches that its own literals spell.
pub(super) struct Subsumers {
    nodes: Vec<TrieNode>,
}

#[derive(Default)]
struct TrieNode {
    /// Sorted by literal.
    children: Vec<(Lit, u32)>,
    ends_clause: bool,
}

impl TrieNode {
    fn find(&self, lit: Lit) -> Result<usize, usize> {
        self.children.binary_search_by_key(&lit, |child| child.0)
    }
}

impl Subsumers {
    pub fn new() -> Self {
        let nodes = vec![TrieNode::default()];
        Self { nodes }
    }

    /// Adds `clause`, unless a known clause subsumes it. Returns whether it was added.
    pub fn insert(&mut self, clause: &[Lit]) -> bool {
        if self.subsume(clause) {
            return false;
        }
        let mut node = 0;
        for &lit in clause {
            let at = self.nodes[node].find(lit).unwrap_or_else(|at| {
                let child = (lit, self.nodes.len() as u32);
                self.nodes[node].children.insert(at, child);
                self.nodes.push(TrieNode::default());
                at
            });
            node = self.nodes[node].children[at].1 as usize;
        }
        self.nodes[node].ends_clause = true;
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
        while let Some((node, rest, length)) = stack.pop() {
            let node: &TrieNode = &self.nodes[node as usize];
            if node.ends_clause {
                return true;
            }
            if length == longest {
                continue;
            }
            let mut follow =
                |child: u32, at: usize| stack.push((child, &rest[at + 1..], length + 1));
            if node.children.len() < rest.len() {
                for &(lit, child) in &node.children {
                    if let Ok(at) = rest.binary_search(&lit) {
                        follow(child, at);
                    }
                }
            } else {
                for (at, &lit) in rest.iter().enumerate() {
                    if let Ok(found) = node.find(lit) {
                        follow(node.children[found].1, at);
                    }
                }
            }
        }
        false
    }
}
