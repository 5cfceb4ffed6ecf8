//! A second route to a count.
//!
//! A variable that others define doubles nothing, so a count eliminates it like a hidden one, and a
//! gate that nothing reads any more leaves with its clauses. That mostly helps, but resolvents can
//! tangle a formula beyond reach. So once the search proves hard, the formula is also prepared
//! without this. The two routes take turns, and the better decomposition gets most of the work.

use std::sync::Arc;

use nnfc_ir::{Cnf, Stop};

use super::bounds::note_bounds;
use crate::Context;
use crate::engine::options::Options;
use crate::engine::output::{Id, Numbers, Output};
use crate::engine::prepare::Formula;
use crate::engine::schedule::{Bounds, Method, Route, Scheduler, Turn};
use crate::number::amount::Amount;

/// What the routes of one count have in common.
pub(crate) struct Counting<'a> {
    pub(crate) cnf: Cnf,
    /// By variable: whether it is visible and its two values weigh differently.
    pub(crate) uneven: Arc<[bool]>,
    pub(crate) options: &'a Options,
    pub(crate) bounds: Bounds,
}

impl Counting<'_> {
    /// Begins a route that `eliminates` defined variables, or one that does not.
    pub(crate) fn route<N: Amount>(
        &self,
        eliminates: bool,
        out: &mut Numbers<N>,
        context: &Context,
    ) -> Result<Route<Numbers<N>>, Stop> {
        let mut formula = Formula::new(&self.cnf);
        (formula.counting, formula.uneven) = (eliminates, self.uneven.clone());
        let mut route = Route::begin(out, formula, self.options, context)?;
        route.bounds = Some(self.bounds.clone());
        Ok(route)
    }
}

/// The route that eliminates nothing, as a method of the one that does.
pub(crate) struct Rival<'a, N: Amount> {
    counting: &'a Counting<'a>,
    /// Until it is prepared: the ticks that the first route has to itself.
    head_start: Option<u64>,
    /// Whether it takes the place of the first route if it is better, and is dropped otherwise.
    replaces: bool,
    running: Option<(Scheduler<'a, Numbers<N>>, Numbers<N>)>,
}

impl<'a, N: Amount> Rival<'a, N> {
    /// One that takes turns with `first`.
    pub(crate) fn beside(first: &Route<Numbers<N>>, counting: &'a Counting<'a>) -> Self {
        let (tuning, literals) = (first.tuning(), counting.cnf.clauses.lits().len());
        let ticks =
            (tuning.head_start.saturating_mul(literals as u64)).max(tuning.first_effort / 2);
        // Elimination gets a head start only if it shrank the formula.
        let ticks = ticks * u64::from(first.formula().size() < literals);
        Self {
            counting,
            head_start: Some(ticks).filter(|_| tuning.rival_lead > 0),
            replaces: false,
            running: None,
        }
    }

    /// One for an estimate, whose rounds scatter least if all are on the better route.
    pub(crate) fn instead_of(first: &Route<Numbers<N>>, counting: &'a Counting<'a>) -> Self {
        Self {
            head_start: Some(first.tuning().first_effort.saturating_mul(2)),
            replaces: true,
            ..Self::beside(first, counting)
        }
    }

    fn prepare(&mut self, turn: Turn<'_, Numbers<N>>) -> Result<(), Stop> {
        let (first, mut out) = (turn.route, turn.out.fresh());
        let mut second = self.counting.route(false, &mut out, turn.context)?;
        let margin = 1.0 + first.tuning().rival_margin;
        let is_tangled = first.team.order.cost > second.team.order.cost * margin
            || first.formula().size() as f64 > second.formula().size() as f64 * margin;
        if self.replaces && leads(&second, first) {
            (second.generation, second.threads) = (first.generation + 1, first.threads);
            (*first, *turn.out) = (second, out);
        } else if !self.replaces && is_tangled {
            turn.context.count("rivals", 1);
            self.running = Some((Scheduler::new(second, super::for_count(None)), out));
        }
        Ok(())
    }

    /// Orders improve on the way, so this can change.
    fn leads(&self, first: &Route<Numbers<N>>) -> Option<bool> {
        Some(leads(&self.running.as_ref()?.0.route, first))
    }
}

/// Whether the decomposition of `second` promises clearly less work.
fn leads<O: Output>(second: &Route<O>, first: &Route<O>) -> bool {
    second.team.order.cost < first.team.order.cost * (1.0 - first.tuning().rival_gain)
}

impl<N: Amount> Method<Numbers<N>> for Rival<'_, N> {
    fn share(&self, first: &Route<Numbers<N>>) -> f64 {
        let lead = first.tuning().rival_lead as f64;
        match self.leads(first) {
            Some(true) => lead,
            Some(false) => 1.0 / lead,
            None => f64::from(self.interval(first).is_some()),
        }
    }

    fn interval(&self, first: &Route<Numbers<N>>) -> Option<u64> {
        let tuning = first.tuning();
        match self.leads(first) {
            Some(true) => Some(tuning.first_effort / tuning.rival_lead + 1),
            Some(false) => Some(tuning.first_effort),
            // Until a variable has been eliminated, both would have the same clauses.
            None => self.head_start.filter(|_| first.formula().shortened),
        }
    }

    fn run(&mut self, turn: Turn<'_, Numbers<N>>) -> Result<Option<Id>, Stop> {
        let Some((second, out)) = &mut self.running else {
            self.head_start = None;
            return self.prepare(turn).map(|()| None);
        };
        match second.run(out, turn.ticks, turn.context) {
            Ok(root) => Ok(root.map(|root| {
                second.route.report(turn.context);
                turn.out.sum(out.value(&[root]))
            })),
            // The first route may do with the memory that this frees.
            Err(Stop::Memory) => Ok(self.running.take().and(None)),
            Err(stop) => {
                note_bounds(&mut second.route, out, turn.route.tuning().probe_ticks);
                Err(stop)
            }
        }
    }
}
