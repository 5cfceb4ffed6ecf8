//! The first model for an estimate. The engine's own probe finds most at once, and a local search
//! or CaDiCaL the rest. It is kept in the circuit's variables too, so it outlasts a restart.

use fastrand::Rng;
use nnfc_ir::{Limits, Lit, Stop, Var};
use rustc_hash::FxHashMap;

use crate::engine::output::Numbers;
use crate::engine::schedule::Route;
use crate::number::amount::Amount;
use crate::sat::Solver;

#[derive(Default)]
pub(super) struct Witness {
    /// The generation of the route that `model` and `solver` are for.
    generation: u32,
    model: Option<Vec<Lit>>,
    solver: Option<Solver>,
    /// By variable of the circuit: its value in the last model.
    known: FxHashMap<Var, bool>,
}

impl Witness {
    /// A model of the formula of `route`, if it has one after about `ticks` of work.
    pub(super) fn find<N: Amount>(
        &mut self,
        route: &mut Route<Numbers<N>>,
        ticks: u64,
        rng: &mut Rng,
        limits: &Limits,
    ) -> Result<Option<&[Lit]>, Stop> {
        if std::mem::replace(&mut self.generation, route.generation) != route.generation {
            (self.model, self.solver) = (None, None);
        }
        if self.model.is_some() {
            return Ok(self.model.as_deref());
        }
        let (tuning, search) = (route.tuning(), &mut route.team.leader);
        // A local search does not look at the limits.
        let patience = (ticks / 2).min(30 * tuning.walk_ticks);
        self.model = search.find_model(|name| self.known.get(&name).copied(), patience, rng);
        let formula = &search.formula;
        if self.model.is_none() && !formula.refuted {
            let solver = self.solver.get_or_insert_with(|| {
                let mut solver = Solver::new(limits);
                for clause in &formula.clauses {
                    solver.add_clause(clause.iter().map(|&lit| formula.name(lit)));
                }
                solver
            });
            let conflicts = u32::try_from(ticks / tuning.ticks_per_conflict + 1);
            match solver.solve_within(&[], conflicts.unwrap_or(u32::MAX))? {
                Some(true) => {
                    let model = solver.model(formula.names.iter().copied());
                    (self.known).extend(model.iter().map(|lit| (lit.var(), lit.is_positive())));
                    self.model = search.find_model(|name| self.known.get(&name).copied(), 0, rng);
                }
                Some(false) => search.formula.refuted = true,
                None => {}
            }
        }
        if let Some(model) = &self.model {
            let names = model.iter().map(|&lit| search.formula.name(lit));
            (self.known).extend(names.map(|lit| (lit.var(), lit.is_positive())));
            self.solver = None;
        }
        Ok(self.model.as_deref())
    }
}
