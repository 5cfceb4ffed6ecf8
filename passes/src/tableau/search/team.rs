//! Several threads on one tableau, with one cache.
//!
//! They work in rounds that are measured in ticks, in which they only read what they have in
//! common. Between two rounds their journals are replayed, their entries join the common cache, and
//! those with nothing to do get a branch. Nothing depends on which was faster, so runs repeat.

use std::iter::once;
use std::mem::take;
use std::sync::Arc;

use nnfc_ir::Dag;

use super::fork::Fork;
use super::{Next, Pause, Search};
use crate::parallel::{Task, side_by_side};
use crate::tableau::components::Cache;
use crate::tableau::journal::Journal;

/// The searches that help the one that has it, which is called the leader.
#[derive(Default)]
pub(super) struct Team {
    pub(super) mates: Vec<Search>,
    /// How many branches have been taken over.
    pub(super) cases: u64,
    /// The ticks that the mates were given.
    pub(super) ticks: u64,
    /// The ticks of the next round.
    round: u64,
}

impl Search {
    /// The leader, and the `mates` that were taken out of its team.
    fn with<'a>(&'a mut self, mates: &'a mut [Self]) -> Vec<&'a mut Self> {
        once(self).chain(mates).collect()
    }

    pub(super) fn common_mut(&mut self) -> &mut Cache {
        Arc::get_mut(&mut self.common).expect("no round is under way")
    }

    /// One round of up to `threads` searches.
    pub(super) fn run_together(&mut self, dag: &mut Dag) -> Pause {
        let (mut mates, tuning) = (take(&mut self.team.mates), self.options.tuning);
        let least = tuning.round_ticks_per_literal * self.literals;
        let least = least.min(tuning.limit_round).max(tuning.shortest_round);
        // A search that finishes waits out the round, so rounds are short while that is frequent.
        let ticks = match self.deal(dag, &mut mates) {
            true => self.team.round / 2,
            false => (self.team.round + self.team.round / 2).min(tuning.longest_round),
        };
        let ticks = ticks.max(least);
        self.team.round = ticks;
        for mate in &mut mates {
            mate.common = Arc::clone(&self.common);
        }
        self.team.ticks += ticks * mates.iter().filter(|it| !it.is_idle()).count() as u64;
        let deals = self.ledger.is_none() && tuning.dealing > 0;
        let busy = self.with(&mut mates).into_iter().filter(|it| !it.is_idle());
        side_by_side(
            busy.map(|it| Box::new(move || it.take_round(ticks, deals)) as Task)
                .collect(),
        );
        mates
            .iter_mut()
            .for_each(|mate| drop(take(&mut mate.common)));
        self.commit(dag, &mut mates);
        self.exchange_clauses(&mut mates);
        for mate in &mut mates {
            self.decisions += take(&mut mate.decisions);
            self.closed += take(&mut mate.closed);
            self.retries += take(&mut mate.retries);
            self.probes += take(&mut mate.probes);
            self.tabulator.finished += take(&mut mate.tabulator.finished);
            self.tabulator.cells += take(&mut mate.tabulator.cells);
            self.cache.hits += take(&mut mate.cache.hits);
        }
        self.team.mates = mates;
        self.settle_forks(dag);
        match self.next {
            Next::Done(root) => Pause::Done(root),
            _ => Pause::Ticks,
        }
    }

    /// Gives a branch to each thread that has none, if one can be spared. Says whether it gave any.
    fn deal(&mut self, dag: &mut Dag, mates: &mut Vec<Self>) -> bool {
        let before = self.team.cases;
        // One new mate a round, so that the limits are looked at before the next.
        let wanted = (mates.len() + 1).min(self.threads - 1);
        while mates.iter().filter(|mate| !mate.is_idle()).count() < wanted {
            let all = self.with(mates).into_iter().enumerate();
            let spare = all.filter_map(|(at, search)| Some((search.spare_frame()?, at)));
            let Some((frame, giver)) = spare.min() else {
                break;
            };
            let taker = mates.iter().position(Self::is_idle).unwrap_or_else(|| {
                let (formula, order) = (self.formula.clone(), self.order.clone());
                let mut mate = Self::new(dag, formula, order, &self.options, before);
                let lits = self.emitter.literals();
                mate.tabulator.tables = self
                    .ledger
                    .as_ref()
                    .map(|ledger| ledger.tables(lits, self.options.tuning));
                mate.next_retry = self.next_retry.and(Some(0));
                mates.push(mate);
                mates.len() - 1
            });
            self.team.cases += 1;
            let (id, mut all) = (self.team.cases, self.with(mates));
            let [taker, giver] = all
                .get_disjoint_mut([taker + 1, giver])
                .expect("only one is busy");
            taker.take_from(giver, frame, id);
        }
        self.team.cases > before
    }

