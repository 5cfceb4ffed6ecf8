//! What the search tells a [prover](crate::engine::output::Prover). For any other output, these
//! steps compile to nothing.

use nnfc_ir::Lit;

use super::{Branch, Search};
use crate::engine::output::{Id, Output};
use crate::sat::cdcl::Conflict;

impl<O: Output> Search<O> {
    /// Proves the top frame's branch while its trail stands, and makes its conjuncts one.
    #[inline]
    pub(super) fn prove_branch(&mut self, out: &mut impl Output) {
        let Some(prover) = out.prover() else { return };
        let is_root = self.frames.len() == 1;
        let frame = self.top();
        let start = if is_root { 0 } else { frame.trail };
        let first = match frame.branch {
            Branch::Second(_, middle) => middle,
            _ => frame.conjuncts,
        };
        let product = prover.branch(&self.conjuncts[first..], &mut self.solver, start);
        self.conjuncts.truncate(first);
        self.conjuncts.push(product);
    }

    /// The proof that `conflict` closes the frame at `index`, if that is in its second branch.
    #[inline]
    pub(super) fn prove_closed(
        &mut self,
        out: &mut impl Output,
        index: usize,
        conflict: Conflict,
    ) -> Option<Id> {
        let (prover, frame) = (out.prover()?, &self.frames[index]);
        let Branch::Second(lit, _) = frame.branch else {
            return None;
        };
        let lit = self.formula.name(lit);
        Some(prover.refutation(conflict, lit, &mut self.solver, frame.trail))
    }

    /// What stands for a `component` that is one long clause of plain visible variables.
    pub(super) fn prove_lone_clause(
        &mut self,
        out: &mut impl Output,
        component: usize,
    ) -> Option<Id> {
        let (prover, view) = (out.prover()?, self.components.view(component, &self.solver));
        let mut open = view.lone_clause()?;
        if view.has_hidden() || self.emitter.has_equivalents(&view) {
            return None;
        }
        let clause = view.long_clauses(open[0]).next()?;
        let cut = Vec::from_iter(
            clause
                .iter()
                .copied()
                .filter(|lit| !view.contains(lit.var())),
        );
        self.brancher.arrange(&mut open);
        let named = |lits: &[Lit]| Vec::from_iter(lits.iter().map(|&lit| self.formula.name(lit)));
        Some(prover.lone_clause(&named(clause), &named(&open), &named(&cut)))
    }

    /// What stands for a hidden `component` that the probe's model satisfies.
    #[inline]
    pub(super) fn witness(&mut self, out: &mut impl Output, component: usize) -> Id {
        if out.prover().is_none() {
            return Id::TRUE;
        }
        let vars = self.components.vars(component);
        let model = Vec::from_iter(vars.map(|var| self.probe.model[var.index()]));
        let mut parts = Vec::new();
        self.emitter.assignment(&model, &[], &mut parts);
        out.and(&parts)
    }
}
