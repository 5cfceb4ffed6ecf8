//! An estimate: descents take turns with the ordinary search, on one cache. What either finishes
//! serves both, and once the search ends there is the count.

use nnfc_ir::{Dag, NodeId, Stop};

use super::driver::offset;
use super::route::Route;
use super::witness::Witness;
use crate::Context;
use crate::tableau::{Guide, Search};

/// Takes the binary logarithm of a round's estimate, and says whether more rounds are wanted.
pub(crate) type Rounds<'a> = dyn FnMut(f64) -> bool + 'a;

/// Goes on until the count is there, `rounds` has had enough, or a limit is reached. `begin` starts
/// the route with the shortcut, or the one without.
pub(super) fn estimate(
    begin: impl Fn(bool, &Context) -> Route,
    rounds: &mut Rounds,
    context: &mut Context,
) -> Route {
    // Descents take over the stacks between the turns, which threads would still need.
    let threads = std::mem::replace(&mut context.threads, 1);
    let mut route = begin(true, context);
    let tuning = route.run.driver.options.tuning;
    let mut guide = Guide::new(route.size().min(1 << 24), context.seed, tuning);
    let (mut ticks, mut made, mut compared) = (tuning.first_turn, 0, false);
    let mut witness = Witness::default();
    while let (Some(search), None) = (&mut route.search, route.root) {
        let (dag, driver) = (&mut route.dag, &mut route.run.driver);
        let mut turn = || -> Result<Option<NodeId>, Stop> {
            if let Some(root) = driver.try_for(dag, search, ticks, context)? {
                return Ok(Some(root));
            }
            driver.note_bounds(search, 0);
            search.abandon();
            let end = search.ticks().saturating_add(tuning.descent_share * ticks);
            let (books, _) = driver.books.clone().expect("an estimate keeps numbers");
            let offset = offset(&*books, &search.formula);
            let share = tuning.descent_share * ticks;
            while witness.find(search, share, tuning, &mut guide.rng, &context.limits)? {
                let low = [search.witness_worth() + offset, f64::INFINITY];
                driver.bounds.iter().for_each(|it| _ = it.tighten(low));
                let poll = &mut |search: &mut Search, dag: &Dag| {
                    driver.show("estimate", None, &[("rounds", made)], context);
                    driver.keep_within(dag, search, context)
                };
                let round = search.descend(dag, &mut guide, poll)?;
                let low = [round.certain + offset, f64::INFINITY];
                driver.bounds.iter().for_each(|it| _ = it.tighten(low));
                made += 1;
                if !rounds(round.estimate + offset) {
                    return Err(Stop::Budget);
                } else if search.ticks() >= end {
                    break;
                }
            }
            search.start_from_witness();
            Ok(None)
        };
        route.root = match turn() {
            Ok(None) => None,
            Ok(Some(root)) => Some(route.run.end(dag, search, (root, Vec::new()), context)),
            Err(stop) => {
                driver.retire(search, context);
                driver.stop = Some(stop);
                // The driver's bounds say all that is known.
                let anything = dag.lit(nnfc_ir::Var::new(0).lit(true));
                Some(dag.open(anything))
            }
        };
        ticks = ticks.saturating_add(ticks / 2 + 1);
        if route.root.is_none() && ticks > tuning.first_effort && !compared {
            compared = true;
            let whole = begin(false, context);
            if whole.cost() < route.cost() * (1.0 - tuning.rival_gain) {
                (route, witness) = (whole, witness.without_solver());
            }
        }
    }
    context.count("rounds", made);
    context.threads = threads;
    route
}
