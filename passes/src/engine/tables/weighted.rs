//! Tables in the arithmetic of a count. They are first summed in floats, which are
//! several times as fast, and again in that arithmetic only if the floats cannot hold the result.

use nnfc_ir::Var;

use super::dense::Planes;
use super::floats::Floats;
use super::sum::Summer;
use super::{Plan, Tables};
use crate::number::amount::Amount;
use crate::number::semiring::product_of;

/// The binary logarithms of the whole numbers below which one float is exact, and two are.
const EXACT: [f64; 2] = [52.9, 99.0];
/// That of the least share of all assignments beside which underflow does not show.
const LEAST: f64 = -800.0;
/// From this width on, there may be room for only one kind of tables.
const LARGE: u32 = 16;

pub(crate) struct WeightedTables<S> {
    /// By variable: its weight when false and when true.
    weights: Vec<[S; 2]>,
    in_floats: bool,
    /// The weights in floats, if they may be rounded.
    floats: Option<Vec<[Floats<2>; 2]>>,
    singles: Summer<Planes<1>>,
    doubles: Summer<Planes<2>>,
    sums: Summer<Vec<S>>,
}

impl<S: Amount> WeightedTables<S> {
    pub(crate) fn new(weights: Vec<[S; 2]>, in_floats: bool) -> Self {
        let floats = |weight: &S| Some(Floats(weight.floats()?.map(|part| [part])));
        let both = |[no, yes]: &[S; 2]| Some([floats(no)?, floats(yes)?]);
        Self {
            in_floats,
            floats: in_floats
                .then(|| weights.iter().map(both).collect())
                .flatten(),
            weights,
            singles: Summer::default(),
            doubles: Summer::default(),
            sums: Summer::default(),
        }
    }

    /// The sum in which a variable whose values weigh alike is only counted. So many are `even`.
    fn sum_uneven(
        &mut self,
        plan: &Plan,
        vars: &[Var],
        even: usize,
        mut go_on: impl FnMut(u64) -> bool,
    ) -> Option<S> {
        if self.in_floats
            && let Some(sum) = self.sum_in_floats(plan, vars, even, &mut go_on)?
        {
            return Some(sum);
        }
        if plan.width() >= LARGE {
            (self.singles, self.doubles) = Default::default();
        }
        let weights = |own: usize| Some(&self.weights[uneven(&self.weights, vars[own])?]);
        self.sums.sum(plan, weights, go_on)
    }

    /// The same in floats. The outer none says that it was called off, and the inner one that they
    /// cannot hold the sum.
    fn sum_in_floats(
        &mut self,
        plan: &Plan,
        vars: &[Var],
        even: usize,
        mut go_on: impl FnMut(u64) -> bool,
    ) -> Option<Option<S>> {
        let mut doubles_suit = self.floats.is_some();
        if even == vars.len() {
            let Floats([[count]]) = self.singles.sum(plan, |_| None, &mut go_on)?;
            if count.log2() < EXACT[0] {
                return Some(Some(S::of_floats([count, 0.0])));
            }
            doubles_suit |= count.log2() < EXACT[1];
        }
        if !doubles_suit {
            return Some(None);
        }
        let weights = |own: usize| Some(&self.floats.as_ref()?[uneven(&self.weights, vars[own])?]);
        let Floats([[large], [small]]) = self.doubles.sum(plan, weights, go_on)?;
        let fits = large.is_finite() && large.log2() - even as f64 > LEAST;
        Some(fits.then(|| S::of_floats([large, small])))
    }
}

/// The index of `var`, if its two values weigh differently.
fn uneven<S: Amount>(weights: &[[S; 2]], var: Var) -> Option<usize> {
    Some(var.index()).filter(|&at| weights[at][0] != weights[at][1])
}

impl<S: Amount> Tables<S> for WeightedTables<S> {
    fn sum(
        &mut self,
        plan: &Plan,
        vars: &[Var],
        go_on: &mut dyn FnMut(u64) -> bool,
    ) -> (Option<S>, u64) {
        let is_even = |at: &usize| self.weights[*at][0] == self.weights[*at][1];
        let even = Vec::from_iter(vars.iter().map(|var| var.index()).filter(is_even));
        let mut ticks = 0;
        let sum = self.sum_uneven(plan, vars, even.len(), |more| {
            ticks += more;
            go_on(ticks)
        });
        let value = sum.filter(|sum| *sum != S::zero()).map(|mut sum| {
            sum.mul(&product_of(&even, |&at| &self.weights[at][0]));
            sum
        });
        (value, ticks)
    }
}
