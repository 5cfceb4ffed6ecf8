//! Numbers as one float or as the sum of two, in lanes that compile to vector instructions.
//!
//! One float is exact on whole numbers below 2^53. Two are exact below 2^100, and on other numbers
//! that are not negative each operation is off by less than 2^-103 (Joldes, Muller and Popescu,
//! *Tight and rigorous error bounds for basic building blocks of double-word arithmetic*, 2017).

use std::array::from_fn;

use crate::number::semiring::Semiring;

/// Each of four bits, spread over a word.
const SPREAD: &[[u64; 4]; 16] = &{
    let (mut table, mut at) = ([[0; 4]; 16], 0);
    while at < 64 {
        table[at / 4][at % 4] = u64::MAX * ((at as u64 / 4) >> (at % 4) & 1);
        at += 1;
    }
    table
};

/// `LANES` numbers of `PARTS` floats each, the large part first.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Floats<const PARTS: usize, const LANES: usize = 1>(
    pub(crate) [[f64; LANES]; PARTS],
);

impl<const PARTS: usize, const LANES: usize> Floats<PARTS, LANES> {
    /// Applies an operation to each lane: `single` to one float, `double` to two.
    #[inline(always)]
    fn zip(
        mut self,
        other: Self,
        single: impl Fn(f64, f64) -> f64,
        double: impl Fn([f64; 2], [f64; 2]) -> [f64; 2],
    ) -> Self {
        for lane in 0..LANES {
            let parts = |of: &Self| [of.0[0][lane], of.0[PARTS - 1][lane]];
            if PARTS == 1 {
                self.0[0][lane] = single(self.0[0][lane], other.0[0][lane]);
            } else {
                let [large, small] = double(parts(&self), parts(&other));
                let sum = large + small;
                (self.0[0][lane], self.0[PARTS - 1][lane]) = (sum, small - (sum - large));
            }
        }
        self
    }

    #[inline(always)]
    pub(super) fn plus(self, other: Self) -> Self {
        let double = |[a, rest_a]: [f64; 2], [b, rest_b]: [f64; 2]| {
            let (sum, part) = (a + b, a + b - a);
            [sum, (a - (sum - part)) + (b - part) + (rest_a + rest_b)]
        };
        self.zip(other, |a, b| a + b, double)
    }

    /// `FUSED` says that the processor can multiply and add with one rounding. The result is the same.
    #[inline(always)]
    pub(super) fn times<const FUSED: bool>(self, other: Self) -> Self {
        let double = |[a, rest_a]: [f64; 2], [b, rest_b]: [f64; 2]| {
            [
                a * b,
                lost_in_product::<FUSED>(a, b) + (a * rest_b + rest_a * b),
            ]
        };
        self.zip(other, |a, b| a * b, double)
    }

    /// Zero in the lanes whose bit is clear.
    #[inline(always)]
    pub(super) fn within(mut self, bits: u64) -> Self {
        for part in &mut self.0 {
            for (lane, value) in part.iter_mut().enumerate() {
                let mask = SPREAD[(bits >> (lane / 4 * 4)) as usize % 16][lane % 4];
                *value = f64::from_bits(value.to_bits() & mask);
            }
        }
        self
    }

    #[inline(always)]
    pub(super) fn all(number: Floats<PARTS>) -> Self {
        Self(from_fn(|part| [number.0[part][0]; LANES]))
    }
}

/// What rounding takes from `a * b`. Without the instruction for it, the halves of the two are
/// multiplied, which is exact (Dekker, 1971).
#[inline(always)]
fn lost_in_product<const FUSED: bool>(a: f64, b: f64) -> f64 {
    if FUSED {
        return a.mul_add(b, -(a * b));
    }
    let halves = |whole: f64| {
        let raised = whole * f64::from((1 << 27) + 1);
        let upper = raised - (raised - whole);
        (upper, whole - upper)
    };
    let ((p, q), (r, s)) = (halves(a), halves(b));
    p * r - a * b + p * s + q * r + q * s
}

impl<const PARTS: usize> Semiring for Floats<PARTS> {
    fn zero() -> Self {
        Self([[0.0]; PARTS])
    }

    fn one() -> Self {
        Self(from_fn(|part| [f64::from(part == 0)]))
    }

    fn add(&mut self, other: &Self) {
        *self = self.plus(*other);
    }

    fn mul(&mut self, other: &Self) {
        *self = self.times::<false>(*other);
    }
}

#[cfg(test)]
mod tests {
    use dashu_base::Abs;
    use nnfc_ir::Weight;

    use super::*;

    fn exactly(Floats([[large], [small]]): Floats<2>) -> Weight {
        Weight::try_from(large).unwrap() + Weight::try_from(small).unwrap()
    }

    #[test]
    fn two_floats_are_as_close_as_promised_on_any_processor() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut draw = || {
            let large = rng.f64() * f64::from(rng.i32(-70..70)).exp2();
            let small = large * rng.f64() * f64::EPSILON;
            Floats([[large], [0.0]]).plus(Floats([[small], [0.0]]))
        };
        let error = Weight::try_from((-103f64).exp2()).unwrap();
        for _ in 0..3000 {
            let (a, b) = (draw(), draw());
            let (x, y) = (exactly(a), exactly(b));
            assert!(a.times::<true>(b) == a.times::<false>(b));
            for (found, exact) in [(a.plus(b), &x + &y), (a.times::<false>(b), &x * &y)] {
                assert!((exactly(found) - &exact).abs() <= exact * &error);
            }
        }
    }
}
