//! The variables under each node, and the gaps that smoothing would fill.
//!
//! Variables are ranked in the order in which a depth-first walk meets them, so that the
//! variables under a node are a few spans of ranks rather than a long list.

use std::ops::Range;

use nnfc_ir::{Dag, Limits, Node, NodeId, NodeMap, Stop, Var, Vars};

/// Consecutive ranks.
pub(super) type Span = Range<u32>;

/// The rank of a variable that is neither mentioned nor visible.
const UNRANKED: u32 = u32::MAX;

/// An order of the variables that a circuit mentions, and after them its other visible ones.
pub(super) struct Ranks {
    pub(super) order: Vec<Var>,
    rank: Vec<u32>,
}

impl Ranks {
    pub(super) fn new(dag: &Dag, root: NodeId, vars: &Vars) -> Self {
        let mut ranks = Self {
            order: Vec::new(),
            rank: vec![UNRANKED; vars.len()],
        };
        let mut seen = NodeMap::new(root, false);
        let mut stack = vec![root];
        while let Some(id) = stack.pop() {
            match dag.node(id) {
                Node::Lit(lit) => ranks.meet(lit.var()),
                _ if std::mem::replace(&mut seen[id], true) => {}
                _ => stack.extend(dag.children(id)),
            }
        }
        vars.visible().for_each(|var| ranks.meet(var));
        ranks
    }

    fn meet(&mut self, var: Var) {
        if self.rank[var.index()] == UNRANKED {
            self.rank[var.index()] = self.order.len() as u32;
            self.order.push(var);
        }
    }

    /// The variables of `span`.
    pub(super) fn vars(&self, span: &Span) -> &[Var] {
        &self.order[span.start as usize..span.end as usize]
    }

    /// The scope of `id`, from those of its children, and a variable that two of them share.
    pub(super) fn scope(
        &self,
        dag: &Dag,
        id: NodeId,
        scopes: &NodeMap<Box<[Span]>>,
    ) -> (Box<[Span]>, Option<Var>) {
        if let Node::Lit(lit) = dag.node(id) {
            let rank = self.rank[lit.var().index()];
            return (std::iter::once(rank..rank + 1).collect(), None);
        }
        let children = dag.children(id).iter();
        let mut spans: Vec<Span> = children
            .flat_map(|&id| scopes[id].iter().cloned())
            .collect();
        spans.sort_by_key(|span| span.start);
        let mut shared = None;
        spans.dedup_by(|next, kept| {
            if next.start < kept.end {
                shared = Some(self.order[next.start as usize]);
            }
            let joins = next.start <= kept.end;
            if joins {
                kept.end = kept.end.max(next.end);
            }
            joins
        });
        (spans.into(), shared)
    }
}

/// Appends the ranks of `whole` that `part`, a subset, lacks.
fn subtract(whole: &[Span], part: &[Span], out: &mut Vec<Span>) {
    let mut holes = part.iter().peekable();
    for span in whole {
        let mut start = span.start;
        while let Some(hole) = holes.next_if(|hole| hole.start < span.end) {
            out.extend((start < hole.start).then_some(start..hole.start));
            start = hole.end;
        }
        out.extend((start < span.end).then_some(start..span.end));
    }
}

/// For each of `nodes`, the last of them that has it as a child.
pub(super) fn last_uses(dag: &Dag, nodes: &[NodeId]) -> NodeMap<NodeId> {
    let mut last = NodeMap::new(nodes[nodes.len() - 1], NodeId::FALSE);
    for &id in nodes {
        dag.children(id).iter().for_each(|&child| last[child] = id);
    }
    last
}

/// The variables that each child of an OR lacks, and those that the root lacks.
pub(super) struct Gaps {
    pub(super) ranks: Ranks,
    /// For an OR, the position in `ends` of its first child.
    first: NodeMap<u32>,
    /// Gap `n` is `spans[ends[n]..ends[n + 1]]`. The last one is the root's.
    ends: Vec<usize>,
    spans: Vec<Span>,
    /// An AND whose children share a variable.
    pub(super) overlap: Option<(NodeId, Var)>,
}

impl Gaps {
    /// The gaps under the last of `nodes`, which come children first.
    pub(super) fn new(
        dag: &Dag,
        nodes: &[NodeId],
        vars: &Vars,
        limits: &Limits,
    ) -> Result<Self, Stop> {
        let root = nodes[nodes.len() - 1];
        let mut gaps = Self {
            ranks: Ranks::new(dag, root, vars),
            first: NodeMap::new(root, 0),
            ends: vec![0],
            spans: Vec::new(),
            overlap: None,
        };
        let last = last_uses(dag, nodes);
        let mut scopes = NodeMap::new(root, Box::default());
        for (step, &id) in nodes.iter().enumerate() {
            limits.poll(step)?;
            let (scope, shared) = gaps.ranks.scope(dag, id, &scopes);
            if let Node::Or(children) = dag.node(id) {
                gaps.first[id] = gaps.ends.len() as u32 - 1;
                for &child in children {
                    gaps.push(&scope, &scopes[child]);
                }
            } else if gaps.overlap.is_none() {
                gaps.overlap = shared.map(|var| (id, var));
            }
            for &child in dag.children(id).iter().filter(|&&child| last[child] == id) {
                scopes[child] = Box::default();
            }
            scopes[id] = scope;
        }
        let all = 0..gaps.ranks.order.len() as u32;
        gaps.push(std::slice::from_ref(&all), &scopes[root]);
        Ok(gaps)
    }

    fn push(&mut self, whole: &[Span], part: &[Span]) {
        subtract(whole, part, &mut self.spans);
        self.ends.push(self.spans.len());
    }

    fn gap(&self, index: usize) -> &[Span] {
        &self.spans[self.ends[index]..self.ends[index + 1]]
    }

    /// What the child at `position` lacks of the variables of `or`.
    pub(super) fn of_child(&self, or: NodeId, position: usize) -> &[Span] {
        self.gap(self.first[or] as usize + position)
    }

    /// The visible variables that the circuit does not mention.
    pub(super) fn of_root(&self) -> &[Span] {
        self.gap(self.ends.len() - 2)
    }
}
