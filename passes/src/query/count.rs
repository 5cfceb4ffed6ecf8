//! Counting, with and without weights.

use std::fmt;

use nnfc_ir::{Dag, Error, Limits, Lit, NodeId, Properties, Result, Stop};

use super::count_only::{Found, count_only};
use super::evaluate::{Fold, Weights};
use super::signed;
use super::tracker::{Cancel, Tracker};
use super::weights::{self, Arithmetic};
use super::{Number, Query};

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
        let arithmetic = Arithmetic::of(&self.circuit.vars, self.exact);
        let is_source = self.current().properties - Properties::CNF == Properties::NONE;
        if is_source && arithmetic != Arithmetic::Integers && self.may_skip_circuit() {
            match self.count_source() {
                Ok(Some(count)) => return Ok(count),
                Ok(None) => {}
                Err(Error::Stopped(stop)) => return self.count_stopped(stop),
                Err(error) => return Err(error),
            }
        }
        let stop = match self.advance(Properties::DDNNF, None) {
            Ok(None) => return Ok(Count::Finished(self.count_finished(arithmetic)?)),
            Ok(Some(stop)) | Err(Error::Stopped(stop)) => stop,
            Err(error) => return Err(error),
        };
        self.count_stopped(stop)
    }

    fn may_skip_circuit(&self) -> bool {
        self.is_one_off() && !self.keeps_models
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
                let sure = count.as_exact().is_some();
                (sure || weights::can_stand([&count], &input.vars, nodes))
                    .then_some(Count::Finished(count))
            }
        })
    }

    fn count_finished(&mut self, arithmetic: Arithmetic) -> Result<Number, Stop> {
        let (prepared, limits) = (self.known.prepared(), &self.context.limits);
        let (vars, assumed) = (&*prepared.circuit.vars, &self.assumed[..]);
        let circuit = (&*self.dag, &prepared.nodes[..]);
        let again = std::mem::replace(&mut prepared.counted, true);
        let rounded = match arithmetic {
            Arithmetic::Shares => {
                let (slot, weights) = (&mut prepared.shares, || weights::shares(vars));
                let total = total(again.then_some(slot), circuit, weights, assumed, limits)?;
                return Ok(Number::exact(total.in_units(0)));
            }
            Arithmetic::Masses => {
                let (slot, weights) = (&mut prepared.masses, || weights::masses(vars));
                let total = total(again.then_some(slot), circuit, weights, assumed, limits)?;
                Some(Number::rounded(total))
            }
            Arithmetic::Integers if self.exact => None,
            Arithmetic::Integers => signed::sum(self.dag, prepared, assumed, limits)?,
        };
        let (dag, nodes) = circuit;
        if let Some(count) = rounded.filter(|count| weights::can_stand([count], vars, nodes.len()))
        {
            return Ok(count);
        }
        let (weights, denominator) = weights::integers(vars);
        let weights = weights.assuming(assumed);
        let fold = Fold::new(dag, nodes, &weights).padded(prepared.gaps(dag, limits)?);
        Ok(Number::of_ratio(
            fold.total(limits)?,
            &denominator,
            self.exact,
        ))
    }
}

/// The sum over all models, through the tracker in `slot` if there is a slot.
fn total<S: Cancel>(
    slot: Option<&mut Option<Tracker<S>>>,
    (dag, nodes): (&Dag, &[NodeId]),
    weights: impl FnOnce() -> Weights<S>,
    assumed: &[Lit],
    limits: &Limits,
) -> Result<S, Stop> {
    match slot {
        Some(slot) => Ok(Tracker::of(slot, (dag, nodes), weights, assumed, limits)?.total()),
        None => Fold::new(dag, nodes, &weights().assuming(assumed)).total(limits),
    }
}
