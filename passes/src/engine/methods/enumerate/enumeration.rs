//! An enumeration that is under way, on one or more threads.

use std::mem::take;

use rayon::prelude::*;

use super::bits::ClauseBits;
use super::choices::Choices;
use super::walk::Backtracker;
use crate::engine::output::{Id, Journal, Output};
use crate::engine::prepare::Formula;
use crate::engine::search::{Emitter, Pool, with_fixed};
use crate::tuning::Tuning;

pub(super) struct Enumeration {
    bits: ClauseBits,
    /// One for each thread. No two have a model in common.
    walks: Vec<Backtracker>,
    /// The conjunct that all models have alike.
    common: Id,
    /// How many branches have been shared.
    forks: u64,
    /// The share of the search tree that it has passed, if each value of a choice takes as long.
    pub(super) progress: f64,
    pub(super) ticks: u64,
    pub(super) branches: u64,
    pub(super) models: u64,
}

impl Enumeration {
    /// None if `formula` takes too many bits.
    pub(super) fn new(
        out: &mut impl Output,
        formula: &Formula,
        tuning: &'static Tuning,
    ) -> Option<Self> {
        let choices = Choices::of(formula, tuning)?;
        let mut bits = ClauseBits::new(formula, &choices)?;
        let emitter = Emitter::new(out, formula);
        let mut common = vec![with_fixed(out, formula, Id::TRUE)];
        emitter.assignment(&[], &choices.free, &mut common);
        let keeps_nodes = out.footprint().nodes.is_some();
        for (field, choice) in choices.owners.iter().enumerate() {
            // A choice between the two values of one variable names it twice.
            let is_boolean = choice.len() == 2 && choice[0] == !choice[1];
            let says = choice.iter().map(|&lit| {
                let [no, yes] = [!lit, lit].map(|lit| emitter.conjunct(out, lit));
                [if is_boolean { Id::TRUE } else { no }, yes]
            });
            // Where all values weigh alike, a count need not know which was taken.
            match keeps_nodes || choice.iter().any(|lit| formula.is_uneven(lit.var())) {
                true => bits.tell(field, says),
                false => common.extend(says.enumerate().map(|(at, it)| it[usize::from(at == 0)])),
            }
        }
        Some(Self {
            common: out.and(&common),
            walks: vec![Backtracker::new(&bits)],
            bits,
            forks: 0,
            progress: 0.0,
            ticks: 0,
            branches: 0,
            models: 0,
        })
    }

    /// About the binary logarithm of what the models so far weigh, if `out` knows.
    pub(super) fn weight(&self, out: &impl Output) -> Option<f64> {
        let walks = self.walks.iter().map(|walk| walk.weight(&self.bits, out));
        Some(out.weight(&[self.common])? + walks.flatten().reduce(f64::max)?)
    }

    /// Works for about `ticks`, on each thread if there is a `pool`. At the end, it gives the whole
    /// formula.
    pub(super) fn run(
        &mut self,
        out: &mut impl Output,
        ticks: u64,
        pool: Option<&Pool>,
    ) -> Option<Id> {
        match pool {
            Some(pool) => self.run_round(out, ticks, pool),
            None => self.walks[0].run(&self.bits, out, ticks),
        }
        for walk in &mut self.walks {
            self.ticks += take(&mut walk.ticks);
            self.branches += take(&mut walk.branches);
            self.models += take(&mut walk.models);
            self.progress += take(&mut walk.passed);
        }
        // Whichever side of a fork finishes first leaves the rest to the other.
        let waiting = |(at, walk): (usize, &Backtracker)| Some((at, walk.waiting()?));
        while let Some((at, (fork, branch))) = self.walks.iter().enumerate().find_map(waiting) {
            self.walks.remove(at);
            (self.walks.iter_mut()).for_each(|walk| walk.fill_hole(fork, branch));
        }
        let live = self.walks.iter_mut().flat_map(Backtracker::ids_mut);
        out.retain(live.chain(self.bits.ids_mut()).chain([&mut self.common]));
        Some(out.and(&[self.common, self.walks[0].whole()?]))
    }

    fn run_round(&mut self, out: &mut impl Output, ticks: u64, pool: &Pool) {
        while self.walks.len() < pool.threads() {
            let spare = (self.walks.iter_mut()).filter_map(|walk| Some((walk.spare()?, walk)));
            let Some((depth, giver)) = spare.min_by_key(|it| it.0) else {
                break;
            };
            self.forks += 1;
            let taker = giver.share(depth, self.forks);
            self.walks.push(taker);
        }
        let sorts = out.footprint().nodes.is_some();
        let work = |walk: &mut Backtracker| {
            let mut journal = Journal::new(sorts);
            walk.run(&self.bits, &mut journal, ticks);
            journal
        };
        let (own, others) = self.walks.split_at_mut(1);
        let ((), journals): (_, Vec<_>) = pool.join(
            || own[0].run(&self.bits, out, ticks),
            || others.par_iter_mut().with_max_len(1).map(work).collect(),
        );
        for (journal, walk) in journals.into_iter().zip(others) {
            let renaming = journal.replay(out);
            walk.ids_mut().for_each(|id| renaming.apply(id));
        }
    }
}
