//! Effort in step with difficulty: each time a search has done some multiple of its work so far,
//! a share of that goes into a better start or a trial from the bottom up.

use std::ops::ControlFlow;

use nnfc_ir::{Dag, NodeId, Stop};

use super::Driver;
use super::beside::beside;
use super::prepare::Start;
use super::trials::is_long;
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
        let tries = self.options.bottom_up.is_none() && self.options.is_default_search();
        let mut root = self.try_tables(dag, search, ticks, context);
        if root.is_none() && tries {
            root = self.try_source(dag, search, ticks, context);
        }
        if root.is_none() && tries {
            root = self.try_listing(dag, search, effort, context)?;
        }
        if root.is_some() {
            return Ok(root);
        }
        self.note_bounds(search, effort / tuning.bounds_share);
        self.relax(search, effort / tuning.bounds_share, &context.limits);
        // No other order would make a long formula short.
        let granted = tries && before.is_none() && is_long(search, tuning);
        if !granted && let Some(root) = self.improve(dag, search, effort, context)? {
            return Ok(Some(root));
        }
        // A tangled formula that has not fitted at once hardly ever will.
        let is_unlikely = before.is_some() && !search.order.guides(tuning);
        let ticks = ticks / if is_unlikely { tuning.backoff } else { 1 };
        Ok(tries
            .then(|| self.try_clauses(dag, search, ticks, granted, context))
            .flatten())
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
