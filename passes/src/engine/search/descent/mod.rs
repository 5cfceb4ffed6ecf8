//! A round of an estimate: the tableau once from its root down, with one branch of each split drawn
//! at random and the other left out (Knuth 1975; Lai, Meel and Yap 2023). The value of what is
//! met, divided by the chances of the draws, is on average the count.
//!
//! Invariant: the trail extends to a model, and [`Descent::model`] is one of every component that
//! waits. So the cache holds nothing on trust, and the ordinary search can finish any component.
//! All numbers are binary logarithms.

mod guide;
mod local_search;
mod terms;

use fastrand::Rng;
use nnfc_ir::{Clauses, Lit, Stop, Var};

use super::components::Cache;
use super::team::Team;
use super::{Next, Pause, Search, Until};
use crate::engine::output::Numbers;
use crate::number::amount::Amount;
use crate::sat::cdcl::Probed;
use crate::tuning::Tuning;
pub(crate) use guide::Guide;
use guide::Side;
use local_search::walk;
use terms::Terms;

/// What a round has found.
#[derive(Clone, Copy)]
pub(crate) struct Round {
    pub(crate) estimate: f64,
    /// The value of the models that it has met.
    pub(crate) certain: f64,
}

/// Looks at the limits and fits the cache.
type Poll<'a, N> = dyn FnMut(&mut Team<Numbers<N>>, &mut Numbers<N>) -> Result<(), Stop> + 'a;

struct Descent<'a, N: Amount> {
    team: &'a mut Team<Numbers<N>>,
    out: &'a mut Numbers<N>,
    guide: &'a mut Guide,
    poll: &'a mut Poll<'a, N>,
    tuning: &'static Tuning,
    next_poll: u64,
    terms: Terms,
    model: Vec<Lit>,
    /// What makes it a model of the other branch.
    changes: Vec<Lit>,
    /// The components that wait, each with the length of the trail that left it.
    waiting: Vec<(usize, usize)>,
    /// The components that the branch at hand leaves open.
    open: Vec<usize>,
    round: Round,
    draws: u64,
    /// The most variables with which a component is tried outright, and the ticks spent on that.
    easy: f64,
    outright: u64,
}

impl<N: Amount> Search<Numbers<N>> {
    /// Probes for a model of the formula, from the values that are `known` of the circuit's
    /// variables, and then tries a local search for `patience` ticks.
    pub(crate) fn find_model(
        &mut self,
        known: impl Fn(Var) -> Option<bool>,
        patience: u64,
        rng: &mut Rng,
    ) -> Option<Vec<Lit>> {
        self.formula.refuted |= self.solver.settle_for_good().is_err();
        (!self.formula.refuted).then_some(())?;
        for var in self.formula.vars() {
            let value = known(self.formula.names[var.index()]);
            if let Some(value) = value.filter(|_| self.solver.is_open(var)) {
                self.solver.set_phase(var.lit(value));
            }
        }
        let probe = self.probe.over(self.formula.vars());
        let ticks = self.options.tuning.draw_ticks + 20 * probe.scope.len() as u64;
        let mut outcome = probe.solve(&mut self.solver, ticks);
        if let Probed::Unknown = outcome {
            let mut model = Vec::from_iter(self.formula.vars().map(|var| self.solver.phase(var)));
            if walk(
                &Clauses::from_iter(&self.formula.clauses),
                &mut model,
                patience,
                rng,
            )
            .0
            {
                model.iter().for_each(|&lit| self.solver.set_phase(lit));
                outcome = probe.solve(&mut self.solver, ticks);
            }
        }
        self.formula.refuted = matches!(outcome, Probed::Unsat(_));
        let model = self.formula.vars().map(|var| self.solver.phase(var));
        matches!(outcome, Probed::Sat).then(|| model.collect())
    }

