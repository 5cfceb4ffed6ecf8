//! The weight of the models of every literal, in one pass up and one down.
//!
//! The way down takes the derivative of the total by each node. It never divides, so zeros and
//! negative weights need no special case.

use dashu_base::BitTest;
use dashu_int::UBig;
use nnfc_ir::{
    Error, Limits, Lit, Meter, Node, NodeId, NodeMap, Properties, Result, Stop, Var, Vars,
};

use super::evaluate::Fold;
use super::gaps::Span;
use super::weights::{self, Arithmetic};
use super::{Number, Query};
use crate::number::semiring::{Semiring, product_of, times};
use crate::number::wide::Wide;

/// Calls `receive` with each of `items` and `seed` times the values of all the others.
fn to_each<'a, T: Copy, S: Semiring + 'a>(
    seed: S,
    items: &[T],
    value: impl Fn(T) -> &'a S,
    mut receive: impl FnMut(T, S),
    meter: &Meter,
) -> Result<(), Stop> {
    let Some((&last, rest)) = items.split_last() else {
        return Ok(());
    };
    let mut suffixes: Vec<S> = Vec::with_capacity(rest.len());
    for &item in items[1..].iter().rev() {
        let suffix = suffixes.last().map(|later| times(later, value(item)));
        let suffix = suffix.unwrap_or_else(|| value(item).clone());
        meter.spend_on(suffix.heap_bytes())?;
        suffixes.push(suffix);
    }
    let mut prefix = seed;
    for (&item, suffix) in rest.iter().zip(suffixes.iter().rev()) {
        meter.spend_on(prefix.heap_bytes() + suffix.heap_bytes())?;
        receive(item, times(&prefix, suffix));
        prefix.mul(value(item));
    }
    receive(last, prefix);
    Ok(())
}

/// The way down.
struct Descent<'a, S> {
    fold: &'a Fold<'a, S>,
    values: NodeMap<S>,
    /// The derivatives by the nodes, and by the entries of the padding.
    nodes: NodeMap<S>,
    entries: Vec<S>,
    /// By literal, the sum over the models that have it so far.
    sums: Vec<S>,
    meter: Meter,
}

impl<S: Semiring> Descent<'_, S> {
    /// Passes `derivative` to `id` and to the variables of the `gap` beside it.
    fn enter(&mut self, id: NodeId, gap: &[Span], derivative: &S) -> Result<(), Stop> {
        let Some(padding) = self.fold.padding.as_ref().filter(|_| !gap.is_empty()) else {
            self.nodes[id].add(derivative);
            return Ok(());
        };
        self.nodes[id].add(&padding.pad(derivative, gap));
        let (seed, entries) = (times(derivative, &self.values[id]), padding.entries(gap));
        to_each(
            seed,
            &entries,
            |at| &padding.tree.entries()[at],
            |at, d| self.entries[at].add(&d),
            &self.meter,
        )
    }

    fn leave(
        &mut self,
        id: NodeId,
        derivative: S,
        scratch: &mut [Vec<NodeId>; 2],
    ) -> Result<(), Stop> {
        let (dag, values) = (self.fold.dag, &self.values);
        match dag.node(id) {
            Node::Lit(lit) => self.sums[lit.index()].add(&times(&derivative, &values[id])),
            Node::And(children) => {
                // Each literal is in every model that passes here, so it takes no product.
                let through = times(&derivative, &values[id]);
                let [lits, inner] = scratch;
                lits.clear();
                inner.clear();
                for &child in children {
                    match dag.node(child) {
                        Node::Lit(lit) => {
                            self.meter.spend_on(through.heap_bytes())?;
                            self.sums[lit.index()].add(&through);
                            lits.push(child);
                        }
                        _ => inner.push(child),
                    }
                }
                if !inner.is_empty() {
                    let seed = times(&derivative, &product_of(lits, |&id| &values[id]));
                    to_each(
                        seed,
                        inner,
                        |id| &values[id],
                        |id, d| self.nodes[id].add(&d),
                        &self.meter,
                    )?;
                }
            }
            Node::Or(children) => {
                let gaps = self.fold.padding.as_ref().map(|padding| padding.gaps);
                for (at, &child) in children.iter().enumerate() {
                    self.enter(
                        child,
                        gaps.map_or(&[], |gaps| gaps.of_child(id, at)),
                        &derivative,
                    )?;
                }
            }
            Node::Const(_) | Node::Open(_) => {}
        }
        self.meter.spend_on(derivative.heap_bytes())
    }
}

