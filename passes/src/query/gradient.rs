//! The probability of a circuit under many distributions, and its derivatives, for learning.
//!
//! The two weights of a Boolean variable add up to one, and a compiled circuit leaves no value of
//! a domain free. So nothing needs padding, and one pass down gives every derivative. It never
//! divides by a node, so probabilities of 0 and 1 are no special case.

use nnfc_ir::{Dag, Error, Meter, Node, NodeId, Properties, Result, Stop, Vars, names};

use super::Query;
use super::batch::{LANES, Lanes};
use crate::number::real::Real;
use crate::number::semiring::{Semiring, product_of, times};

/// How far the sum of a distribution may be from 1, and how much further for each of its values.
/// It allows for single precision, and for entries that were clamped away from 0.
const SUM_TOLERANCE: [f64; 2] = [1e-4, 1e-6];

/// Fails unless each row gives each finite-domain variable a distribution.
fn check_distributions(vars: &Vars, probabilities: &[f64]) -> Result<()> {
    let columns = Vec::from_iter(vars.visible());
    for domain in vars.domains() {
        let Ok(start) = columns.binary_search(&domain.var(0)) else {
            continue;
        };
        let (name, values) = (domain.name(), domain.values().len());
        for (at, row) in probabilities.chunks(columns.len()).enumerate() {
            let sum: f64 = row[start..][..values].iter().sum();
            if (sum - 1.0).abs() > SUM_TOLERANCE[0] + SUM_TOLERANCE[1] * values as f64 {
                return Err(Error::usage(format!(
                    "row {at}: the probabilities of the values of `{name}` add up to {sum}, not 1"
                )));
            }
        }
    }
    Ok(())
}

/// A circuit with its nodes numbered densely, since each takes a whole row of lanes.
struct Tape {
    /// By node: whether it is an AND, and where its children end. Literals come first, by index.
    gates: Vec<(bool, u32)>,
    children: Vec<u32>,
    lits: usize,
    root: usize,
}

impl Tape {
    fn new(dag: &Dag, nodes: &[NodeId], lits: usize) -> Self {
        let root = nodes[nodes.len() - 1];
        let mut places = nnfc_ir::NodeMap::new(root, 0);
        let (mut gates, mut children) = (Vec::new(), Vec::new());
        for &id in nodes {
            if let Node::Lit(lit) = dag.node(id) {
                places[id] = lit.index() as u32;
                continue;
            }
            children.extend(dag.children(id).iter().map(|&child| places[child]));
            places[id] = (lits + gates.len()) as u32;
            let is_and = matches!(dag.node(id), Node::And(_) | Node::Const(true));
            gates.push((is_and, children.len() as u32));
        }
        Self {
            gates,
            children,
            lits,
            root: places[root] as usize,
        }
    }

    fn gate(&self, at: usize) -> (bool, &[u32]) {
        let start = at.checked_sub(1).map_or(0, |before| self.gates[before].1);
        let (is_and, end) = self.gates[at];
        (is_and, &self.children[start as usize..end as usize])
    }

    /// Gives the gates their values, from those of the literals.
    fn ascend(&self, values: &mut [Lanes], meter: &Meter) -> Result<(), Stop> {
        for at in 0..self.gates.len() {
            meter.spend(1)?;
            values[self.lits + at] = match self.gate(at) {
                (true, children) => product_of(children, |&child| &values[child as usize]),
                (false, []) => Lanes::zero(),
                (false, [first, others @ ..]) => {
                    let mut sum = values[*first as usize].clone();
                    (others.iter()).for_each(|&child| sum.add(&values[child as usize]));
                    sum
                }
            };
        }
        Ok(())
    }

    /// Fills `slopes` with the derivative of the root by each node.
    fn descend(&self, values: &[Lanes], slopes: &mut [Lanes], meter: &Meter) -> Result<(), Stop> {
        slopes.fill(Lanes::zero());
        slopes[self.root] = Lanes::one();
        let mut later = Vec::new();
        for at in (0..self.gates.len()).rev() {
            meter.spend(1)?;
            let ((is_and, children), mut slope) = (self.gate(at), slopes[self.lits + at].clone());
            let Some((&last, rest)) = children.split_last() else {
                continue;
            };
            if is_and {
                // For each child but the last, the product of those after it.
                later.push(values[last as usize].clone());
                for &child in rest.iter().skip(1).rev() {
                    later.push(times(&later[later.len() - 1], &values[child as usize]));
                }
                for (&child, after) in rest.iter().zip(later.drain(..).rev()) {
                    slopes[child as usize].add(&times(&slope, &after));
                    slope.mul(&values[child as usize]);
                }
            } else {
                (rest.iter()).for_each(|&child| slopes[child as usize].add(&slope));
            }
            slopes[last as usize].add(&slope);
        }
        Ok(())
    }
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
        let columns = Vec::from_iter(
            vars.visible()
                .map(|var| (var, vars.domain_of(var).is_some())),
        );
        let (width, size) = (columns.len(), probabilities.len());
        if !self.assumed.is_empty() {
            return Err(Error::usage(
                "log-probabilities take no assumptions: conjoin them first",
            ));
        } else if size != logs.len() * width || gradient.as_ref().is_some_and(|it| it.len() != size)
        {
            return Err(Error::usage(format!(
                "a row must have a column for each of {width} variables"
            )));
        } else if let Some(at) = probabilities.iter().position(|p| !(0.0..=1.0).contains(p)) {
            let (row, name) = (at / width, names::name(&vars, columns[at % width].0));
            let wrong = probabilities[at];
            return Err(Error::usage(format!(
                "row {row}, `{name}`: {wrong} is not a probability"
            )));
        }
        check_distributions(&vars, probabilities)?;
        self.finish(Properties::DDNNF)?;
        let prepared = &*self.known.prepared();
        let tape = Tape::new(self.dag, &prepared.nodes, 2 * prepared.circuit.vars.len());
        let mut values = vec![Lanes::zero(); tape.lits + tape.gates.len()];
        let mut slopes = gradient.as_ref().map_or(Vec::new(), |_| values.clone());
        let meter = &Meter::new(&self.context.limits);
        for (chunk, logs) in logs.chunks_mut(LANES).enumerate() {
            let start = |lane: usize| (LANES * chunk + lane.min(logs.len() - 1)) * width;
            let starts: [usize; LANES] = std::array::from_fn(start);
            for (column, &(var, is_value)) in columns.iter().enumerate() {
                let p = |lane: usize| probabilities[starts[lane] + column];
                let q = |lane| if is_value { 1.0 } else { 1.0 - p(lane) };
                values[var.lit(true).index()] = Lanes::new(|lane| Real::from_f64(p(lane)));
                values[var.lit(false).index()] = Lanes::new(|lane| Real::from_f64(q(lane)));
            }
            tape.ascend(&mut values, meter)?;
            let total = &values[tape.root];
            for (lane, log) in logs.iter_mut().enumerate() {
                *log = total.get(lane).log2() * std::f64::consts::LN_2;
            }
            let Some(gradient) = &mut gradient else {
                continue;
            };
            tape.descend(&values, &mut slopes, meter)?;
            for lane in 0..logs.len() {
                let row = &mut gradient[starts[lane]..][..width];
                if total.get(lane).is_zero() {
                    row.fill(f64::NAN);
                    continue;
                }
                for (entry, &(var, is_value)) in row.iter_mut().zip(&columns) {
                    let [mut slope, no] =
                        [true, false].map(|it| slopes[var.lit(it).index()].get(lane));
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
