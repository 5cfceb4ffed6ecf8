//! A circuit's weights in each kind of arithmetic. The cheapest that gives a right count is
//! [`shares`] if there are no weights, and [`masses`] if none is negative, so that no sum loses
//! digits. [`integers`] give exact fractions.

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};
use nnfc_ir::{Lit, Var, Vars, Weight};

use crate::number::dyadic::Dyadic;
use crate::number::semiring::{Semiring, plus, product_of};
use crate::number::wide::Wide;
use crate::number::{DIGITS, Number};

/// An exact count is quick while the nodes times the words of its result stay below this.
const QUICK_WORDS: usize = 1 << 22;

/// The value of each literal, and a factor common to all models.
#[derive(Clone)]
pub(crate) struct Weights<S> {
    pub(crate) lits: Vec<S>,
    pub(crate) scale: S,
}

impl<S: Semiring> Weights<S> {
    /// `pair` gives the values of a variable when true and when false.
    pub(crate) fn new(var_count: usize, pair: impl FnMut(Var) -> [S; 2]) -> Self {
        Self {
            lits: Vec::from_iter((0..var_count).map(Var::new).map(pair)).into_flattened(),
            scale: S::one(),
        }
    }

    /// Keeps only the models of `lit`, and returns the weights that it and its negation had. Its
    /// weight moves to the scale, so that the two values of its variable add up to one.
    pub(crate) fn assume(&mut self, lit: Lit) -> [S; 2] {
        let own = std::mem::replace(&mut self.lits[lit.index()], S::one());
        let other = std::mem::replace(&mut self.lits[(!lit).index()], S::zero());
        self.scale.mul(&own);
        [own, other]
    }

    /// Makes every model weigh `factor` times as much.
    pub(crate) fn times(mut self, factor: &S) -> Self {
        self.scale.mul(factor);
        self
    }

    /// What `var` contributes where it is free.
    pub(crate) fn free(&self, var: Var) -> S {
        let [yes, no] = [true, false].map(|value| &self.lits[var.lit(value).index()]);
        plus(yes, no)
    }
}

/// The literals of `vars`, the positive one of each first.
pub(crate) fn lits_of(vars: impl Iterator<Item = Var>) -> impl Iterator<Item = Lit> {
    vars.flat_map(|var| [var.lit(true), var.lit(false)])
}

/// The literals of the visible variables that were given weights.
fn weighted_lits(vars: &Vars) -> impl Iterator<Item = Lit> {
    lits_of(vars.weighted().filter(|&var| vars.is_visible(var)))
}

/// Whether a weight or the multiplier is negative, so that the terms of a count can cancel.
pub fn has_negative(vars: &Vars) -> bool {
    let mut all = weighted_lits(vars).map(|lit| weight(vars, lit));
    *vars.multiplier() < Weight::ZERO || all.any(|weight| *weight < Weight::ZERO)
}

/// The literals whose negation weighs nothing, and which so hold in every model that counts.
pub(crate) fn needed(vars: &Vars) -> Vec<Lit> {
    let is_needed = |&lit: &Lit| weight(vars, !lit).is_zero();
    weighted_lits(vars).filter(is_needed).collect()
}

/// The weight of `lit`, which is 1 unless it is visible and has another.
pub(crate) fn weight(vars: &Vars, lit: Lit) -> &Weight {
    static ONE: Weight = Weight::ONE;
    let given = vars.weight(lit).filter(|_| vars.is_visible(lit.var()));
    given.unwrap_or(&ONE)
}

/// The weights of `var` when true and when false, rounded.
pub(crate) fn wides(vars: &Vars, var: Var) -> [Wide; 2] {
    let given = |value| vars.weight(var.lit(value)).filter(|_| vars.is_visible(var));
    [true, false].map(|value| given(value).map_or(Wide::one(), Wide::from_ratio))
}

/// Whether `rounded` answers about a circuit of so many `nodes` can stand, or [`integers`] have
/// to settle them. One that lies halfway stands, with a further digit, if that would take long.
pub(crate) fn can_stand<'a>(
    rounded: impl IntoIterator<Item = &'a Number>,
    vars: &Vars,
    nodes: usize,
) -> bool {
    let is_sure = |number: &Number| number.as_exact().is_some() || number.is_sure(DIGITS);
    let unsure = rounded.into_iter().filter(|number| !is_sure(number));
    let Some(halfway) = unsure.map(|number| number.is_sure(DIGITS + 1)).min() else {
        return true;
    };
    let bits = |it: &Weight| it.numerator().bit_len().max(it.denominator().bit_len());
    let sizes = lits_of(vars.visible()).map(|lit| bits(weight(vars, lit)));
    let words = sizes.sum::<usize>() / 128;
    halfway && words.saturating_mul(nodes + vars.len()) > QUICK_WORDS
}

/// One half for each literal, scaled to the number of assignments and by the multiplier.
pub(crate) fn shares(vars: &Vars) -> Weights<Dyadic> {
    let half = || Dyadic::power_of_two(-1);
    let multiplier = vars.multiplier().numerator().unsigned_abs();
    Weights {
        scale: Dyadic::new(vars.visible().count() as i32, multiplier),
        ..Weights::new(vars.len(), |_| [half(), half()])
    }
}

/// The circuit's own weights, [`normalised`].
pub(crate) fn masses(vars: &Vars) -> Weights<Wide> {
    normalised(vars, |var| wides(vars, var), Wide::over).times(&Wide::from_ratio(vars.multiplier()))
}

/// Weights that are not negative, divided by their sum for each variable.
pub(crate) fn normalised<S: Semiring + Copy>(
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
pub(crate) fn integers(vars: &Vars) -> (Weights<IBig>, UBig) {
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
pub(crate) fn common_denominator<'a>(values: impl IntoIterator<Item = &'a Weight>) -> UBig {
    values.into_iter().fold(UBig::ONE, |common, value| {
        (value * &common).denominator() * common
    })
}

/// One for every literal.
pub(crate) fn truths(vars: &Vars) -> Weights<bool> {
    Weights::new(vars.len(), |_| [true; 2])
}
