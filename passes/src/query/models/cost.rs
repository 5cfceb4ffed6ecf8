//! What optimisation computes in. Costs are whole numbers, so that sums are exact, and a weight
//! costs its logarithm in fixed point.

use dashu_int::{IBig, UBig};
use nnfc_ir::{Lit, Result, Var, Vars, Weight, bail};

use crate::number::semiring::Semiring;
use crate::query::fold::weights::{self, Weights};
use crate::query::{Model, require_visible};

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

/// The costs of literals, where a visible variable costs `extra` more when true than when false.
/// The cheaper value of each costs nothing.
pub(super) fn by_literal(vars: &Vars, extra: impl Fn(Var) -> i128) -> Weights<Cost> {
    Weights::new(vars.len(), |var| {
        let extra = if vars.is_visible(var) { extra(var) } else { 0 };
        [Cost(extra.max(0)), Cost((-extra).max(0))]
    })
}

/// The model in which each variable has its cheaper value.
pub(super) fn cheapest_values(vars: &Vars, costs: &Weights<Cost>) -> Model {
    Model::new(vars, |var| {
        costs.lits[var.lit(false).index()] != Cost::one()
    })
}

/// How much more each variable costs when true than when false, if none of its weights is
/// negative. The unit is as fine as can be while one weight of zero outweighs all the others.
pub(super) fn log_costs(vars: &Vars) -> impl Fn(Var) -> i128 {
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

/// A user's costs, as multiples of one over their common denominator.
pub(super) struct WholeCosts {
    denominator: UBig,
    /// What the model costs in which every variable is false.
    base: IBig,
    /// By variable: how much more it costs when true.
    pub(super) extra: Vec<i128>,
}

impl WholeCosts {
    pub(super) fn new(vars: &Vars, costs: &[(Lit, Weight)]) -> Result<Self> {
        let denominator = weights::common_denominator(costs.iter().map(|(_, cost)| cost));
        let (mut base, mut extra) = (IBig::ZERO, vec![IBig::ZERO; vars.len()]);
        for (lit, cost) in costs {
            require_visible(vars, lit.var())?;
            let whole = cost.numerator() * (&denominator / cost.denominator());
            if !lit.is_positive() {
                base += &whole;
            }
            extra[lit.var().index()] += if lit.is_positive() { whole } else { -whole };
        }
        let fits =
            |cost: &IBig| (i128::try_from(cost).ok()).filter(|it| (-DEAREST..DEAREST).contains(it));
        let Some(extra) = extra.iter().map(fits).collect() else {
            bail!("the costs span more than the limit of 30 digits");
        };
        Ok(Self {
            denominator,
            base,
            extra,
        })
    }

    /// What `model` costs.
    pub(super) fn of(&self, model: &Model) -> Weight {
        let extra: i128 = model.bits().ones().map(|var| self.extra[var]).sum();
        Weight::from_parts(&self.base + extra, self.denominator.clone())
    }
}
