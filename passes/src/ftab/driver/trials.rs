//! Which trials a formula gets. Each returns the whole circuit, if it fits in its share of work.

use nnfc_ir::{Dag, NodeId};

use super::Driver;
use super::bottom_up::Trial;
use crate::Context;
use crate::tableau::Search;
use crate::tuning::Tuning;

/// On a long, narrow formula each split costs as much as the formula is long, and a diagram grows
/// only with its length. So the first trial need not wait until the search has earned it.
pub(super) fn is_long(search: &Search, tuning: &Tuning) -> bool {
    let order = &search.order;
    tuning.long_steps > 0
        && order.width <= tuning.diagram_width
        && order.depths.iter().any(|&depth| depth >= tuning.long_depth)
}

impl Driver {
    /// Only a whole formula is tried in other ways.
    fn trial<'a>(&self, ticks: u64, context: &'a Context) -> Option<Trial<'a>> {
        self.whole.then(|| Trial {
            ticks,
            bytes: self.allowance.for_trial(&context.limits),
            seed: context.seed ^ ticks,
            tuning: self.options.tuning,
            limits: &context.limits,
        })
    }

    pub(super) fn try_tables(
        &self,
        dag: &mut Dag,
        search: &mut Search,
        ticks: u64,
        context: &mut Context,
    ) -> Option<NodeId> {
        let (root, cells) = self.trial(ticks, context)?.tabulate(dag, search)?;
        context.count("tables", 1);
        context.count("cells", cells);
        Some(root)
    }

    /// A diagram of the formula behind the clauses.
    pub(super) fn try_source(
        &self,
        dag: &mut Dag,
        search: &mut Search,
        ticks: u64,
        context: &mut Context,
    ) -> Option<NodeId> {
        let trial = self.trial(ticks, context)?;
        let root = trial.compile_source(dag, self.source.as_ref()?)?;
        // It says all that there is to say, in the circuit's own variables.
        search.formula.fixed.clear();
        search.formula.promoted.clear();
        context.count("diagrams", 1);
        Some(root)
    }

    /// A diagram of the clauses, which may be `granted` the steps that a long formula takes.
    pub(super) fn try_clauses(
        &self,
        dag: &mut Dag,
        search: &mut Search,
        ticks: u64,
        granted: bool,
        context: &mut Context,
    ) -> Option<NodeId> {
        self.suits_clauses(search).then_some(())?;
        let steps = self.options.tuning.long_steps * search.formula.size() as u64;
        let trial = self.trial(ticks, context)?;
        let root = trial.compile(dag, search, if granted { steps } else { 0 })?;
        context.count("diagrams", 1);
        Some(root)
    }

    /// Both diagrams, with all the steps that a trial may have.
    pub(super) fn try_diagrams(
        &self,
        dag: &mut Dag,
        search: &mut Search,
        context: &mut Context,
    ) -> Option<NodeId> {
        let granted = is_long(search, self.options.tuning);
        self.try_source(dag, search, u64::MAX, context)
            .or_else(|| self.try_clauses(dag, search, u64::MAX, granted, context))
    }

    /// Helpers alone are no reason to try the clauses if the formula behind them is tried.
    fn suits_clauses(&self, search: &Search) -> bool {
        let formula = &search.formula;
        let hides = formula.vars().any(|var| !formula.is_visible(var));
        self.options.bottom_up == Some(true)
            || search.order.width <= self.options.tuning.diagram_width
            || hides && self.source.as_ref().is_none_or(|source| source.projects)
    }
}
