//! A skeleton: the circuit of what is left when defined variables are eliminated, as for a count.
//!
//! It says that each of those is false, and so has one model for each model of the source, with the
//! same weight and the same values of all other variables. That is enough for their marginals, and
//! for a sample, which the definitions then complete.

use std::sync::Arc;

use nnfc_ir::{Circuit, Cnf, Dag, Lit, Properties, Result, Role, Stop, Var};

use super::count::uneven;
use crate::Context;
use crate::engine::methods::{self, Cones, Goal, Input, Keeps};
use crate::engine::options::Options;
use crate::engine::prepare::{Definition, clauses_of};
use crate::engine::schedule::Scheduler;
use crate::tuning::Tuning;

/// A source as clauses, of which any number of skeletons can be made.
pub(crate) struct Clausal {
    source: Circuit,
    cnf: Cnf,
}

impl Clausal {
    pub(crate) fn of(dag: &mut Dag, circuit: &Circuit, context: &Context) -> Result<Self> {
        let (source, cnf) = clauses_of(dag, circuit, context)?;
        Ok(Self { source, cnf })
    }

    /// The number of literals in the clauses.
    pub(crate) fn size(&self) -> usize {
        self.cnf.clauses.lits().len()
    }

    /// Begins on a skeleton in which the variables of `kept` stay.
    pub(crate) fn begin(
        &self,
        kept: &[Var],
        options: &Options,
        context: &Context,
    ) -> Result<SkeletonSearch, Stop> {
        let mut stays = Vec::from_iter(uneven(&self.source.vars));
        stays.resize(self.source.vars.len(), false);
        kept.iter().for_each(|var| stays[var.index()] = true);
        let goal = Goal {
            cnf: &self.cnf,
            keeps: Keeps::Definitions,
            uneven: Arc::from(stays),
            options,
            bounds: None,
        };
        let mut dag = Dag::new();
        let route = goal.route(&mut dag, context)?;
        Ok(SkeletonSearch {
            scheduler: Scheduler::new(route, methods::for_circuit(None)),
            source: self.source.clone(),
            dag,
        })
    }
}

/// A skeleton that is under way.
pub(crate) struct SkeletonSearch {
    scheduler: Scheduler<'static, Dag>,
    source: Circuit,
    dag: Dag,
}

impl SkeletonSearch {
    /// Whether any variable has left with its clauses. If not, it is the work of a whole circuit.
    pub(crate) fn is_shortened(&self) -> bool {
        self.scheduler.route.formula().shortened
    }

    /// About the logarithm of the work that its decomposition promises.
    pub(crate) fn cost(&self) -> f64 {
        self.scheduler.route.team.order.cost
    }

    /// What its search has worked.
    pub(crate) fn ticks(&self) -> u64 {
        self.scheduler.route.work()
    }

    /// Goes on for about `ticks`. Once it has given the skeleton, it is of no more use.
    pub(crate) fn run(
        &mut self,
        ticks: u64,
        context: &mut Context,
    ) -> Result<Option<Skeleton>, Stop> {
        let Some(root) = self.scheduler.run(&mut self.dag, ticks, context)? else {
            return Ok(None);
        };
        let formula = &mut self.scheduler.route.team.leader.formula;
        let mut circuit = self.source.with_root(root.node(), Properties::DDNNF);
        for &helper in &formula.promoted {
            circuit.vars_mut().set_role(helper, Role::Visible);
        }
        context.count("skeletons", 1);
        Ok(Some(Skeleton {
            dag: std::mem::take(&mut self.dag),
            circuit,
            definitions: Definitions(formula.definitions.take().unwrap_or_default()),
        }))
    }
}

pub(crate) struct Skeleton {
    pub(crate) dag: Dag,
    /// Helpers of the source may be visible in it.
    pub(crate) circuit: Circuit,
    pub(crate) definitions: Definitions,
}

impl Skeleton {
    /// The cones of the dropped variables.
    pub(crate) fn into_cones(self, tuning: &'static Tuning) -> Cones {
        let (dag, Circuit { root, vars, .. }) = (&self.dag, &self.circuit);
        let unless_hidden = |var| match vars.is_visible(var) {
            true => Input::Free,
            false => Input::Constrained,
        };
        let mut inputs = Vec::from_iter(vars.iter().map(unless_hidden));
        for lit in dag.lits_among(&dag.reachable(*root)) {
            inputs[lit.var().index()] = Input::Constrained;
        }
        for lit in dag.lits_among(&dag.conjuncts(*root)) {
            inputs[lit.var().index()] = Input::Fixed(lit.is_positive());
        }
        Cones::new(self.definitions.0, inputs, tuning)
    }
}

/// Of the variables that a skeleton has dropped, in the order in which they left.
pub(crate) struct Definitions(Vec<Definition>);

impl Definitions {
    pub(crate) fn vars(&self) -> impl Iterator<Item = Var> {
        self.0.iter().map(|definition| definition.var)
    }

    /// Turns the `values` of a model of the skeleton into those of a model of the source.
    pub(crate) fn complete(&self, values: &mut [bool]) {
        for definition in self.0.iter().rev() {
            let holds = |lit: Lit| values[lit.var().index()] == lit.is_positive();
            values[definition.var.index()] = definition.value(holds);
        }
    }
}
