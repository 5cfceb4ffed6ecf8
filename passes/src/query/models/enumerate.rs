//! Streaming the models of any circuit.
//!
//! A compiled circuit is walked. Any other would keep its reader waiting for a compilation that
//! may never end, so the SAT solver and the compiler take turns with doubling effort: the solver
//! hands out models at once, and the walk, once there is one, skips them.

use std::ops::ControlFlow::{self, Break, Continue};

use nnfc_ir::{Clauses, Properties, Result, Stop, Vars};
use rustc_hash::FxHashSet;

use super::walk::Walk;
use crate::query::fold::tracker::Tracker;
use crate::query::{Model, Query};
use crate::sat::Solver;

/// The effort of the first turn.
const MODELS: u64 = 128;
const CONFLICTS: u32 = 10_000;
const DECISIONS: u64 = 10_000;

/// A circuit with at most this many nodes is compiled at once, and its models come sorted.
const SMALL: usize = 512;
/// That is, unless it declares more variables than this: each costs a compilation much memory.
const FEW_VARIABLES: usize = 1 << 16;

/// The SAT solver's side of the turns.
struct Enumerator {
    solver: Solver,
    /// While it holds just one slice of the circuit, the clauses that rule out the models so far.
    blocked: Option<Clauses>,
    /// The model that was given last.
    model: Option<Model>,
}

impl Enumerator {
    /// The next model that differs from the last only in variables that the solver has not met.
    /// Those are free, so they count up in binary.
    fn vary(&mut self, vars: &Vars) -> Option<Model> {
        let mut model = self.model.take()?;
        let free = vars.visible().filter(|&var| !self.solver.has_met(var));
        model.count_up(free).then_some(model)
    }
}

impl Query<'_> {
    /// Calls `visit` with each model, once, until it breaks. The first models come without
    /// waiting for a compilation; from a compiled circuit, memory does not grow with their number.
    pub fn models(&mut self, mut visit: impl FnMut(&Model) -> ControlFlow<()>) -> Result<()> {
        let mut given = FxHashSet::default();
        if let Some(stop) = self.halted() {
            let has_enough = self.has(Properties::LINKLESS) && self.walk(&mut visit)?.is_break();
            return if has_enough { Ok(()) } else { Err(stop.into()) };
        }
        let mut search = None;
        let mut effort = 1;
        while !self.is_finished(Properties::LINKLESS) {
            let waits = effort == 1
                && self.circuit.vars.len() <= FEW_VARIABLES
                && self.dag.reachable(self.circuit.root).len() <= SMALL;
            if !waits && let Break(()) = self.search(&mut search, effort, &mut given, &mut visit)? {
                return Ok(());
            }
            match self.advance(Properties::LINKLESS, Some(DECISIONS.saturating_mul(effort)))? {
                None | Some(Stop::Budget) => effort = effort.saturating_mul(2),
                Some(stop) => return Err(stop.into()),
            }
        }
        let mut visit_new = |model: &Model| match !given.is_empty() && given.remove(model) {
            true => Continue(()),
            false => visit(model),
        };
        self.walk(&mut visit_new).map(drop)
    }

    /// One turn of the solver. Breaks if `visit` does or no model is left.
    fn search(
        &mut self,
        search: &mut Option<Enumerator>,
        effort: u64,
        given: &mut FxHashSet<Model>,
        visit: &mut impl FnMut(&Model) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>> {
        let vars = self.circuit.vars.clone();
        let conflicts = CONFLICTS.saturating_mul(effort.try_into().unwrap_or(u32::MAX));
        let search = match search {
            Some(search) => search,
            None => {
                let slice = self.slice()?;
                search.insert(Enumerator {
                    blocked: slice.is_some().then(Clauses::default),
                    solver: slice.map_or_else(|| self.new_solver(), Ok)?,
                    model: None,
                })
            }
        };
        for _ in 0..MODELS.saturating_mul(effort) {
            let model = match search.vary(&vars) {
                Some(model) => model,
                None => match search.solver.solve_within(&self.assumed, conflicts)? {
                    None => break,
                    Some(false) => {
                        let Some(blocked) = search.blocked.take() else {
                            return Ok(Break(()));
                        };
                        search.solver = self.new_solver()?;
                        search.solver.add_clauses(&blocked);
                        continue;
                    }
                    Some(true) => {
                        let model = Model::new(&vars, |var| search.solver.value(var.lit(true)));
                        let bound = vars.visible().filter(|&var| search.solver.has_met(var));
                        let clause = Vec::from_iter(bound.map(|var| var.lit(!model.value(var))));
                        search.solver.add_clause(clause.iter().copied());
                        if let Some(blocked) = &mut search.blocked {
                            blocked.push(clause);
                        }
                        model
                    }
                },
            };
            if visit(&model).is_break() {
                return Ok(Break(()));
            }
            given.insert(model.clone());
            search.model = Some(model);
        }
        Ok(Continue(()))
    }

    /// Visits the models of the prepared circuit that need no open branch.
    fn walk(
        &mut self,
        visit: &mut impl FnMut(&Model) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>> {
        let vars = self.circuit.vars.clone();
        let (on, trackers) = self.tracking();
        let truths = Tracker::of(&mut trackers.truths, on)?;
        if !truths.total() {
            return Ok(Continue(()));
        }
        let walk = Walk::new(on, &vars);
        let by_terms = on.circuit.properties.contains(Properties::DDNNF) && on.nodes.len() > SMALL;
        Ok(match by_terms {
            true => walk.by_terms(&truths.values, visit)?,
            false => walk.by_variables(truths, visit)?,
        })
    }
}
