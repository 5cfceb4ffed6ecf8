//! Looks for one model, of a component or of the whole formula. That closes a branch without models
//! early, shows that the cache can be trusted, and is all that a component of hidden variables needs.

use nnfc_ir::{Lit, Var};

use super::{Next, Search};
use crate::engine::output::Output;
use crate::engine::prepare::Formula;
use crate::sat::cdcl::{Cdcl, Probed, Prober};

pub(super) struct Probe {
    pub(super) prober: Prober,
    /// The variables that it asks about.
    pub(super) scope: Vec<Var>,
    /// By variable: its literal in the last model that was found for a branch.
    pub(super) model: Vec<Lit>,
    /// For how many more branches it is worth asking. Conflicts raise that.
    pub(super) due: u32,
}

impl Probe {
    pub(super) fn new(formula: &Formula) -> Self {
        Self {
            prober: Prober::new(formula.roles.len()),
            scope: Vec::new(),
            model: formula.vars().map(|var| var.lit(false)).collect(),
            due: 0,
        }
    }

    /// Asks about `vars` from now on.
    pub(super) fn over(&mut self, vars: impl Iterator<Item = Var>) -> &mut Self {
        self.scope.clear();
        self.scope.extend(vars);
        self
    }

    pub(super) fn solve(&mut self, solver: &mut Cdcl, ticks: u64) -> Probed {
        self.prober.solve(solver, &self.scope, ticks)
    }

    /// Whether it finds a model. The trail stays as it is.
    pub(super) fn finds_model(&mut self, solver: &mut Cdcl, ticks: u64) -> bool {
        let length = solver.trail().len();
        let outcome = self.solve(solver, ticks);
        solver.undo(length);
        matches!(outcome, Probed::Sat)
    }
}

impl<O: Output> Search<O> {
    /// Whether the trail is shown to extend to a model of the whole formula. If it does, no
    /// waiting component is unsatisfiable, so all that the cache holds is true.
    pub(super) fn has_model(&mut self, ticks: u64) -> bool {
        (self.probe.over(self.formula.vars())).finds_model(&mut self.solver, ticks)
    }

    /// Looks for a model of the top frame's component.
    pub(super) fn probe_branch(&mut self) -> Probed {
        let component = self.top().component;
        let vars = self.components.vars(component);
        let probe = self.probe.over(vars);
        let outcome = probe.solve(&mut self.solver, self.options.tuning.probe_ticks);
        self.counters.probes += 1;
        if let Probed::Sat = outcome {
            for &var in &probe.scope {
                probe.model[var.index()] = self.solver.phase(var);
            }
            probe.due = probe.due.saturating_sub(1);
            self.top().satisfied = true;
        }
        outcome
    }

    /// Works on a component that has only hidden variables.
    pub(super) fn satisfy(&mut self, out: &mut impl Output) -> Next {
        if self.wind_up.is_some() {
            return Next::Open;
        }
        match self.probe_branch() {
            Probed::Sat => {
                let component = self.top().component;
                let witness = self.witness(out, component);
                self.finish_frame(witness)
            }
            Probed::Unsat(conflict) => self.close(out, conflict),
            Probed::Unknown => Next::Satisfy,
        }
    }
}
