//! Optimisation: the fewest true variables, the least cost and the greatest weight.
//!
//! Over all variables, these are [shortest paths](super::shortest). Over some, the others have to be
//! summed out first, which takes [a search](super::marginal).

use std::sync::Arc;

use nnfc_ir::{Lit, Properties, Result, Var, Vars, Weight};

use super::cost::{WholeCosts, by_literal, log_costs};
use crate::engine::network::{Answers, Task};
use crate::number::semiring::product_of;
use crate::query::fold::{signed, weights};
use crate::query::network::{Need, Way};
use crate::query::{Model, Number, Query};

/// An optimal model.
#[derive(Clone, PartialEq, Debug)]
#[non_exhaustive]
pub struct Best {
    /// Its weight or its cost.
    pub value: Number,
    /// The model. Under [`Query::with_only`], only the values of those variables mean anything.
    pub model: Model,
}

/// `vars`, in which a parameter that is not forced weighs as much as a free one does. The heaviest
/// model then has the weight of the network's likeliest state.
fn maximising(mut vars: Arc<Vars>) -> Arc<Vars> {
    for parameter in Vec::from_iter(vars.parameters()) {
        let [forced, rest] =
            [true, false].map(|it| weights::weight(&vars, parameter.lit(it)).clone());
        Arc::make_mut(&mut vars).set_weights(parameter, forced.clone(), forced + rest);
    }
    vars
}

impl Query<'_> {
    /// The fewest true variables in a model, if there is one. Finite-domain variables add none.
    pub fn mcard(&mut self) -> Result<Option<usize>> {
        let vars = self.circuit.vars.clone();
        let counts = |var: Var| vars.domain_of(var).is_none();
        let costs = by_literal(&vars, |var| counts(var).into());
        let model = self.cheapest_models(&costs, None, 1)?.pop();
        let counted = vars.visible().filter(|&var| counts(var));
        Ok(model.map(|model| counted.filter(|&var| model.value(var)).count()))
    }

    /// A model in which the costs of the true literals add up to the least, if there is a model.
    /// Costs may be negative; a literal that is listed twice costs the sum.
    pub fn cheapest(&mut self, costs: &[(Lit, Weight)]) -> Result<Option<Best>> {
        Ok(self.ranked(1, Some(costs))?.pop())
    }

    /// A model of the greatest weight, if there is a model. Weights that agree in about 20
    /// digits count as equal.
    pub fn best(&mut self) -> Result<Option<Best>> {
        Ok(self.ranked(1, None)?.pop())
    }

    /// The `count` [cheapest](Self::cheapest) models in order, or without `costs` the
    /// [best](Self::best). There are fewer if the models run out.
    ///
    /// Under [`Query::with_only`], they are the best assignments to those variables that some model
    /// has. An assignment costs the least that its models do, and weighs what they weigh together.
    /// Unless the query is exact, sums of weights count as equal if they agree in about 12 digits.
    pub fn ranked(&mut self, count: usize, costs: Option<&[(Lit, Weight)]>) -> Result<Vec<Best>> {
        let (vars, wanted) = (self.circuit.vars.clone(), self.wanted()?);
        let only = Some(&wanted[..]).filter(|it| it.len() < vars.visible().count());
        if count == 0 {
            return Ok(Vec::new());
        } else if let Some(costs) = costs {
            let costs = WholeCosts::new(&vars, costs)?;
            let lits = by_literal(&vars, |var| costs.extra[var.index()]);
            let models = self.cheapest_models(&lits, only, count)?.into_iter();
            let value = |model: &Model| Number::amount(costs.of(model), self.exact);
            return Ok(models.map(|model| Best::new(value, model)).collect());
        }
        match self.way(&wanted, Need::Maxima)? {
            Way::Tables(tables) => {
                let Answers { numbers, best, .. } = self.by_tables(&tables, Task::Best(count))?;
                let models = best
                    .into_iter()
                    .map(|on| Model::of_true(&vars, on.into_iter()));
                return Ok(numbers
                    .into_iter()
                    .zip(models)
                    .map(|(value, model)| Best { value, model })
                    .collect());
            }
            Way::Smaller(circuit) => return self.about(&circuit).ranked(count, None),
            Way::Search => {}
        }
        let mut found = self.heaviest(&wanted, count)?;
        // In a network, a state that weighs nothing is impossible.
        found.retain(|best| !(vars.has_parameters() && best.value.is_zero()));
        Ok(found)
    }

    /// The `count` best assignments to `wanted`, from the circuit.
    fn heaviest(&mut self, wanted: &[Var], count: usize) -> Result<Vec<Best>> {
        let vars = self.circuit.vars.clone();
        let only = Some(wanted).filter(|it| it.len() < vars.visible().count());
        let (is_negative, vars) = (weights::has_negative(&vars), maximising(vars));
        let sums = wanted.len() < vars.shown().count() || is_negative && only.is_some();
        let models = match (is_negative, count) {
            _ if sums => return self.heaviest_assignments(wanted, count),
            (false, 1) if !vars.is_weighted() => Vec::from_iter(self.model()?),
            (false, _) => {
                self.cheapest_models(&by_literal(&vars, log_costs(&vars)), only, count)?
            }
            (true, 1) => {
                self.finish(Properties::DNNF)?;
                Vec::from_iter(signed::heaviest(self.evaluator())?)
            }
            (true, _) => return self.heaviest_assignments(wanted, count),
        };
        let (weights, below) = weights::integers(&vars);
        let value = |model: &Model| {
            let lits = Vec::from_iter(vars.visible().map(|var| var.lit(model.value(var))));
            let above = product_of(&lits, |lit| &weights.lits[lit.index()]) * &weights.scale;
            Number::of_ratio(above, &below, self.exact || !vars.is_weighted())
        };
        let weigh = |model| {
            self.context
                .limits
                .check()
                .map(|()| Best::new(value, model))
        };
        Ok(models.into_iter().map(weigh).collect::<Result<_, _>>()?)
    }

    /// The marginal maxima over `only`.
    fn heaviest_assignments(&mut self, only: &[Var], count: usize) -> Result<Vec<Best>> {
        let found = self.marginal_maxima(only, count)?.into_iter();
        Ok(found.map(|(value, model)| Best { value, model }).collect())
    }
}

impl Best {
    fn new(value: impl Fn(&Model) -> Number, model: Model) -> Self {
        let value = value(&model);
        Self { value, model }
    }
}
