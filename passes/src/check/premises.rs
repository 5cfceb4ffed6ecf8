//! What follows from a small set of clauses: by unit propagation if possible, else by a solver.
//!
//! The unit rule is written out here so that a fault in the engine's cannot also fool the checker.

use nnfc_ir::{Clauses, Lit, Stop};

use super::Checker;
use crate::sat::Solver;

/// Clauses under a growing assignment. The tables serve one set of clauses after another.
pub(super) struct Premises<'a> {
    checker: &'a Checker,
    clauses: Clauses,
    /// By literal, the clauses that hold it, and whether it is true.
    occurrences: Vec<Vec<u32>>,
    truth: Vec<bool>,
    pub(super) trail: Vec<Lit>,
    solver: Option<Solver>,
    /// Literals read so far.
    pub(super) work: usize,
}

impl<'a> Premises<'a> {
    /// What a call of the solver counts as, besides its literals.
    const CALL: usize = 5000;

    pub(super) fn new(var_count: usize, checker: &'a Checker) -> Self {
        Self {
            checker,
            clauses: Clauses::default(),
            occurrences: vec![Vec::new(); 2 * var_count],
            truth: vec![false; 2 * var_count],
            trail: Vec::new(),
            solver: None,
            work: 0,
        }
    }

    /// Replaces the clauses. Returns false if their units contradict them.
    pub(super) fn load(&mut self, clauses: Clauses) -> bool {
        self.undo(0);
        self.solver = None;
        for lit in self.clauses.lits() {
            self.occurrences[lit.index()].clear();
        }
        let mut units = Vec::new();
        for (index, clause) in clauses.iter().enumerate() {
            clause
                .iter()
                .for_each(|lit| self.occurrences[lit.index()].push(index as u32));
            units.extend((clause.len() < 2).then(|| clause.first().copied()));
        }
        self.work += clauses.lits().len();
        self.clauses = clauses;
        units
            .into_iter()
            .all(|unit| unit.is_some_and(|lit| self.assign(lit)))
    }

    pub(super) fn clauses(&self) -> &Clauses {
        &self.clauses
    }

    pub(super) fn is_true(&self, lit: Lit) -> bool {
        self.truth[lit.index()]
    }

    /// Makes `lit` true and propagates. Returns false on a conflict.
    pub(super) fn assign(&mut self, lit: Lit) -> bool {
        if self.is_true(lit) || self.is_true(!lit) {
            return self.is_true(lit);
        }
        let mut next = self.trail.len();
        self.truth[lit.index()] = true;
        self.trail.push(lit);
        while let Some(&lit) = self.trail.get(next) {
            next += 1;
            self.work += self.occurrences[(!lit).index()].len();
            for &index in &self.occurrences[(!lit).index()] {
                let clause = self.clauses[index as usize].iter();
                let mut left = clause.filter(|&&other| !self.truth[(!other).index()]);
                match (left.next(), left.next()) {
                    (None, _) => return false,
                    (Some(&unit), None) if !self.truth[unit.index()] => {
                        self.truth[unit.index()] = true;
                        self.trail.push(unit);
                    }
                    _ => {}
                }
            }
        }
        true
    }

    /// Keeps only the first `length` literals of the trail.
    pub(super) fn undo(&mut self, length: usize) {
        self.trail
            .drain(length..)
            .for_each(|lit| self.truth[lit.index()] = false);
    }

    /// The clauses that the assignment does not satisfy, without their false literals.
    pub(super) fn residual(&mut self) -> Clauses {
        self.work += self.clauses.lits().len();
        let mut residual = Clauses::default();
        for clause in self.clauses.iter() {
            if !clause.iter().any(|&lit| self.is_true(lit)) {
                residual.push(clause.iter().copied().filter(|&lit| !self.is_true(!lit)));
            }
        }
        residual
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
        let before = self.trail.len();
        let consistent = clause.iter().all(|&lit| self.assign(!lit));
        let assumptions = consistent.then(|| self.trail.clone());
        self.undo(before);
        let Some(assumptions) = assumptions else {
            return Ok(None);
        };
        self.work += Self::CALL + self.clauses.lits().len();
        let Checker { limits, conflicts } = self.checker;
        let solver = (self.solver).get_or_insert_with(|| Solver::of_clauses(&self.clauses, limits));
        Ok(match solver.solve_within(&assumptions, *conflicts)? {
            Some(false) => None,
            Some(true) => Some(solver.model(solver.vars())),
            None => Some(Vec::new()),
        })
    }
}
