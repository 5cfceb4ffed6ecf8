//! Tells the trace what the search does. Without a trace each call is one test.

use nnfc_ir::Lit;

use super::{Search, Stage};
use crate::cdcl::Conflict;
use crate::tableau::components::View;
use crate::tableau::trace::Leaf;

impl Search {
    /// The top frame's branch has been propagated.
    #[inline]
    pub(super) fn draw_branch(&mut self) {
        let (Some(trace), [above @ .., frame]) = (&mut self.trace, &mut self.frames[..]) else {
            return;
        };
        let start = if above.is_empty() { 0 } else { frame.trail };
        let lits = self.solver.trail()[start..].iter();
        let lits: Vec<Lit> = lits.map(|&lit| self.formula.name(lit)).collect();
        let parent = above.last().map_or(0, |parent| parent.drawn);
        frame.drawn = trace.branch(parent, &lits, frame.stage != Stage::Implied);
    }

    /// A component of the top frame's branch needs no split.
    #[inline]
    pub(super) fn draw_leaf(&mut self, index: usize, leaf: Leaf) {
        if let (Some(trace), Some(frame)) = (&mut self.trace, self.frames.last()) {
            let component = self.components.get(index);
            let view = View::new(&self.graph, &self.solver, component, &mut self.scratch);
            trace.leaf(
                frame.drawn,
                leaf,
                || view.clauses(),
                |lit| self.formula.name(lit),
            );
        }
    }

    /// Returns the closing node.
    #[inline]
    pub(super) fn draw_closed(&mut self, conflict: Conflict) -> usize {
        let (Some(trace), Some(frame)) = (&mut self.trace, self.frames.last()) else {
            return 0;
        };
        let lits = self.solver.lits_of(&conflict).iter();
        let clause = trace.clause(lits.map(|&lit| self.formula.name(lit)));
        trace.closed(frame.drawn, clause)
    }
}
