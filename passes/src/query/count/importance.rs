//! How much each event matters to the probability that a circuit holds, from one backward pass.

use dashu_base::{Abs, BitTest};
use nnfc_ir::{Circuit, Properties, Result, Stop, Var, Weight, bail, names};

use crate::conjoin;
use crate::number::semiring::Semiring;
use crate::number::wide::Wide;
use crate::query::fold::weights::{self, Weights};
use crate::query::fold::{Compiled, Evaluator};
use crate::query::{Number, Query};

/// Exact numbers are quick while the nodes times the words of the result stay below this.
const QUICK_WORDS: usize = 1 << 20;
/// A difference of rounded numbers keeps 15 digits if it is at least one part in this many of them.
const CANCELLATION: u64 = 1 << 36;

/// The measures of one event, which has the probability p. The circuit holds with the probability P,
/// with P₁ if the event occurs, and with P₀ if not.
#[derive(Clone, PartialEq, Debug)]
#[non_exhaustive]
pub struct Importance {
    /// The event.
    pub event: Var,
    /// P₁ − P₀.
    pub birnbaum: Number,
    /// p (P₁ − P₀) / P.
    pub criticality: Number,
    /// p P₁ / P.
    pub diagnosis: Number,
    /// The risk achievement worth, P₁ / P.
    pub raw: Number,
    /// The risk reduction worth, P / P₀. None stands for infinity.
    pub rrw: Option<Number>,
}

/// The probability of a circuit, and by variable three parts of its derivatives: where it is true,
/// where it is false, and where it is free.
type Slopes = (Weight, Vec<[Weight; 3]>);

/// Those for the `weights`. `scaled` turns the total, or a part for a variable, into a probability.
fn slopes<S: Semiring>(
    on: Evaluator,
    weights: Weights<S>,
    scaled: impl Fn(S, Option<Var>) -> Weight,
) -> Result<Slopes, Stop> {
    let (total, parts) = on.padded(weights)?.by_variable()?;
    let each = on.circuit.vars.iter().zip(parts);
    Ok((
        scaled(total, None),
        each.map(|(var, it)| it.map(|it| scaled(it, Some(var))))
            .collect(),
    ))
}

/// Those for weights that add up to 1 for each variable: rounded if that is safe and pays, else exact.
fn precise_slopes(on: Evaluator, exact: bool) -> Result<Slopes, Stop> {
    let vars = &*on.circuit.vars;
    let (integers, denominator) = weights::integers(vars);
    if !exact && on.nodes.len() * (denominator.bit_len() / 64) > QUICK_WORDS {
        let rounded = slopes(on, weights::masses(vars), |it, _| Wide::to_ratio(it))?;
        let is_sure =
            |[yes, no, _]: &[Weight; 3]| (yes - no).abs() * Weight::from(CANCELLATION) >= yes + no;
        if rounded.1.iter().all(is_sure) {
            return Ok(rounded);
        }
    }
    let units = Vec::from_iter(vars.iter().map(|var| integers.free(var)));
    slopes(on, integers, |value, var| {
        Weight::from_parts(
            var.map_or(value.clone(), |var| value * &units[var.index()]),
            denominator.clone(),
        )
    })
}

impl Query<'_> {
    /// The importance of each variable for the probability that the circuit and the assumptions hold,
    /// the most critical first. A variable is true with the share that its weight has of both of its own.
    pub fn importance(&mut self) -> Result<Vec<Importance>> {
        let (mut vars, wanted) = ((*self.circuit.vars).clone(), self.wanted()?);
        if vars.visible_domains().next().is_some() {
            bail!(
                "importance is for events that occur or not, and this has finite-domain variables"
            );
        } else if !vars.is_weighted() || weights::has_negative(&vars) {
            bail!("importance needs probabilities: weights of which none is negative");
        }
        vars.set_multiplier(Weight::ONE);
        for var in self.circuit.vars.visible() {
            let [yes, no] =
                [true, false].map(|value| weights::weight(&self.circuit.vars, var.lit(value)));
            let Some(sum) = Some(yes + no).filter(|sum| !sum.is_zero()) else {
                bail!("both weights of `{}` are 0", names::name(&vars, var));
            };
            vars.set_weights(var, yes / &sum, no / &sum);
        }
        self.finish(Properties::DDNNF)?;
        let compiled = self.current().clone();
        let root = conjoin(self.dag, &compiled, &self.assumed).root;
        let compiled = Compiled::new(self.dag, Circuit::new(root, vars, Properties::DDNNF));
        let (total, slopes) = precise_slopes(
            compiled.under(self.dag, &[], &self.context.limits),
            self.exact,
        )?;
        if total.is_zero() {
            bail!("there is no importance: the probability is 0");
        }
        let number =
            |it: Weight| Number::of_ratio(it.numerator().clone(), it.denominator(), self.exact);
        let mut all = Vec::new();
        for event in wanted {
            self.context.limits.check()?;
            let ([yes, no, free], p) = (
                &slopes[event.index()],
                weights::weight(&compiled.circuit.vars, event.lit(true)),
            );
            let (birnbaum, raw, without) = (yes - no, (yes + free) / &total, no + free);
            all.push(Importance {
                event,
                criticality: number(p * &birnbaum / &total),
                birnbaum: number(birnbaum),
                diagnosis: number(p * &raw),
                raw: number(raw),
                rrw: (!without.is_zero()).then(|| number(&total / without)),
            });
        }
        all.sort_by(|a, b| b.criticality.to_f64().total_cmp(&a.criticality.to_f64()));
        Ok(all)
    }
}
