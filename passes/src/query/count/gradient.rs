//! The probability of a circuit under many distributions, and its derivatives, for learning.
//!
//! The two weights of a Boolean variable add up to one, and a compiled circuit leaves no value of
//! a domain free. So nothing needs padding, and the backward pass gives every derivative,
//! also at probabilities of 0 and 1.

use nnfc_ir::{NodeId, Properties, Result, Var, Vars, bail, names};

use crate::number::real::Real;
use crate::number::reals::{LANES, Reals};
use crate::number::semiring::Semiring;
use crate::query::Query;
use crate::query::fold::weights::Weights;

/// How far the sum of a distribution may be from 1, and how much further for each of its values.
/// It allows for single precision, and for entries that were clamped away from 0.
const SUM_TOLERANCE: [f64; 2] = [1e-4, 1e-6];

/// Fails unless each row gives each finite-domain variable a distribution.
fn check_distributions(vars: &Vars, columns: &[(Var, bool)], probabilities: &[f64]) -> Result<()> {
    for domain in vars.domains() {
        let Ok(start) = columns.binary_search(&(domain.var(0), true)) else {
            continue;
        };
        let (name, values) = (domain.name(), domain.values().len());
        for (at, row) in probabilities.chunks(columns.len()).enumerate() {
            let sum: f64 = row[start..][..values].iter().sum();
            if (sum - 1.0).abs() > SUM_TOLERANCE[0] + SUM_TOLERANCE[1] * values as f64 {
                bail!(
                    "row {at}: the probabilities of the values of `{name}` add up to {sum}, not 1"
                );
            }
        }
    }
    Ok(())
}

impl Query<'_> {
    /// For each row of `probabilities`, the natural logarithm of the probability that the circuit
    /// holds. Eight rows share each pass, and nothing underflows.
    ///
    /// A row has a column for each visible variable: the probability that it is true, whatever the
    /// others are. The columns of a finite-domain variable must add up to 1. The circuit's own
    /// weights play no part.
    ///
    /// `logs` has a place for each row. `gradient` has the shape of `probabilities`, and gets the
    /// derivative by each of them; in a row of probability 0 that is NaN.
    ///
    /// ```
    /// use nnfc_ir::{Dag, format};
    /// use nnfc_passes::{Context, query::Query};
    ///
    /// let (mut dag, mut context) = (Dag::new(), Context::default());
    /// let wet = format::parse(&mut dag, "rain | hose")?;
    /// let (mut logs, mut gradient) = ([0.0], [0.0; 2]);
    /// let mut query = Query::new(&mut dag, &wet, &mut context);
    /// query.log_probabilities(&[0.0, 0.5], &mut logs, Some(&mut gradient))?;
    /// assert_eq!((logs, gradient), ([0.5f64.ln()], [1.0, 2.0]));
    /// # Ok::<(), nnfc_ir::Error>(())
    /// ```
    pub fn log_probabilities(
        &mut self,
        probabilities: &[f64],
        logs: &mut [f64],
        mut gradient: Option<&mut [f64]>,
    ) -> Result<()> {
        let vars = self.circuit.vars.clone();
        let is_value = |var| vars.domain_of(var).is_some();
        let columns = Vec::from_iter(vars.visible().map(|var| (var, is_value(var))));
        let (width, size) = (columns.len(), probabilities.len());
        if vars.has_parameters() {
            bail!("a network has probabilities of its own: use `count` with evidence");
        } else if !self.assumed.is_empty() {
            bail!("log-probabilities take no assumptions: conjoin them first");
        } else if size != logs.len() * width || gradient.as_ref().is_some_and(|it| it.len() != size)
        {
            bail!("a row must have a column for each of {width} variables");
        } else if let Some(at) = probabilities.iter().position(|p| !(0.0..=1.0).contains(p)) {
            let (row, name) = (at / width, names::name(&vars, columns[at % width].0));
            let wrong = probabilities[at];
            bail!("row {row}, `{name}`: {wrong} is not a probability");
        }
        check_distributions(&vars, &columns, probabilities)?;
        self.finish(Properties::DDNNF)?;
        let on = self.evaluator().dense();
        let zeros = Weights::new(on.circuit.vars.len(), |_| [Reals::zero(), Reals::zero()]);
        let mut fold = on.fold(zeros);
        let (mut values, mut slopes) = (fold.zeros(), gradient.as_ref().map(|_| fold.zeros()));
        let mut by_lit = vec![NodeId::FALSE; fold.weights.lits.len()];
        for &id in on.nodes {
            if let Some(lit) = on.dag.as_lit(id) {
                by_lit[lit.index()] = id;
            }
        }
        for (chunk, logs) in logs.chunks_mut(LANES).enumerate() {
            let start = |lane: usize| (LANES * chunk + lane.min(logs.len() - 1)) * width;
            let starts: [usize; LANES] = std::array::from_fn(start);
            for (column, &(var, is_value)) in columns.iter().enumerate() {
                let p = |lane: usize| probabilities[starts[lane] + column];
                let q = |lane| if is_value { 1.0 } else { 1.0 - p(lane) };
                let lits = &mut fold.weights.lits;
                lits[var.lit(true).index()] = Reals::new(|lane| Real::from_f64(p(lane)));
                lits[var.lit(false).index()] = Reals::new(|lane| Real::from_f64(q(lane)));
            }
            values = fold.run(values, usize::MAX)?;
            let total = &values[on.circuit.root];
            for (lane, log) in logs.iter_mut().enumerate() {
                *log = total.get(lane).log2() * std::f64::consts::LN_2;
            }
            let (Some(gradient), Some(slopes)) = (&mut gradient, &mut slopes) else {
                continue;
            };
            by_lit.iter().for_each(|&id| slopes[id] = Reals::zero());
            fold.backward(&values, slopes, None)?;
            for lane in 0..logs.len() {
                let row = &mut gradient[starts[lane]..][..width];
                if total.get(lane).is_zero() {
                    row.fill(f64::NAN);
                    continue;
                }
                for (entry, &(var, is_value)) in row.iter_mut().zip(&columns) {
                    let [mut slope, no] =
                        [true, false].map(|it| slopes[by_lit[var.lit(it).index()]].get(lane));
                    if !is_value {
                        slope = slope.plus(no.negated());
                    }
                    *entry = slope.over(total.get(lane)).to_f64();
                }
            }
        }
        Ok(())
    }
}
