//! A count that need not finish: the best guess so far, and what is certain about it.

use nnfc_ir::{Error, Properties, Result, Stop, bail};

use super::Count;
use super::count_only::{Found, count_only};
use super::rounds::Rounds;
use crate::conjoin;
use crate::engine::network::Task;
use crate::number::decimal::Rounding;
use crate::query::fold::weights;
use crate::query::network::{Need, Way};
use crate::query::{Number, Query};

/// How to [estimate](Query::estimate).
#[derive(Clone, Copy, PartialEq, Debug)]
#[non_exhaustive]
pub struct EstimateOptions {
    /// After how many rounds to stop. Without a number, only the count or a limit ends the work.
    pub rounds: Option<u64>,
    /// How sure [`Estimate::at_least`] is to be, between 0 and 1.
    pub confidence: f64,
}

impl Default for EstimateOptions {
    fn default() -> Self {
        Self {
            rounds: None,
            confidence: 0.95,
        }
    }
}

impl EstimateOptions {
    /// Fails if one of them makes no sense.
    pub fn check(&self) -> Result<()> {
        if !(self.confidence > 0.0 && self.confidence < 1.0) {
            bail!("the confidence has to lie between 0 and 1, such as 0.99");
        } else if self.rounds == Some(0) {
            bail!("an estimate takes at least one round");
        }
        Ok(())
    }
}

/// What is known of a count. If that is exact, all four numbers are the count.
#[derive(Clone, PartialEq, Debug)]
#[non_exhaustive]
pub struct Estimate {
    /// The best guess. Nothing is promised of its error.
    pub value: Number,
    /// Whether it is the count.
    pub exact: bool,
    /// The count is certainly at least this.
    pub low: Number,
    /// The count is certainly at most this.
    pub high: Number,
    /// The count is at least this, for all but a share of `1 - confidence` of the seeds.
    pub at_least: Number,
    /// As it was asked for.
    pub confidence: f64,
    /// How many rounds were made.
    pub rounds: u64,
}

impl Query<'_> {
    /// The [count](Self::count) if it can be had within the limits, and otherwise an estimate.
    ///
    /// If there is nothing to say, a warning tells why and the stop is an error.
    ///
    /// ```
    /// use nnfc_ir::{Dag, format};
    /// use nnfc_passes::{Context, query::Query};
    ///
    /// let (mut dag, mut context) = (Dag::new(), Context::default());
    /// let circuit = format::parse(&mut dag, "a | b; b | c")?;
    /// let found = Query::new(&mut dag, &circuit, &mut context).estimate(&Default::default())?;
    /// assert!(found.exact && found.value.to_string() == "5");
    /// # Ok::<(), nnfc_ir::Error>(())
    /// ```
    pub fn estimate(&mut self, options: &EstimateOptions) -> Result<Estimate> {
        options.check()?;
        let exact = |count: Number, rounds| Estimate {
            exact: true,
            low: count.clone(),
            high: count.clone(),
            at_least: count.clone(),
            value: count,
            confidence: options.confidence,
            rounds,
        };
        match self.way(&[], Need::QuickSums)? {
            Way::Tables(tables) => {
                return Ok(exact(
                    self.by_tables(&tables, Task::Total)?.numbers.remove(0),
                    0,
                ));
            }
            Way::Smaller(circuit) => return self.about(&circuit).estimate(options),
            Way::Search => {}
        }
        if self.is_finished(Properties::DDNNF) || weights::has_negative(&self.circuit.vars) {
            let count = self.count().and_then(Count::finished);
            if let Err(Error::Stopped(_)) = count {
                self.context
                    .warn("there is no estimate with negative weights");
            }
            return Ok(exact(count?, 0));
        }
        let mut rounds = Rounds::default();
        let ([low, high], stop) = match self.draw_rounds(&mut rounds, options.rounds) {
            Ok((Found::Whole(count, nodes), _)) => {
                let sure = weights::can_stand([&count], &self.circuit.vars, nodes);
                let settled = (!sure).then(|| self.count().and_then(Count::finished).ok());
                return Ok(exact(settled.flatten().unwrap_or(count), rounds.count));
            }
            Ok((Found::Between(bounds), stop)) => (bounds, stop.unwrap_or(Stop::Budget)),
            Err(Error::Stopped(stop)) => return Err(self.nothing_known(stop)),
            Err(error) => return Err(error),
        };
        let [low, high] = self.tightened([low, high], &stop);
        if low.is_zero() {
            return Err(self.nothing_known(stop));
        }
        let Some(mean) = rounds.mean() else {
            let [low, high] = [&low, &high].map(|bound| bound.log10());
            let range = format!("between 10^{} and 10^{}", low.floor(), high.ceil());
            (self.context).warn(format!("there is no estimate yet; the count is {range}"));
            return Err(stop.into());
        };
        let weighted = self.circuit.vars.is_weighted();
        let at_least = rounds.at_least(options.confidence);
        let at_least = Number::of_log2(at_least, weighted, Rounding::Down).within(&low, &high);
        Ok(Estimate {
            value: Number::of_log2(mean, true, Rounding::Nearest).within(&at_least, &high),
            exact: false,
            low,
            high,
            at_least,
            confidence: options.confidence,
            rounds: rounds.count,
        })
    }

    fn nothing_known(&mut self, stop: Stop) -> Error {
        (self.context).warn("there is no estimate: no model is known yet");
        stop.into()
    }

    fn draw_rounds(
        &mut self,
        rounds: &mut Rounds,
        wanted: Option<u64>,
    ) -> Result<(Found, Option<Stop>)> {
        // A round that met a literal of weight zero would be in vain.
        let assumed = [self.assumed.clone(), weights::needed(&self.circuit.vars)].concat();
        let mut input = conjoin(self.dag, &self.circuit, &assumed);
        input.properties &= Properties::CNF;
        self.compile(&input, |dag, input, context| {
            let add = &mut |log2| Some(rounds.add(log2)) != wanted;
            count_only(dag, input, &Default::default(), Some(add), context)
        })
    }
}
