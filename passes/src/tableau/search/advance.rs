//! The steps that lead down: opening a branch, and taking up one of its components. These are the
//! calculus's unit rule and its rule for splitting.

use nnfc_ir::{Dag, Lit, NodeId, Var};

use super::{Next, Search, Stage};
use crate::cdcl::{Conflict, Outcome};
use crate::tableau::components::bits::{members, size};
use crate::tableau::components::{Cache, View};
use crate::tableau::emit::residual;
use crate::tableau::isolate::{are_apart, isolate};
use crate::tableau::journal::arithmetic;
use crate::tableau::options::Target;
use crate::tableau::tabulator::{Standing, Way};
use crate::tableau::trace::Leaf;

impl Search {
    /// What a component stands for, if the cache has it or it needs no split.
    #[inline(always)]
    pub(super) fn without_split(
        &mut self,
        dag: &mut Dag,
        index: usize,
        hash: u32,
        satisfied: bool,
    ) -> Option<(NodeId, Leaf)> {
        let component = self.components.get(index);
        if self.options.cache
            && let Some(node) = self.cache.get(component, hash, &self.common)
        {
            return Some((node, Leaf::Reused));
        }
        let view = View::new(&self.graph, &self.solver, component, &mut self.scratch);
        let node = if satisfied && !view.has_visible() {
            NodeId::TRUE
        } else if let Some(clause) = view.lone_clause() {
            match arithmetic(&mut self.journal, &mut self.ledger) {
                Some(ledger) => self.emitter.lone_clause_in(ledger, &clause),
                None => self.emitter.lone_clause(dag, &clause, self.options.target),
            }
        } else if self.options.target == Target::Linkless
            && view.is_linkless()
            && !self.emitter.has_equivalents(&view)
        {
            residual(dag, &self.formula, &view)
        } else if self.options.isolates(size(view.vars)) && view.has_hidden() {
            drop(view);
            return self.isolate(dag, index, hash);
        } else {
            return None;
        };
        drop(view);
        self.remember(index, hash, node);
        Some((node, Leaf::Finished))
    }

    /// Applies Isol and Isol*, and gives what a component stands for if that finishes it.
    fn isolate(&mut self, dag: &mut Dag, index: usize, hash: u32) -> Option<(NodeId, Leaf)> {
        let (component, target) = (self.components.get(index), self.options.target);
        let view = View::new(&self.graph, &self.solver, component, &mut self.scratch);
        let clauses = view.clauses();
        self.splitter.ticks += 20 * clauses.lits().len() as u64;
        let left = isolate(&clauses, |var| !self.formula.is_visible(var))?;
        let signs = target == Target::Linkless && !self.emitter.has_equivalents(&view);
        let visible = |lit: &Lit| self.formula.is_visible(lit.var());
        if !(left.lits().iter().all(visible) && are_apart(&left, signs)) {
            // A d-DNNF could not split on the hidden variables that are left.
            self.isolated = (target != Target::Ddnnf).then_some(left);
            return None;
        }
        let is_free = |&var: &Var| left.lits().iter().all(|lit| lit.var() != var);
        let free = Vec::from_iter(members(view.vars).map(Var::new).filter(is_free));
        drop(view);
        let mut nodes = Vec::new();
        self.emitter.assignment(&[], &free, &mut nodes);
        let node = if let Some(ledger) = arithmetic(&mut self.journal, &mut self.ledger) {
            nodes.extend((left.iter()).map(|it| self.emitter.lone_clause_in(ledger, it)));
            ledger.product(&nodes)
        } else {
            nodes.extend((left.iter()).map(|it| self.emitter.lone_clause(dag, it, target)));
            dag.and(nodes)
        };
        self.remember(index, hash, node);
        Some((node, Leaf::Finished))
    }

