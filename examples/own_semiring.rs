//! A semiring of one's own: polynomials in `t`, with `t` for each part that is fitted. One
//! evaluation then counts the bicycles by how many parts they have.
//!
//!     cargo run --example own_semiring

use nnfc::ir::{Dag, Result, format};
use nnfc::passes::Context;
use nnfc::passes::query::{Query, Semiring};

/// The coefficients, from that of `t^0` up.
#[derive(Clone, PartialEq, Debug)]
struct Polynomial(Vec<u64>);

impl Semiring for Polynomial {
    fn zero() -> Self {
        Self(vec![])
    }

    fn one() -> Self {
        Self(vec![1])
    }

    fn add(&mut self, other: &Self) {
        self.0.resize(self.0.len().max(other.0.len()), 0);
        self.0.iter_mut().zip(&other.0).for_each(|(a, b)| *a += b);
    }

    fn mul(&mut self, other: &Self) {
        let mut product = Self::zero();
        for (power, factor) in self.0.iter().enumerate() {
            let scaled = other.0.iter().map(|coefficient| coefficient * factor);
            product.add(&Self(std::iter::repeat_n(0, power).chain(scaled).collect()));
        }
        *self = product;
    }
}

fn main() -> Result<()> {
    let (mut dag, mut context) = (Dag::new(), Context::default());
    let bike = format::parse(&mut dag, include_str!("bike.prop"))?;
    let mut query = Query::new(&mut dag, &bike, &mut context);
    let Polynomial(by_parts) = query.evaluate(|lit| match lit.is_positive() {
        true => Polynomial(vec![0, 1]),
        false => Polynomial::one(),
    })?;
    for (parts, bikes) in by_parts.iter().enumerate() {
        println!("{parts} parts: {bikes}");
    }
    assert_eq!(
        by_parts.iter().sum::<u64>().to_string(),
        query.count()?.to_string()
    );
    Ok(())
}
