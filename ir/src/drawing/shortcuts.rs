//! The edges that the SVG layout is spared.
//!
//! It bends an edge at every row that the edge passes, and takes up to cubic time in the
//! bends. A deep circuit of 200 nodes can have tens of thousands, so its longest edges are drawn
//! straight instead.

use std::cmp::Reverse;

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::DfsPostOrder;

use super::Drawing;

const BEND_LIMIT: usize = 1500;

impl Drawing {
    /// Whether each edge is to be drawn straight. No such edge decides the row of a node.
    pub(super) fn shortcuts(&self) -> Vec<bool> {
        let rows = self.rows();
        let bends = |at: usize| {
            let edge = &self.edges[at];
            rows[edge.from].abs_diff(rows[edge.to]).saturating_sub(1)
        };
        let mut longest: Vec<usize> = (0..self.edges.len()).collect();
        longest.sort_by_key(|&at| Reverse(bends(at)));
        let mut total: usize = longest.iter().map(|&at| bends(at)).sum();
        let mut straight = vec![false; self.edges.len()];
        for at in longest {
            if total > BEND_LIMIT && bends(at) > 0 && self.edges[at].label.is_empty() {
                straight[at] = true;
                total -= bends(at);
            }
        }
        straight
    }

    /// The length of the longest path to each node, without the edges that close a cycle.
    fn rows(&self) -> Vec<usize> {
        let mut graph = DiGraph::<(), ()>::new();
        let nodes: Vec<NodeIndex> = self.nodes.iter().map(|_| graph.add_node(())).collect();
        graph.extend_with_edges(self.edges.iter().map(|it| (nodes[it.from], nodes[it.to])));
        let (mut walk, mut order) = (DfsPostOrder::empty(&graph), Vec::new());
        for &node in &nodes {
            walk.move_to(node);
            order.extend(std::iter::from_fn(|| walk.next(&graph)));
        }
        let (mut rows, mut placed) = (vec![0; nodes.len()], vec![false; nodes.len()]);
        for node in order.into_iter().rev() {
            placed[node.index()] = true;
            for next in graph.neighbors(node).filter(|next| !placed[next.index()]) {
                rows[next.index()] = rows[next.index()].max(rows[node.index()] + 1);
            }
        }
        rows
    }
}
