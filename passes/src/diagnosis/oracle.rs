//! A SAT solver for one part of an instance, and the groundedness test on it.

use nnfc_ir::{Limits, Lit, Result, Var};
use rustc_hash::FxHashMap;

use super::instance::Part;
use crate::sat::Solver;

/// It numbers variables anew, so that a small part of a large instance makes a small solver.
pub(super) struct Oracle {
    solver: Solver,
    /// What each variable's positive literal is in the solver.
    local: FxHashMap<Var, Lit>,
    pub components: Vec<Var>,
}

impl Oracle {
    pub fn new(part: &Part, limits: &Limits) -> Self {
        let mut solver = Solver::new(0, limits);
        // The solver tries true first, which should mean healthy.
        let components = part.components.iter();
        let local = components
            .map(|&var| (var, solver.fresh().lit(false)))
            .collect();
        let components = part.components.clone();
        let mut oracle = Self {
            solver,
            local,
            components,
        };
        for clause in part.clauses.iter() {
            oracle.add(clause.iter().copied());
        }
        oracle
    }

    fn translate(&mut self, lits: impl IntoIterator<Item = Lit>) -> Vec<Lit> {
        let translate = |lit: Lit| {
            let entry = self.local.entry(lit.var());
            signed(*entry.or_insert_with(|| self.solver.fresh().lit(true)), lit)
        };
        lits.into_iter().map(translate).collect()
    }

    pub fn add(&mut self, clause: impl IntoIterator<Item = Lit>) {
        let clause = self.translate(clause);
        self.solver.add_clause(clause);
    }

    pub fn solve(&mut self, assumptions: impl IntoIterator<Item = Lit>) -> Result<bool> {
        let assumptions = self.translate(assumptions);
        Ok(self.solver.solve(&assumptions)?)
    }

    /// Whether there is a model in which no component is faulty but those of `suspects`, which
    /// is sorted.
    pub fn solve_among(&mut self, suspects: &[Var]) -> Result<bool> {
        let healthy = self.healthy_but(suspects);
        self.solve(healthy)
    }

    /// Whether there is a model, looking first where few components are faulty: each conflict
    /// adds one suspect. A model of a large system found without that has faults all over.
    pub fn solve_sparingly(&mut self) -> Result<bool> {
        let mut healthy = self.translate(self.healthy_but(&[]));
        while !self.solver.solve(&healthy)? {
            match healthy.iter().rposition(|&lit| self.solver.failed(lit)) {
                Some(at) => healthy.remove(at),
                None => return Ok(false),
            };
        }
        Ok(true)
    }

    fn healthy_but(&self, suspects: &[Var]) -> Vec<Lit> {
        let others = self
            .components
            .iter()
            .filter(|var| suspects.binary_search(var).is_err());
        others.map(|var| var.lit(false)).collect()
    }

    /// The value of `var` in the model just found.
    pub fn value(&self, var: Var) -> bool {
        self.local
            .get(&var)
            .is_some_and(|&lit| self.solver.value(lit))
    }

    /// The components that are faulty in the model just found.
    pub fn faulty(&self) -> Vec<Var> {
        self.components
            .iter()
            .copied()
            .filter(|&var| self.value(var))
            .collect()
    }

    /// Whether the refutation just found used the assumption `lit`.
    pub fn failed(&self, lit: Lit) -> bool {
        self.solver.failed(signed(self.local[&lit.var()], lit))
    }

    /// Rules out `diagnosis` and its supersets.
    pub fn block(&mut self, diagnosis: &[Var]) {
        self.add(diagnosis.iter().map(|var| var.lit(false)));
    }

    /// The groundedness test: whether the health of all other components entails that each of
    /// the sorted `diagnosis` is faulty, so that no proper subset is a diagnosis.
    pub fn is_grounded(&mut self, diagnosis: &[Var]) -> Result<bool> {
        let switch = self.solver.fresh().lit(true);
        let negation = self.translate(diagnosis.iter().map(|var| var.lit(false)));
        self.solver
            .add_clause(negation.into_iter().chain([!switch]));
        let mut assumptions = self.translate(self.healthy_but(diagnosis));
        assumptions.push(switch);
        let has_smaller = self.solver.solve(&assumptions)?;
        self.solver.add_clause([!switch]);
        Ok(!has_smaller)
    }
}

/// `positive` with the sign of `lit`.
fn signed(positive: Lit, lit: Lit) -> Lit {
    if lit.is_positive() {
        positive
    } else {
        !positive
    }
}
