//! A circuit's weights in each kind of arithmetic.

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};
use nnfc_ir::{Lit, Var, Vars, Weight};

use super::evaluate::Weights;
use crate::number::dyadic::Dyadic;
use crate::number::real::Real;
use crate::number::semiring::{Semiring, plus, product_of};
use crate::number::wide::Wide;
use crate::number::{DIGITS, Number};

/// An exact count is quick while the nodes times the words of its result stay below this.
const QUICK_WORDS: usize = 1 << 22;

/// The cheapest arithmetic that gives a right weighted count.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Arithmetic {
    /// There are no weights: [`shares`].
    Shares,
    /// No weight is negative, so no sum loses digits: [`masses`].
    Masses,
    /// Exact fractions: [`integers`].
    Integers,
}

impl Arithmetic {
    pub(super) fn of(vars: &Vars, exact: bool) -> Self {
        match vars.is_weighted() {
            false => Self::Shares,
            true if exact || has_negative(vars) => Self::Integers,
            true => Self::Masses,
        }
    }
}

/// The literals of the visible variables that were given weights.
fn weighted_lits(vars: &Vars) -> impl Iterator<Item = Lit> {
    let visible = vars.weighted().filter(|&var| vars.is_visible(var));
    visible.flat_map(|var| [var.lit(true), var.lit(false)])
}

pub(super) fn has_negative(vars: &Vars) -> bool {
    let mut all = weighted_lits(vars).map(|lit| weight(vars, lit));
    *vars.multiplier() < Weight::ZERO || all.any(|weight| *weight < Weight::ZERO)
}

/// The literals whose negation weighs nothing, and which so hold in every model that counts.
pub(super) fn needed(vars: &Vars) -> Vec<Lit> {
    let is_needed = |&lit: &Lit| weight(vars, !lit).is_zero();
    weighted_lits(vars).filter(is_needed).collect()
}

/// The weight of `lit`, which is 1 unless it is visible and has another.
pub(super) fn weight(vars: &Vars, lit: Lit) -> &Weight {
    static ONE: Weight = Weight::ONE;
    let given = vars.weight(lit).filter(|_| vars.is_visible(lit.var()));
    given.unwrap_or(&ONE)
}

/// The rounded weights of `var` when true and when false.
pub(super) fn reals(vars: &Vars, var: Var) -> [Real; 2] {
    [true, false].map(|value| Real::from_ratio(weight(vars, var.lit(value))))
}

/// The weights of `var` when true and when false, rounded far more finely.
pub(super) fn wides(vars: &Vars, var: Var) -> [Wide; 2] {
    [true, false].map(|value| {
        vars.weight(var.lit(value))
            .filter(|_| vars.is_visible(var))
            .map_or(Wide::one(), Wide::from_ratio)
    })
}

/// Whether `rounded` answers about a circuit of so many `nodes` can stand, or [`integers`] have
/// to settle them. One that lies halfway stands, with a further digit, if that would take long.
pub(super) fn can_stand<'a>(
    rounded: impl IntoIterator<Item = &'a Number>,
    vars: &Vars,
    nodes: usize,
) -> bool {
    let unsure = rounded.into_iter().filter(|number| !number.is_sure(DIGITS));
    let Some(halfway) = unsure.map(|number| number.is_sure(DIGITS + 1)).min() else {
        return true;
    };
    let lits = vars
        .visible()
        .flat_map(|var| [var.lit(true), var.lit(false)]);
    let bits = |weight: &Weight| {
        weight
            .numerator()
            .bit_len()
            .max(weight.denominator().bit_len())
    };
    let words = lits.map(|lit| bits(weight(vars, lit))).sum::<usize>() / 128;
    halfway && words.saturating_mul(nodes + vars.len()) > QUICK_WORDS
}

/// One half for each literal, scaled to the number of assignments and by the multiplier.
pub(super) fn shares(vars: &Vars) -> Weights<Dyadic> {
    let half = || Dyadic::power_of_two(-1);
    let multiplier = vars.multiplier().numerator().unsigned_abs();
    Weights {
        scale: Dyadic::new(vars.visible().count() as i32, multiplier),
        ..Weights::new(vars.len(), |_| [half(), half()])
    }
}

/// The circuit's own weights, [`normalised`].
pub(super) fn masses(vars: &Vars) -> Weights<Wide> {
    normalised(vars, |var| wides(vars, var), Wide::over).times(&Wide::from_ratio(vars.multiplier()))
}

/// Weights that are not negative, divided by their sum for each variable.
pub(super) fn normalised<S: Semiring + Copy>(
    vars: &Vars,
    pair: impl Fn(Var) -> [S; 2],
    over: impl Fn(S, S) -> S,
) -> Weights<S> {
    let mut sums = Vec::new();
    let mut weights = Weights::new(vars.len(), |var| {
        if !vars.is_visible(var) {
            return [S::one(), S::zero()];
        }
        let [yes, no] = pair(var);
        let sum = plus(&yes, &no);
        sums.push(sum);
        // A sum of zero makes the scale zero, and then any shares will do.
        match sum == S::zero() {
            true => [S::one(), S::zero()],
            false => [over(yes, sum), over(no, sum)],
        }
    });
    weights.scale = product_of(&sums, |sum| sum);
    weights
}

/// Whole weights, which spare each step a reduction, and the denominator of all their products.
pub(super) fn integers(vars: &Vars) -> (Weights<IBig>, UBig) {
    let multiplier = vars.multiplier();
    let mut denominators = vec![IBig::from(multiplier.denominator().clone())];
    let weights = Weights::new(vars.len(), |var| {
        let pair = [true, false].map(|value| weight(vars, var.lit(value)));
        let common = common_denominator(pair);
        let whole = pair.map(|weight| weight.numerator() * (&common / weight.denominator()));
        denominators.push(IBig::from(common));
        whole
    });
    let (_, denominator) = product_of(&denominators, |factor| factor).into_parts();
    (weights.times(multiplier.numerator()), denominator)
}

/// The least common denominator of `values`.
pub(super) fn common_denominator<'a>(values: impl IntoIterator<Item = &'a Weight>) -> UBig {
    values.into_iter().fold(UBig::ONE, |common, value| {
        (value * &common).denominator() * common
    })
}

/// One for every literal.
pub(super) fn truths(vars: &Vars) -> Weights<bool> {
    Weights::new(vars.len(), |_| [true; 2])
}