    /// Takes up the next component of the top frame. None if it needs a split and may not.
    pub(super) fn enter(&mut self, dag: &mut Dag, may_split: bool) -> Option<Next> {
        let (index, satisfied) = (self.top().next, self.top().satisfied);
        let hash = Cache::hash(self.components.get(index));
        if let Some((node, leaf)) = self.without_split(dag, index, hash, satisfied) {
            self.draw_leaf(index, leaf);
            self.top().next += 1;
            return Some(self.add_conjunct(node));
        }
        let left = self.isolated.take();
        if self.left_open.is_some() {
            let node = self.leave_open(dag, index);
            self.top().next += 1;
            return Some(self.add_conjunct(node));
        } else if self.options.learn && !self.graph.has_visible(self.components.get(index)) {
            self.top().next += 1;
            self.push_frame(index, hash);
            return Some(Next::Satisfy);
        } else if !may_split {
            return None;
        }
        self.residual.clear();
        let stopwatch = match self.try_tables(index) {
            Way::Split(stopwatch) => stopwatch,
            Way::Tabled(worth) => {
                let ledger = arithmetic(&mut self.journal, &mut self.ledger);
                let node = ledger.expect("tables come with it").new_number(worth);
                self.remember(index, hash, node);
                self.finished += 1;
                self.top().next += 1;
                return Some(self.add_conjunct(node));
            }
        };
        let component = self.components.get(index);
        let view = View::new(&self.graph, &self.solver, component, &mut self.scratch);
        let (model, solver) = (&self.model, &self.solver);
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
        (self.top().stage, self.top().stopwatch) = (Stage::First(lit), stopwatch);
        self.top().satisfied = satisfied && self.model[lit.var().index()] == lit;
        self.solver.decide(lit);
        Some(Next::Open)
    }

    #[inline]
    fn try_tables(&mut self, index: usize) -> Way {
        // A hidden component has to be the constant true, or the split above it takes both branches.
        if self.tabulator.tables.is_none() || !self.graph.has_visible(self.components.get(index)) {
            return Way::Split(None);
        }
        let misses = 1 + self.decisions + self.tabulator.finished;
        let (ticks, reuse) = (self.ticks(), self.cache.hits as f32 / misses as f32);
        let component = self.components.get(index);
        let view = View::new(&self.graph, &self.solver, component, &mut self.scratch);
        let (roles, now) = (&self.formula.roles, Standing { ticks, reuse });
        self.tabulator.try_on(&view, &mut self.residual, roles, now)
    }

    #[inline]
    pub(super) fn count_split(&mut self) {
        self.decisions += 1;
        self.brancher.ticks += 40;
        if (self.decisions).is_multiple_of(self.options.tuning.score_half_life) {
            self.solver.halve_scores();
        }
    }

    /// Without the unit rule the solver has no clauses, so the search looks for a false one itself.
    fn closes(&mut self) -> bool {
        let (Stage::First(_) | Stage::Second(..), Some(&lit)) =
            (self.top().stage, self.solver.trail().last())
        else {
            return false;
        };
        let component = self.top().component;
        let component = self.components.get(component);
        let view = View::new(&self.graph, &self.solver, component, &mut self.scratch);
        let Some(clause) = view.false_clause(!lit) else {
            return false;
        };
        drop(view);
        self.closed += 1;
        self.draw_false(&clause);
        true
    }

    /// False if it is closed without a conflict of the solver. The search cannot pause here, so a
    /// run of closed branches must not go on probing.
    pub(super) fn open_branch(&mut self, may_probe: bool) -> Result<bool, Conflict> {
        let outcome = self.solver.settle().and_then(|()| {
            let worthwhile = may_probe
                && self.probes_due > 0
                && !self.top().satisfied
                && self.left_open.is_none();
            match worthwhile.then(|| self.probe()) {
                Some(Outcome::Unsat(conflict)) => Err(conflict),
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
            &self.graph,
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
        let tangled = parts.clone().any(|index| {
            let component = self.components.get(index);
            let view = View::new(&self.graph, &self.solver, component, &mut self.scratch);
            view.lone_clause().is_none()
        });
        if tangled {
            self.components.join_from(parts.start);
        }
    }

    /// Looks for a model of the top frame's component.
    fn probe(&mut self) -> Outcome {
        let component = self.top().component;
        let vars = members(self.graph.parts(self.components.get(component)).0).map(Var::new);
        self.scope.clear();
        self.scope.extend(vars);
        let outcome = self.prober.solve(
            &mut self.solver,
            &self.scope,
            self.options.tuning.probe_ticks,
        );
        self.probes += 1;
        if let Outcome::Sat = outcome {
            for &var in &self.scope {
                self.model[var.index()] = self.solver.phase(var);
            }
            self.top().satisfied = true;
            self.probes_due = self.probes_due.saturating_sub(1);
        }
        outcome
    }

    pub(super) fn satisfy(&mut self, dag: &mut Dag) -> Next {
        if self.left_open.is_some() {
            return Next::Open;
        }
        match self.probe() {
            Outcome::Sat => self.finish_frame(NodeId::TRUE),
            Outcome::Unsat(conflict) => self.close(dag, conflict),
            Outcome::Unknown => Next::Satisfy,
        }
    }

    #[inline]
    pub(super) fn remember(&mut self, component: usize, hash: u32, node: NodeId) {
        if self.options.cache && self.left_open.is_none() {
            self.cache
                .insert(self.components.get(component), hash, node);
        }
    }
}
