//! The steps that lead down: opening a branch, and taking up one of its components. These are the
//! calculus's unit rule and its rule for splitting.

use nnfc_ir::{Clauses, Lit, Var};

use super::components::Cache;
use super::components::bits::{members, size};
use super::emit::residual;
use super::isolate::{are_apart, isolate};
use super::tabulator::{Standing, Treatment};
use super::trace::tree::Ending;
use super::{Branch, Next, Search};
use crate::engine::options::Target;
use crate::engine::output::{Id, Output};
use crate::sat::cdcl::{Conflict, Probed};

/// What a component stands for. If it needs a split instead: what Isol has left of its clauses.
type Unsplit = Result<(Id, Ending), Option<Clauses>>;

impl<O: Output> Search<O> {
    /// What a component stands for, if the cache has it or it needs no split.
    #[inline(always)]
    pub(super) fn without_split(
        &mut self,
        out: &mut impl Output,
        index: usize,
        hash: u32,
        satisfied: bool,
    ) -> Unsplit {
        let (component, prover) = (self.components.get(index), out.prover().map(|it| &*it));
        let applies = |id| prover.is_none_or(|prover| prover.applies(id, &self.solver));
        if self.options.cache
            && let Some(id) = self.cache.get(component, hash, &self.common, applies)
        {
            return Ok((id, Ending::Reused));
        } else if satisfied && !self.components.has_visible(index) {
            let id = self.witness(out, index);
            self.remember(index, hash, id);
            return Ok((id, Ending::Finished));
        } else if prover.is_some() {
            let id = self.prove_lone_clause(out, index).ok_or(None)?;
            self.remember(index, hash, id);
            return Ok((id, Ending::Finished));
        }
        let view = self.components.view(index, &self.solver);
        let id = if let Some(mut clause) = view.lone_clause() {
            self.brancher.arrange(&mut clause);
            (self.emitter).lone_clause(out, &self.formula, &clause, &self.options)
        } else if self.options.target == Target::Linkless
            && view.is_linkless()
            && !self.emitter.has_equivalents(&view)
        {
            out.clauses(residual(&self.formula, &view), false)
        } else if self.options.isolates(size(view.vars)) && view.has_hidden() {
            drop(view);
            return self.isolate(out, index, hash);
        } else {
            return Err(None);
        };
        drop(view);
        self.remember(index, hash, id);
        Ok((id, Ending::Finished))
    }

    /// Applies Isol and Isol*, and gives what a component stands for if that finishes it.
    fn isolate(&mut self, out: &mut impl Output, index: usize, hash: u32) -> Unsplit {
        let target = self.options.target;
        let view = self.components.view(index, &self.solver);
        let clauses = view.clauses();
        self.splitter.ticks += 20 * clauses.lits().len() as u64;
        let left = isolate(&clauses, |var| !self.formula.is_visible(var)).ok_or(None)?;
        let signs = target == Target::Linkless && !self.emitter.has_equivalents(&view);
        let visible = |lit: &Lit| self.formula.is_visible(lit.var());
        if !(left.lits().iter().all(visible) && are_apart(&left, signs)) {
            return Err(Some(left));
        }
        let is_free = |&var: &Var| left.lits().iter().all(|lit| lit.var() != var);
        let free = Vec::from_iter(members(view.vars).map(Var::new).filter(is_free));
        drop(view);
        let mut parts = Vec::new();
        self.emitter.assignment(&[], &free, &mut parts);
        let lone = |clause| {
            self.emitter
                .lone_clause(out, &self.formula, clause, &self.options)
        };
        parts.extend(left.iter().map(lone));
        let id = out.and(&parts);
        self.remember(index, hash, id);
        Ok((id, Ending::Finished))
    }

