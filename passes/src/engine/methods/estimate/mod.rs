//! An estimate: random [descents](crate::engine::search::descent) take turns with the search, on one
//! cache. What either finishes serves both, and once the search ends there is the count.

mod witness;

use nnfc_ir::Stop;

use super::bounds::{note_bounds, offset};
use crate::engine::output::{Id, Numbers};
use crate::engine::schedule::{Bounds, Method, Route, Turn};
use crate::engine::search::{Guide, descend};
use crate::number::amount::Amount;
use witness::Witness;

/// Takes the binary logarithm of a round's estimate, and says whether more rounds are wanted.
pub(crate) type OnRound<'a> = dyn FnMut(f64) -> bool + 'a;

pub(crate) struct Descents<'a, 'b> {
    on_round: &'a mut OnRound<'b>,
    guide: Guide,
    witness: Witness,
    /// The search begins again after each turn, so turns grow.
    interval: u64,
}

impl<'a, 'b> Descents<'a, 'b> {
    /// They take over the stacks of the search, which further threads would still need. So `route`
    /// is left with one.
    pub(crate) fn new<N: Amount>(
        route: &mut Route<Numbers<N>>,
        on_round: &'a mut OnRound<'b>,
        seed: u64,
    ) -> Self {
        route.threads = 1;
        Self {
            on_round,
            guide: Guide::new(route.formula().size().min(1 << 24), seed, route.tuning()),
            witness: Witness::default(),
            interval: route.tuning().first_turn,
        }
    }
}

impl<N: Amount> Method<Numbers<N>> for Descents<'_, '_> {
    fn share(&self, route: &Route<Numbers<N>>) -> f64 {
        route.tuning().descent_share as f64
    }

    fn interval(&self, _: &Route<Numbers<N>>) -> Option<u64> {
        Some(self.interval)
    }

    fn run(&mut self, turn: Turn<'_, Numbers<N>>) -> Result<Option<Id>, Stop> {
        let (route, out, context) = (turn.route, turn.out, turn.context);
        self.interval = self.interval.saturating_add(self.interval / 2 + 1);
        note_bounds(route, out, 0);
        route.team.leader.abandon();
        let (start, offset) = (route.team.ticks(), offset(out, route.formula()));
        let model = (self.witness).find(route, turn.ticks, &mut self.guide.rng, &context.limits)?;
        let (team, memory, bounds) = (&mut route.team, &mut route.memory, route.bounds.as_ref());
        let at_least = |low: f64| bounds.inspect(|it| it.tighten([low + offset, f64::INFINITY]));
        while let Some(model) = model {
            at_least(team.leader.log2_of(out, model));
            let counters = [("rounds", context.counted("rounds"))];
            let round = descend(team, out, model, &mut self.guide, &mut |team, out| {
                context.progress_between("estimate", None, &counters, bounds.map(Bounds::get));
                memory.enforce(team, out, &context.limits)
            })?;
            at_least(round.certain);
            context.count("rounds", 1);
            if !(self.on_round)(round.estimate + offset) {
                return Err(Stop::Budget);
            } else if team.ticks() - start >= turn.ticks {
                break;
            }
        }
        route.aside += team.ticks() - start;
        team.leader.start_from(model);
        Ok(None)
    }
}