    /// The value of one `model` alone.
    pub(crate) fn log2_of(&self, out: &Numbers<N>, model: &[Lit]) -> f64 {
        let log2 = |&lit| out.log2(&self.emitter.literal(lit));
        model.iter().map(log2).sum()
    }

    /// Begins on the whole formula, with the branches of a `model` first if there is one.
    pub(crate) fn start_from(&mut self, model: Option<&[Lit]>) {
        self.start();
        if let (Some(model), Some(root)) = (model, self.frames.first_mut()) {
            self.probe.model.copy_from_slice(model);
            root.satisfied = true;
        }
    }
}

/// Makes one round from a `model` of the formula. No search may be under way, and after a stop
/// `team` is of no more use.
pub(crate) fn descend<N: Amount>(
    team: &mut Team<Numbers<N>>,
    out: &mut Numbers<N>,
    model: &[Lit],
    guide: &mut Guide,
    poll: &mut Poll<'_, N>,
) -> Result<Round, Stop> {
    debug_assert!(team.leader.frames.is_empty(), "a search is under way");
    let descent = Descent {
        terms: Terms::new(&team.leader.formula, &team.leader.components.graph),
        model: model.to_vec(),
        tuning: team.leader.options.tuning,
        next_poll: 0,
        changes: Vec::new(),
        waiting: Vec::new(),
        open: Vec::new(),
        round: Round {
            estimate: 0.0,
            certain: 0.0,
        },
        draws: 0,
        easy: guide.easy,
        outright: 0,
        team,
        out,
        guide,
        poll: &mut |team, out| poll(team, out),
    };
    descent.run()
}

