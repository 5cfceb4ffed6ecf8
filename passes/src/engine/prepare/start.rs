//! Finds a start for a search: a simpler formula, and an order. It needs nothing of the search but
//! a copy of its formula, so a second thread can do it on the side.

use nnfc_ir::Limits;

use super::preprocess::{Purpose, preprocess};
use super::{Formula, Order, Xors};
use crate::Context;
use crate::engine::options::{Heuristic, Options, Target};

/// What the earlier tries have shown.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tried {
    /// Whether the last preprocessing ran out of its budget.
    cut_short: bool,
    /// How often in a row simplifying was in vain, and a new order.
    simplifying: u32,
    ordering: u32,
}

/// What a search had better begin again with.
pub(crate) enum Start {
    Simpler(Box<Formula>, Order),
    Reordered(Order),
}

#[derive(Clone)]
pub(crate) struct Preparer {
    pub(crate) options: Options,
    seed: u64,
    pub(crate) limits: Limits,
    pub(crate) tried: Tried,
}

impl Preparer {
    pub(crate) fn new(options: &Options, context: &Context) -> Self {
        Self {
            options: Options {
                learn: options.learn && options.units,
                preprocess: options.preprocess && options.units,
                ..options.clone()
            },
            seed: context.seed,
            limits: context.limits.clone(),
            tried: Tried::default(),
        }
    }

    /// Simplifies and orders `formula` with little effort.
    pub(crate) fn prepare(&mut self, formula: &mut Formula) -> Order {
        let tuning = self.options.tuning;
        let given = (formula.size() <= tuning.large_formula).then(|| formula.clone());
        let ticks = tuning.first_effort / tuning.setup_share;
        self.simplify(formula, ticks);
        let order = self.order(formula, 0);
        let in_doubt =
            formula.xors == Xors::Solved && !formula.refuted && order.cost > tuning.xor_cost;
        let Some(mut other) = given.filter(|_| in_doubt) else {
            return order;
        };
        let tried = self.tried;
        other.xors = Xors::LeftAlone;
        self.simplify(&mut other, ticks);
        let other_order = self.order(&other, 0);
        if other_order.cost + tuning.least_order_gain < order.cost {
            *formula = other;
            return other_order;
        }
        self.tried = tried;
        order
    }

    /// Whether there is any hope in [`Preparer::improve`].
    pub(crate) fn may_improve(&self, order: &Order) -> bool {
        self.tried.cut_short || self.may_reorder(order)
    }

    fn may_reorder(&self, order: &Order) -> bool {
        order.guides(self.options.tuning) && order.width < self.options.tuning.widest_restart
    }

    /// Looks for a start that is clearly better than `formula` in its `order`.
    pub(crate) fn improve(
        &mut self,
        formula: &Formula,
        order: &Order,
        effort: u64,
    ) -> Option<Start> {
        let tuning = self.options.tuning;
        let after = |failures: u32| effort / tuning.backoff.saturating_pow(failures);
        if self.tried.cut_short {
            let mut simpler = Box::new(formula.clone());
            self.simplify(&mut simpler, after(self.tried.simplifying));
            self.limits.check().ok()?;
            let shrank = |now: usize, before: usize, times| {
                now as f64 / (before as f64) < (tuning.restart_percent as f64 / 100.0).powi(times)
            };
            if simpler.refuted
                || shrank(simpler.roles.len(), formula.roles.len(), 1)
                || shrank(simpler.size(), formula.size(), 3)
            {
                let order = self.order(&simpler, effort / tuning.setup_share);
                (self.tried.simplifying, self.tried.ordering) = (0, 0);
                return Some(Start::Simpler(simpler, order));
            }
            self.tried.simplifying += 1;
        }
        self.may_reorder(order).then_some(())?;
        let other = self.order(formula, after(self.tried.ordering) / tuning.trial_share);
        let gain = (other.cost * tuning.order_gain).max(tuning.least_order_gain);
        if (order.is_line || other.cost + gain < order.cost) && self.limits.check().is_ok() {
            self.tried.ordering = 0;
            return Some(Start::Reordered(other));
        }
        self.tried.ordering += 1;
        None
    }

    fn simplify(&mut self, formula: &mut Formula, ticks: u64) {
        let purpose = Purpose {
            lemmas: self.options.learn,
            definitions: self.options.target == Target::Ddnnf,
        };
        self.tried.cut_short = self.options.preprocess
            && !preprocess(formula, purpose, ticks, self.options.tuning, &self.limits);
    }

    fn order(&self, formula: &Formula, ticks: u64) -> Order {
        let ranked = self.options.heuristic == Heuristic::Auto && self.limits.check().is_ok();
        let seed = self.seed.wrapping_add(ticks);
        if !ranked || formula.refuted {
            return Order::flat(formula);
        }
        // A line is only a stopgap for the search, until the diagram has had its turn.
        let (options, tuning) = (&self.options, self.options.tuning);
        let may_line = ticks == 0 && options.allows_help() && options.allows_diagrams();
        let line = may_line.then(|| Order::of_line(formula, tuning)).flatten();
        line.unwrap_or_else(|| Order::search(formula, ticks, seed, tuning, &self.limits))
    }
}
