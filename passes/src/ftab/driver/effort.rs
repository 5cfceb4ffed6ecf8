//! Effort in step with difficulty: each time a search has done some multiple of its work so far,
//! a share of that goes into a better start or a trial from the bottom up.

use std::ops::ControlFlow;

use nnfc_ir::{Dag, NodeId, Stop};

use super::Driver;
use super::beside::beside;
use super::bottom_up::Trial;
use super::prepare::Start;
use crate::Context;
use crate::tableau::{Pause, Search};

impl Driver {
    /// The search has proved hard: spends a share of its work so far on other ways. Returns the
    /// circuit if one of them gave it.
    pub(super) fn escalate(
        &mut self,
        dag: &mut Dag,
        search: &mut Search,
        context: &mut Context,
    ) -> Result<Option<NodeId>, Stop> {
        let (effort, tuning) = (self.effort, self.options.tuning);
        self.effort = effort.saturating_mul(tuning.effort_growth);
        let before = self.headway.replace(search.progress());
        if before.is_some_and(|before| search.progress() - before > tuning.good_headway) {
            return Ok(None);
        }
        let ticks = effort / tuning.trial_share;
        let trial = self.trial(search, ticks, context);
        if let Some((root, cells)) = trial.and_then(|trial| trial.tabulate(dag, search)) {
            context.count("tables", 1);
            context.count("cells", cells);
            return Ok(Some(root));
        }
        self.note_bounds(search, effort / tuning.bounds_share);
        self.relax(search, effort / tuning.bounds_share, &context.limits);
        // No other order would make a long formula short.
        let is_long = self.options.bottom_up.is_none() && self.granted(search) > 0;
        if !is_long && let Some(root) = self.improve(dag, search, effort, context)? {
            return Ok(Some(root));
        }
        let tries = self.options.bottom_up.is_none()
            && self.options.is_default_search()
            && (self.source.is_some() || self.suits_clause_trial(search));
        // A tangled formula that has not fitted at once hardly ever will.
        let is_unlikely = before.is_some() && self.source.is_none() && !search.order.guides(tuning);
        let ticks = ticks / if is_unlikely { tuning.backoff } else { 1 };
        Ok(tries
            .then(|| self.try_bottom_up(dag, search, ticks, context))
            .flatten())
    }

    /// Helpers alone are no reason to try the clauses if the formula behind them is tried.
    fn suits_clause_trial(&self, search: &Search) -> bool {
        let formula = &search.formula;
        let hides = formula.vars().any(|var| !formula.is_visible(var));
        self.options.bottom_up == Some(true)
            || search.order.width <= self.options.tuning.diagram_width
            || hides && self.source.as_ref().is_none_or(|source| source.projects)
    }

    /// Only a whole formula is tried in other ways.
    fn trial<'a>(&self, search: &Search, ticks: u64, context: &'a Context) -> Option<Trial<'a>> {
        self.whole.then(|| Trial {
            ticks,
            granted: self.granted(search),
            bytes: self.allowance.for_trial(&context.limits),
            seed: context.seed ^ ticks,
            tuning: self.options.tuning,
            limits: &context.limits,
        })
    }

    pub(super) fn try_bottom_up(
        &self,
        dag: &mut Dag,
        search: &mut Search,
        ticks: u64,
        context: &mut Context,
    ) -> Option<NodeId> {
        let trial = self.trial(search, ticks, context)?;
        let source = self.source.as_ref();
        let root = match source.and_then(|source| trial.compile_source(dag, source)) {
            Some(root) => {
                // It says all that there is to say, in the circuit's own variables.
                search.formula.fixed.clear();
                search.formula.promoted.clear();
                root
            }
            None if self.suits_clause_trial(search) => trial.compile(dag, search)?,
            None => return None,
        };
        context.count("diagrams", 1);
        Some(root)
    }

    /// On a long, narrow formula each split costs as much as the formula is long, and a diagram
    /// grows only with its length. So the first trial need not wait until the search has earned it.
    fn granted(&self, search: &Search) -> u64 {
        let (tuning, order) = (self.options.tuning, &search.order);
        let is_first = self.effort <= tuning.first_effort.saturating_mul(tuning.effort_growth);
        let is_long = order.depths.iter().any(|&depth| depth >= tuning.long_depth);
        match is_first && is_long && order.width <= tuning.diagram_width {
            true => tuning.long_steps * search.formula.size() as u64,
            false => 0,
        }
    }

    /// Looks for a better start, and begins the search again if there is one. With several threads
    /// the search goes on meanwhile, for a fixed amount of work, and may end with the circuit.
    fn improve(
        &mut self,
        dag: &mut Dag,
        search: &mut Search,
        effort: u64,
        context: &mut Context,
    ) -> Result<Option<NodeId>, Stop> {
        let mut preparer = self.preparer(context);
        if !preparer.may_improve(&search.order) {
            return Ok(None);
        }
        let (formula, order) = (search.formula_with_units(), search.order.clone());
        self.share(search, context);
        let meanwhile =
            effort.checked_div(self.options.tuning.meanwhile_share * search.threads as u64);
        let start = if let Some(meanwhile) = meanwhile.filter(|_| search.threads > 1) {
            let limits = context.limits.clone();
            let on_the_side = |limits| {
                preparer.limits = limits;
                preparer.improve(&formula, &order, effort)
            };
            let search_on = || match self.advance(dag, search, meanwhile, context) {
                Ok(Pause::Done(root)) => ControlFlow::Break(Ok(Some(root))),
                Ok(_) => ControlFlow::Continue(()),
                Err(stop) => ControlFlow::Break(Err(stop)),
            };
            match beside(on_the_side, search_on, &limits) {
                ControlFlow::Break(end) => return end,
                ControlFlow::Continue(start) => start,
            }
        } else {
            preparer.improve(&formula, &order, effort)
        };
        self.tried = preparer.tried;
        match start {
            None => return Ok(None),
            Some(Start::Reordered(order)) => search.restart(order),
            Some(Start::Simpler(formula, order)) => {
                self.retire(search, context);
                *search = self.begin_in(dag, *formula, order, context);
            }
        }
        self.headway = Some(0.0);
        context.count("restarts", 1);
        Ok(None)
    }
}
