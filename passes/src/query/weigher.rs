//! [Tables](crate::tables) in the arithmetic of a count. They are first summed in floats, which are
//! several times as fast, and again in that arithmetic only if the floats cannot hold the result.

use nnfc_ir::Var;

use super::amount::Amount;
use crate::semiring::product_of;
use crate::tableau::{Tables, Worth};
use crate::tables::{Floats, Plan, Planes, Summer};

/// The binary logarithms of the whole numbers below which one float is exact, and two are.
const EXACT: [f64; 2] = [52.9, 99.0];
/// That of the least share of all assignments beside which underflow does not show.
const LEAST: f64 = -800.0;

pub(super) struct Weigher<S> {
    /// By variable: what it is worth when false and when true.
    weights: Vec<[S; 2]>,
    in_floats: bool,
    /// The weights in floats, if they may be rounded.
    floats: Option<Vec<[Floats<2>; 2]>>,
    singles: Summer<Planes<1>>,
    doubles: Summer<Planes<2>>,
    sums: Summer<Vec<S>>,
}

impl<S: Amount> Weigher<S> {
    pub(super) fn new(weights: Vec<[S; 2]>, in_floats: bool) -> Self {
        let floats = |weight: &S| Some(Floats(weight.floats()?.map(|part| [part])));
        let both = |[no, yes]: &[S; 2]| Some([floats(no)?, floats(yes)?]);
        Self {
            in_floats,
            floats: weights.iter().map(both).collect(),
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
        let weights = &self.weights;
        let uneven =
            |own: usize| Some(vars[own].index()).filter(|&at| weights[at][0] != weights[at][1]);
        if self.in_floats {
            let mut doubles_suit = self.floats.is_some();
            if even == vars.len() {
                let Floats([[count]]) = self.singles.sum(plan, |_| None, &mut go_on)?;
                if count.log2() < EXACT[0] {
                    return Some(S::of_floats([count, 0.0]));
                }
                doubles_suit |= count.log2() < EXACT[1];
            }
            if doubles_suit {
                let weights = |own| Some(&self.floats.as_ref()?[uneven(own)?]);
                let Floats([[large], [small]]) = self.doubles.sum(plan, weights, &mut go_on)?;
                if large.is_finite() && large.log2() - even as f64 > LEAST {
                    return Some(S::of_floats([large, small]));
                }
            }
        }
        // A trial on a whole formula has room for one kind of tables only.
        (self.singles, self.doubles) = Default::default();
        self.sums
            .sum(plan, |own| Some(&weights[uneven(own)?]), go_on)
    }
}

impl<S: Amount> Tables for Weigher<S> {
    fn sum(
        &mut self,
        plan: &Plan,
        vars: &[Var],
        go_on: &mut dyn FnMut(u64) -> bool,
    ) -> (Option<Worth>, u64) {
        let is_even = |at: &usize| self.weights[*at][0] == self.weights[*at][1];
        let even = Vec::from_iter(vars.iter().map(|var| var.index()).filter(is_even));
        let mut ticks = 0;
        let sum = self.sum_uneven(plan, vars, even.len(), |more| {
            ticks += more;
            go_on(ticks)
        });
        let worth = sum.filter(|sum| *sum != S::zero()).map(|mut sum| {
            sum.mul(&product_of(&even, |&at| &self.weights[at][0]));
            Box::new(sum) as Worth
        });
        (worth, ticks)
    }
}
