//! One round of a team: dealing out branches, working side by side, and joining the results.

use std::iter::once;
use std::mem::take;
use std::sync::Arc;

use rayon::prelude::*;

use super::{Pool, Team};
use crate::engine::output::{Journal, Output};
use crate::engine::search::fork::Fork;
use crate::engine::search::{Next, Pause, Search, Until};

impl<O: Output> Team<O> {
    pub(super) fn run_round(&mut self, out: &mut O, pool: &Pool) -> Pause {
        let tuning = self.leader.options.tuning;
        let least = tuning.round_ticks_per_literal * self.literals;
        let least = least.min(tuning.limit_round).max(tuning.shortest_round);
        // A search that finishes waits out the round, so rounds are short while that is frequent.
        // They are also short while threads miss much of each other's work.
        let ticks = match self.deal(out, pool.threads()) {
            true => self.round / 2,
            false if self.overlap && self.round > tuning.usual_round => self.round / 2,
            false => (self.round + self.round / 2).min(tuning.longest_round),
        };
        let ticks = ticks.max(least);
        self.round = ticks;
        for worker in &mut self.workers {
            worker.common = Arc::clone(&self.leader.common);
            self.worker_ticks += if worker.is_idle() { 0 } else { ticks };
        }
        let sorts = out.footprint().nodes.is_some() && tuning.presorting > 0;
        let work = |search: &mut Search<O>| {
            let mut journal = Journal::new(sorts);
            let is_sure = !search.is_idle() && search.take_round(&mut journal, ticks);
            (journal, is_sure)
        };
        let (leader, workers) = (&mut self.leader, self.workers.par_iter_mut());
        let own = (ticks as f64 / (1.0 + self.output_cost)) as u64;
        let (is_sure, (journals, mut sure)): (_, (Vec<_>, Vec<_>)) = pool.join(
            || leader.take_round(out, own),
            || workers.with_max_len(1).map(work).unzip(),
        );
        sure.insert(0, is_sure);
        let cost = journals.iter().map(Journal::ticks).max().unwrap_or(0);
        self.output_cost = (cost as f64 / ticks as f64).min(1.0);
        (self.workers.iter_mut()).for_each(|worker| drop(take(&mut worker.common)));
        self.commit(out, journals, &sure, pool);
        self.exchange_clauses();
        self.settle_forks(out);
        match self.leader.next {
            Next::Done(root) => Pause::Done(root),
            _ => Pause::Ticks,
        }
    }

    /// Gives a branch to each thread that has none, if one can be spared. Says whether it gave any.
    fn deal(&mut self, out: &mut O, threads: usize) -> bool {
        let before = self.cases;
        // One new worker a round, so that the limits are looked at before the next.
        let wanted = (self.workers.len() + 1).min(threads - 1);
        while self.workers.iter().filter(|it| !it.is_idle()).count() < wanted {
            let all = self.searches().enumerate();
            let spare = all.filter_map(|(at, search)| Some((search.spare_frame()?, at)));
            let Some((frame, giver)) = spare.min() else {
                break;
            };
            let taker = self.workers.iter().position(Search::is_idle);
            let taker = taker.unwrap_or_else(|| {
                let Search {
                    formula, options, ..
                } = &self.leader;
                let mut worker = Search::new(out, formula.clone(), &self.order, options, before);
                worker.next_retry = self.leader.next_retry.and(Some(0));
                self.workers.push(worker);
                self.workers.len() - 1
            });
            self.cases += 1;
            let (id, mut all) = (self.cases, Vec::from_iter(self.searches_mut()));
            let [taker, giver] = (all.get_disjoint_mut([taker + 1, giver])).expect("one is idle");
            taker.take_from(giver, frame, id);
        }
        self.cases > before
    }

