//! What smoothing would add to a circuit, as a side table: the variables that each branch lacks.

use std::ops::Range;

use nnfc_ir::verify::Supports;
use nnfc_ir::{Circuit, Dag, Limits, Node, NodeId, NodeMap, Stop, Var};

/// Consecutive positions in [`Gaps::order`].
pub(crate) type Span = Range<usize>;

/// The variables that each child of an OR lacks, and those that the root lacks.
pub(crate) struct Gaps {
    /// The visible variables, in an order that keeps a gap to a few spans.
    pub(crate) order: Vec<Var>,
    /// For an OR, the number of the gap of its first child.
    first: NodeMap<u32>,
    /// Gap `n` is `spans[ends[n]..ends[n + 1]]`. The last one is the root's.
    ends: Vec<usize>,
    spans: Vec<Span>,
}

impl Gaps {
    pub(crate) fn new(dag: &Dag, circuit: &Circuit, limits: &Limits) -> Result<Self, Stop> {
        let mut supports = Supports::new(dag, circuit.root, |_| true);
        let mut first = NodeMap::new(circuit.root, 0);
        let (mut ends, mut spans) = (vec![0], Vec::new());
        while let Some(id) = supports.advance(dag, limits)? {
            if let Node::Or(children) = dag.node(id) {
                first[id] = ends.len() as u32 - 1;
                for &child in children {
                    if supports.size(child) < supports.size(id) {
                        spans.extend(supports.difference(id, child));
                    }
                    ends.push(spans.len());
                }
            }
        }
        let mut order = supports.order().to_vec();
        let mut mentioned = vec![false; circuit.vars.len()];
        order.iter().for_each(|var| mentioned[var.index()] = true);
        order.extend(circuit.vars.visible().filter(|var| !mentioned[var.index()]));
        spans.push(supports.order().len()..order.len());
        ends.push(spans.len());
        Ok(Self {
            order,
            first,
            ends,
            spans,
        })
    }

    fn gap(&self, number: usize) -> &[Span] {
        &self.spans[self.ends[number]..self.ends[number + 1]]
    }

    /// What the child at `position` lacks of the variables of `or`.
    pub(crate) fn of_child(&self, or: NodeId, position: usize) -> &[Span] {
        self.gap(self.first[or] as usize + position)
    }

    /// The visible variables that the circuit does not mention.
    pub(crate) fn of_root(&self) -> &[Span] {
        self.gap(self.ends.len() - 2)
    }
}
