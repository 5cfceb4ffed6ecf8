//! A count alone: a compilation that keeps nothing else, and what its result is worth.

use std::sync::Arc;

use nnfc_ir::{Circuit, Dag, Limits, Result};

use super::Number;
use super::decimal::Rounding;
use super::dyadic::Dyadic;
use super::evaluate::{Fold, Weights};
use super::ledger::Prices;
use super::prepare::Prepared;
use super::semiring::{Semiring, plus};
use super::weights;
use super::wide::Wide;
use crate::ftab::{Options, compile_for_count};
use crate::{Context, Tally};

/// What a count alone has found.
pub(crate) enum Found<T> {
    /// The count, and about how many nodes its circuit would have.
    Whole(T, usize),
    Between([T; 2]),
}

/// Counts the models of `cnf`, or weighs them if it has weights, none of which is negative.
pub(crate) fn count_alone(
    dag: &mut Dag,
    cnf: &Circuit,
    options: &Options,
    context: &mut Context,
) -> Result<Found<Number>> {
    if cnf.vars.is_weighted() {
        let (weights, half) = (weights::masses(&cnf.vars), Wide::new(1, -1));
        return Ok(match sum(dag, cnf, weights, half, options, context)? {
            Found::Whole(total, nodes) => Found::Whole(Number::rounded(total), nodes),
            Found::Between(bounds) => Found::Between(weighted_bounds(bounds)),
        });
    }
    let (weights, half) = (weights::shares(&cnf.vars), Dyadic::power_of_two(-1));
    Ok(match sum(dag, cnf, weights, half, options, context)? {
        Found::Whole(total, nodes) => Found::Whole(Number::exact(total.in_units(0)), nodes),
        Found::Between(bounds) => Found::Between(plain_bounds(bounds)),
    })
}

fn sum<S: Semiring + Send + Sync + 'static>(
    dag: &mut Dag,
    cnf: &Circuit,
    mut weights: Weights<S>,
    half: S,
    options: &Options,
    context: &mut Context,
) -> Result<Found<S>> {
    // Any of these may be made visible, and then weighs one either way.
    for var in cnf.vars.iter().filter(|&var| !cnf.vars.is_visible(var)) {
        weights.lits[2 * var.index()..][..2].fill(half.clone());
    }
    let prices = Prices::new(weights.lits, half);
    let tally = compile_for_count(dag, cnf, Some(Arc::new(prices.clone())), options, context)?;
    let (finished, splits) = (tally.is_finished(), tally.counters.get("splits").copied());
    let Tally { dag, circuit, .. } = tally;
    let promoted = circuit.vars.visible().count() - cnf.vars.visible().count();
    (0..promoted).for_each(|_| weights.scale = plus(&weights.scale, &weights.scale));
    let weights = prices.weights(circuit.vars.len(), weights.scale);
    let nodes = Prepared::new(&dag, circuit, Vec::new()).nodes;
    if !finished {
        return Ok(Found::Between(both_ways(&dag, &nodes, &weights)?));
    }
    let total = Fold::new(&dag, &nodes, &weights).total(&context.limits)?;
    let unwritten = 3 * splits.unwrap_or(0) as usize;
    Ok(Found::Whole(total, nodes.len() + unwritten))
}

/// Takes open branches as false and as true. No limit stops this: one has just been reached, and
/// the bounds are what there is to show for it.
pub(super) fn both_ways<S: Semiring>(
    dag: &Dag,
    nodes: &[nnfc_ir::NodeId],
    weights: &Weights<S>,
) -> Result<[S; 2]> {
    let sum = |open| {
        Fold::new(dag, nodes, weights)
            .with_open(open)
            .total(&Limits::default())
    };
    Ok([sum(S::zero())?, sum(S::one())?])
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