/// The total of `fold`, and by literal the sum over the models that have it. Without padding,
/// that leaves out the models in which the literal's variable is free.
pub(super) fn by_literal<S: Semiring>(
    fold: &Fold<S>,
    limits: &Limits,
) -> Result<(S, Vec<S>), Stop> {
    let (weights, padding) = (fold.weights, fold.padding.as_ref());
    let mut descent = Descent {
        fold,
        values: fold.values(limits)?,
        nodes: NodeMap::new(fold.root(), S::zero()),
        entries: vec![S::zero(); padding.map_or(0, |padding| padding.tree.entries().len())],
        sums: vec![S::zero(); weights.lits.len()],
        meter: Meter::new(limits),
    };
    let gap = padding.map_or(&[][..], |padding| padding.gaps.of_root());
    descent.enter(fold.root(), gap, &weights.scale)?;
    let mut scratch = [Vec::new(), Vec::new()];
    for &id in fold.nodes.iter().rev() {
        let derivative = std::mem::replace(&mut descent.nodes[id], S::zero());
        if derivative != S::zero() {
            descent.leave(id, derivative, &mut scratch)?;
        }
    }
    let Descent {
        values,
        mut entries,
        mut sums,
        meter,
        ..
    } = descent;
    if let Some(padding) = padding {
        let order = &padding.gaps.order;
        for at in 2..entries.len() {
            let inherited = times(&entries[at / 2], &padding.tree.entries()[at ^ 1]);
            meter.spend_on(inherited.heap_bytes())?;
            entries[at].add(&inherited);
        }
        for (var, free) in order.iter().zip(&entries[order.len()..]) {
            meter.spend_on(free.heap_bytes())?;
            for lit in [var.lit(true), var.lit(false)] {
                sums[lit.index()].add(&times(free, &weights.lits[lit.index()]));
            }
        }
    }
    Ok((fold.total_of(&values), sums))
}

/// A number for each visible variable. Making one takes work in proportion to `bytes`.
fn each(
    vars: &Vars,
    bytes: usize,
    limits: &Limits,
    number: impl Fn(Var) -> Number,
) -> Result<Vec<(Var, Number)>> {
    let meter = Meter::new(limits);
    let entry = |var| {
        meter.spend_on(bytes)?;
        Ok((var, number(var)))
    };
    vars.visible().map(entry).collect()
}

impl Query<'_> {
    /// Each visible variable, with the [count](Self::count) of the models in which it is true. A
    /// finite-domain variable has an entry for each value.
    pub fn marginals(&mut self) -> Result<Vec<(Var, Number)>> {
        self.by_variable(false)
    }

    /// The [marginals](Self::marginals) divided by the count: how likely each variable is to be
    /// true, given the assumptions. They are decimals unless [`Query::with_exact`] asks for
    /// fractions. Fails if the count is 0.
    pub fn probabilities(&mut self) -> Result<Vec<(Var, Number)>> {
        self.by_variable(true)
    }

    /// The marginals, `divided` by the count or not.
    fn by_variable(&mut self, divided: bool) -> Result<Vec<(Var, Number)>> {
        self.finish(Properties::DDNNF)?;
        let (prepared, limits) = (&*self.known.prepared(), &self.context.limits);
        let (dag, nodes, vars) = (&*self.dag, &prepared.nodes, &prepared.circuit.vars);
        let (assumed, exact) = (&self.assumed, self.exact);
        let divisible = |is_zero| match divided && is_zero {
            true => Err(Error::usage("there are no probabilities: the count is 0")),
            false => Ok(()),
        };
        match Arithmetic::of(vars, exact) {
            Arithmetic::Shares => {
                let weights = weights::shares(vars).assuming(assumed);
                let (total, sums) = by_literal(&Fold::new(dag, nodes, &weights), limits)?;
                let total = total.in_units(0);
                divisible(total.is_zero())?;
                let is_assumed = |lit| assumed.binary_search(&lit).is_ok();
                let sum = |lit: Lit| sums[lit.index()].in_units(0);
                return each(vars, total.bit_len() / 8, limits, |var| {
                    let [yes, no] = [true, false].map(|value| var.lit(value));
                    // Whole numbers can be subtracted safely, which spares finding the gaps:
                    // half of the models that leave the variable free make it true.
                    let count = match (is_assumed(yes), is_assumed(no)) {
                        (true, _) => total.clone(),
                        (_, true) => UBig::ZERO,
                        _ => (&total + sum(yes) - sum(no)) >> 1,
                    };
                    match divided {
                        true => Number::of_ratio(count.into(), &total, exact),
                        false => Number::exact(count),
                    }
                });
            }
            Arithmetic::Masses => {
                let weights = weights::masses(vars).assuming(assumed);
                let fold = Fold::new(dag, nodes, &weights).padded(prepared.gaps(dag, limits)?);
                let (total, sums) = by_literal(&fold, limits)?;
                divisible(total.is_zero())?;
                let factor = if divided {
                    Wide::one().over(total)
                } else {
                    Wide::one()
                };
                let rounded = |var: Var| Number::rounded(sums[var.lit(true).index()].times(factor));
                let numbers = each(vars, 0, limits, rounded)?;
                if weights::can_stand(numbers.iter().map(|(_, n)| n), vars, nodes.len()) {
                    return Ok(numbers);
                }
            }
            Arithmetic::Integers => {}
        }
        let (weights, denominator) = weights::integers(vars);
        let weights = weights.assuming(assumed);
        let fold = Fold::new(dag, nodes, &weights).padded(prepared.gaps(dag, limits)?);
        let (total, sums) = by_literal(&fold, limits)?;
        divisible(total.is_zero())?;
        let bytes = (total.bit_len() + denominator.bit_len()) / 8;
        let (sign, below) = if divided { total } else { denominator.into() }.into_parts();
        each(vars, bytes, limits, |var| {
            Number::of_ratio(sums[var.lit(true).index()].clone() * sign, &below, exact)
        })
    }
}
