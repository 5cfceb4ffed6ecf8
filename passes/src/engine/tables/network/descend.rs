//! Models from a tree of buckets. The variables get values from the last to leave to the first, and
//! the tables of each one's bucket then say just what each of its values is worth.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::ControlFlow;

use fastrand::Rng;
use nnfc_ir::{Stop, Var};

use super::arithmetic::Cell;
use super::contract::{Space, Table};
use super::reduce::Reduced;
use crate::number::real::Real;
use crate::number::semiring::Semiring;

pub(super) struct Descent<'a, N> {
    network: &'a Reduced,
    space: Space<'a>,
    /// Each variable with the inputs of its bucket.
    steps: Vec<(usize, &'a [Table<N>])>,
}

/// An assignment, as the one that it departs from at one step. After that it is the best it can be.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Departure {
    /// The bits of the binary logarithm of how many times the best assignment outweighs it.
    loss: u64,
    from: usize,
    step: usize,
    value: usize,
}

/// An assignment that has been listed, with its weight as a share of the greatest.
struct Listed<W> {
    values: Vec<usize>,
    share: W,
}

impl<'a, N: Cell> Descent<'a, N> {
    pub(super) fn new(
        network: &'a Reduced,
        space: Space<'a>,
        steps: impl Iterator<Item = (usize, &'a [Table<N>])>,
    ) -> Self {
        Self {
            network,
            space,
            steps: steps.collect(),
        }
    }

    /// What each value of the variable of `step` is worth, given the earlier `values`.
    fn worths(&self, step: usize, values: &mut [usize]) -> Result<Vec<N>, Stop> {
        let ((variable, inputs), sizes) = (self.steps[step], self.space.sizes);
        self.space.meter.spend(1 + inputs.len())?;
        let worth = |value| {
            values[variable] = value;
            let mut product = N::one();
            for table in inputs {
                product.mul(
                    &table.cells[table
                        .scope
                        .iter()
                        .fold(0, |at, &it| at * sizes[it] + values[it])],
                );
            }
            product
        };
        Ok((0..sizes[variable]).map(worth).collect())
    }

    /// The Boolean variables that `values` make true.
    fn vars(&self, values: &[usize]) -> Vec<Var> {
        let Reduced {
            whole,
            values: left,
            ..
        } = self.network;
        let var = |&(variable, _): &(usize, _)| {
            whole.variables[variable].var(left[variable][values[variable]])
        };
        self.steps.iter().filter_map(var).collect()
    }

    pub(super) fn sample(
        &self,
        count: u64,
        rng: &mut Rng,
        visit: &mut dyn FnMut(&[Var]) -> ControlFlow<()>,
    ) -> Result<(), Stop> {
        let mut values = vec![0; self.space.sizes.len()];
        for _ in 0..count {
            for step in 0..self.steps.len() {
                let worths = Vec::from_iter(self.worths(step, &mut values)?.iter().map(N::real));
                let (sum, mut ticket) = (
                    worths.iter().copied().fold(Real::zero(), Real::plus),
                    rng.f64(),
                );
                for (value, worth) in worths.into_iter().enumerate().filter(|it| !it.1.is_zero()) {
                    values[self.steps[step].0] = value;
                    ticket -= worth.over(sum).to_f64();
                    if ticket < 0.0 {
                        break;
                    }
                }
            }
            if visit(&self.vars(&values)).is_break() {
                break;
            }
        }
        Ok(())
    }

    /// Up to `count` assignments in order, by Lawler's method, each with its weight as a share of the
    /// greatest. None weighs nothing.
    #[expect(clippy::type_complexity, reason = "it is a list of pairs")]
    pub(super) fn best(&self, count: usize) -> Result<Vec<(N::Whole, Vec<Var>)>, Stop> {
        let (mut listed, mut departures) = (Vec::<Listed<N::Whole>>::new(), BinaryHeap::new());
        let (mut values, mut share, mut loss, mut first) =
            (vec![0; self.space.sizes.len()], N::Whole::one(), 0.0, 0);
        let heaviest = |worths: &[N]| {
            (0..worths.len()).fold(0, |best, it| {
                if worths[best].is_below(&worths[it]) {
                    it
                } else {
                    best
                }
            })
        };
        loop {
            for step in first..self.steps.len() {
                let worths = self.worths(step, &mut values)?;
                let (best, from) = (heaviest(&worths), listed.len());
                values[self.steps[step].0] = best;
                let others = worths
                    .iter()
                    .enumerate()
                    .filter(|it| it.0 != best && *it.1 != N::zero());
                for (value, worth) in others.filter(|_| from + 1 < count) {
                    let loss =
                        (loss + worths[best].real().over(worth.real()).log2().abs()).to_bits();
                    departures.push(Reverse(Departure {
                        loss,
                        from,
                        step,
                        value,
                    }));
                }
            }
            listed.push(Listed { values, share });
            let Some(Reverse(next)) = departures.pop().filter(|_| listed.len() < count) else {
                return Ok(listed
                    .into_iter()
                    .map(|it| (it.share, self.vars(&it.values)))
                    .collect());
            };
            (values, share) = (
                listed[next.from].values.clone(),
                listed[next.from].share.clone(),
            );
            let worths = self.worths(next.step, &mut values)?;
            share.mul(
                &worths[next.value]
                    .whole()
                    .over(&worths[heaviest(&worths)].whole()),
            );
            values[self.steps[next.step].0] = next.value;
            (loss, first) = (f64::from_bits(next.loss), next.step + 1);
        }
    }
}
