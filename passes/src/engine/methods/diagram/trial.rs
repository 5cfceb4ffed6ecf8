//! What one trial may spend, and how a finished diagram is written to an output.

use nnfc_ir::{Limits, Var};

use super::bdd::{Diagrams, Edge};
use crate::Context;
use crate::engine::output::{Id, Output};
use crate::engine::schedule::{Route, fits};
use crate::engine::search::Emitter;
use crate::tuning::Tuning;

pub(super) struct Trial<'a> {
    pub(super) ticks: u64,
    pub(super) bytes: usize,
    pub(super) seed: u64,
    pub(super) tuning: &'a Tuning,
    pub(super) limits: &'a Limits,
}

impl<'a> Trial<'a> {
    pub(super) fn new<O: Output>(route: &Route<O>, ticks: u64, context: &'a Context) -> Self {
        Self {
            ticks,
            bytes: route.memory.for_trial(&context.limits),
            seed: context.seed ^ ticks,
            tuning: route.tuning(),
            limits: &context.limits,
        }
    }

    /// For how many steps there is memory.
    pub(super) fn capacity(&self) -> usize {
        self.bytes / self.tuning.bytes_per_step
    }

    /// The steps that so many `times` its ticks pay for, and that there is room for.
    pub(super) fn steps(&self, times: u64) -> u64 {
        let most = self.tuning.diagram_steps.min(self.capacity());
        (self.ticks.saturating_mul(times) / self.tuning.ticks_per_step).min(most as u64)
    }

    /// Writes the diagram at `root` as decisions, if there is room.
    pub(super) fn write(
        &self,
        out: &mut impl Output,
        emitter: &Emitter,
        diagrams: &Diagrams,
        root: Edge,
        line: &[Var],
    ) -> Option<Id> {
        // By edge: how many parents have yet to read it.
        let (mut readers, mut stack, mut size) = (vec![0u32; diagrams.edges()], vec![root], 0);
        while let Some(edge) = stack.pop() {
            readers[edge.index()] += 1;
            if readers[edge.index()] == 1 && edge > Edge::FALSE {
                stack.extend(diagrams.cases(edge, diagrams.level(edge)));
                size += 1;
            }
        }
        // A decision takes about twice the room of a step.
        (2 * size <= self.capacity()).then_some(())?;
        let gaps = emitter.gaps(out, line);
        // By edge. Only one of them is false, so that stands for those that are not written yet.
        let (mut ids, mut written) = (vec![Id::FALSE; diagrams.edges()], 0);
        ids[Edge::TRUE.index()] = Id::TRUE;
        let (mut stack, mut branches) = (vec![root], [Vec::new(), Vec::new()]);
        while let Some(&edge) = stack.last() {
            let is_due = |edge: &Edge| *edge != Edge::FALSE && ids[edge.index()] == Id::FALSE;
            if !is_due(&edge) {
                stack.pop();
                continue;
            }
            let level = diagrams.level(edge) as usize;
            let cases = diagrams.cases(edge, level as u32);
            if let Some(case) = cases.into_iter().find(is_due) {
                stack.push(case);
                continue;
            }
            for ((branch, case), value) in branches.iter_mut().zip(cases).zip([true, false]) {
                branch.clear();
                branch.push(ids[case.index()]);
                if case != Edge::FALSE {
                    emitter.assignment(&[line[level].lit(value)], &[], branch);
                    let gap = level + 1..diagrams.level(case) as usize;
                    gaps.cover(gap, |at| branch.push(gaps.entries()[at]));
                }
            }
            let [first, second] = &mut branches;
            (ids[edge.index()], written) = (out.decision(first, second), written + 1);
            // The numbers of a long diagram would take quadratic memory if all were kept.
            for case in cases {
                readers[case.index()] -= 1;
                if readers[case.index()] == 0 {
                    out.release(ids[case.index()]);
                }
            }
            self.limits.poll(written).ok()?;
            fits(out, self.tuning).ok()?;
        }
        let (mut all, above) = (vec![ids[root.index()]], 0..diagrams.level(root) as usize);
        gaps.cover(above, |at| all.push(gaps.entries()[at]));
        Some(out.and(&all))
    }
}
