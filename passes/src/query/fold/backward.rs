//! The backward pass: the derivative of a fold's total by each node, from the root down.
//!
//! It never divides, so zeros and negative weights need no special case.

use nnfc_ir::{Meter, Node, NodeId, NodeMap, Stop};

use super::Fold;
use super::gaps::Span;
use crate::number::semiring::{Semiring, product_of, times};

/// The product rule, with its scratch space.
struct ProductRule<S> {
    suffixes: Vec<S>,
    meter: Meter,
}

impl<S: Semiring> ProductRule<S> {
    /// Calls `receive` with each of `factors` and `prefix` times the values of all the others.
    fn apply<'a, T: Copy>(
        &mut self,
        mut prefix: S,
        factors: &[T],
        value: impl Fn(T) -> &'a S,
        mut receive: impl FnMut(T, S),
    ) -> Result<(), Stop>
    where
        S: 'a,
    {
        for &factor in factors.iter().skip(1).rev() {
            let suffix = self.suffixes.last().map(|it| times(it, value(factor)));
            let suffix = suffix.unwrap_or_else(|| value(factor).clone());
            self.meter.spend_on(suffix.heap_bytes())?;
            self.suffixes.push(suffix);
        }
        for (&factor, suffix) in factors.iter().zip(self.suffixes.drain(..).rev()) {
            (self.meter).spend_on(prefix.heap_bytes() + suffix.heap_bytes())?;
            receive(factor, times(&prefix, &suffix));
            prefix.mul(value(factor));
        }
        receive(factors[factors.len() - 1], prefix);
        Ok(())
    }
}

impl<S: Semiring> Fold<'_, S> {
    /// Adds to `slopes` the derivative by each literal, and leaves zero at every other node.
    /// Returns the derivatives by the entries of the padding.
    ///
    /// With `sums`, a literal under an AND instead gets there the sum over the models that pass
    /// through the AND. It is in each of them, so this takes no product.
    pub fn backward(
        &self,
        values: &NodeMap<S>,
        slopes: &mut NodeMap<S>,
        mut sums: Option<&mut [S]>,
    ) -> Result<Vec<S>, Stop> {
        let (dag, products) = (self.on.dag, self.padding.entries());
        let mut entries = vec![S::zero(); products.len()];
        let (suffixes, meter) = (Vec::new(), Meter::new(self.on.limits));
        let rule = &mut ProductRule { suffixes, meter };
        // Passes `slope` to a node and to the variables of the gap beside it.
        let mut enter = |rule: &mut ProductRule<S>, own: &mut S, id, gap: &[Span], slope: &S| {
            if gap.iter().all(Span::is_empty) {
                own.add(slope);
                return Ok(());
            }
            own.add(&self.pad(slope, gap));
            let (seed, gap) = (times(slope, &values[id]), self.entries(gap));
            rule.apply(seed, &gap, |at| &products[at], |at, d| entries[at].add(&d))
        };
        let (root, scale) = (self.on.circuit.root, &self.weights.scale);
        enter(rule, &mut slopes[root], root, self.root_gap(), scale)?;
        let (mut lits, mut inner) = (Vec::<NodeId>::new(), Vec::new());
        let is_gate = |id: &&NodeId| dag.as_lit(**id).is_none();
        for &id in self.on.nodes.iter().rev().filter(is_gate) {
            let mut slope = std::mem::replace(&mut slopes[id], S::zero());
            rule.meter.spend_on(slope.heap_bytes())?;
            match dag.node(id) {
                _ if slope == S::zero() => {}
                Node::And(mut factors) => {
                    if let Some(sums) = &mut sums {
                        let through = times(&slope, &values[id]);
                        lits.clear();
                        inner.clear();
                        for &child in factors {
                            let Some(lit) = dag.as_lit(child) else {
                                inner.push(child);
                                continue;
                            };
                            rule.meter.spend_on(through.heap_bytes())?;
                            sums[lit.index()].add(&through);
                            lits.push(child);
                        }
                        if inner.is_empty() {
                            continue;
                        }
                        slope = times(&slope, &product_of(&lits, |&id| &values[id]));
                        factors = &inner;
                    }
                    rule.apply(slope, factors, |id| &values[id], |id, d| slopes[id].add(&d))?;
                }
                Node::Or(children) => {
                    for (at, &child) in children.iter().enumerate() {
                        enter(rule, &mut slopes[child], child, self.gap(id, at), &slope)?;
                    }
                }
                _ => {}
            }
        }
        Ok(entries)
    }

    /// Passes the derivatives by the `entries` of the padding down to those of single variables.
    fn inherit(&self, entries: &mut [S], meter: &Meter) -> Result<(), Stop> {
        for at in 2..entries.len() {
            let inherited = times(&entries[at / 2], &self.padding.entries()[at ^ 1]);
            meter.spend_on(inherited.heap_bytes())?;
            entries[at].add(&inherited);
        }
        Ok(())
    }

    /// The total, and by variable its derivatives by the true literal, by the false one, and by the
    /// padding. The last is a part of both whole derivatives, and so stays out of their difference.
    pub fn by_variable(&self) -> Result<(S, Vec<[S; 3]>), Stop> {
        let (values, mut slopes) = (self.values()?, self.zeros());
        let mut entries = self.backward(&values, &mut slopes, None)?;
        self.inherit(&mut entries, &Meter::new(self.on.limits))?;
        let mut parts = vec![[(); 3].map(|()| S::zero()); self.weights.lits.len() / 2];
        for &id in self.on.nodes {
            if let Some(lit) = self.on.dag.as_lit(id) {
                parts[lit.var().index()][usize::from(!lit.is_positive())].add(&slopes[id]);
            }
        }
        for (var, free) in self.order().iter().zip(&entries[self.order().len()..]) {
            parts[var.index()][2].add(free);
        }
        Ok((self.total_of(&values), parts))
    }

    /// The total, and by literal the sum over the models that have it. Without padding, that
    /// leaves out the models in which the literal's variable is free.
    pub fn by_literal(&self) -> Result<(S, Vec<S>), Stop> {
        let (values, mut slopes, weights) = (self.values()?, self.zeros(), &self.weights.lits);
        let (mut sums, meter) = (vec![S::zero(); weights.len()], Meter::new(self.on.limits));
        let mut entries = self.backward(&values, &mut slopes, Some(&mut sums))?;
        for &id in self.on.nodes {
            if let Some(lit) = self.on.dag.as_lit(id) {
                meter.spend_on(slopes[id].heap_bytes())?;
                sums[lit.index()].add(&times(&slopes[id], &values[id]));
            }
        }
        self.inherit(&mut entries, &meter)?;
        for (var, free) in self.order().iter().zip(&entries[self.order().len()..]) {
            meter.spend_on(free.heap_bytes())?;
            for lit in [var.lit(true), var.lit(false)] {
                sums[lit.index()].add(&times(free, &weights[lit.index()]));
            }
        }
        Ok((self.total_of(&values), sums))
    }
}
