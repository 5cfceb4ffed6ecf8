//! The other way to compile: from the bottom up, through a decision diagram.
//!
//! The search may not split on a hidden variable, so it cannot follow a decomposition that has
//! some, and it meets one function under many keys. A diagram forgets a variable wherever it is,
//! and has one node for each function. It either fits early or not at all, so each turn is a
//! *trial* that starts anew. One that is halfway may take some multiple of its turn, up to a fixed
//! number of steps, since it is then likely to fit.

mod bdd;
mod clauses;
mod cones;
mod gates;
mod hub;
mod influence;
mod line;
mod minimal;
mod ordered;
mod source;
mod trial;

use std::rc::Rc;

use nnfc_ir::Stop;

use crate::engine::output::{Id, Output};
use crate::engine::schedule::{Method, Route, Turn};
use crate::engine::search::with_fixed;
pub(crate) use cones::{Cones, Input, Signal};
pub(super) use hub::Hub;
pub(super) use line::levels;
pub(crate) use ordered::{minimal_diagram, ordered_diagram};
pub(crate) use source::Source;
use trial::Trial;

pub(super) struct Diagram {
    /// The formula behind the clauses, if that is known.
    source: Option<Rc<Source>>,
    /// Whether it is of that formula, or else of the clauses.
    of_gates: bool,
    was_tried: bool,
}

impl Diagram {
    pub(super) fn of_clauses(source: Option<Rc<Source>>) -> Self {
        Self {
            source,
            of_gates: false,
            was_tried: false,
        }
    }

    pub(super) fn of_gates(source: Option<Rc<Source>>) -> Self {
        Self {
            of_gates: true,
            ..Self::of_clauses(source)
        }
    }

    /// Helpers alone are no reason to try the clauses if the formula behind them is tried.
    fn suits_clauses<O: Output>(&self, route: &Route<O>) -> bool {
        let formula = route.formula();
        let hides = formula.vars().any(|var| !formula.is_visible(var));
        route.team.order.width <= route.tuning().diagram_width
            || hides && self.source.as_ref().is_none_or(|source| source.projects)
    }
}

fn is_demanded<O: Output>(route: &Route<O>) -> bool {
    route.options().bottom_up == Some(true)
}

/// On a long, narrow formula each split costs as much as the formula is long, and a diagram grows
/// only with its length. So the first trial need not wait until the search has earned it.
pub(super) fn is_long<O: Output>(route: &Route<O>) -> bool {
    let (order, tuning) = (&route.team.order, route.tuning());
    let is_long = |clause: &Vec<_>| clause.len() >= tuning.long_depth as usize;
    let has_long_clause = || route.formula().clauses.iter().any(is_long);
    route.options().allows_diagrams()
        && tuning.long_steps > 0
        && order.width <= tuning.diagram_width
        && (order.is_line
            || order.depths.iter().any(|&depth| depth >= tuning.long_depth)
            || has_long_clause())
}

impl<O: Output> Method<O> for Diagram {
    fn share(&self, route: &Route<O>) -> f64 {
        let tuning = route.tuning();
        // The clauses of a tangled formula that have not fitted at once hardly ever will.
        let is_unlikely = !self.of_gates && route.hardness > 1 && !route.team.order.guides(tuning);
        let parts = tuning.trial_share * if is_unlikely { tuning.backoff } else { 1 };
        let suits = self.of_gates || is_demanded(route) || self.suits_clauses(route);
        f64::from(route.options().allows_diagrams() && suits) * route.share_if_stuck(parts)
    }

    /// One that the user demands comes before the search, and only then.
    fn interval(&self, route: &Route<O>) -> Option<u64> {
        is_demanded(route).then_some(if self.was_tried { u64::MAX } else { 0 })
    }

    fn run(&mut self, turn: Turn<'_, O>) -> Result<Option<Id>, Stop> {
        let (route, out, tuning) = (&*turn.route, turn.out, turn.route.tuning());
        let ticks = if is_demanded(route) {
            u64::MAX
        } else {
            turn.ticks
        };
        let trial = Trial::new(route, ticks, turn.context);
        self.was_tried = true;
        let root = if self.of_gates {
            (self.source.as_ref()).and_then(|source| trial.compile_source(out, source))
        } else {
            let is_granted = route.hardness <= 1 && is_long(route);
            let granted = u64::from(is_granted) * tuning.long_steps * route.formula().size() as u64;
            let root = trial.compile(out, &route.team, granted);
            root.map(|root| with_fixed(out, route.formula(), root))
        };
        Ok(root.inspect(|_| turn.context.count("diagrams", 1)))
    }
}
