//! A count without a circuit: the engine in the arithmetic that the weights need.

use nnfc_ir::{Circuit, Dag, Result};

use crate::Context;
use crate::engine::{self, Counted, OnRound, Options};
use crate::number::Number;
use crate::number::amount::Amount;
use crate::number::decimal::Rounding;
use crate::query::fold::weights::{self, Weights};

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
        found(counted, true)
    } else {
        let Weights { lits, scale } = weights::shares(&cnf.vars);
        let counted = engine::count(dag, cnf, (lits, scale), options, on_round, context)?;
        found(counted, false)
    })
}

fn found<N: Amount>(counted: Counted<N>, weighted: bool) -> Found {
    let ([low, high], noted) = (counted.range, counted.noted);
    if low == high {
        return Found::Whole(low.to_number(Rounding::Nearest), counted.nodes);
    }
    let (low, high) = (low.to_number(Rounding::Down), high.to_number(Rounding::Up));
    let least = Number::of_log2(noted[0], weighted, Rounding::Down).within(&low, &high);
    let most = Number::of_log2(noted[1], weighted, Rounding::Up).within(&least, &high);
    Found::Between([least, most])
}
