//! What the evaluator asks of the values that it computes with.

use dashu_int::IBig;

/// A commutative semiring. [`Query::evaluate`](crate::query::Query::evaluate) sums, over a circuit's
/// models, the product of the values of their literals.
///
/// Both operations must be associative and commutative, with the neutral elements
/// [`zero`](Self::zero) and [`one`](Self::one); multiplication must distribute over addition, and
/// a product with zero must be zero.
pub trait Semiring: Clone + PartialEq {
    /// Whether `a + a = a`, as for a minimum or a maximum. Such a semiring may meet a model
    /// twice, so it needs no deterministic circuit.
    const IDEMPOTENT: bool = false;

    /// The sum of nothing.
    fn zero() -> Self;

    /// The product of nothing.
    fn one() -> Self;

    /// Adds `other` to this value.
    fn add(&mut self, other: &Self);

    /// Multiplies this value by `other`.
    fn mul(&mut self, other: &Self);

    /// The product of at most 64 `factors`, for a type that has a faster way than one by one.
    #[inline]
    fn product<'a>(factors: impl Iterator<Item = &'a Self>) -> Self
    where
        Self: 'a,
    {
        let mut product = Self::one();
        factors.for_each(|factor| product.mul(factor));
        product
    }

    /// Roughly how much heap memory this value holds. Once that adds up, the evaluator drops
    /// each value after its last use.
    #[inline]
    fn heap_bytes(&self) -> usize {
        0
    }
}

/// `a * b`.
#[inline]
pub(crate) fn times<S: Semiring>(a: &S, b: &S) -> S {
    S::product([a, b].into_iter())
}

/// `a + b`.
#[inline]
pub(crate) fn plus<S: Semiring>(a: &S, b: &S) -> S {
    let mut sum = a.clone();
    sum.add(b);
    sum
}

/// The product of the values of `items`. A long one is a balanced tree, which keeps big numbers
/// from taking quadratic time.
#[inline]
pub(crate) fn product_of<'a, T, S: Semiring + 'a>(
    items: &'a [T],
    value: impl Fn(&'a T) -> &'a S + Copy,
) -> S {
    if items.len() <= 64 {
        return S::product(items.iter().map(value));
    }
    let chunks = items.chunks(64);
    let mut parts: Vec<S> = chunks.map(|c| S::product(c.iter().map(value))).collect();
    while parts.len() > 1 {
        let pairs = parts.chunks(2);
        parts = pairs.map(|pair| S::product(pair.iter())).collect();
    }
    parts.swap_remove(0)
}

/// Satisfiability.
impl Semiring for bool {
    const IDEMPOTENT: bool = true;

    fn zero() -> Self {
        false
    }

    fn one() -> Self {
        true
    }

    fn add(&mut self, other: &Self) {
        *self |= other;
    }

    fn mul(&mut self, other: &Self) {
        *self &= other;
    }
}

/// Exact weighted counts.
impl Semiring for IBig {
    fn zero() -> Self {
        Self::ZERO
    }

    fn one() -> Self {
        Self::ONE
    }

    fn add(&mut self, other: &Self) {
        *self += other;
    }

    fn mul(&mut self, other: &Self) {
        if !other.is_one() {
            *self *= other;
        }
    }

    fn heap_bytes(&self) -> usize {
        size_of_val(self.as_sign_words().1).saturating_sub(16)
    }
}
