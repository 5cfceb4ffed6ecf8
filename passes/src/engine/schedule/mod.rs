//! The one scheduler, which deals out work between the search and the other methods.
//!
//! The search is the clock. It always goes on, and what it has worked earns each [`Method`] a turn
//! of so many ticks times that method's share. So no method can starve the search or another method,
//! and a formula that the search finishes at once pays for none. Ticks count work and not time, so
//! runs repeat.

mod memory;
mod route;

use nnfc_ir::Stop;

use super::output::{Id, Output};
use super::search::Pause;
use crate::Context;
pub(crate) use memory::fits;
pub(crate) use route::{Bounds, Route};

/// A way to help the search, or to finish the formula in its place. It serves the outputs `O` for
/// which it is implemented.
pub(crate) trait Method<O: Output> {
    /// How many ticks it gets for each tick of the search, as things stand. Zero skips its turn.
    fn share(&self, route: &Route<O>) -> f64;

    /// For a method that goes on where it was: the ticks of the search between two of its turns.
    ///
    /// One that starts anew gets a turn each time the search [proves hard](Route::effort), and for
    /// all the work so far. Those times are far apart, so its earlier turns add only a fraction.
    fn interval(&self, _route: &Route<O>) -> Option<u64> {
        None
    }

    /// Works for about the ticks of its turn. Returns the whole formula, if it has finished that.
    fn run(&mut self, turn: Turn<'_, O>) -> Result<Option<Id>, Stop>;
}

pub(crate) type Methods<'a, O> = Vec<Box<dyn Method<O> + 'a>>;

/// What a method is handed.
pub(crate) struct Turn<'a, O: Output> {
    pub(crate) ticks: u64,
    pub(crate) route: &'a mut Route<O>,
    pub(crate) out: &'a mut O,
    pub(crate) context: &'a mut Context,
}

pub(crate) struct Scheduler<'a, O: Output> {
    pub(crate) route: Route<O>,
    /// Each with the ticks that the search has worked since its last turn.
    methods: Vec<(Box<dyn Method<O> + 'a>, u64)>,
}

impl<'a, O: Output> Scheduler<'a, O> {
    /// `methods` that are due at the same time take their turns in this order.
    pub(crate) fn new(route: Route<O>, methods: Methods<'a, O>) -> Self {
        let allowed = methods
            .into_iter()
            .filter(|_| route.options().allows_help());
        let methods = allowed.map(|method| (method, 0)).collect();
        Self { route, methods }
    }

    /// Works until the formula is finished, or a limit is reached.
    pub(crate) fn finish(&mut self, out: &mut O, context: &mut Context) -> Result<Id, Stop> {
        let root = self.run(out, u64::MAX, context)?;
        Ok(root.expect("no search takes that many ticks"))
    }

    /// The same, but gives none once the search has worked for `ticks`.
    pub(crate) fn run(
        &mut self,
        out: &mut O,
        mut ticks: u64,
        context: &mut Context,
    ) -> Result<Option<Id>, Stop> {
        let route = &mut self.route;
        while ticks > 0 {
            let waits = (self.methods.iter()).filter_map(|(method, waited)| {
                Some(method.interval(route)?.saturating_sub(*waited))
            });
            let (wait, before) = (waits.fold(route.until_hard(), u64::min), route.work());
            if let Pause::Done(root) = route.search(out, wait.min(ticks), context)? {
                return Ok(Some(root));
            }
            let (worked, hard) = (route.work() - before, route.check_hardness());
            ticks = ticks.saturating_sub(worked);
            for (method, waited) in &mut self.methods {
                *waited += worked;
                let earned = match (method.interval(route), hard) {
                    (Some(interval), _) if *waited >= interval => *waited,
                    (None, Some(effort)) => effort,
                    _ => continue,
                };
                *waited = 0;
                let share = method.share(route);
                let turn = Turn {
                    ticks: ((share * earned as f64).round() as u64).max(1),
                    route,
                    out,
                    context,
                };
                if share > 0.0
                    && let Some(root) = method.run(turn)?
                {
                    return Ok(Some(root));
                }
            }
        }
        Ok(None)
    }
}
