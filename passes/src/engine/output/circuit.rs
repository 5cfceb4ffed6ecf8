//! The arena as an output: each part is a node, and equal parts are stored once.

use std::convert::Infallible;

use nnfc_ir::{Clauses, Dag, Lit, Node, NodeId};

use super::{Footprint, Id, Output};

impl From<NodeId> for Id {
    #[inline]
    fn from(node: NodeId) -> Self {
        Self(node.index() as u32)
    }
}

impl Id {
    /// The node of a part that the arena has made.
    #[inline]
    pub(crate) fn node(self) -> NodeId {
        NodeId::from_index(self.index())
    }
}

impl Output for Dag {
    type Sum = Infallible;

    fn literal(&mut self, lit: Lit) -> Id {
        self.lit(lit).into()
    }

    #[inline]
    fn and(&mut self, parts: &[Id]) -> Id {
        Dag::and(self, parts.iter().map(|part| part.node())).into()
    }

    /// What the branches share is said once, above the decision.
    fn decision(&mut self, first: &mut [Id], second: &mut [Id]) -> Id {
        let [own, others] = separate(first, second);
        let cases = [&first[..own], &second[..others]].map(|case| Output::and(self, case).node());
        let either = match cases.map(|case| self.node(case)) {
            [Node::Lit(one), Node::Lit(other)] if one == !other => None,
            _ => Some(self.or(cases)),
        };
        let shared = first[own..].iter().map(|part| part.node());
        Dag::and(self, shared.chain(either)).into()
    }

    fn clauses(&mut self, groups: impl Iterator<Item = Clauses>, open: bool) -> Id {
        let groups = Vec::from_iter(groups.map(|group| group.to_node(self)));
        let all = Dag::and(self, groups);
        (if open { self.open(all) } else { all }).into()
    }

    fn sum(&mut self, sum: Infallible) -> Id {
        match sum {}
    }

    fn footprint(&self) -> Footprint {
        Footprint {
            nodes: Some(self.node_count()),
            entries: self.edge_count(),
            bytes: 0,
        }
    }
}

/// Moves to the front of each list what the other lacks, and returns how much that is.
fn separate(first: &mut [Id], second: &mut [Id]) -> [usize; 2] {
    first.sort_unstable();
    second.sort_unstable();
    let (mut own, mut others, mut next) = (0, 0, 0);
    for at in 0..first.len() {
        while second.get(next).is_some_and(|&other| other < first[at]) {
            second[others] = second[next];
            (others, next) = (others + 1, next + 1);
        }
        if second.get(next) == Some(&first[at]) {
            next += 1;
        } else {
            first.swap(own, at);
            own += 1;
        }
    }
    second.copy_within(next.., others);
    [own, others + second.len() - next]
}
