//! Work on a question that needs no whole circuit, in turns with the compilation that would answer
//! it too. Whichever ends first gives the answer.

use nnfc_ir::{Dag, Stop};

use super::diagram::is_long;
use crate::Context;
use crate::engine::output::Id;
use crate::engine::schedule::{Method, Route, Turn};

/// How the compilation stands.
#[derive(Clone, Copy)]
pub(crate) struct Standing {
    /// What its search has worked.
    pub(crate) ticks: u64,
    /// About the logarithm of the work that its decomposition promises.
    pub(crate) cost: f64,
}

/// Another way to an answer.
pub(crate) trait Aside {
    /// How many ticks it gets for each tick of the search.
    fn share(&self, _: Standing) -> f64 {
        1.0
    }

    /// Goes on for about `ticks`. `dag` holds the circuit that is being compiled.
    fn run(&mut self, ticks: u64, dag: &mut Dag, context: &mut Context) -> Result<(), Stop>;

    /// Whether it has the answer.
    fn has_ended(&self) -> bool;
}

/// An [`Aside`] as a method. When that has ended, the circuit is of no use, and is given as false.
pub(crate) struct Beside<'a>(pub(crate) &'a mut dyn Aside);

impl Method<Dag> for Beside<'_> {
    fn share(&self, route: &Route<Dag>) -> f64 {
        self.0.share(Standing {
            ticks: route.work(),
            cost: route.team.order.cost,
        })
    }

    fn interval(&self, route: &Route<Dag>) -> Option<u64> {
        // A solver that is interrupted begins at its assumptions again, so turns have to grow.
        let tuning = route.tuning();
        let grown = (tuning.first_effort / 2).max(route.effort / tuning.aside_share);
        // Setting one up takes longer than all of an easy search, or a long formula's first diagram.
        let grown = grown.max(tuning.skeleton_setup * route.formula().size() as u64);
        let awaits_diagram = route.hardness == 0 && is_long(route);
        Some(if awaits_diagram {
            u64::MAX
        } else {
            grown.max(1)
        })
    }

    fn run(&mut self, turn: Turn<'_, Dag>) -> Result<Option<Id>, Stop> {
        self.0.run(turn.ticks, turn.out, turn.context)?;
        Ok(self.0.has_ended().then_some(Id::FALSE))
    }
}
