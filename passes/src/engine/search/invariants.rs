//! What has to hold between the steps of the search, for debug assertions.

use nnfc_ir::Var;

use super::components::bits::members;
use super::{Branch, Search};
use crate::engine::output::Output;

impl<O: Output> Search<O> {
    /// Whether each frame's stretch of every stack lies above its parent's, and each split is a
    /// level of the solver.
    pub(super) fn frames_are_nested(&self) -> bool {
        let starts = self
            .frames
            .iter()
            .map(|f| [f.trail, f.conjuncts, f.parts, f.cache]);
        let ends = [
            self.solver.trail().len(),
            self.conjuncts.len(),
            self.components.len(),
            self.cache.mark(),
        ];
        let nested = starts
            .chain([ends])
            .is_sorted_by(|outer, inner| outer.iter().zip(inner).all(|(a, b)| a <= b));
        let levels = self.frames.iter().map(|frame| frame.level).skip(1);
        let mut pairs = self.frames.iter().zip(levels.chain([self.solver.level()]));
        nested
            && pairs.all(|(frame, below)| {
                below == frame.level + usize::from(frame.branch != Branch::Implied)
            })
    }

    /// Whether the components of the branch just opened lie within their parent, have only open
    /// variables, and neither share a vertex nor touch. This reads every clause of them, so only
    /// the crate's own tests ask.
    pub(super) fn parts_are_independent(&self) -> bool {
        let Some(frame) = self.frames.last() else {
            return true;
        };
        let parent = frame.component;
        let mut owners = vec![None; self.components.graph.words * 64];
        members(self.components.get(parent)).for_each(|vertex| owners[vertex] = Some(parent));
        let vertices = || {
            let parts = frame.parts..self.components.len();
            parts.flat_map(|part| members(self.components.get(part)).map(move |at| (part, at)))
        };
        let disjoint = vertices().all(|(part, at)| owners[at].replace(part) == Some(parent));
        disjoint
            && vertices().all(|(part, at)| {
                let open =
                    self.components.graph.clause(at).is_some() || self.solver.is_open(Var::new(at));
                let apart =
                    |other: usize| owners[other].is_none_or(|it| it == part || it == parent);
                open && members(self.components.graph.neighbours(at)).all(apart)
            })
    }
}
