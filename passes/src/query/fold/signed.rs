//! Floating point for negative weights, where sums lose digits and a product can turn the worst
//! choice into the best.

use nnfc_ir::{Node, NodeId, Stop, Var};

use super::gaps::Span;
use super::{Evaluator, weights};
use crate::number::real::Real;
use crate::number::semiring::{Semiring, times};
use crate::number::wide::Wide;
use crate::query::{Model, Number};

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
    let weights = weights::lifted(&on.circuit.vars, given);
    let total = on.padded(weights)?.total()?;
    let Uncertain(sum, error) = total;
    Ok(match sum.is_zero() {
        true => error.is_zero().then(|| Number::around(sum, 0.0)),
        // Twice the bound, which was itself computed with rounding.
        false => Some(Number::around(sum, 2.0 * error.over(total.size()).to_f64())),
    })
}

/// The least and the greatest weight of some models, if there are any.
#[derive(Clone, PartialEq)]
struct Extremes(Option<[Wide; 2]>);

/// The four ways to take an end of each of two ranges.
const CORNERS: [(usize, usize); 4] = [(0, 0), (0, 1), (1, 0), (1, 1)];
const GREATEST: usize = 1;

/// Of the `candidates` that have a value, the one at the `end`: 0 is the least.
fn extreme<T>(
    end: usize,
    candidates: impl Iterator<Item = (T, Option<Wide>)>,
) -> Option<(T, Wide)> {
    let valued = candidates.filter_map(|(candidate, value)| Some((candidate, value?)));
    match end {
        GREATEST => valued.max_by(|a, b| a.1.compare(&b.1)),
        _ => valued.min_by(|a, b| a.1.compare(&b.1)),
    }
}

impl Extremes {
    fn end(&self, end: usize) -> Option<Wide> {
        Some(self.0?[end])
    }

    /// The ends of this and of `other` whose product is at the `end` of all their products.
    fn corner(&self, other: &Self, end: usize) -> Option<((usize, usize), Wide)> {
        let (own, other) = (self.0?, other.0?);
        let products = CORNERS.map(|(a, b)| ((a, b), Some(own[a].times(other[b]))));
        extreme(end, products.into_iter())
    }

    fn from_ends(end: impl Fn(usize) -> Option<Wide>) -> Self {
        Self(end(0).zip(end(GREATEST)).map(Into::into))
    }
}

impl Semiring for Extremes {
    const IDEMPOTENT: bool = true;

    fn zero() -> Self {
        Self(None)
    }

    fn one() -> Self {
        Self(Some([Wide::one(); 2]))
    }

    fn add(&mut self, other: &Self) {
        let ends = |end| [((), self.end(end)), ((), other.end(end))].into_iter();
        *self = Self::from_ends(|end| Some(extreme(end, ends(end))?.1));
    }

    fn mul(&mut self, other: &Self) {
        *self = Self::from_ends(|end| Some(self.corner(other, end)?.1));
    }
}

/// A part of a model's weight.
#[derive(Clone, Copy)]
enum Factor {
    Node(NodeId),
    Free(Var),
    Assumptions,
}

/// A model of the greatest weight in a finished DNNF.
pub(in crate::query) fn heaviest(on: Evaluator) -> Result<Option<Model>, Stop> {
    let (dag, vars) = (on.dag, &on.circuit.vars);
    let fold = on.padded(weights::lifted(vars, |weight| Extremes(Some([weight; 2]))))?;
    let (values, weights, mut model) = (fold.values()?, &fold.weights, Model::new(vars, |_| false));
    if fold.total_of(&values).0.is_none() {
        return Ok(None);
    }
    let value = |factor: &Factor| match *factor {
        Factor::Node(id) => values[id].clone(),
        Factor::Free(var) => weights.free(var),
        Factor::Assumptions => weights.scale.clone(),
    };
    let with_gap = |id, gap: &[Span]| -> Vec<Factor> {
        let free = gap.iter().flat_map(|span| &fold.order()[span.clone()]);
        free.map(|&var| Factor::Free(var))
            .chain([Factor::Node(id)])
            .collect()
    };
    let mut top = with_gap(on.circuit.root, fold.root_gap());
    top.push(Factor::Assumptions);
    // Each entry is a product, and the end of its range that the heaviest model takes.
    let mut stack = vec![(top, GREATEST)];
    while let Some((factors, mut wanted)) = stack.pop() {
        let mut prefixes = vec![Extremes::one()];
        for (at, factor) in factors.iter().enumerate() {
            prefixes.push(times(&prefixes[at], &value(factor)));
        }
        for (factor, prefix) in factors.iter().zip(&prefixes).rev() {
            let corner = prefix.corner(&value(factor), wanted);
            let ((rest, end), _) = corner.expect("each factor has a model");
            wanted = rest;
            match *factor {
                Factor::Assumptions => {}
                Factor::Free(var) => {
                    let lits = [true, false].map(|value| var.lit(value)).into_iter();
                    let lits = lits.map(|lit| (lit, weights.lits[lit.index()].end(end)));
                    model.set(extreme(end, lits).expect("it has a value").0);
                }
                Factor::Node(id) => match dag.node(id) {
                    Node::Lit(lit) => model.set(lit),
                    Node::And(children) => {
                        stack.push((children.iter().map(|&id| Factor::Node(id)).collect(), end));
                    }
                    Node::Or(children) => {
                        let padded = |at| fold.pad(&values[children[at]], fold.gap(id, at));
                        let branches = (0..children.len()).map(|at| (at, padded(at).end(end)));
                        let (at, _) = extreme(end, branches).expect("it has a model");
                        stack.push((with_gap(children[at], fold.gap(id, at)), end));
                    }
                    Node::Const(_) | Node::Open(_) => {}
                },
            }
        }
    }
    Ok(Some(model))
}
