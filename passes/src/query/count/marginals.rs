//! The weight of the models of every literal, in one pass up and one down.

use dashu_base::BitTest;
use dashu_int::UBig;
use nnfc_ir::{Error, Limits, Lit, Meter, Properties, Result, Var};

use super::groups::Groups;
use crate::engine::Aside;
use crate::engine::network::Task;
use crate::number::amount::Amount;
use crate::number::decimal::Rounding;
use crate::number::semiring::Semiring;
use crate::number::wide::Wide;
use crate::query::fold::weights;
use crate::query::network::{Need, Way};
use crate::query::{Number, Query};

/// An exact count for each node is kept for probabilities only while all take at most this much.
const EXACT_BYTES: usize = 64 << 20;

/// A number for each of `vars`. Making one takes work in proportion to `bytes`.
fn each(
    vars: &[Var],
    bytes: usize,
    limits: &Limits,
    number: impl Fn(Var) -> Number,
) -> Result<Vec<(Var, Number)>> {
    let meter = Meter::new(limits);
    let entry = |var| {
        meter.spend_on(bytes)?;
        Ok((var, number(var)))
    };
    vars.iter().copied().map(entry).collect()
}

fn divisible(by_zero: bool) -> Result<()> {
    match by_zero {
        true => Err(Error::usage("there are no probabilities: the count is 0")),
        false => Ok(()),
    }
}

impl Query<'_> {
    /// Each visible variable, with the [count](Self::count) of the models in which it is true. A
    /// finite-domain variable has an entry for each value.
    pub fn marginals(&mut self) -> Result<Vec<(Var, Number)>> {
        self.by_variable(false)
    }

    /// The [marginals](Self::marginals) divided by the count: how likely each variable is to be
    /// true, given the assumptions. They are decimals unless [`Query::with_exact`] asks for
    /// fractions. Fails if the count is 0.
    pub fn probabilities(&mut self) -> Result<Vec<(Var, Number)>> {
        self.by_variable(true)
    }

    /// The marginals, `divided` by the count or not.
    fn by_variable(&mut self, divided: bool) -> Result<Vec<(Var, Number)>> {
        let wanted = self.wanted()?;
        match self.way(&wanted, Need::Sums)? {
            Way::Tables(tables) => {
                let answers = self.by_tables(&tables, Task::Marginals(&wanted, divided))?;
                divisible(divided && answers.is_impossible)?;
                return Ok(wanted.into_iter().zip(answers.numbers).collect());
            }
            Way::Smaller(circuit) => return self.about(&circuit).by_variable(divided),
            Way::Search => {}
        }
        if let Some(source) = self.source_for_aside(Properties::DDNNF) {
            let mut groups = Groups::new(source, &wanted, divided, self.exact);
            self.finish_beside(Properties::DDNNF, &mut groups)?;
            if groups.has_ended() {
                return groups.answer();
            }
        }
        self.by_compiled_variable(&wanted, divided)
    }

    pub(super) fn by_compiled_variable(
        &mut self,
        wanted: &[Var],
        divided: bool,
    ) -> Result<Vec<(Var, Number)>> {
        self.finish(Properties::DDNNF)?;
        let (exact, on) = (self.exact, self.evaluator());
        let (vars, limits) = (&on.circuit.vars, on.limits);
        let divisible = |is_zero| divisible(divided && is_zero);
        let is_short = || on.nodes.len() * (vars.len() / 8) <= EXACT_BYTES;
        if !exact && !weights::has_negative(vars) && (vars.is_weighted() || divided && !is_short())
        {
            let (total, sums) = on.padded(weights::masses(vars))?.by_literal()?;
            divisible(total.is_zero())?;
            let factor = match divided {
                true => Wide::one().over(total),
                false => Wide::one(),
            };
            let sum = |var: Var| sums[var.lit(true).index()].times(factor);
            let numbers = each(wanted, 0, limits, |it| sum(it).to_number(Rounding::Nearest))?;
            if weights::can_stand(numbers.iter().map(|(_, n)| n), vars, on.nodes.len()) {
                return Ok(numbers);
            }
        }
        if !vars.is_weighted() {
            let (total, sums) = on.fold(weights::shares(vars)).by_literal()?;
            let total = total.in_units(0);
            divisible(total.is_zero())?;
            let sum = |lit: Lit| sums[lit.index()].in_units(0);
            return each(wanted, total.bit_len() / 8, limits, |var| {
                let [yes, no] = [true, false].map(|value| var.lit(value));
                // Whole numbers can be subtracted safely, which spares finding the gaps:
                // half of the models that leave the variable free make it true.
                let count = match (on.is_assumed(yes), on.is_assumed(no)) {
                    (true, _) => total.clone(),
                    (_, true) => UBig::ZERO,
                    _ => (&total + sum(yes) - sum(no)) >> 1,
                };
                match divided {
                    true => Number::of_ratio(count.into(), &total, exact),
                    false => Number::exact(count),
                }
            });
        }
        let (weights, denominator) = weights::integers(vars);
        let (total, sums) = on.padded(weights)?.by_literal()?;
        divisible(total.is_zero())?;
        let bytes = (total.bit_len() + denominator.bit_len()) / 8;
        let (sign, below) = if divided { total } else { denominator.into() }.into_parts();
        each(wanted, bytes, limits, |var| {
            Number::of_ratio(sums[var.lit(true).index()].clone() * sign, &below, exact)
        })
    }
}
