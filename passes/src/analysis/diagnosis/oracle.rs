//! A SAT solver for one part of an instance, and the groundedness test on it.

use nnfc_ir::{Clauses, Limits, Lit, Result, Var};

use crate::sat::Solver;

/// Clauses that share no variable with the rest, and the health variables among them.
#[derive(Clone, Default)]
pub(super) struct Part {
    pub clauses: Clauses,
    pub components: Vec<Var>,
}

pub(super) struct Oracle {
    pub solver: Solver,
    pub components: Vec<Var>,
}

impl Oracle {
    pub fn new(part: &Part, limits: &Limits) -> Self {
        let (mut solver, components) = (Solver::new(limits), part.components.clone());
        // Components are first tried as healthy.
        solver.declare(components.iter().map(|var| var.lit(false)));
        solver.add_clauses(&part.clauses);
        Self { solver, components }
    }

    /// Whether there is a model in which no component is faulty but those of `suspects`, which
    /// is sorted.
    pub fn solve_among(&mut self, suspects: &[Var]) -> Result<bool> {
        Ok(self.solver.solve(&self.healthy_but(suspects))?)
    }

    /// Whether there is a model, looking first where few components are faulty: each conflict
    /// adds one suspect. A model of a large system found without that has faults all over.
    pub fn solve_sparingly(&mut self) -> Result<bool> {
        let mut healthy = self.healthy_but(&[]);
        while !self.solver.solve(&healthy)? {
            match healthy.iter().rposition(|&lit| self.solver.failed(lit)) {
                Some(at) => healthy.remove(at),
                None => return Ok(false),
            };
        }
        Ok(true)
    }

    fn healthy_but(&self, suspects: &[Var]) -> Vec<Lit> {
        let is_healthy = |var: &&Var| suspects.binary_search(var).is_err();
        let others = self.components.iter().filter(is_healthy);
        others.map(|var| var.lit(false)).collect()
    }

    /// The components that are faulty in the model just found.
    pub fn faulty(&self) -> Vec<Var> {
        let is_faulty = |var: &Var| self.solver.value(var.lit(true));
        self.components.iter().copied().filter(is_faulty).collect()
    }

    /// Rules out `diagnosis` and its supersets.
    pub fn block(&mut self, diagnosis: &[Var]) {
        let one_is_healthy = diagnosis.iter().map(|var| var.lit(false));
        self.solver.add_clause(one_is_healthy);
    }

    /// The groundedness test: whether the health of all other components entails that each of
    /// the sorted `diagnosis` is faulty, so that no proper subset is a diagnosis.
    pub fn is_grounded(&mut self, diagnosis: &[Var]) -> Result<bool> {
        Ok(self.smaller(diagnosis)?.is_none())
    }

    /// A diagnosis that is a proper subset of the sorted `diagnosis`.
    pub fn smaller(&mut self, diagnosis: &[Var]) -> Result<Option<Vec<Var>>> {
        let switch = self.solver.fresh().lit(true);
        let negation = diagnosis.iter().map(|var| var.lit(false));
        self.solver.add_clause(negation.chain([!switch]));
        let mut assumptions = self.healthy_but(diagnosis);
        assumptions.push(switch);
        let smaller = self.solver.solve(&assumptions)?.then(|| self.faulty());
        self.solver.add_clause([!switch]);
        Ok(smaller)
    }
}