    /// Makes what the `journals` speak of, and shares the caches that are `sure`.
    fn commit(&mut self, out: &mut O, journals: Vec<Journal<O::Sum>>, sure: &[bool], pool: &Pool) {
        let mut common = Arc::into_inner(take(&mut self.leader.common)).expect("the round is over");
        // The leader has no journal, and an empty one renames nothing.
        let journals = once(Journal::new(false)).chain(journals);
        let replay = || Vec::from_iter(journals.map(|journal| journal.replay(out)));
        let (before, mut offered) = (common.mark(), 0);
        let share = || {
            Vec::from_iter(self.searches_mut().zip(sure).map(|(search, &is_sure)| {
                let start = common.mark();
                if is_sure {
                    offered += search.cache.mark();
                    common.absorb(&mut search.cache);
                }
                start..common.mark()
            }))
        };
        let (renamings, added) = pool.join(replay, share);
        let repeated = offered - (common.mark() - before);
        self.overlap = repeated * self.leader.options.tuning.overlap_share > offered;
        for ((search, renaming), added) in self.searches_mut().zip(renamings).zip(added) {
            let new = search.cache.old..search.cache.mark();
            let cached = search.cache.ids_within(new).chain(common.ids_within(added));
            (search.conjuncts.iter_mut().chain(cached)).for_each(|id| renaming.apply(id));
            if let Next::Done(root) = &mut search.next {
                renaming.apply(root);
            }
        }
        self.leader.common = Arc::new(common);
    }

    /// Gives each search that is under way what the others have learned in this round.
    fn exchange_clauses(&mut self) {
        let news = Vec::from_iter(self.searches_mut().map(|it| it.solver.news.take()));
        for (own, taker) in self.searches_mut().enumerate() {
            let others = news[..own].iter().chain(&news[own + 1..]).flatten();
            let others = others.filter(|_| !taker.frames.is_empty());
            others.for_each(|news| taker.solver.receive(news));
        }
    }

    /// Hands over the branches that are finished, and leaves the leader with something to do.
    pub(super) fn settle_forks(&mut self, out: &mut O) {
        // A search that has jumped back over a fork has made the work of all below it needless.
        let mut busy = Vec::from_iter(self.searches_mut().filter(|search| !search.is_idle()));
        let paths: Vec<Vec<Fork>> = busy.iter().map(|search| search.forks()).collect();
        for (at, search) in busy.iter_mut().enumerate() {
            let covers = |(other, path): (usize, &Vec<Fork>)| {
                paths[at].starts_with(path) && (path.len(), other) < (paths[at].len(), at)
            };
            if paths.iter().enumerate().any(covers) {
                search.rest();
            }
        }
        for at in 0..busy.len() {
            if let Some((fork, branch)) = busy[at].waiting() {
                let id = out.and(branch);
                busy[at].rest();
                (busy.iter_mut()).for_each(|search| search.fill_hole(fork, id));
            }
        }
        let worker = self.workers.iter_mut().find(|worker| !worker.is_idle());
        if let Some(worker) = worker.filter(|_| self.leader.is_idle()) {
            self.leader.trade_places(worker);
        }
    }
}

impl<O: Output> Search<O> {
    /// What one thread does in a round. Says whether its cache may be shared: unless the trail has
    /// a model, learned clauses may have cut models from the entries.
    fn take_round(&mut self, out: &mut impl Output<Sum = O::Sum>, ticks: u64) -> bool {
        let tuning = self.options.tuning;
        self.cache.old = self.cache.mark();
        self.solver.news = (self.options.learn && tuning.shared_glue > 0).then(Default::default);
        self.skip_what_others_finished();
        self.retry();
        self.work(out, Until::ticks(ticks));
        let is_sure = !self.options.learn
            || self.frames.is_empty()
            || self.cache.mark() > 0 && self.has_model(ticks / tuning.sure_share);
        if is_sure {
            self.frames.iter_mut().for_each(|frame| frame.cache = 0);
        }
        is_sure
    }

    fn skip_what_others_finished(&mut self) {
        let mut own = self.first_own_frame().max(1)..self.frames.len();
        let finished = own.find_map(|index| {
            let frame = &self.frames[index];
            let component = self.components.get(frame.component);
            Some((index, self.common.peek(component, frame.hash, |_| true)?))
        });
        if let Some((index, id)) = finished {
            self.frames.truncate(index + 1);
            self.cache.roll_back(self.frames[index].cache);
            self.next = self.finish_frame(id);
        }
    }
}
