//! A SAT solver for one part of an instance, and the groundedness test on it.

use nnfc_ir::{Limits, Lit, Result, Var};

use super::instance::Part;
use crate::sat::Solver;

pub(super) struct Oracle {
    solver: Solver,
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

    pub fn add(&mut self, clause: impl IntoIterator<Item = Lit>) {
        self.solver.add_clause(clause);
    }

    pub fn solve(&mut self, assumptions: impl IntoIterator<Item = Lit>) -> Result<bool> {
        Ok(self.solver.solve(&Vec::from_iter(assumptions))?)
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
        let others = self
            .components
            .iter()
            .filter(|var| suspects.binary_search(var).is_err());
        others.map(|var| var.lit(false)).collect()
    }

    /// The value of `var` in the model just found.
    pub fn value(&self, var: Var) -> bool {
        self.solver.value(var.lit(true))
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
        self.solver.failed(lit)
    }

    /// Rules out `diagnosis` and its supersets.
    pub fn block(&mut self, diagnosis: &[Var]) {
        self.add(diagnosis.iter().map(|var| var.lit(false)));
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
