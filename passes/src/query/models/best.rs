//! Optimisation: the fewest true variables, the least cost and the greatest weight.
//!
//! All three are shortest paths. Costs are whole numbers, so that sums are exact; a weight costs
//! its logarithm in fixed point. On a source, a MaxSAT search takes turns with the compilation.

use dashu_int::IBig;
use nnfc_ir::{
    Circuit, Clauses, Dag, Lit, NodeId, Properties, Result, Stop, Var, Vars, Weight, bail,
};

use super::walk::term;
use crate::Context;
use crate::engine::Aside;
use crate::number::semiring::{Semiring, product_of};
use crate::query::fold::weights::{self, Weights};
use crate::query::fold::{Fold, signed};
use crate::query::{Model, Number, Query, require_visible};
use crate::sat::{MaxSat, Solver, unless_spent};

/// The greatest cost of one literal. All variables together stay below [`Cost::zero`].
const DEAREST: i128 = 1 << 100;

/// The (min, +) semiring, on costs that are not negative.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Cost(pub(super) i128);

impl Semiring for Cost {
    const IDEMPOTENT: bool = true;

    fn zero() -> Self {
        Self(i128::MAX)
    }

    fn one() -> Self {
        Self(0)
    }

    fn add(&mut self, other: &Self) {
        self.0 = self.0.min(other.0);
    }

    fn mul(&mut self, other: &Self) {
        self.0 = self.0.saturating_add(other.0);
    }
}

/// An optimal model.
#[derive(Clone, PartialEq, Debug)]
#[non_exhaustive]
pub struct Best {
    /// Its weight or its cost.
    pub value: Number,
    /// The model.
    pub model: Model,
}

/// How much more each variable costs when true than when false, if none of its weights is
/// negative. The unit is as fine as can be while one weight of zero outweighs all the others.
fn log_costs(vars: &Vars) -> impl Fn(Var) -> i128 {
    let all = vars.visible().flat_map(|var| weights::wides(vars, var));
    let logs = all
        .filter(|it| !it.is_zero())
        .map(|it| it.real().log2().abs());
    let bits = i64::from(DEAREST.ilog2()) - 2 - (1.0 + logs.sum::<f64>()).log2() as i64;
    move |var| match weights::wides(vars, var) {
        [yes, no] if yes == no => 0,
        [yes, _] if yes.is_zero() => DEAREST,
        [_, no] if no.is_zero() => -DEAREST,
        [yes, no] => no.over(yes).log2().fixed(bits),
    }
}

