//! A count without a circuit: the engine in the arithmetic that the weights need.

use nnfc_ir::{Circuit, Dag, Limits, NodeId, Result};

use super::evaluate::{Fold, Weights};
use super::{Number, weights};
use crate::Context;
use crate::engine::{self, Counted, OnRound, Options};
use crate::number::decimal::Rounding;
use crate::number::dyadic::Dyadic;
use crate::number::semiring::Semiring;
use crate::number::wide::Wide;

/// What a count without a circuit has found.
pub(crate) enum Found {
    /// The count, and about how many nodes its circuit would have.
    Whole(Number, usize),
    Between([Number; 2]),
}

/// Counts the models of `cnf`, or weighs them if it has weights, none of which is negative. With
/// `on_round`, it estimates on the way.
pub(crate) fn count_only(
    dag: &mut Dag,
    cnf: &Circuit,
    options: &Options,
    on_round: Option<&mut OnRound>,
    context: &mut Context,
) -> Result<Found> {
    Ok(if cnf.vars.is_weighted() {
        let Weights { lits, scale } = weights::masses(&cnf.vars);
        let counted = engine::count(dag, cnf, (lits, scale), options, on_round, context)?;
        found(counted, true, Number::rounded, weighted_bounds)
    } else {
        let Weights { lits, scale } = weights::shares(&cnf.vars);
        let counted = engine::count(dag, cnf, (lits, scale), options, on_round, context)?;
        found(
            counted,
            false,
            |it| Number::exact(it.in_units(0)),
            plain_bounds,
        )
    })
}

fn found<N: PartialEq>(
    Counted {
        range,
        noted,
        nodes,
    }: Counted<N>,
    weighted: bool,
    whole: fn(N) -> Number,
    bounds: fn([N; 2]) -> [Number; 2],
) -> Found {
    let [low, high] = match range {
        [count, high] if count == high => return Found::Whole(whole(count), nodes),
        range => bounds(range),
    };
    let least = Number::of_log2(noted[0], weighted, Rounding::Down).within(&low, &high);
    let most = Number::of_log2(noted[1], weighted, Rounding::Up).within(&least, &high);
    Found::Between([least, most])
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
