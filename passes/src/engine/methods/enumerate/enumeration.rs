//! An enumeration that is under way, on one or more threads.

use rayon::ThreadPool;
use rayon::prelude::*;

use super::bits::ClauseBits;
use super::choices::Choices;
use super::walk::Backtracker;
use crate::engine::output::{Id, Numbers, Output};
use crate::engine::prepare::Formula;
use crate::engine::search::{Emitter, with_fixed};
use crate::number::amount::Amount;
use crate::number::semiring::times;
use crate::tuning::Tuning;

pub(super) struct Enumeration<N> {
    bits: ClauseBits,
    /// One for each thread. No two have a model in common.
    walks: Vec<Backtracker<N>>,
    /// The factor that all models have alike.
    common: N,
    /// The value of the walks that have ended, and their share of the search tree.
    total: N,
    share: f64,
    pub(super) ticks: u64,
    pub(super) branches: u64,
}

impl<N: Amount> Enumeration<N> {
    /// None if `formula` takes too many bits.
    pub(super) fn new(
        mut out: Numbers<N>,
        formula: &Formula,
        tuning: &'static Tuning,
    ) -> Option<Self> {
        let choices = Choices::of(formula, tuning)?;
        let mut bits = ClauseBits::new(formula, &choices)?;
        let emitter = Emitter::new(&mut out, formula);
        let mut common = vec![with_fixed(&mut out, formula, Id::TRUE)];
        emitter.assignment(&[], &choices.free, &mut common);
        for (field, choice) in choices.owners.iter().enumerate() {
            let mut weight = |taken: usize| {
                let mut lits = Vec::from_iter(choice.iter().map(|&lit| !lit));
                lits[taken] = choice[taken];
                // A choice between the values of one variable names it twice.
                lits.dedup();
                let mut parts = Vec::new();
                emitter.assignment(&lits, &[], &mut parts);
                out.and(&parts)
            };
            match choice.iter().any(|lit| formula.is_uneven(lit.var())) {
                true => bits.weigh(field, (0..choice.len()).map(weight)),
                false => common.push(weight(0)),
            }
        }
        out.pin();
        Some(Self {
            common: out.value(&common),
            walks: vec![Backtracker::new(&bits, out)],
            bits,
            total: N::zero(),
            share: 0.0,
            ticks: 0,
            branches: 0,
        })
    }

    /// The share of the search tree that it has passed, if each value of a choice takes as long.
    pub(super) fn progress(&self) -> f64 {
        self.share + self.walks.iter().map(|walk| walk.passed).sum::<f64>()
    }

    /// Works for about `ticks`, on each thread if there is a `pool`. At the end, it gives the value
    /// of the whole formula.
    pub(super) fn run(&mut self, ticks: u64, pool: Option<&ThreadPool>) -> Option<N> {
        while self.walks.len() < pool.map_or(1, ThreadPool::current_num_threads) {
            let spare = (self.walks.iter_mut()).filter_map(|walk| Some((walk.spare()?, walk)));
            let Some((depth, giver)) = spare.min_by_key(|it| it.0) else {
                break;
            };
            let taker = giver.give_away(depth);
            self.walks.push(taker);
        }
        let (walks, run) = (&mut self.walks, |walk: &mut Backtracker<N>| {
            walk.run(&self.bits, ticks)
        });
        match pool {
            Some(pool) => pool.install(|| walks.par_iter_mut().with_max_len(1).for_each(run)),
            None => walks.iter_mut().for_each(run),
        }
        self.walks.retain_mut(|walk| {
            self.ticks += std::mem::take(&mut walk.ticks);
            self.branches += std::mem::take(&mut walk.branches);
            let Some(value) = walk.value() else {
                return true;
            };
            self.total.add(&value);
            self.share += walk.passed;
            false
        });
        (self.walks.is_empty()).then(|| times(&self.total, &self.common))
    }
}
