//! Floating point for negative weights, where sums lose digits and a product can turn the worst
//! choice into the best.

use std::cell::RefCell;

use nnfc_ir::{Dag, Lit, NodeId, Stop, Vars};

use super::Evaluator;
use super::weights::{self, Weights};
use crate::number::real::Real;
use crate::number::semiring::Semiring;
use crate::number::wide::Wide;
use crate::query::{Model, Number};

/// The circuit's own weights as they are, each `lift`ed into another semiring. The multiplier is
/// the one that belongs to no literal.
fn lifted<S: Semiring>(vars: &Vars, lift: impl Fn(Wide, Option<Lit>) -> S) -> Weights<S> {
    let weights = Weights::new(vars.len(), |var| {
        let [yes, no] = weights::wides(vars, var);
        [(yes, true), (no, false)].map(|(weight, value)| lift(weight, Some(var.lit(value))))
    });
    weights.times(&lift(Wide::from_ratio(vars.multiplier()), None))
}

/// A value, and a bound on its error.
#[derive(Clone, PartialEq)]
struct Uncertain(Wide, Real);

impl Uncertain {
    fn size(&self) -> Real {
        self.0.real().abs()
    }

    /// `value`, which had `error` before it was rounded at the scale of `size`.
    fn rounded(value: Wide, error: Real, size: Real) -> Self {
        let rounding = size.times(Real::from_f64(Wide::ROUNDING));
        Self(value, error.plus(rounding))
    }
}

impl Semiring for Uncertain {
    fn zero() -> Self {
        Self(Wide::zero(), Real::zero())
    }

    fn one() -> Self {
        Self(Wide::one(), Real::zero())
    }

    fn add(&mut self, other: &Self) {
        let size = self.size().plus(other.size());
        *self = Self::rounded(self.0.plus(other.0), self.1.plus(other.1), size);
    }

    fn mul(&mut self, other: &Self) {
        let (a, b) = (self.size(), other.size());
        let error = a.plus(self.1).times(other.1).plus(b.times(self.1));
        *self = Self::rounded(self.0.times(other.0), error, a.times(b));
    }
}

/// The weighted count of a finished d-DNNF, unless all of its digits cancel.
pub(in crate::query) fn sum(on: Evaluator) -> Result<Option<Number>, Stop> {
    let given = |weight: Wide| Uncertain::rounded(weight, Real::zero(), weight.real().abs());
    let weights = lifted(&on.circuit.vars, |weight, _| given(weight));
    let total = on.padded(weights)?.total()?;
    let Uncertain(sum, error) = total;
    Ok(match sum.is_zero() {
        true => error.is_zero().then(|| Number::around(sum, 0.0)),
        // Twice the bound, which was itself computed with rounding.
        false => Some(Number::around(sum, 2.0 * error.over(total.size()).to_f64())),
    })
}

/// The lightest and the heaviest of some assignments, if there are any. A negative factor swaps
/// the two. Each is its weight, and its literals as a conjunction in `arena`.
#[derive(Clone, Default)]
struct Extremes<'a> {
    ends: Option<[(Wide, NodeId); 2]>,
    /// None for zero and one, which have no literals.
    arena: Option<&'a RefCell<Dag>>,
}

impl PartialEq for Extremes<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.ends == other.ends
    }
}

/// The lightest and the heaviest of `candidates`.
fn extremes<T: Copy>(
    candidates: impl Iterator<Item = (Wide, T)> + Clone,
) -> Option<[(Wide, T); 2]> {
    let lightest = candidates.clone().min_by(|a, b| a.0.compare(&b.0))?;
    Some([lightest, candidates.max_by(|a, b| a.0.compare(&b.0))?])
}

impl Semiring for Extremes<'_> {
    const IDEMPOTENT: bool = true;

    fn zero() -> Self {
        Self::default()
    }

    fn one() -> Self {
        let ends = Some([(Wide::one(), NodeId::TRUE); 2]);
        Self { ends, arena: None }
    }

    fn add(&mut self, other: &Self) {
        self.arena = self.arena.or(other.arena);
        self.ends = extremes([self.ends, other.ends].into_iter().flatten().flatten());
    }

    fn mul(&mut self, other: &Self) {
        self.arena = self.arena.or(other.arena);
        let and = |both| {
            self.arena
                .map_or(NodeId::TRUE, |it| it.borrow_mut().and(both))
        };
        self.ends = self.ends.zip(other.ends).and_then(|(own, other)| {
            let products = own.map(|a| other.map(|b| (a.0.times(b.0), [a.1, b.1])));
            let ends = extremes(products.into_iter().flatten())?;
            Some(ends.map(|(weight, both)| (weight, and(both))))
        });
    }
}

/// A model of the greatest weight in a finished DNNF.
pub(in crate::query) fn heaviest(on: Evaluator) -> Result<Option<Model>, Stop> {
    let (arena, vars) = (RefCell::new(Dag::new()), &on.circuit.vars);
    let weights = lifted(vars, |weight, lit| Extremes {
        ends: Some([(weight, arena.borrow_mut().cube(lit.as_slice())); 2]),
        arena: Some(&arena),
    });
    let (total, dag) = (on.padded(weights)?.total()?, arena.borrow());
    let model = |lits| Model::new(vars, |_| false).with_leaves(&dag, &dag.conjuncts(lits));
    Ok(total.ends.map(|[_, (_, lits)]| model(lits)))
}
