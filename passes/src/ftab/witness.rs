//! The first model for an estimate. The engine's own probe finds most at once, and a local search
//! or CaDiCaL the rest. It is kept in the circuit's variables, so it outlasts a restart.

use fastrand::Rng;
use nnfc_ir::{Limits, Lit, Stop, Var};
use rustc_hash::FxHashMap;

use crate::sat::Solver;
use crate::tableau::Search;
use crate::tuning::Tuning;

#[derive(Default)]
pub(super) struct Witness {
    model: FxHashMap<Var, bool>,
    solver: Option<Solver>,
}

impl Witness {
    /// Whether `search` has a model after about `ticks` of work.
    pub(super) fn find(
        &mut self,
        search: &mut Search,
        ticks: u64,
        tuning: &Tuning,
        rng: &mut Rng,
        limits: &Limits,
    ) -> Result<bool, Stop> {
        if search.has_witness() {
            return Ok(true);
        }
        // A walk does not look at the limits.
        let (known, patience) = (
            |name| self.model.get(&name).copied(),
            (ticks / 2).min(30 * tuning.walk_ticks),
        );
        if let Some(model) = search.find_witness(known, patience, rng) {
            self.keep(model);
            return Ok(true);
        } else if search.formula.refuted {
            return Ok(false);
        }
        let conflicts = u32::try_from(ticks / tuning.ticks_per_conflict + 1).unwrap_or(u32::MAX);
        let formula = &search.formula;
        let solver = self.solver.get_or_insert_with(|| {
            let mut solver = Solver::new(limits);
            for clause in &formula.clauses {
                solver.add_clause(clause.iter().map(|&lit| formula.name(lit)));
            }
            solver
        });
        match solver.solve_within(&[], conflicts)? {
            Some(true) => {
                let model = solver.model(formula.names.iter().copied());
                self.keep(model);
                return Ok(
                    (search.find_witness(|name| self.model.get(&name).copied(), 0, rng)).is_some(),
                );
            }
            Some(false) => search.formula.refuted = true,
            None => {}
        }
        Ok(false)
    }

    /// The same for another route, whose formula has other variables.
    pub(super) fn without_solver(self) -> Self {
        Self {
            solver: None,
            ..self
        }
    }

    fn keep(&mut self, model: Vec<Lit>) {
        self.solver = None;
        (self.model).extend(model.iter().map(|lit| (lit.var(), lit.is_positive())));
    }
}
