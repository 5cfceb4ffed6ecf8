//! Tells the trace what the search does. Without a trace each call is one test.

use nnfc_ir::Lit;

use super::trace::Trace;
use super::trace::tree::Ending;
use super::{Branch, Search};
use crate::engine::output::Output;
use crate::sat::cdcl::Conflict;

impl<O: Output> Search<O> {
    /// Draws into `trace` from now on, beginning with what preprocessing has found.
    pub(crate) fn draw_into(&mut self, trace: Option<Trace>) {
        self.trace = trace;
        if let Some(trace) = &mut self.trace {
            let formula = &self.formula;
            let pairs = |kept: Lit| {
                formula
                    .equivalents(kept)
                    .map(move |gone| match gone.is_positive() {
                        true => [gone, formula.name(kept)],
                        false => [!gone, !formula.name(kept)],
                    })
            };
            let merged = formula.vars().map(|var| var.lit(true)).flat_map(pairs);
            trace.simplified(&formula.fixed, &Vec::from_iter(merged));
            if self.formula.refuted {
                trace.closed(0, "no model".to_owned());
            }
        }
    }

    /// The top frame's branch has been propagated.
    #[inline]
    pub(super) fn draw_branch(&mut self) {
        let (Some(trace), [above @ .., frame]) = (&mut self.trace, &mut self.frames[..]) else {
            return;
        };
        let start = if above.is_empty() { 0 } else { frame.trail };
        let name = |lit| self.formula.name(lit);
        let lits = self.solver.trail()[start..].iter();
        let lits: Vec<Lit> = lits.map(|&lit| name(lit)).collect();
        let Some(parent) = above.last() else {
            return trace.root(&lits);
        };
        // Until its first branch, a frame is where its parent is.
        let component = if frame.drawn == parent.drawn {
            let view = self.components.view(frame.component, &self.solver);
            let place = (parent.drawn, frame.parts - parent.parts);
            trace.component(place, Ending::Split, || view.clauses(), name)
        } else {
            trace.component_of(frame.drawn)
        };
        frame.drawn = trace.branch(component, &lits, frame.branch != Branch::Implied);
    }

    /// A component of the top frame's branch needs no split.
    #[inline]
    pub(super) fn draw_leaf(&mut self, index: usize, leaf: Ending) {
        if let (Some(trace), Some(frame)) = (&mut self.trace, self.frames.last()) {
            let place = (frame.drawn, self.components.len() - frame.parts);
            let view = self.components.view(index, &self.solver);
            let name = |lit| self.formula.name(lit);
            trace.component(place, leaf, || view.clauses(), name);
        }
    }

    /// Returns the closing node.
    #[inline]
    pub(super) fn draw_closed(&mut self, conflict: Conflict) -> usize {
        match self.trace {
            Some(_) => self.draw_false(&Vec::from(self.solver.lits_of(&conflict))),
            None => 0,
        }
    }

    /// The top frame's branch has made `clause` false. Returns the closing node.
    pub(super) fn draw_false(&mut self, clause: &[Lit]) -> usize {
        let (Some(trace), Some(frame)) = (&mut self.trace, self.frames.last()) else {
            return 0;
        };
        let clause = trace.clause(clause.iter().map(|&lit| self.formula.name(lit)));
        trace.closed(frame.drawn, clause)
    }
}
