//! Counting, with and without weights: the count itself, its bounds and estimates where it does
//! not finish, and the counts of all literals or of many weight vectors at once.

mod batch;
mod bounds;
pub(crate) mod count_only;
mod estimate;
mod gradient;
mod groups;
mod importance;
mod marginals;
pub(crate) mod rounds;

use std::fmt;
use std::mem::replace;

use nnfc_ir::{Error, Properties, Result, Stop};

use super::fold::tracker::{Cancel, Tracker};
use super::fold::{Evaluator, signed, weights};
use super::network::{Need, Way};
use super::{Number, Query};
use crate::engine::network::Task;
use crate::number::amount::Amount;
use crate::number::decimal::Rounding;
use count_only::{Found, count_only};
pub use estimate::{Estimate, EstimateOptions};
pub use importance::Importance;

/// How many models there are, or what they weigh together. It shows as the number, or as
/// `LOW..HIGH`.
#[derive(Clone, PartialEq, Debug)]
pub enum Count {
    /// The count.
    Finished(Number),
    /// The compilation stopped early.
    #[non_exhaustive]
    Between {
        /// The count is at least this.
        low: Number,
        /// The count is at most this.
        high: Number,
        /// Why it stopped.
        stop: Stop,
    },
}

impl Count {
    /// The count, or the error that says why there are only bounds.
    pub fn finished(self) -> Result<Number> {
        match self {
            Self::Finished(count) => Ok(count),
            Self::Between { stop, .. } => Err(stop.into()),
        }
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Finished(count) => count.fmt(f),
            Self::Between { low, high, .. } => write!(f, "{low}..{high}"),
        }
    }
}

impl Query<'_> {
    /// The number of models; if the circuit has weights, the sum of the models' weights.
    ///
    /// A compilation that stops early gives bounds. If none would be sound, a warning says why
    /// and the stop is an error.
    pub fn count(&mut self) -> Result<Count> {
        let total = self.way(&[], Need::Sums).and_then(|way| match way {
            Way::Tables(tables) => Ok(self
                .by_tables(&tables, Task::Total)?
                .numbers
                .pop()
                .map(Count::Finished)),
            Way::Smaller(circuit) => self.about(&circuit).count().map(Some),
            Way::Search => Ok(None),
        });
        match total {
            Ok(None) => {}
            Ok(Some(count)) => return Ok(count),
            Err(Error::Stopped(stop)) => return self.count_stopped(stop),
            Err(error) => return Err(error),
        }
        let vars = &self.circuit.vars;
        let needs_circuit =
            self.keeps_models || vars.is_weighted() && (self.exact || weights::has_negative(vars));
        let is_source = self.current().properties - Properties::CNF == Properties::NONE;
        if is_source && self.is_one_off() && !needs_circuit {
            match self.count_source() {
                Ok(Some(count)) => return Ok(count),
                Ok(None) => {}
                Err(Error::Stopped(stop)) => return self.count_stopped(stop),
                Err(error) => return Err(error),
            }
        }
        let stop = match self.advance(Properties::DDNNF, None) {
            Ok(None) => return Ok(Count::Finished(self.count_finished()?)),
            Ok(Some(stop)) | Err(Error::Stopped(stop)) => stop,
            Err(error) => return Err(error),
        };
        self.count_stopped(stop)
    }

    /// Counts by a compilation that keeps nothing but the count. None if only exact fractions can
    /// settle its last digit.
    fn count_source(&mut self) -> Result<Option<Count>> {
        let (input, _) = self.input(Properties::DDNNF)?;
        let (found, stop) = self.compile(&input, |dag, input, context| {
            count_only(dag, input, &Default::default(), None, context)
        })?;
        Ok(match found {
            Found::Between(bounds) => {
                Some(self.between(bounds, stop.expect("only a stop leaves branches open")))
            }
            Found::Whole(count, nodes) => {
                weights::can_stand([&count], &input.vars, nodes).then_some(Count::Finished(count))
            }
        })
    }

    fn count_finished(&mut self) -> Result<Number, Stop> {
        let exact = self.exact;
        let (on, trackers) = self.tracking();
        let (vars, again) = (&on.circuit.vars, replace(&mut trackers.counted, true));
        let quick = match vars.is_weighted() {
            false => Some(total(on, again.then_some(&mut trackers.shares))?),
            true if exact => None,
            true if weights::has_negative(vars) => signed::sum(on)?,
            true => Some(total(on, again.then_some(&mut trackers.masses))?),
        };
        if let Some(count) = quick.filter(|it| weights::can_stand([it], vars, on.nodes.len())) {
            return Ok(count);
        }
        let (weights, denominator) = weights::integers(vars);
        let total = on.padded(weights)?.total()?;
        Ok(Number::of_ratio(total, &denominator, exact))
    }
}

/// The sum over all models, through the tracker in `slot` if there is a slot.
fn total<S: Cancel + Amount>(
    on: Evaluator,
    slot: Option<&mut Option<Tracker<S>>>,
) -> Result<Number, Stop> {
    let total = match slot {
        Some(slot) => Tracker::of(slot, on)?.total(),
        None => on.fold(S::WEIGHTS(&on.circuit.vars)).total()?,
    };
    Ok(total.to_number(Rounding::Nearest))
}
