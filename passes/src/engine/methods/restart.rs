//! A better start. The first preprocessing and the first order are cheap, since most formulas need
//! no more. Each time the search proves hard, more work goes into both, and if that clearly helps,
//! the search begins again.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;
use std::{panic, thread};

use nnfc_ir::{Stop, Watch};

use super::diagram::is_long;
use crate::engine::output::{Id, Output};
use crate::engine::schedule::{Method, Route, Turn};
use crate::engine::search::Pause;

pub(crate) struct Restart;

impl<O: Output> Method<O> for Restart {
    fn share(&self, route: &Route<O>) -> f64 {
        // No other order would make a long formula short, and it is about to get its diagram.
        let awaits_diagram = route.hardness == 1 && is_long(route);
        match route.preparer.may_improve(&route.team.order) && !awaits_diagram {
            true => route.share_if_stuck(1),
            false => 0.0,
        }
    }

    /// With several threads the search goes on meanwhile, for a fixed amount of work.
    fn run(&mut self, turn: Turn<'_, O>) -> Result<Option<Id>, Stop> {
        let (route, context) = (turn.route, turn.context);
        let mut preparer = route.preparer.clone();
        let (formula, order) = (
            route.team.leader.formula_with_units(),
            route.team.order.clone(),
        );
        let meanwhile = turn.ticks.checked_div(route.tuning().meanwhile_share);
        let start = if let Some(meanwhile) = meanwhile.filter(|_| route.threads > 1) {
            let called_off = Arc::new(AtomicBool::new(false));
            let flag = Arc::clone(&called_off);
            // The caller's watch may work only on the caller's thread, which passes on what it says.
            let watch = Watch::new(move || flag.load(Relaxed));
            preparer.limits = context.limits.clone().with_watch(watch);
            let (pause, start) = thread::scope(|scope| {
                let improve = || preparer.improve(&formula, &order, turn.ticks);
                let side = thread::Builder::new().spawn_scoped(scope, improve).ok();
                let pause = route.search(turn.out, meanwhile, context);
                while pause == Ok(Pause::Ticks)
                    && side.as_ref().is_some_and(|side| !side.is_finished())
                    && context.limits.check().is_ok()
                {
                    thread::sleep(Duration::from_millis(1));
                }
                called_off.store(true, Relaxed);
                (pause, side.map(|side| side.join()))
            });
            let start = start.and_then(|it| it.unwrap_or_else(|it| panic::resume_unwind(it)));
            if let Pause::Done(root) = pause? {
                return Ok(Some(root));
            }
            start
        } else {
            preparer.improve(&formula, &order, turn.ticks)
        };
        route.preparer.tried = preparer.tried;
        if let Some(start) = start {
            route.restart(turn.out, start, context);
            context.count("restarts", 1);
        }
        Ok(None)
    }
}
