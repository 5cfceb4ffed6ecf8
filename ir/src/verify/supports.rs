//! A set of variables or literals for every node, from the bottom up.
//!
//! Two things keep this small on large circuits. Variables are numbered as a depth-first walk
//! meets them, so those of a subgraph lie close together; and a node's set is dropped once its
//! last parent has been seen.

use std::ops::Range;

use super::bits::{Bits, complements};
use crate::{Dag, Limits, Lit, Node, NodeId, NodeMap, Result, Stop, Var};

/// What the set of a node holds.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Content {
    /// The variables that it mentions.
    Variables,
    /// The literals that it mentions.
    Literals,
    /// Literals that it implies.
    Implied,
}

/// Walks a formula from the bottom up, knowing the variables under the current node and under
/// each of its children.
#[derive(Debug)]
pub struct Supports {
    content: Content,
    nodes: std::vec::IntoIter<NodeId>,
    current: Option<NodeId>,
    order: Vec<Var>,
    /// The parents that are still to come.
    waiting: NodeMap<u32>,
    /// For a literal that counts, its position; for other nodes, `NONE`.
    positions: NodeMap<u32>,
    sizes: NodeMap<u32>,
    /// Empty for literals, which are many and have their position.
    sets: NodeMap<Bits>,
    /// For literal sets: a literal whose complement is in another child of the current AND.
    clash: Option<usize>,
    singles: Vec<u32>,
    parts: Vec<Bits>,
    scratch: Vec<(u32, u64)>,
}

const NONE: u32 = u32::MAX;

impl Supports {
    /// A walk over `root` that heeds only the variables that are `counted`.
    pub fn new(dag: &Dag, root: NodeId, counted: impl Fn(Var) -> bool) -> Self {
        Self::with_content(dag, root, counted, Content::Variables)
    }

    pub(super) fn with_content(
        dag: &Dag,
        root: NodeId,
        counted: impl Fn(Var) -> bool,
        content: Content,
    ) -> Self {
        let mut waiting = NodeMap::new(root, 0u32);
        let mut positions = NodeMap::new(root, NONE);
        let (mut order, mut ranks) = (Vec::new(), Vec::new());
        let mut place = |lit: Lit| {
            let index = lit.var().index();
            ranks.resize(ranks.len().max(index + 1), NONE);
            if ranks[index] == NONE {
                ranks[index] = order.len() as u32;
                order.push(lit.var());
            }
            match content {
                Content::Variables => ranks[index],
                _ => 2 * ranks[index] + u32::from(!lit.is_positive()),
            }
        };
        let mut nodes = Vec::new();
        let roots = [root];
        let mut stack = vec![(root, roots.iter())];
        while let Some((parent, children)) = stack.last_mut() {
            let Some(&id) = children.next() else {
                nodes.push(*parent);
                stack.pop();
                continue;
            };
            waiting[id] += 1;
            if waiting[id] == 1 {
                match dag.node(id) {
                    Node::Lit(lit) if counted(lit.var()) => positions[id] = place(lit),
                    _ => {}
                }
                stack.push((id, dag.children(id).iter()));
            }
        }
        // The frame that only led to the root has added it a second time.
        nodes.pop();
        Self {
            content,
            nodes: nodes.into_iter(),
            current: None,
            order,
            waiting,
            positions,
            sizes: NodeMap::new(root, 0),
            sets: NodeMap::new(root, Bits::default()),
            clash: None,
            singles: Vec::new(),
            parts: Vec::new(),
            scratch: Vec::new(),
        }
    }

    /// The counted variables of the whole formula. Positions refer to this order.
    pub fn order(&self) -> &[Var] {
        &self.order
    }

    /// Moves on to the next node, which comes after its children, and returns it.
    pub fn advance(&mut self, dag: &Dag, limits: &Limits) -> Result<Option<NodeId>, Stop> {
        limits.poll(self.nodes.len())?;
        for &child in self.current.map_or(&[][..], |id| dag.children(id)) {
            self.waiting[child] -= 1;
            if self.waiting[child] == 0 {
                self.sets[child] = Bits::default();
            }
        }
        self.current = self.nodes.next();
        let Some(id) = self.current else {
            return Ok(None);
        };
        self.clash = None;
        self.sets[id] = match dag.node(id) {
            Node::Const(_) | Node::Lit(_) => Bits::default(),
            Node::Open(_) if self.content == Content::Implied => Bits::default(),
            Node::Or(children) if self.content == Content::Implied => self.intersection(children),
            Node::And(children) => self.union(children, self.content == Content::Literals),
            _ => self.union(dag.children(id), false),
        };
        self.sizes[id] = self.sets[id].len() as u32 + u32::from(self.positions[id] != NONE);
        Ok(Some(id))
    }

    /// How many variables there are under a node that the walk has reached.
    pub fn size(&self, id: NodeId) -> usize {
        self.sizes[id] as usize
    }

    /// The positions of the variables under the current node `id` that its `child` lacks.
    pub fn difference(&mut self, id: NodeId, child: NodeId) -> Vec<Range<usize>> {
        let (whole, part) = (self.set(id), self.set(child));
        whole
            .combine(&part, &mut self.scratch, |whole, part| whole & !part)
            .ranges()
    }

    /// The set of the current node or of one of its children.
    pub(super) fn set(&mut self, id: NodeId) -> Bits {
        match self.positions[id] {
            NONE => self.sets[id].clone(),
            position => Bits::of_sorted(&[position], &mut self.scratch),
        }
    }

    /// A variable that is under two of the current node's `children`.
    pub(super) fn shared(&mut self, children: &[NodeId]) -> Option<Var> {
        let mut seen = vec![false; self.order.len()];
        let ranges = children.iter().flat_map(|&child| self.set(child).ranges());
        let mut positions = ranges.flatten();
        let twice = positions.find(|&position| std::mem::replace(&mut seen[position], true))?;
        Some(self.order[twice])
    }

    /// A variable of which the children of the current AND hold both literals.
    pub(super) fn clash(&self) -> Option<Var> {
        Some(self.order[self.clash? / 2])
    }

    fn union(&mut self, children: &[NodeId], find_clash: bool) -> Bits {
        self.singles.clear();
        for &child in children {
            match self.positions[child] {
                NONE => self.parts.push(self.sets[child].clone()),
                position => self.singles.push(position),
            }
        }
        if !self.singles.is_empty() {
            self.singles.sort_unstable();
            self.parts
                .push(Bits::of_sorted(&self.singles, &mut self.scratch));
        }
        if find_clash {
            let pair = self.singles.windows(2).find(|pair| pair[0] ^ 1 == pair[1]);
            self.clash = pair.map(|pair| pair[0] as usize);
        }
        // In rounds of pairs, so that a wide node does not copy its growing set for each child.
        while self.parts.len() > 1 {
            let count = self.parts.len();
            for at in 0..count / 2 {
                let (first, second) = (&self.parts[at], &self.parts[count - 1 - at]);
                if find_clash && self.clash.is_none() {
                    let both = first.combine(second, &mut self.scratch, |a, b| a & complements(b));
                    self.clash = both.first();
                }
                self.parts[at] = first.combine(second, &mut self.scratch, |a, b| a | b);
            }
            self.parts.truncate(count.div_ceil(2));
        }
        self.parts.pop().unwrap_or_default()
    }

    fn intersection(&mut self, children: &[NodeId]) -> Bits {
        let mut common = self.set(children[0]);
        for &child in &children[1..] {
            common = common.combine(&self.set(child), &mut self.scratch, |a, b| a & b);
        }
        common
    }
}
