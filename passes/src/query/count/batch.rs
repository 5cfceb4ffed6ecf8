//! Weighted counts for many weight vectors at once, one vector to each lane of a register.

use nnfc_ir::{Properties, Result, Var, bail};

use crate::number::real::Real;
use crate::number::reals::{LANES, Reals};
use crate::number::wide::Wide;
use crate::query::fold::weights::{self, Weights};
use crate::query::{Number, Query};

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
                bail!(
                    "weight vector {at} must hold two finite weights for each of {needed} variables"
                );
            }
        }
        self.finish(Properties::DDNNF)?;
        let on = self.evaluator();
        let multiplier = Wide::from_ratio(vars.multiplier()).real();
        let mut counts = Vec::with_capacity(vectors.len());
        for chunk in vectors.chunks(LANES) {
            let mut all = chunk.iter().flat_map(|it| it.as_ref().as_flattened());
            let signed = all.any(|&weight| weight < 0.0);
            let of_vector = |vector: &[[f64; 2]]| {
                let given = |var: Var| vector.get(var.index()).unwrap_or(&[1.0; 2]);
                let pair = |var| given(var).map(Real::from_f64);
                match signed {
                    true => Weights::new(vars.len(), pair),
                    false => weights::normalised(&vars, pair, Real::over),
                }
            };
            let each: Vec<Weights<Real>> = chunk.iter().map(|v| of_vector(v.as_ref())).collect();
            let lane = |lane: usize| &each[lane.min(each.len() - 1)];
            let weights = Weights {
                lits: (0..2 * vars.len())
                    .map(|lit| Reals::new(|at| lane(at).lits[lit]))
                    .collect(),
                scale: Reals::new(|at| lane(at).scale.times(multiplier)),
            };
            let total = match signed {
                true => on.padded(weights)?.total()?,
                false => on.fold(weights).total()?,
            };
            counts.extend((0..chunk.len()).map(|lane| Number::float(total.get(lane))));
        }
        Ok(counts)
    }
}
