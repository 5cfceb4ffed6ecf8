//! Effort in step with difficulty: each time a search has done some multiple of its work so far,
//! a share of that goes into a better start, a trial from the bottom up, or threads.

use nnfc_ir::{Dag, NodeId, Stop};

use super::{Driver, bottom_up, threads, with_headroom};
use crate::Context;
use crate::formula::Formula;
use crate::tableau::{Options, Search};

/// The work after which a search first counts as hard, and the factor to each next time.
pub(super) const FIRST_EFFORT: u64 = 8_000_000;
const EFFORT_GROWTH: u64 = 6;
/// From this width on, a somewhat narrower decomposition is no reason to start again.
const WIDEST: u32 = 128;
/// Up to this width, a formula that proves hard is long rather than tangled, which suits a diagram.
const NARROW: u32 = 12;

impl Driver {
    /// The search has proved hard: spends a share of its work so far on other ways. Returns the
    /// circuit if one of them gave it.
    pub(super) fn escalate(
        &mut self,
        dag: &mut Dag,
        search: &mut Search,
        context: &mut Context,
    ) -> Option<NodeId> {
        let effort = self.effort;
        self.raise_effort();
        self.improve(dag, search, effort, context);
        let hides = search
            .formula
            .vars()
            .any(|var| !search.formula.is_visible(var));
        let tries = self.options.bottom_up.is_none()
            && self.options.is_default_search()
            && (hides || search.order.width <= NARROW);
        if tries && let Some(root) = self.try_bottom_up(dag, search, effort / 2, context) {
            return Some(root);
        }
        // A diagram gets a second chance on the whole, rather than one on every case.
        let ripe = !tries || effort > FIRST_EFFORT;
        if !(self.whole && context.threads > 1 && ripe && threads::would_pay(search)) {
            return None;
        }
        let options = &self.options;
        let case = |dag: &mut Dag, formula, context: &mut Context| {
            compile_case(dag, formula, options, context)
        };
        let (root, stop) = threads::compile(dag, search, &case, context).ok()?;
        self.stop = stop;
        Some(root)
    }

    fn raise_effort(&mut self) {
        self.effort = self.effort.saturating_mul(EFFORT_GROWTH);
    }

    pub(super) fn try_bottom_up(
        &self,
        dag: &mut Dag,
        search: &Search,
        ticks: u64,
        context: &mut Context,
    ) -> Option<NodeId> {
        self.whole.then_some(())?;
        let (limits, seed) = (with_headroom(&context.limits), context.seed ^ ticks);
        let root = bottom_up::compile(dag, &search.formula, &search.order, ticks, seed, &limits)?;
        context.count("diagrams", 1);
        Some(root)
    }

    /// Looks for a simpler formula and a better order, and starts the search again if that pays.
    fn improve(&mut self, dag: &mut Dag, search: &mut Search, effort: u64, context: &mut Context) {
        if !self.simplified {
            let mut formula = search.formula_with_lessons();
            self.simplify(&mut formula, effort, context);
            let shrank = |now: usize, before: usize| now * 10 < before * 9;
            let stopping = context.limits.check().is_err();
            if !stopping
                && (formula.refuted
                    || shrank(formula.roles.len(), search.formula.roles.len())
                    || shrank(formula.size(), search.formula.size()))
            {
                let order = self.order(&formula, effort / 4, context);
                self.retire(search, context);
                *search = self.begin_in(dag, formula, order, context);
                context.count("restarts", 1);
                return;
            }
        }
        if search.order.guides() && search.order.width < WIDEST {
            let order = self.order(&search.formula, effort / 2, context);
            if order.cost + (order.cost / 20.0).max(1.0) < search.order.cost
                && context.limits.check().is_ok()
            {
                search.restart(order);
                context.count("restarts", 1);
            }
        }
    }
}

/// Compiles one of the cases that threads share.
fn compile_case(
    dag: &mut Dag,
    formula: Formula,
    options: &Options,
    context: &mut Context,
) -> (NodeId, Option<Stop>) {
    let mut driver = Driver::new(options, None);
    // Trials side by side may take only as much memory as their searches have.
    if options.bottom_up.is_some() || context.limits.memory().is_some() {
        driver.options.bottom_up = Some(false);
    }
    let mut search = driver.begin(dag, formula, context);
    // The whole formula has had the first round of improvements.
    driver.raise_effort();
    let (root, _) = driver.finish(dag, &mut search, context);
    driver.retire(&mut search, context);
    (search.with_fixed(dag, root), driver.stop)
}
