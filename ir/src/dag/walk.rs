//! Traversals. Children have lower ids than their parents, so each is a loop over a side table.

use std::ops::{Index, IndexMut};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Dag, Node, NodeId, NodeKind};
use crate::{Lit, Var};

impl Dag {
    /// The children of an OR. False has none, and any other formula is its own only disjunct.
    pub fn disjuncts<'a>(&'a self, id: &'a NodeId) -> &'a [NodeId] {
        match self.node(*id) {
            Node::Or(_) | Node::Const(false) => self.children(*id),
            _ => std::slice::from_ref(id),
        }
    }

    /// The variables of the literals among `nodes`, sorted and distinct.
    pub fn vars_among(&self, nodes: &[NodeId]) -> Vec<Var> {
        let mut vars = Vec::from_iter(self.lits_among(nodes).map(Lit::var));
        vars.sort_unstable();
        vars.dedup();
        vars
    }

    /// The nodes under `root` and `root` itself, children before parents.
    pub fn reachable(&self, root: NodeId) -> Vec<NodeId> {
        self.reachable_from(&[root], |_| true)
    }

    /// The nodes under `roots`, children before parents, not looking below a node that `enter`
    /// rejects.
    pub fn reachable_from(
        &self,
        roots: &[NodeId],
        mut enter: impl FnMut(NodeId) -> bool,
    ) -> Vec<NodeId> {
        let words = roots.iter().max().map_or(0, |top| top.index() / 64 + 1);
        let mut marks = vec![0u64; words];
        for root in roots {
            marks[root.index() / 64] |= 1 << (root.index() % 64);
        }
        let mut found = Vec::new();
        for word in (0..words).rev() {
            while marks[word] != 0 {
                let bit = marks[word].ilog2();
                marks[word] ^= 1 << bit;
                let id = NodeId(word as u32 * 64 + bit);
                found.push(id);
                if enter(id) {
                    for child in self.children(id) {
                        marks[child.index() / 64] |= 1 << (child.index() % 64);
                    }
                }
            }
        }
        found.reverse();
        found
    }

    /// The nodes under `root`, without those that are only inside open branches.
    pub fn above_open(&self, root: NodeId) -> Vec<NodeId> {
        self.reachable_from(&[root], |id| !self.is_open(id))
    }

    /// The nodes whose conjunction is `root`, looking through nested ANDs and open marks. Each
    /// comes once, from left to right; true has none.
    pub fn conjuncts(&self, root: NodeId) -> Vec<NodeId> {
        let mut seen = FxHashSet::default();
        let mut found = Vec::new();
        let mut stack = vec![root];
        while let Some(id) = stack.pop() {
            if id == NodeId::TRUE || !seen.insert(id) {
                continue;
            }
            match self.kinds[id.index()] {
                NodeKind::And | NodeKind::Open => stack.extend(self.slots_of(id).iter().rev()),
                _ => found.push(id),
            }
        }
        found
    }

    /// Rebuilds `root` from the bottom up. Where `replace` returns a node, that takes the old
    /// one's place; other nodes keep their kind, and their id if no child changed.
    pub fn rewrite(
        &mut self,
        root: NodeId,
        replace: impl FnMut(&mut Self, NodeId) -> Option<NodeId>,
    ) -> NodeId {
        self.rebuild(root, &self.reachable(root), replace)[root]
    }

    /// `root` with the variables that have `values` replaced by those. Sums stay known as sums.
    #[doc(hidden)]
    pub fn assign(&mut self, root: NodeId, values: &[Option<bool>]) -> NodeId {
        let nodes = self.reachable_with_terms(&[root]);
        let new = self.rebuild(root, &nodes, |dag, id| {
            let lit = dag.as_lit(id)?;
            let value = (*values.get(lit.var().index())?)?;
            Some(NodeId::constant(value == lit.is_positive()))
        });
        for (id, sum) in self.moved_sums(&nodes, &new) {
            self.note_sum(id, sum);
        }
        new[root]
    }

    fn rebuild(
        &mut self,
        root: NodeId,
        nodes: &[NodeId],
        mut replace: impl FnMut(&mut Self, NodeId) -> Option<NodeId>,
    ) -> NodeMap<NodeId> {
        let mut new = NodeMap::new(root, NodeId::FALSE);
        let mut children = Vec::new();
        for &id in nodes {
            new[id] = replace(self, id).unwrap_or_else(|| {
                children.clear();
                children.extend(self.children(id).iter().map(|&child| new[child]));
                self.with_children(id, &children)
            });
        }
        new
    }

    /// The negation of `root`, by De Morgan's laws. Open marks are dropped.
    pub fn negate(&mut self, root: NodeId) -> NodeId {
        self.negate_with(root, &mut FxHashMap::default())
    }

