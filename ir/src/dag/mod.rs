//! The arena that holds every formula. Equal subformulas are one node, and a node's children have
//! lower ids than it has, so that a traversal is a loop and a side table is an array.

mod bulk;
mod clauses;
mod notes;
mod walk;

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

pub use clauses::Clauses;
pub(crate) use notes::Sum;
pub use walk::NodeMap;

use crate::Lit;

/// A node of a [`Dag`]. Equal ids mean equal structure.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct NodeId(u32);

impl NodeId {
    /// The constant false, in every DAG.
    pub const FALSE: Self = Self(0);
    /// The constant true, in every DAG.
    pub const TRUE: Self = Self(1);

    /// The constant with this value.
    #[inline]
    pub const fn constant(value: bool) -> Self {
        Self(value as u32)
    }

    /// The id with this position, whether or not an arena has it.
    #[doc(hidden)]
    #[inline]
    pub const fn from_index(index: usize) -> Self {
        Self(index as u32)
    }

    /// Its position in the arena.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// What a [`NodeId`] stands for.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Node<'a> {
    /// True or false.
    Const(bool),
    /// A literal.
    Lit(Lit),
    /// The conjunction of two or more nodes.
    And(&'a [NodeId]),
    /// The disjunction of two or more nodes.
    Or(&'a [NodeId]),
    /// A branch that is still to be compiled. It means what its child means.
    Open(NodeId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
enum NodeKind {
    Const,
    Lit,
    And,
    Or,
    Open,
}

/// A hash-consed arena of formulas in negation normal form.
///
/// These hold for every node, because the constructors are the only way to make one:
///
/// - Children have lower ids than their parents, so a traversal is a loop.
/// - Children are sorted, distinct and never constant; an AND or OR has at least two.
/// - No two nodes have the same kind and children.
///
/// Nested ANDs are not flattened, since that would undo sharing, and `x | -x` is kept, since
/// smoothing needs it. Nodes are never removed.
///
/// ```
/// use nnfc_ir::{Dag, NodeId, Var};
///
/// let mut dag = Dag::new();
/// let [a, b] = [0, 1].map(|index| dag.lit(Var::new(index).lit(true)));
/// assert_eq!(dag.and([a, b]), dag.and([b, NodeId::TRUE, a, a]));
/// ```
#[derive(Clone, Debug)]
pub struct Dag {
    kinds: Vec<NodeKind>,
    /// Node `n` owns `slots[starts[n]..starts[n + 1]]`.
    starts: Vec<u32>,
    /// The children of inner nodes. A literal's one slot holds its index instead.
    slots: Vec<NodeId>,
    /// The node of each literal, or `FALSE` while it has none.
    lits: Vec<NodeId>,
    /// By node: a parent that has it as one of its last two children, or `FALSE`. Formulas are
    /// built from the bottom up, so most nodes are found or filed here, in memory just touched.
    first_parents: Vec<NodeId>,
    /// The other inner nodes, each with its hash so that growing the table reads no children.
    unique: HashTable<(NodeId, u32)>,
    /// The notes on nodes.
    sums: FxHashMap<NodeId, Sum>,
    encodings: FxHashMap<NodeId, notes::Encoding>,
}

impl Default for Dag {
    fn default() -> Self {
        Self::new()
    }
}

impl Dag {
    /// The most edges that an arena may hold. Work that can grow past this checks
    /// [`Dag::is_full`]; the limit leaves it ample space to wind down.
    pub const LIMIT: usize = 3 << 30;

    /// An arena that holds only the two constants.
    pub fn new() -> Self {
        Self {
            kinds: vec![NodeKind::Const; 2],
            starts: vec![0; 3],
            slots: Vec::new(),
            lits: Vec::new(),
            first_parents: vec![NodeId::FALSE; 2],
            unique: HashTable::new(),
            sums: FxHashMap::default(),
            encodings: FxHashMap::default(),
        }
    }

    /// Reserves memory for so many more nodes and edges, so that adding them moves nothing.
    pub(crate) fn reserve(&mut self, nodes: usize, edges: usize) {
        self.kinds.reserve(nodes);
        self.starts.reserve(nodes);
        self.slots.reserve(edges);
        self.first_parents.reserve(nodes);
    }

    /// The node of a literal.
    #[inline]
    pub fn lit(&mut self, lit: Lit) -> NodeId {
        if self.lits.len() <= lit.index() {
            self.lits.resize((lit.index() | 1) + 1, NodeId::FALSE);
        }
        if self.lits[lit.index()] == NodeId::FALSE {
            self.slots.push(NodeId(lit.index() as u32));
            self.lits[lit.index()] = self.push(NodeKind::Lit);
        }
        self.lits[lit.index()]
    }

    /// The conjunction of `children`.
    pub fn and(&mut self, children: impl IntoIterator<Item = NodeId>) -> NodeId {
        self.gate(NodeKind::And, children)
    }

    /// The disjunction of `children`.
    pub fn or(&mut self, children: impl IntoIterator<Item = NodeId>) -> NodeId {
        self.gate(NodeKind::Or, children)
    }

    /// The conjunction of literals.
    pub fn cube(&mut self, lits: &[Lit]) -> NodeId {
        let nodes: Vec<NodeId> = lits.iter().map(|&lit| self.lit(lit)).collect();
        self.and(nodes)
    }

    /// The disjunction of literals.
    pub fn clause(&mut self, lits: &[Lit]) -> NodeId {
        let nodes: Vec<NodeId> = lits.iter().map(|&lit| self.lit(lit)).collect();
        self.or(nodes)
    }

    /// `formula`, marked as still to be compiled. A constant needs no mark.
    pub fn open(&mut self, formula: NodeId) -> NodeId {
        if formula <= NodeId::TRUE || self.is_open(formula) {
            return formula;
        }
        self.slots.push(formula);
        self.intern(NodeKind::Open, self.slots.len() - 1)
    }

    /// The node of the kind of `id` that has these `children` in the place of its own.
    #[inline]
    pub fn with_children(&mut self, id: NodeId, children: &[NodeId]) -> NodeId {
        match self.kinds[id.index()] {
            _ if children == self.children(id) => id,
            NodeKind::Open => self.open(children[0]),
            kind => self.gate(kind, children.iter().copied()),
        }
    }

    /// Normalises the children in place, at the end of the arena, where a new node keeps them.
    fn gate(&mut self, kind: NodeKind, children: impl IntoIterator<Item = NodeId>) -> NodeId {
        let neutral = NodeId::constant(kind == NodeKind::And);
        let start = self.slots.len();
        self.slots.extend(children);
        // Stored files and most passes give children that are in order already.
        if let [first, _, ..] = self.slots[start..]
            && first > NodeId::TRUE
            && self.slots[start..].is_sorted_by(|a, b| a < b)
        {
            return self.intern(kind, start);
        }
        self.slots[start..].sort_unstable();
        let mut end = start;
        let mut last = neutral;
        for at in start..self.slots.len() {
            let child = self.slots[at];
            if child != last && child != neutral {
                self.slots[end] = child;
                end += 1;
                last = child;
            }
        }
        self.slots.truncate(end);
        let node = match self.slots[start..] {
            [] => neutral,
            [only] => only,
            [absorbing @ (NodeId::FALSE | NodeId::TRUE), ..] => absorbing,
            _ => return self.intern(kind, start),
        };
        self.slots.truncate(start);
        node
    }

    fn intern(&mut self, kind: NodeKind, start: usize) -> NodeId {
        let children = &self.slots[start..];
        // A place is never vacated, so a node that exists comes before any empty one.
        for &child in children.iter().rev().take(2) {
            let first = self.first_parents[child.index()];
            if first == NodeId::FALSE {
                let id = self.push(kind);
                self.first_parents[child.index()] = id;
                return id;
            } else if self.kinds[first.index()] == kind && self.slots_of(first) == children {
                self.slots.truncate(start);
                return first;
            }
        }
        let hash = hash(kind, children);
        let same = |&(id, other): &(NodeId, u32)| {
            other == hash && self.kinds[id.index()] == kind && self.slots_of(id) == children
        };
        if let Some(&(id, _)) = self.unique.find(widen(hash), same) {
            self.slots.truncate(start);
            return id;
        }
        let id = self.push(kind);
        self.unique
            .insert_unique(widen(hash), (id, hash), |entry| widen(entry.1));
        id
    }

    fn push(&mut self, kind: NodeKind) -> NodeId {
        let end = u32::try_from(self.slots.len()).expect("callers stop at Dag::LIMIT");
        self.starts.push(end);
        self.kinds.push(kind);
        self.first_parents.push(NodeId::FALSE);
        NodeId(self.kinds.len() as u32 - 1)
    }

    #[inline]
    fn slots_of(&self, id: NodeId) -> &[NodeId] {
        &self.slots[self.starts[id.index()] as usize..self.starts[id.index() + 1] as usize]
    }

    /// What `id` stands for.
    #[inline]
    pub fn node(&self, id: NodeId) -> Node<'_> {
        let slots = self.slots_of(id);
        match self.kinds[id.index()] {
            NodeKind::Const => Node::Const(id == NodeId::TRUE),
            NodeKind::Lit => Node::Lit(Lit::from_index(slots[0].index())),
            NodeKind::And => Node::And(slots),
            NodeKind::Or => Node::Or(slots),
            NodeKind::Open => Node::Open(slots[0]),
        }
    }

    /// The literal that `id` is, if it is one.
    #[inline]
    pub fn as_lit(&self, id: NodeId) -> Option<Lit> {
        let is_lit = self.kinds[id.index()] == NodeKind::Lit;
        is_lit.then(|| Lit::from_index(self.slots_of(id)[0].index()))
    }

    /// The literals among `nodes`.
    pub fn lits_among(&self, nodes: &[NodeId]) -> impl Iterator<Item = Lit> + Clone {
        nodes.iter().filter_map(|&id| self.as_lit(id))
    }

    /// Whether `id` is a branch that is still to be compiled.
    #[inline]
    pub fn is_open(&self, id: NodeId) -> bool {
        self.kinds[id.index()] == NodeKind::Open
    }

    /// The children of `id`: none for a literal or a constant.
    #[inline]
    pub fn children(&self, id: NodeId) -> &[NodeId] {
        match self.kinds[id.index()] {
            NodeKind::Lit => &[],
            _ => self.slots_of(id),
        }
    }

    /// How many nodes the arena holds, reachable or not.
    pub fn node_count(&self) -> usize {
        self.kinds.len()
    }

    /// What [`Dag::LIMIT`] is a limit on.
    #[doc(hidden)]
    pub fn edge_count(&self) -> usize {
        self.slots.len()
    }

    /// Whether the arena has passed [`Dag::LIMIT`].
    pub fn is_full(&self) -> bool {
        self.slots.len() > Self::LIMIT
    }

    /// The heap memory that the arena has reserved, in bytes.
    pub fn heap_bytes(&self) -> usize {
        self.kinds.capacity()
            + 4 * (self.starts.capacity() + self.slots.capacity() + self.lits.capacity())
            + 4 * self.first_parents.capacity()
            + self.unique.allocation_size()
    }
}

fn hash(kind: NodeKind, children: &[NodeId]) -> u32 {
    FxBuildHasher.hash_one((kind, children)) as u32
}

/// A stored hash as a `HashTable` needs it: buckets come from the low bits, tags from the high.
#[inline]
pub fn widen(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}