    /// Takes up the next component of the top frame. None if it needs a split and may not.
    pub(super) fn enter(
        &mut self,
        out: &mut impl Output<Sum = O::Sum>,
        may_split: bool,
    ) -> Option<Next> {
        let (index, satisfied) = (self.top().next, self.top().satisfied);
        let hash = Cache::hash(self.components.get(index));
        let left = match self.without_split(out, index, hash, satisfied) {
            Ok((id, leaf)) => {
                self.draw_leaf(index, leaf);
                self.top().next += 1;
                return Some(self.add_conjunct(id));
            }
            Err(left) => left,
        };
        if self.wind_up.is_some() {
            let id = self.leave_open(out, index);
            self.top().next += 1;
            return Some(self.add_conjunct(id));
        } else if self.options.learn && !self.components.has_visible(index) {
            self.top().next += 1;
            self.push_frame(index, hash);
            return Some(Next::Satisfy);
        } else if !may_split {
            return None;
        }
        self.residual.clear();
        let stopwatch = match self.try_tables(index) {
            Treatment::Split(stopwatch) => stopwatch,
            Treatment::Tabled(sum) => {
                let id = out.sum(sum);
                self.remember(index, hash, id);
                self.finished += 1;
                self.top().next += 1;
                return Some(self.add_conjunct(id));
            }
        };
        let view = self.components.view(index, &self.solver);
        let (model, solver) = (&self.probe.model, &self.solver);
        let preferred = |var: Var| {
            if satisfied {
                model[var.index()]
            } else {
                solver.phase(var)
            }
        };
        let lit = self
            .brancher
            .choose(&view, &mut self.residual, left, preferred);
        debug_assert!(view.contains(lit.var()), "a split outside its component");
        drop(view);
        self.count_split();
        self.top().next += 1;
        self.top().leaf = false;
        self.push_frame(index, hash);
        (self.top().branch, self.top().stopwatch) = (Branch::First(lit), stopwatch);
        self.top().satisfied = satisfied && self.probe.model[lit.var().index()] == lit;
        self.solver.decide(lit);
        Some(Next::Open)
    }

    #[inline]
    fn try_tables(&mut self, index: usize) -> Treatment<O::Sum> {
        // A hidden component has to be the constant true, or the split above it takes both branches.
        if self.tabulator.tables.is_none() || !self.components.has_visible(index) {
            return Treatment::Split(None);
        }
        let misses = 1 + self.counters.splits + self.tabulator.finished;
        let (ticks, reuse) = (self.ticks(), self.cache.hits as f32 / misses as f32);
        let view = self.components.view(index, &self.solver);
        let (roles, now) = (&self.formula.roles, Standing { ticks, reuse });
        self.tabulator.try_on(&view, &mut self.residual, roles, now)
    }

    #[inline]
    pub(super) fn count_split(&mut self) {
        self.counters.splits += 1;
        self.brancher.ticks += 40;
        if (self.counters.splits).is_multiple_of(self.options.tuning.score_half_life) {
            self.solver.halve_scores();
        }
    }

    /// Without the unit rule the solver has no clauses, so the search looks for a false one itself.
    fn closes(&mut self) -> bool {
        let (Branch::First(_) | Branch::Second(..), Some(&lit)) =
            (self.top().branch, self.solver.trail().last())
        else {
            return false;
        };
        let component = self.top().component;
        let view = self.components.view(component, &self.solver);
        let Some(clause) = view.false_clause(!lit) else {
            return false;
        };
        drop(view);
        self.counters.closed += 1;
        self.draw_false(&clause);
        true
    }

    /// False if it is closed without a conflict of the solver. The search cannot pause here, so a
    /// run of closed branches must not go on probing.
    pub(super) fn open_branch(&mut self, may_probe: bool) -> Result<bool, Conflict> {
        let outcome = self.solver.settle().and_then(|()| {
            let worthwhile =
                may_probe && self.probe.due > 0 && !self.top().satisfied && self.wind_up.is_none();
            match worthwhile.then(|| self.probe_branch()) {
                Some(Probed::Unsat(conflict)) => Err(conflict),
                _ => Ok(()),
            }
        });
        self.draw_branch();
        outcome?;
        if !self.options.units && self.closes() {
            return Ok(false);
        }
        let is_root = self.frames.len() == 1;
        let frame = self.frames.last_mut().expect("a branch has a frame");
        self.splitter.split(
            &mut self.components,
            frame.component,
            &self.solver.trail()[if is_root { 0 } else { frame.trail }..],
            self.options.components && !is_root,
        );
        (frame.next, frame.leaf) = (frame.parts, true);
        let (implied, free) = (&self.splitter.implied, &self.splitter.free);
        self.emitter.assignment(implied, free, &mut self.conjuncts);
        if !self.options.components {
            self.join_parts();
        }
        debug_assert!(!cfg!(test) || self.parts_are_independent());
        Ok(true)
    }

    /// Without components, a branch stays one whole until its clauses share no variable.
    fn join_parts(&mut self) {
        let parts = self.top().parts..self.components.len();
        let is_tangled = |at| (self.components.view(at, &self.solver).lone_clause()).is_none();
        if parts.clone().any(is_tangled) {
            self.components.join_from(parts.start);
        }
    }

    #[inline]
    pub(super) fn remember(&mut self, component: usize, hash: u32, id: Id) {
        if self.options.cache && self.wind_up.is_none() {
            self.cache.insert(self.components.get(component), hash, id);
        }
    }
}