    /// The same, for a caller that keeps the `known` negations from one call to the next.
    pub(crate) fn negate_with(
        &mut self,
        root: NodeId,
        known: &mut FxHashMap<NodeId, NodeId>,
    ) -> NodeId {
        if let Some(lit) = self.as_lit(root) {
            return self.lit(!lit);
        }
        let mut stack = vec![(root, false)];
        while let Some((id, ready)) = stack.pop() {
            if known.contains_key(&id) {
                continue;
            }
            let children = self.children(id).iter();
            if !ready {
                stack.push((id, true));
                stack.extend(children.map(|&child| (child, false)));
                continue;
            }
            let negated: Vec<NodeId> = children.map(|child| known[child]).collect();
            let negation = match self.node(id) {
                Node::Const(value) => NodeId::constant(!value),
                Node::Lit(lit) => self.lit(!lit),
                Node::And(_) => self.or(negated),
                Node::Or(_) | Node::Open(_) => self.and(negated),
            };
            known.insert(id, negation);
        }
        known[&root]
    }

    /// Copies `root` from another arena into this one.
    pub fn import(&mut self, other: &Self, root: NodeId) -> NodeId {
        self.import_all(other, &[root])[root]
    }

    /// Like [`Dag::import`] for several roots at once. Returns the copy of each node under them.
    #[doc(hidden)]
    pub fn import_all(&mut self, other: &Self, roots: &[NodeId]) -> NodeMap<NodeId> {
        let top = roots.iter().copied().max().unwrap_or(NodeId::TRUE);
        let mut new = NodeMap::new(top, NodeId::FALSE);
        let nodes = other.reachable_with_terms(roots);
        for &id in &nodes {
            new[id] = self.copy_node(other, id, &new);
        }
        for (id, sum) in other.moved_sums(&nodes, &new) {
            self.note_sum(id, sum);
        }
        new
    }

    /// Like [`Dag::import`] for a formula whose gates have two children each. The ids of the copy
    /// depend only on its structure, and not on what else `other` holds.
    #[doc(hidden)]
    pub fn import_sorted(&mut self, other: &Self, root: NodeId) -> NodeId {
        let (mut nodes, mut heights) = (other.reachable(root), NodeMap::new(root, 0u32));
        for &id in &nodes {
            let below = other.children(id).iter().map(|&child| heights[child] + 1);
            heights[id] = below.max().unwrap_or(0);
        }
        nodes.sort_by_cached_key(|&id| heights[id]);
        let mut new = NodeMap::new(root, NodeId::FALSE);
        for layer in nodes.chunk_by_mut(|&a, &b| heights[a] == heights[b]) {
            layer.sort_by_cached_key(|&id| {
                let children = other.children(id).iter().map(|&child| new[child]);
                let ends = [children.clone().max(), children.min()];
                (ends, other.as_lit(id), other.kinds[id.index()] as u8)
            });
            for &id in &*layer {
                new[id] = self.copy_node(other, id, &new);
            }
        }
        new[root]
    }

    /// The node `id` of `other`, whose children are `new` here.
    #[inline]
    fn copy_node(&mut self, other: &Self, id: NodeId, new: &NodeMap<NodeId>) -> NodeId {
        match other.node(id) {
            Node::Const(_) => id,
            Node::Lit(lit) => self.lit(lit),
            Node::And(children) => self.and(children.iter().map(|&child| new[child])),
            Node::Or(children) => self.or(children.iter().map(|&child| new[child])),
            Node::Open(child) => self.open(new[child]),
        }
    }
}

/// A dense side table with a value for every node up to a root.
#[derive(Clone, Debug)]
pub struct NodeMap<T>(Vec<T>);

impl<T: Clone> NodeMap<T> {
    /// A table that holds `fill` for `root`, every node before it, and both constants.
    pub fn new(root: NodeId, fill: T) -> Self {
        Self(vec![fill; root.max(NodeId::TRUE).index() + 1])
    }
}

impl NodeMap<bool> {
    /// A table that is true just for `nodes`, which lie under `root`.
    pub(crate) fn marking(root: NodeId, nodes: Vec<NodeId>) -> Self {
        let mut marks = Self::new(root, false);
        nodes.into_iter().for_each(|id| marks[id] = true);
        marks
    }
}

impl<T> Index<NodeId> for NodeMap<T> {
    type Output = T;

    #[inline]
    fn index(&self, id: NodeId) -> &T {
        &self.0[id.index()]
    }
}

impl<T> IndexMut<NodeId> for NodeMap<T> {
    #[inline]
    fn index_mut(&mut self, id: NodeId) -> &mut T {
        &mut self.0[id.index()]
    }
}
