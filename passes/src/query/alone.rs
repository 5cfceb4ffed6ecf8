//! A count alone: a compilation that keeps nothing else, and what its result is worth.

use std::convert::identity;
use std::sync::Arc;

use nnfc_ir::{Circuit, Dag, Limits, NodeId, Result};

use super::Number;
use super::amount::Amount;
use super::decimal::Rounding;
use super::dyadic::Dyadic;
use super::evaluate::{Fold, Weights};
use super::ledger::Prices;
use super::prepare::Prepared;
use super::weights;
use super::wide::Wide;
use crate::ftab::{Options, Rounds, compile_for_count};
use crate::semiring::Semiring;
use crate::tableau::Books;
use crate::{Context, Tally};

/// What a count alone has found.
pub(crate) enum Found<T> {
    /// The count, and about how many nodes its circuit would have.
    Whole(T, usize),
    Between([T; 2]),
}

impl<T> Found<T> {
    fn map<U>(
        self,
        whole: impl FnOnce(T) -> U,
        between: impl FnOnce([T; 2]) -> [U; 2],
    ) -> Found<U> {
        match self {
            Self::Whole(count, nodes) => Found::Whole(whole(count), nodes),
            Self::Between(bounds) => Found::Between(between(bounds)),
        }
    }
}

/// Counts the models of `cnf`, or weighs them if it has weights, none of which is negative. With
/// `rounds`, it estimates on the way.
pub(crate) fn count_alone(
    dag: &mut Dag,
    cnf: &Circuit,
    options: &Options,
    rounds: Option<&mut Rounds>,
    context: &mut Context,
) -> Result<Found<Number>> {
    let weighted = cnf.vars.is_weighted();
    let compile = |books, context: &mut Context| {
        compile_for_count(dag, cnf, Some(books), options, rounds, context)
    };
    let (found, [least, most]) = if weighted {
        let (found, noted) = sum(cnf, weights::masses(&cnf.vars), compile, context)?;
        (found.map(Number::rounded, weighted_bounds), noted)
    } else {
        let (found, noted) = sum(cnf, weights::shares(&cnf.vars), compile, context)?;
        let whole = |total: Dyadic| Number::exact(total.in_units(0));
        (found.map(whole, plain_bounds), noted)
    };
    Ok(found.map(identity, |[low, high]| {
        let least = Number::of_log2(least, weighted, Rounding::Down).within(&low, &high);
        let most = Number::of_log2(most, weighted, Rounding::Up).within(&least, &high);
        [least, most]
    }))
}

/// What the circuit that `compile` gives is worth, and the bounds that were noted on the way.
fn sum<S: Amount>(
    cnf: &Circuit,
    mut weights: Weights<S>,
    compile: impl FnOnce(Arc<dyn Books>, &mut Context) -> Result<(Tally, [f64; 2])>,
    context: &mut Context,
) -> Result<(Found<S>, [f64; 2])> {
    // Any of these may be made visible, and then weighs one either way.
    for var in cnf.vars.iter().filter(|&var| !cnf.vars.is_visible(var)) {
        weights.lits[2 * var.index()..][..2].fill(S::half());
    }
    let prices = Prices::new(weights);
    let (tally, noted) = compile(Arc::new(prices.clone()), context)?;
    let counted = |name| tally.counters.get(name).map_or(0, |&it| it as usize);
    let (finished, unwritten) = (
        tally.is_finished(),
        3 * counted("splits") + counted("cells"),
    );
    let Tally { dag, circuit, .. } = tally;
    let promoted = circuit.vars.visible().count() - cnf.vars.visible().count();
    let weights = prices.weights(circuit.vars.len(), promoted);
    let nodes = Prepared::new(&dag, circuit, Vec::new()).nodes;
    if !finished {
        return Ok((Found::Between(both_ways(&dag, &nodes, &weights)), noted));
    }
    let total = Fold::new(&dag, &nodes, &weights).total(&context.limits)?;
    Ok((Found::Whole(total, nodes.len() + unwritten), noted))
}

/// Takes open branches as false and as true. No limit stops this: one has just been reached, and
/// the bounds are what there is to show for it.
pub(super) fn both_ways<S: Semiring>(dag: &Dag, nodes: &[NodeId], weights: &Weights<S>) -> [S; 2] {
    [S::zero(), S::one()].map(|open| {
        let fold = Fold::new(dag, nodes, weights).with_open(open);
        fold.total(&Limits::default()).expect("there is no limit")
    })
}

pub(super) fn plain_bounds(sums: [Dyadic; 2]) -> [Number; 2] {
    sums.map(|sum| Number::exact(sum.in_units(0)))
}

pub(super) fn weighted_bounds([low, high]: [Wide; 2]) -> [Number; 2] {
    [
        Number::bound(low, Rounding::Down),
        Number::bound(high, Rounding::Up),
    ]
}
