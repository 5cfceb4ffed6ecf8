//! The cheapest models. In a compiled circuit they are shortest paths. On a source, a MaxSAT search
//! takes turns with the compilation.

use nnfc_ir::{Circuit, Clauses, Dag, NodeId, Properties, Result, Stop, Var};

use super::cost::{Cost, cheapest_values};
use super::marginal::cheapest_assignments;
use super::ranking::rank;
use super::walk::term;
use crate::Context;
use crate::engine::Aside;
use crate::number::semiring::Semiring;
use crate::query::fold::Fold;
use crate::query::fold::weights::{self, Weights};
use crate::query::{Model, Query};
use crate::sat::{MaxSat, Solver, unless_spent};

impl Query<'_> {
    /// Up to `count` models, the cheapest first. No two agree on all variables of `only`.
    pub(super) fn cheapest_models(
        &mut self,
        costs: &Weights<Cost>,
        only: Option<&[Var]>,
        count: usize,
    ) -> Result<Vec<Model>> {
        // To list no model twice, a circuit must have each in only one way.
        let need = if count > 1 {
            Properties::DDNNF
        } else {
            Properties::DNNF
        };
        if let Some(source) = self.source_for_aside(need) {
            let mut cores = Cores {
                distinct: only.map_or_else(|| source.vars.visible().collect(), <[Var]>::to_vec),
                source,
                costs,
                running: None,
                found: Vec::new(),
                count,
            };
            self.finish_beside(need, &mut cores)?;
            if cores.has_ended() {
                return Ok(cores.found);
            }
        }
        if count > 1 || !self.is_settled(costs)? {
            self.finish(need)?;
        }
        let on = self.evaluator();
        match only {
            _ if count == 1 => Ok(Vec::from_iter(cheapest_model(&on.fold(costs.clone()))?)),
            None => Ok(rank(&on.fold(costs.clone()), count)?),
            Some(only) => {
                let complete = |lits: Vec<_>| {
                    let mut fold = on.fold(costs.clone());
                    lits.iter().for_each(|&lit| _ = fold.weights.assume(lit));
                    Ok(cheapest_model(&fold)?.expect("the assignment is that of a model"))
                };
                let assignments = cheapest_assignments(on, costs.clone(), only, count)?;
                assignments.into_iter().map(complete).collect()
            }
        }
    }

    /// Whether the circuit is partial, and its open branches could not win even at no cost.
    fn is_settled(&mut self, costs: &Weights<Cost>) -> Result<bool, Stop> {
        if !self.has(Properties::DNNF | Properties::PARTIAL) {
            return Ok(false);
        }
        let mut fold = self.evaluator().fold(costs.clone());
        let closed = fold.total()?;
        fold.open = Cost::one();
        Ok(closed == fold.total()?)
    }
}

/// The MaxSAT search, which is set up at its first turn. It rules out each model that it finds.
struct Cores<'a> {
    source: Circuit,
    costs: &'a Weights<Cost>,
    /// The variables on which any two models have to differ.
    distinct: Vec<Var>,
    running: Option<(Solver, MaxSat)>,
    found: Vec<Model>,
    /// How many models are wanted, or are known to exist if that is fewer.
    count: usize,
}

impl Aside for Cores<'_> {
    fn run(&mut self, ticks: u64, dag: &mut Dag, context: &mut Context) -> Result<(), Stop> {
        let vars = &self.source.vars;
        if self.running.is_none() {
            let mut solver = Solver::of_circuit(dag, &self.source, &context.limits)?;
            if self.count > 1 {
                solver.declare(self.distinct.iter().map(|var| var.lit(true)));
            }
            let met = weights::lits_of(solver.vars().into_iter());
            let costs = met.filter_map(|lit| Some((lit, self.costs.lits.get(lit.index())?.0)));
            self.running = Some((solver, MaxSat::new(costs.filter(|it| it.1 > 0))));
        }
        let (solver, search) = self.running.as_mut().expect("it has just been set up");
        solver.allow(ticks);
        while self.found.len() < self.count {
            match unless_spent(search.run(solver, &mut Clauses::default(), Solver::fresh))? {
                None => break,
                Some(false) => self.count = self.found.len(),
                Some(true) => {
                    let mut model = cheapest_values(vars, self.costs);
                    let met = vars.visible().filter(|&var| solver.has_met(var));
                    solver.model(met).into_iter().for_each(|lit| model.set(lit));
                    if self.found.len() + 1 < self.count {
                        solver.add_clause(
                            self.distinct.iter().map(|&var| var.lit(!model.value(var))),
                        );
                    }
                    self.found.push(model);
                }
            }
        }
        Ok(())
    }

    fn has_ended(&self) -> bool {
        self.found.len() == self.count
    }
}

/// A cheapest model, if there is any. The weights of `fold` tell what is assumed.
fn cheapest_model(fold: &Fold<Cost>) -> Result<Option<Model>, Stop> {
    let free = cheapest_values(&fold.on.circuit.vars, &fold.weights);
    Ok(cheapest_term(fold)?.map(|leaves| free.with_leaves(fold.on.dag, &leaves)))
}

/// The leaves of a cheapest way to satisfy the circuit, if there is a way.
pub(super) fn cheapest_term(fold: &Fold<Cost>) -> Result<Option<Vec<NodeId>>, Stop> {
    let values = fold.values()?;
    let possible = fold.total_of(&values) != Cost::zero();
    Ok(possible.then(|| term(fold.on, |or, child| values[child] == values[or])))
}