    /// What one thread does in a round. At the end it finds out whether its cache may be shared:
    /// unless the trail has a model, learned clauses may have cut models from the entries.
    fn take_round(&mut self, ticks: u64, deals: bool) {
        (self.journal, self.cache.old) = (Some(Journal::new(deals)), self.cache.mark());
        let offers = self.options.learn && self.options.tuning.shared_glue > 0;
        self.solver.news = offers.then(Default::default);
        self.skip_what_others_finished();
        self.retry();
        self.work(&mut Dag::new(), ticks, u64::MAX);
        self.is_sure = !self.options.learn
            || self.frames.is_empty()
            || self.cache.mark() > 0 && self.has_model(ticks / self.options.tuning.sure_share);
        if self.is_sure {
            self.frames.iter_mut().for_each(|frame| frame.cache = 0);
        }
    }

    fn skip_what_others_finished(&mut self) {
        let mut own = self.first_own_frame().max(1)..self.frames.len();
        let finished = own.find_map(|index| {
            let frame = &self.frames[index];
            let component = self.components.get(frame.component);
            Some((index, self.common.peek(component, frame.hash)?))
        });
        if let Some((index, node)) = finished {
            self.frames.truncate(index + 1);
            self.cache.roll_back(self.frames[index].cache);
            self.next = self.finish_frame(node);
        }
    }

    /// Gives each search that is under way what the others have learned in this round.
    fn exchange_clauses(&mut self, mates: &mut [Self]) {
        let mut all = self.with(mates);
        for giver in 0..all.len() {
            let Some(news) = all[giver].solver.news.take() else {
                continue;
            };
            let others = all.iter_mut().enumerate().filter(|it| it.0 != giver);
            for (_, taker) in others.filter(|it| !it.1.frames.is_empty()) {
                taker.solver.receive(&news);
            }
        }
    }

    /// Makes the nodes or numbers that the journals speak of, and shares the caches that are sure.
    fn commit(&mut self, dag: &mut Dag, mates: &mut [Self]) {
        let mut common = Arc::into_inner(take(&mut self.common)).expect("the round is over");
        let all = self.with(mates).into_iter();
        let journals = Vec::from_iter(all.map(|it| it.journal.take().unwrap_or_default()));
        let (mut results, mut added) = (Vec::new(), Vec::new());
        let replay = || {
            let replay = |it: Journal| it.replay(dag, &mut self.ledger);
            results.extend(journals.into_iter().map(replay));
        };
        let share = || {
            let others = mates.iter_mut().map(|mate| (mate.is_sure, &mut mate.cache));
            for (is_sure, cache) in once((self.is_sure, &mut self.cache)).chain(others) {
                let start = common.mark();
                if is_sure {
                    common.absorb(cache);
                }
                added.push(start..common.mark());
            }
        };
        side_by_side(vec![Box::new(replay), Box::new(share)]);
        for ((search, results), added) in self.with(mates).into_iter().zip(results).zip(added) {
            let new = search.cache.old..search.cache.mark();
            let held = search
                .conjuncts
                .iter_mut()
                .chain(search.cache.nodes_within(new));
            held.chain(common.nodes_within(added))
                .for_each(|id| results.rename(id));
            if let Next::Done(root) = &mut search.next {
                results.rename(root);
            }
        }
        self.common = Arc::new(common);
    }

    /// Hands over the branches that are finished, and leaves the leader with something to do.
    pub(super) fn settle_forks(&mut self, dag: &mut Dag) {
        let mut mates = take(&mut self.team.mates);
        // A search that has jumped back over a fork has made the work of all below it needless.
        let mut busy = self.with(&mut mates);
        busy.retain(|search| !search.is_idle());
        let paths: Vec<Vec<Fork>> = busy.iter().map(|search| search.forks()).collect();
        for (at, search) in busy.into_iter().enumerate() {
            let covers = |(other, path): (usize, &Vec<Fork>)| {
                paths[at].starts_with(path) && (path.len(), other) < (paths[at].len(), at)
            };
            if paths.iter().enumerate().any(covers) {
                search.rest();
            }
        }
        for at in 0..=mates.len() {
            let search = self.with(&mut mates).swap_remove(at);
            let Some((fork, branch)) = search.waiting().map(|(fork, it)| (fork, it.to_vec()))
            else {
                continue;
            };
            search.rest();
            let node = match &mut self.ledger {
                Some(ledger) => ledger.product(&branch),
                None => dag.and(branch),
            };
            for search in self.with(&mut mates) {
                search.fill_hole(fork, node);
            }
        }
        if let Some(mate) = mates
            .iter_mut()
            .find(|mate| self.is_idle() && !mate.is_idle())
        {
            self.trade_places(mate);
        }
        self.team.mates = mates;
    }
}