impl Query<'_> {
    /// The fewest true variables in a model, if there is one. Finite-domain variables add none.
    pub fn mcard(&mut self) -> Result<Option<usize>> {
        let vars = self.circuit.vars.clone();
        let counts = |var: Var| vars.domain_of(var).is_none();
        let model = self.optimum(|var| counts(var).into())?;
        let counted = vars.visible().filter(|&var| counts(var));
        Ok(model.map(|model| counted.filter(|&var| model.value(var)).count()))
    }

    /// A model in which the costs of the true literals add up to the least, if there is a model.
    /// Costs may be negative; a literal that is listed twice costs the sum.
    pub fn cheapest(&mut self, costs: &[(Lit, Weight)]) -> Result<Option<Best>> {
        let unit = weights::common_denominator(costs.iter().map(|(_, cost)| cost));
        let mut extra = vec![IBig::ZERO; self.circuit.vars.len()];
        for (lit, cost) in costs {
            require_visible(&self.circuit.vars, lit.var())?;
            let whole = cost.numerator() * (&unit / cost.denominator());
            extra[lit.var().index()] += if lit.is_positive() { whole } else { -whole };
        }
        let fits = |cost: &IBig| {
            i128::try_from(cost)
                .ok()
                .filter(|c| (-DEAREST..DEAREST).contains(c))
        };
        let Some(extra) = extra.iter().map(fits).collect::<Option<Vec<i128>>>() else {
            bail!("the costs span more than the limit of 30 digits");
        };
        Ok(self.optimum(|var| extra[var.index()])?.map(|model| {
            let paid = costs.iter().filter(|(lit, _)| model.holds(*lit));
            let total = paid.fold(Weight::ZERO, |total, (_, cost)| total + cost);
            Best {
                value: Number::amount(total, self.exact),
                model,
            }
        }))
    }

    /// A model of the greatest weight, if there is a model. Weights that agree in about 20
    /// digits count as equal.
    pub fn best(&mut self) -> Result<Option<Best>> {
        let vars = self.circuit.vars.clone();
        let model = if !vars.is_weighted() {
            self.model()?
        } else if weights::has_negative(&vars) {
            self.finish(Properties::DNNF)?;
            signed::heaviest(self.evaluator())?
        } else {
            self.optimum(log_costs(&vars))?
        };
        Ok(model.map(|model| {
            let lits = Vec::from_iter(vars.visible().map(|var| var.lit(model.value(var))));
            let (weights, below) = weights::integers(&vars);
            let above = product_of(&lits, |lit| &weights.lits[lit.index()]) * weights.scale;
            Best {
                value: Number::of_ratio(above, &below, self.exact || !vars.is_weighted()),
                model,
            }
        }))
    }

    /// A cheapest model, where each variable costs `extra` more when true than when false.
    fn optimum(&mut self, extra: impl Fn(Var) -> i128) -> Result<Option<Model>> {
        let vars = self.circuit.vars.clone();
        let weights = Weights::new(vars.len(), |var| {
            let extra = if vars.is_visible(var) { extra(var) } else { 0 };
            [Cost(extra.max(0)), Cost((-extra).max(0))]
        });
        let is_cheaper = |var: Var| weights.lits[var.lit(false).index()] != Cost::one();
        let mut model = Model::new(&vars, is_cheaper);
        if let Some(source) = self.source_for_aside(Properties::DNNF) {
            let mut cores = Cores {
                source,
                weights: &weights,
                running: None,
                has_model: None,
            };
            self.finish_beside(Properties::DNNF, &mut cores)?;
            if let Some((has_model, (solver, _))) = cores.has_model.zip(cores.running) {
                let met = vars.visible().filter(|&var| solver.has_met(var));
                if has_model {
                    solver.model(met).into_iter().for_each(|lit| model.set(lit));
                }
                return Ok(has_model.then_some(model));
            }
        }
        let mut settled = false;
        if self.has(Properties::DNNF | Properties::PARTIAL) {
            // Open branches need no compiling if they could not win even at no cost.
            let mut fold = self.evaluator().fold(weights.clone());
            let closed = fold.total()?;
            fold.open = Cost::one();
            settled = closed == fold.total()?;
        }
        if !settled {
            self.finish(Properties::DNNF)?;
        }
        let on = self.evaluator();
        let fold = on.fold(weights);
        on.assumed.iter().for_each(|&lit| model.set(lit));
        Ok(cheapest_term(&fold)?.map(|leaves| model.with_leaves(on.dag, &leaves)))
    }
}

/// The MaxSAT search, which is set up at its first turn.
struct Cores<'a> {
    source: Circuit,
    weights: &'a Weights<Cost>,
    running: Option<(Solver, MaxSat)>,
    /// Set once it has ended. The solver then holds a cheapest model, if there is one.
    has_model: Option<bool>,
}

impl Aside for Cores<'_> {
    fn run(&mut self, ticks: u64, dag: &mut Dag, context: &mut Context) -> Result<(), Stop> {
        if self.running.is_none() {
            let solver = Solver::of_circuit(dag, &self.source, &context.limits)?;
            let met = weights::lits_of(solver.vars().into_iter());
            let costs = met.filter_map(|lit| Some((lit, self.weights.lits.get(lit.index())?.0)));
            self.running = Some((solver, MaxSat::new(costs.filter(|it| it.1 > 0))));
        }
        if let Some((solver, search)) = &mut self.running {
            solver.allow(ticks);
            self.has_model =
                unless_spent(search.run(solver, &mut Clauses::default(), Solver::fresh))?;
        }
        Ok(())
    }

    fn has_ended(&self) -> bool {
        self.has_model.is_some()
    }
}

/// The leaves of a cheapest way to satisfy the circuit, if there is a way.
pub(super) fn cheapest_term(fold: &Fold<Cost>) -> Result<Option<Vec<NodeId>>, Stop> {
    let values = fold.values()?;
    let possible = fold.total_of(&values) != Cost::zero();
    Ok(possible.then(|| term(fold.on, |or, child| values[child] == values[or])))
}