impl<N: Amount> Descent<'_, N> {
    fn run(mut self) -> Result<Round, Stop> {
        let (start, search) = (self.ticks(), &mut self.team.leader);
        let settled = search.solver.settle_for_good();
        debug_assert!(settled.is_ok(), "the formula has a model");
        let root = search.solver.trail().len();
        search.set_root(search.all_vertices());
        search.splitter.ticks += self.model.len() as u64;
        let known = self.split(0, 0);
        self.take(known, 1.0);
        while let Some((index, trail)) = self.waiting.pop() {
            self.poll()?;
            self.team.leader.solver.undo(trail);
            self.team.leader.components.truncate(index + 1);
            if !self.finish_outright(index)? {
                self.draw(index)?;
            }
        }
        self.team.leader.solver.undo(root);
        self.team.leader.splitter.ticks += self.guide.learn();
        let drawing = self.ticks() - start - self.outright;
        let is_cheap = (self.outright as f64) < self.tuning.outright * drawing as f64;
        let easy = self.easy * if is_cheap { 1.1 } else { 0.9 };
        self.guide.easy = easy.min(self.model.len() as f64) + 0.1;
        self.guide.last = (self.draws, drawing);
        Ok(self.round)
    }

    fn poll(&mut self) -> Result<(), Stop> {
        if self.ticks() >= self.next_poll {
            self.next_poll = self.ticks() + self.tuning.slice;
            (self.poll)(self.team, self.out)?;
        }
        Ok(())
    }

    fn ticks(&self) -> u64 {
        self.team.leader.ticks()
    }

    /// Goes on in the branch at hand, which was drawn with this `chance`.
    fn take(&mut self, known: f64, chance: f64) {
        self.round.estimate += known - chance.log2();
        self.round.certain += known;
        let trail = self.team.leader.solver.trail().len();
        (self.waiting).extend(self.open.drain(..).map(|index| (index, trail)));
        if known == f64::NEG_INFINITY {
            self.waiting.clear();
        }
    }

    /// Gives an easy component to the ordinary search, for a while. Returns whether that did it.
    fn finish_outright(&mut self, index: usize) -> Result<bool, Stop> {
        let components = &self.team.leader.components;
        let vars = components.vars(index).count() as f64;
        if vars > self.easy {
            return Ok(false);
        }
        let (hash, start) = (Cache::hash(components.get(index)), self.ticks());
        let search = &mut self.team.leader;
        for var in search.components.vars(index).map(Var::index) {
            search.probe.model[var] = self.model[var];
        }
        search.push_frame(index, hash);
        (search.top().satisfied, search.next) = (true, Next::Open);
        let tuning = search.options.tuning;
        let ticks = (4.0 * tuning.outright * self.guide.last.1 as f64) as u64;
        let end = start + ticks.max(tuning.least_outright);
        let entry = loop {
            let ticks = (end - self.ticks()).min(tuning.slice);
            match self.team.leader.work(self.out, Until::ticks(ticks)) {
                Pause::Done(entry) => break Some(entry),
                _ if self.ticks() >= end => break None,
                _ => self.poll()?,
            }
        };
        self.team.leader.abandon();
        self.outright += self.ticks() - start;
        let Some(entry) = entry else {
            self.easy = 0.8 * vars;
            return Ok(false);
        };
        self.team.leader.remember(index, hash, entry);
        let side = self.side(index, self.out.log2(&[entry]));
        self.take(side.known, 1.0);
        self.guide.remember([side, Side::CLOSED]);
        Ok(true)
    }

    /// Splits a component, and draws a branch. The model's branch is sure to have one, and a probe
    /// asks about the other.
    fn draw(&mut self, index: usize) -> Result<(), Stop> {
        let search = &mut self.team.leader;
        let trail = search.solver.trail().len();
        let view = search.components.view(index, &search.solver);
        search.residual.clear();
        let preferred = |var: Var| self.model[var.index()];
        let lit = (search.brancher).choose(&view, &mut search.residual, None, preferred);
        drop(view);
        search.count_split();

        let outcome = self.ask(index, !lit);
        let other = match outcome {
            Probed::Unsat(conflict) => {
                self.team.leader.counters.closed += 1;
                self.team.leader.solver.learn(conflict);
                Side::CLOSED
            }
            _ => {
                let known = self.split(index, trail);
                self.side(index, known)
            }
        };
        let known = self.reopen(index, trail, lit);
        let kept = self.side(index, known);
        let mut chance = self.guide.chance(&other, &kept);
        if let Probed::Unknown = outcome {
            // It is likely to have few models or none, and finding out may take long.
            chance *= self.tuning.doubtful_chance;
        } else {
            self.guide.remember([kept, other]);
        }
        self.draws += u64::from(chance > 0.0);
        if self.guide.rng.f64() >= chance {
            self.take(known, 1.0 - chance);
            return Ok(());
        }
        let (mut outcome, mut tries) = (outcome, 1u64);
        while let Probed::Unknown = outcome {
            self.poll()?;
            tries += 1;
            // Each time its work has grown fourfold, the round is given up on the toss of a coin.
            // One that goes on counts twice, which leaves the mean as it is.
            if tries.is_power_of_two() && tries.ilog2() % 2 == 0 {
                if self.guide.rng.bool() {
                    break;
                }
                chance /= 2.0;
            }
            self.team.leader.solver.undo(trail);
            outcome = self.ask(index, !lit);
        }
        let mut known = f64::NEG_INFINITY;
        if let Probed::Sat = outcome {
            (self.changes.iter()).for_each(|&lit| self.model[lit.var().index()] = lit);
            known = self.reopen(index, trail, !lit);
        }
        self.take(known, chance);
        Ok(())
    }

    /// Makes `lit` true, and looks for a model of its branch, near the one that is known.
    fn ask(&mut self, index: usize, lit: Lit) -> Probed {
        let search = &mut self.team.leader;
        let trail = search.solver.trail().len();
        search.solver.decide(lit);
        if let Err(conflict) = search.solver.settle() {
            return Probed::Unsat(conflict);
        }
        let model = &self.model;
        let view = search.components.view(index, &search.solver);
        let differs = |lit: &Lit| model[lit.var().index()] != *lit;
        let implied = search.solver.trail()[trail..].iter().copied();
        self.changes.clear();
        (self.changes).extend(implied.filter(|lit| differs(lit) && view.contains(lit.var())));
        if self
            .changes
            .iter()
            .all(|&lit| view.does_without(!lit, model))
        {
            return Probed::Sat;
        }
        drop(view);
        let scope: Vec<Var> = search.components.vars(index).collect();
        for &var in &scope {
            if search.solver.is_open(var) {
                search.solver.set_phase(model[var.index()]);
            }
        }
        search.counters.probes += 1;
        let ticks = search.options.tuning.draw_ticks + 20 * scope.len() as u64;
        let outcome = search.probe.prober.solve(&mut search.solver, &scope, ticks);
        let found = scope.iter().map(|&var| search.solver.phase(var));
        self.changes.clear();
        self.changes.extend(found.filter(differs));
        match outcome {
            Probed::Unknown if self.walks_to_model(index, &scope) => Probed::Sat,
            _ => outcome,
        }
    }

    /// Whether a local search finds a model of the branch at hand. It is tried as often as it helps.
    fn walks_to_model(&mut self, index: usize, scope: &[Var]) -> bool {
        let (search, (tries, finds)) = (&mut self.team.leader, &mut self.guide.walks);
        let tuning = search.options.tuning;
        if self.guide.rng.f64() * *tries as f64 >= tuning.walks_per_find * (*finds + 1) as f64 {
            return false;
        }
        let (solver, mut model) = (&search.solver, self.model.clone());
        let clauses = search.components.view(index, solver).clauses();
        let clauses = clauses.under(|lit| solver.is_true(lit));
        let (found, ticks) = walk(&clauses, &mut model, tuning.walk_ticks, &mut self.guide.rng);
        search.splitter.ticks += ticks;
        (*tries, *finds) = (*tries + 1, *finds + u64::from(found));
        let value = |&var: &Var| match solver.is_open(var) {
            true => model[var.index()],
            false => solver.phase(var),
        };
        self.changes = scope.iter().map(value).collect();
        found
    }

    /// Goes to the branch of `lit`, which has a model.
    fn reopen(&mut self, index: usize, trail: usize, lit: Lit) -> f64 {
        self.team.leader.solver.undo(trail);
        self.team.leader.solver.decide(lit);
        let settled = self.team.leader.solver.settle();
        debug_assert!(settled.is_ok(), "a branch with a model has closed");
        self.split(index, trail)
    }

    /// Finds the components of the branch at hand, and returns the value of all but the open ones.
    fn split(&mut self, index: usize, trail: usize) -> f64 {
        let search = &mut self.team.leader;
        search.components.truncate(index + 1);
        let (assigned, connected) = (&search.solver.trail()[trail..], index > 0);
        (search.splitter).split(&mut search.components, index, assigned, connected);
        let mut entries = Vec::new();
        let (implied, free) = (&search.splitter.implied, &search.splitter.free);
        search.emitter.assignment(implied, free, &mut entries);
        self.open.clear();
        for part in index + 1..search.components.len() {
            let hash = Cache::hash(search.components.get(part));
            match search.without_split(self.out, part, hash, true) {
                Ok((entry, _)) => entries.push(entry),
                Err(_) => self.open.push(part),
            }
        }
        self.out.log2(&entries)
    }

    /// The branch at hand, as the guide sees it.
    fn side(&mut self, index: usize, known: f64) -> Side {
        let components = &self.team.leader.components;
        let left = self.open.iter().flat_map(|&part| components.get(part));
        let list = |add: &mut dyn FnMut(u64, f32)| {
            (self.terms).list(&components.graph, components.get(index), left, add)
        };
        let side = self.guide.side(known, list);
        self.team.leader.splitter.ticks += 3 * self.team.leader.components.get(index).len() as u64;
        side
    }
}
