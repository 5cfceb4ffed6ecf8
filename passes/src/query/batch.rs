//! Weighted counts for many weight vectors at once, one vector to each lane of a register.

use std::array::from_fn;

use nnfc_ir::{Error, Properties, Result, Var};

use super::evaluate::{Fold, Weights};
use super::{Number, Query, weights};
use crate::number::real::Real;
use crate::number::semiring::Semiring;

pub(super) const LANES: usize = 8;

/// A [`Real`] for each lane, laid out so that the loops over them compile to vector code.
#[derive(Clone, PartialEq)]
pub(super) struct Lanes {
    mantissas: [f64; LANES],
    exponents: [f64; LANES],
}

impl Lanes {
    #[inline(always)]
    pub(super) fn new(value: impl Fn(usize) -> Real) -> Self {
        let mut lanes = Self {
            mantissas: [0.0; LANES],
            exponents: [0.0; LANES],
        };
        for lane in 0..LANES {
            Real {
                mantissa: lanes.mantissas[lane],
                exponent: lanes.exponents[lane],
            } = value(lane);
        }
        lanes
    }

    #[inline(always)]
    pub(super) fn get(&self, lane: usize) -> Real {
        Real {
            mantissa: self.mantissas[lane],
            exponent: self.exponents[lane],
        }
    }
}

impl Semiring for Lanes {
    fn zero() -> Self {
        Self::new(|_| Real::zero())
    }

    fn one() -> Self {
        Self::new(|_| Real::one())
    }

    #[inline]
    fn add(&mut self, other: &Self) {
        *self = Self::new(|lane| self.get(lane).plus(other.get(lane)));
    }

    #[inline]
    fn mul(&mut self, other: &Self) {
        *self = Self::new(|lane| self.get(lane).times(other.get(lane)));
    }

    #[inline]
    fn product<'a>(factors: impl Iterator<Item = &'a Self>) -> Self {
        let mut product = Self::one();
        for factor in factors {
            product.mantissas = from_fn(|lane| product.mantissas[lane] * factor.mantissas[lane]);
            product.exponents = from_fn(|lane| product.exponents[lane] + factor.exponents[lane]);
        }
        Self::new(|lane| Real::new(product.mantissas[lane], product.exponents[lane]))
    }
}

impl Query<'_> {
    /// The weighted count under each of `vectors`, in place of the circuit's own weights. Eight
    /// vectors share each pass over the circuit.
    ///
    /// A vector holds, for each variable in order up to the last visible one, its weight when
    /// true and when false. The counts are as precise as floats: their last digits can be
    /// off, and more of them if negative weights cancel.
    ///
    /// ```
    /// use nnfc_ir::{Dag, format};
    /// use nnfc_passes::{Context, query::Query};
    ///
    /// let (mut dag, mut context) = (Dag::new(), Context::default());
    /// let wet = format::parse(&mut dag, "rain | hose")?;
    /// let seasons = [0.25, 0.75].map(|rain| [[rain, 1.0 - rain], [0.5, 0.5]]);
    /// let chances = Query::new(&mut dag, &wet, &mut context).count_batch(&seasons)?;
    /// assert_eq!([chances[0].to_f64(), chances[1].to_f64()], [0.625, 0.875]);
    /// # Ok::<(), nnfc_ir::Error>(())
    /// ```
    pub fn count_batch(&mut self, vectors: &[impl AsRef<[[f64; 2]]>]) -> Result<Vec<Number>> {
        let vars = self.circuit.vars.clone();
        let needed = vars.visible().last().map_or(0, |var| var.index() + 1);
        for (at, vector) in vectors.iter().map(AsRef::as_ref).enumerate() {
            if vector.len() < needed || !vector.as_flattened().iter().all(|w| w.is_finite()) {
                let demand = format!("two finite weights for each of {needed} variables");
                return Err(Error::usage(format!(
                    "weight vector {at} must hold {demand}"
                )));
            }
        }
        self.finish(Properties::DDNNF)?;
        let (prepared, limits) = (&*self.known.prepared(), &self.context.limits);
        let mut counts = Vec::with_capacity(vectors.len());
        for chunk in vectors.chunks(LANES) {
            let signed = chunk
                .iter()
                .flat_map(|v| v.as_ref().as_flattened())
                .any(|&w| w < 0.0);
            let of_vector = |vector: &[[f64; 2]]| {
                let pair = |var: Var| {
                    vector
                        .get(var.index())
                        .unwrap_or(&[1.0; 2])
                        .map(Real::from_f64)
                };
                match signed {
                    true => Weights::new(vars.len(), pair),
                    false => weights::normalised(&vars, pair, Real::over),
                }
            };
            let each: Vec<Weights<Real>> = chunk.iter().map(|v| of_vector(v.as_ref())).collect();
            let lane = |lane: usize| &each[lane.min(each.len() - 1)];
            let weights = Weights {
                lits: (0..2 * vars.len())
                    .map(|lit| Lanes::new(|at| lane(at).lits[lit]))
                    .collect(),
                scale: Lanes::new(|at| lane(at).scale.times(Real::from_ratio(vars.multiplier()))),
            };
            let weights = weights.assuming(&self.assumed);
            let mut fold = Fold::new(self.dag, &prepared.nodes, &weights);
            if signed {
                fold = fold.padded(prepared.gaps(self.dag, limits)?);
            }
            let total = fold.total(limits)?;
            counts.extend((0..chunk.len()).map(|lane| Number::float(total.get(lane))));
        }
        Ok(counts)
    }
}
