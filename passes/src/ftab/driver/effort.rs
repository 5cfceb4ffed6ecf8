//! Effort in step with difficulty: each time a search has done some multiple of its work so far,
//! a share of that goes into a better start or a trial from the bottom up.

use nnfc_ir::{Dag, NodeId};

use super::Driver;
use super::bottom_up::Trial;
use crate::Context;
use crate::tableau::Search;

/// What the earlier rounds have shown.
#[derive(Default)]
pub(super) struct Tried {
    /// How often in a row simplifying was in vain, and a new order.
    simplifying: u32,
    ordering: u32,
    /// How far the search had come, unless it has begun again since.
    progress: Option<f64>,
}

impl Driver {
    /// The search has proved hard: spends a share of its work so far on other ways. Returns the
    /// circuit if one of them gave it.
    pub(super) fn escalate(
        &mut self,
        dag: &mut Dag,
        search: &mut Search,
        context: &mut Context,
    ) -> Option<NodeId> {
        let (effort, tuning) = (self.effort, self.options.tuning);
        self.effort = effort.saturating_mul(tuning.effort_growth);
        let before = self.tried.progress.replace(search.progress());
        if before.is_some_and(|before| search.progress() - before > tuning.good_headway) {
            return None;
        }
        let ticks = effort / tuning.trial_share;
        let trial = self.trial(search, ticks, context);
        if let Some((root, cells)) = trial.and_then(|trial| trial.tabulate(dag, search)) {
            context.count("tables", 1);
            context.count("cells", cells);
            return Some(root);
        }
        self.note_bounds(search, effort / tuning.bounds_share);
        self.relax(search, effort / tuning.bounds_share, &context.limits);
        if self.improve(dag, search, effort, context) {
            self.tried.progress = None;
            context.count("restarts", 1);
        }
        let tries = self.options.bottom_up.is_none()
            && self.options.is_default_search()
            && (self.source.is_some() || self.suits_clause_trial(search));
        tries.then(|| self.try_bottom_up(dag, search, ticks, context))?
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

    /// Looks for a simpler formula and a better order, and starts the search again if that pays.
    /// Returns whether it did.
    fn improve(
        &mut self,
        dag: &mut Dag,
        search: &mut Search,
        effort: u64,
        context: &mut Context,
    ) -> bool {
        let tuning = self.options.tuning;
        let after = |failures: u32| effort / tuning.backoff.saturating_pow(failures);
        if !self.simplified {
            let mut formula = search.formula_with_units();
            self.simplify(&mut formula, after(self.tried.simplifying), context);
            let shrank = |now: usize, before: usize| now * 100 < before * tuning.restart_percent;
            let stopping = context.limits.check().is_err();
            if !stopping
                && (formula.refuted
                    || shrank(formula.roles.len(), search.formula.roles.len())
                    || shrank(formula.size(), search.formula.size()))
            {
                let order = self.order(&formula, effort / tuning.setup_share, context);
                self.retire(search, context);
                *search = self.begin_in(dag, formula, order, context);
                self.tried = Tried::default();
                return true;
            }
            self.tried.simplifying += 1;
        }
        if search.order.guides(tuning) && search.order.width < tuning.widest_restart {
            let order = self.order(
                &search.formula,
                after(self.tried.ordering) / tuning.trial_share,
                context,
            );
            let gain = (order.cost * tuning.order_gain).max(tuning.least_order_gain);
            if order.cost + gain < search.order.cost && context.limits.check().is_ok() {
                search.restart(order);
                self.tried.ordering = 0;
                return true;
            }
            self.tried.ordering += 1;
        }
        false
    }
}
