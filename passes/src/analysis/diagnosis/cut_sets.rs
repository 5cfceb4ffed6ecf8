//! Minimal cut sets: the minimal sets of events that make a formula true while all others are false.
//!
//! They are the diagnoses, minimal by inclusion, of a system whose variables are all components. So
//! they form a [family](super::family), which is counted, ranked and listed as one of diagnoses is.

use dashu_int::UBig;
use nnfc_ir::{Circuit, Dag, Limits, NodeId, Result, Var, Vars, bail};

use super::family::{Members, by_size};
use crate::Context;
use crate::engine::minimal_models;
use crate::number::Number;
use crate::number::amount::Amount;
use crate::number::decimal::Rounding;
use crate::number::semiring::Semiring;
use crate::number::wide::Wide;
use crate::query::has_negative;
use crate::transform::{count_terms, least_costs};

/// The units of cost for halving a probability. The costs of all variables together still fit.
const COST_OF_HALF: f64 = (1u64 << 32) as f64;
/// What an impossible event costs, in halvings.
const IMPOSSIBLE: f64 = 4096.0;

/// The minimal cut sets of a formula, as a circuit that may hold billions of them.
///
/// ```
/// use nnfc_ir::{Dag, format};
/// use nnfc_passes::{Context, diagnosis::CutSets};
///
/// let (dag, context) = (&mut Dag::new(), &mut Context::default());
/// let loss = format::parse(dag, "valve | at_least(2, pump1, pump2, pump3) | valve & grid")?;
/// let cut_sets = CutSets::new(dag, &loss, None, context)?;
/// assert_eq!(cut_sets.by_order(dag), [(1, 1u8.into()), (2, 3u8.into())]);
/// # Ok::<(), nnfc_ir::Error>(())
/// ```
pub struct CutSets {
    family: NodeId,
    /// By variable: how likely it is to be true. Empty without weights.
    chances: Vec<Wide>,
}

fn chances(vars: &Vars) -> Vec<Wide> {
    let chance = |var: Var| {
        let [yes, no] = [true, false].map(|it| {
            vars.weight(var.lit(it))
                .map_or(Wide::one(), Wide::from_ratio)
        });
        if yes.is_zero() {
            yes
        } else {
            yes.over(yes.plus(no))
        }
    };
    vars.iter()
        .filter(|_| vars.is_weighted())
        .map(chance)
        .collect()
}

/// The family of each order up to `most`, the least first.
fn layers(dag: &mut Dag, family: NodeId, most: usize) -> Vec<(usize, NodeId)> {
    by_size(
        dag,
        family,
        most,
        |id| id,
        |dag, a, b| dag.or([a, b]),
        |dag, &a, &b| dag.and([a, b]),
    )
}

impl CutSets {
    /// Those of `circuit`. With `max_order`, only those of up to that many events.
    pub fn new(
        dag: &mut Dag,
        circuit: &Circuit,
        max_order: Option<usize>,
        context: &mut Context,
    ) -> Result<Self> {
        if circuit.vars.visible_domains().next().is_some() {
            bail!("cut sets are of events that occur or not, and this has finite-domain variables");
        } else if has_negative(&circuit.vars) {
            bail!("cut sets need probabilities, and a weight is negative");
        }
        let mut family = minimal_models(dag, circuit, context)?;
        if let Some(most) = max_order {
            let kept = layers(dag, family, most);
            family = dag.or(kept.into_iter().map(|(_, layer)| layer));
        }
        Ok(Self {
            family,
            chances: chances(&circuit.vars),
        })
    }

    /// How many there are.
    pub fn count(&self, dag: &Dag) -> UBig {
        count_terms(dag, self.family)
    }

    /// Each number of events that some have, with how many have it.
    pub fn by_order(&self, dag: &mut Dag) -> Vec<(usize, UBig)> {
        by_size(
            dag,
            self.family,
            usize::MAX,
            |_| UBig::ONE,
            |_, a, b| a + b,
            |_, a, b| a * b,
        )
    }

    /// How likely it is that all of `events` occur, if the formula has weights.
    pub fn probability(&self, events: &[Var]) -> Option<Number> {
        let mut chances = events.iter().map(|event| self.chances.get(event.index()));
        let product = chances.try_fold(Wide::one(), |product, it| Some(product.times(*it?)));
        product
            .filter(|_| !self.chances.is_empty())
            .map(|it| it.to_number(Rounding::Nearest))
    }

    /// Hands `visit` the events of each, the shortest first. With a `limit`, it gets that many of the
    /// likeliest, in order. Without weights those are the shortest.
    pub fn list(
        &self,
        dag: &mut Dag,
        limit: Option<u64>,
        limits: &Limits,
        mut visit: impl FnMut(Vec<Var>) -> Result<()>,
    ) -> Result<()> {
        let cost = |var: Var| {
            let halvings = self
                .chances
                .get(var.index())
                .map_or(1.0, |it| -Amount::log2(it));
            (halvings.min(IMPOSSIBLE) * COST_OF_HALF) as i64
        };
        let lists = match limit {
            Some(_) => vec![Members::new(
                self.family,
                Some(least_costs(dag, self.family, |lit| cost(lit.var()))),
            )],
            None => layers(dag, self.family, usize::MAX)
                .into_iter()
                .map(|it| Members::new(it.1, None))
                .collect(),
        };
        let mut left = limit.unwrap_or(u64::MAX);
        for mut members in lists {
            while left > 0
                && let Some(events) = members.next(dag, limits)?
            {
                visit(events)?;
                left -= 1;
            }
        }
        Ok(())
    }
}
