//! What follows from a small set of clauses: by unit propagation if possible, else by a solver.

use nnfc_ir::{Clauses, Lit, Stop};

use super::Checker;
use crate::sat::{Propagator, Solver};

pub(super) struct Premises<'a> {
    checker: &'a Checker,
    pub units: Propagator,
    /// Made when it is first needed.
    solver: Option<Solver>,
}

impl<'a> Premises<'a> {
    /// What a call of the solver counts as, besides its literals.
    const CALL: usize = 5000;

    pub(super) fn new(var_count: usize, checker: &'a Checker) -> Self {
        Self {
            checker,
            units: Propagator::new(var_count),
            solver: None,
        }
    }

    /// Replaces the clauses. Returns false if their units contradict them.
    pub(super) fn load(&mut self, clauses: Clauses) -> bool {
        self.solver = None;
        self.units.load(clauses)
    }

    /// Whether the clauses and the assignment are found to imply each of `others`.
    pub(super) fn imply<'c>(
        &mut self,
        others: impl Iterator<Item = &'c [Lit]>,
    ) -> Result<bool, Stop> {
        for clause in others {
            if self.refute(clause)?.is_some() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// None if the clauses and the assignment imply `clause`. Otherwise a model of theirs that
    /// falsifies it, or no literals if the solver gave up.
    pub(super) fn refute(&mut self, clause: &[Lit]) -> Result<Option<Vec<Lit>>, Stop> {
        let (units, Checker { limits, conflicts }) = (&mut self.units, self.checker);
        let before = units.trail.len();
        let consistent = clause.iter().all(|&lit| units.assume(!lit));
        let assumptions = consistent.then(|| units.trail.clone());
        units.undo(before);
        let Some(assumptions) = assumptions else {
            return Ok(None);
        };
        units.work += Self::CALL + units.clauses.lits().len();
        let solver =
            (self.solver).get_or_insert_with(|| Solver::of_clauses(&units.clauses, limits));
        Ok(match solver.solve_within(&assumptions, *conflicts)? {
            Some(false) => None,
            Some(true) => Some(solver.model(solver.vars())),
            None => Some(Vec::new()),
        })
    }
}
