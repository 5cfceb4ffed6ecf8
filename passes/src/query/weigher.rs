//! [Tables](crate::tables) in the arithmetic of a count.

use nnfc_ir::Var;

use super::amount::Amount;
use crate::semiring::product_of;
use crate::tableau::{Tables, Worth};
use crate::tables::{Count, Plan, Summer};

pub(super) struct Weigher<S> {
    /// By variable: what it is worth when false and when true.
    weights: Vec<[S; 2]>,
    counts: Summer<Count>,
    sums: Summer<S>,
}

impl<S: Amount> Weigher<S> {
    pub(super) fn new(weights: Vec<[S; 2]>) -> Self {
        Self {
            weights,
            counts: Summer::default(),
            sums: Summer::default(),
        }
    }
}

impl<S: Amount> Tables for Weigher<S> {
    /// A variable whose values weigh alike is only counted, and where all do, a word often suffices.
    fn sum(
        &mut self,
        plan: &Plan,
        vars: &[Var],
        go_on: &mut dyn FnMut(u64) -> bool,
    ) -> (Option<Worth>, u64) {
        let pair = |own: usize| &self.weights[vars[own].index()];
        let is_even = |[no, yes]: &&[S; 2]| no == yes;
        let even = Vec::from_iter((0..vars.len()).map(pair).filter(is_even));
        let mut ticks = 0;
        let mut spend = |blocks: u64, sixths: u64| {
            ticks += blocks + sixths / 6;
            go_on(ticks)
        };
        let count = match even.len() == vars.len() {
            true => self.counts.sum(plan, |_| None, &mut spend),
            false => Some(Count::TOO_MANY),
        };
        let sum = count.and_then(|count| match count {
            Count::TOO_MANY => {
                let weights = |own| Some(pair(own)).filter(|it| !is_even(it));
                (self.sums).sum(plan, weights, |blocks, numbers| {
                    spend(blocks, numbers * S::SIXTHS)
                })
            }
            Count(count) => Some(S::of(count, 0)),
        });
        let worth = sum.filter(|sum| *sum != S::zero()).map(|mut sum| {
            sum.mul(&product_of(&even, |pair| &pair[0]));
            Box::new(sum) as Worth
        });
        (worth, ticks)
    }
}
