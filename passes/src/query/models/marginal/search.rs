//! Branch and bound over the values of some variables, depth first and the better branch first.

use std::rc::Rc;

use nnfc_ir::{Dag, Limits, Lit, Meter, Stop, Var};

use super::polynomial::{Leaf, Polynomial};
use super::score::Score;
use crate::Context;
use crate::engine::{Aside, Standing};
use crate::number::semiring::times;
use crate::query::fold::Evaluator;
use crate::query::fold::weights::Weights;
use crate::tuning::Tuning;

/// What a node of a polynomial costs in one pass.
const TICKS_PER_NODE: u64 = 8;

/// A part of the search that is still to be done.
struct Branch<S> {
    /// It keeps so many literals of the trail, and adds one unless it is the whole.
    depth: usize,
    lit: Option<Lit>,
    /// What those literals weigh together.
    scale: S,
    /// No assignment in it beats this. If all variables have values, this is what they weigh.
    bound: S,
    /// The variable to split on, unless all that are left are free.
    next: Option<Var>,
    /// Its own polynomial, or that of a branch above it if that is not much larger. So all of them
    /// together take only a few times the memory of the first.
    polynomial: Rc<Polynomial<S>>,
}

pub(super) struct Search<S> {
    /// By literal. Where a branch of the circuit lacks a variable, that counts as one.
    weights: Vec<S>,
    /// The variables to give values, and the literals of those that are assumed.
    vars: Vec<Var>,
    assumed: Vec<Lit>,
    /// By variable.
    values: Vec<Option<bool>>,
    trail: Vec<Lit>,
    waiting: Vec<Branch<S>>,
    /// The best assignments so far, in order, and how many are wanted.
    found: Vec<(S, Vec<Lit>)>,
    count: usize,
    /// How many splits it has made.
    pub(super) splits: u64,
}

impl<S: Score> Search<S> {
    /// A search for the `count` best assignments to the sorted `only`, on a finished d-DNNF. Unless
    /// that is smooth, the greater weight of each of those variables must be one, and the two
    /// weights of any other must add up to one.
    pub(super) fn new(
        on: Evaluator,
        mut weights: Weights<S>,
        only: &[Var],
        count: usize,
    ) -> Result<Self, Stop> {
        on.assumed.iter().for_each(|&lit| _ = weights.assume(lit));
        let is_sought = |var: Var| only.binary_search(&var).is_ok();
        let whole = Polynomial::of(on, |lit| match weights.lits[lit.index()].clone() {
            _ if on.is_assumed(!lit) => Leaf::Impossible,
            weight if is_sought(lit.var()) && !on.is_assumed(lit) => Leaf::Open(weight),
            weight => Leaf::Constant(weight),
        })?;
        let mut search = Self {
            weights: weights.lits,
            vars: only
                .iter()
                .copied()
                .filter(|&var| !on.is_fixed(var))
                .collect(),
            assumed: on
                .assumed
                .iter()
                .copied()
                .filter(|lit| is_sought(lit.var()))
                .collect(),
            values: vec![None; on.circuit.vars.len()],
            trail: Vec::new(),
            waiting: Vec::new(),
            found: Vec::new(),
            count,
            splits: 0,
        };
        if let Some(whole) = whole.filter(|_| !on.assumed.iter().any(|&lit| on.is_assumed(!lit))) {
            if count == 1 {
                search.guess(&whole, &weights.scale, on.limits)?;
            }
            // In a large circuit, rounding can lift a tight bound above the guess that reaches it.
            if count > 1 || !(S::IS_ROUNDED && whole.is_tight()) {
                let root = search.branch(None, weights.scale, whole, None);
                search.waiting.push(root);
            }
        }
        Ok(search)
    }

    /// Tries the assignment that the bound suggests. Where that is exact, no search is left.
    fn guess(&mut self, whole: &Polynomial<S>, scale: &S, limits: &Limits) -> Result<(), Stop> {
        for lit in whole.likely_literals() {
            self.assign(lit);
        }
        for var in self.vars.clone() {
            let [yes, no] = [true, false].map(|value| &self.weights[var.lit(value).index()]);
            if self.values[var.index()].is_none() {
                self.assign(var.lit(yes.beats(no)));
            }
        }
        let rest = self
            .under_trail(whole, limits)?
            .expect("the literals have a model");
        let mut weight = times(scale, rest.value());
        (self.trail.iter()).for_each(|lit| weight.mul(&self.weights[lit.index()]));
        self.found.push((weight, self.trail.clone()));
        Ok(())
    }

    fn assign(&mut self, lit: Lit) {
        self.values[lit.var().index()] = Some(lit.is_positive());
        self.trail.push(lit);
    }

    fn back_to(&mut self, depth: usize) {
        (self.trail.drain(depth..)).for_each(|lit| self.values[lit.var().index()] = None);
    }

    fn under_trail(
        &self,
        of: &Polynomial<S>,
        limits: &Limits,
    ) -> Result<Option<Polynomial<S>>, Stop> {
        let leaf = |lit: Lit| match self.values[lit.var().index()] {
            None => Leaf::Open(self.weights[lit.index()].clone()),
            Some(value) if value == lit.is_positive() => Leaf::Constant(S::one()),
            Some(_) => Leaf::Impossible,
        };
        of.with(leaf, limits)
    }

    /// The branch whose `own` polynomial is left by `lit`, which is the last of the trail.
    fn branch(
        &self,
        lit: Option<Lit>,
        scale: S,
        own: Polynomial<S>,
        above: Option<&Rc<Polynomial<S>>>,
    ) -> Branch<S> {
        let assigned = lit.map_or(0, |_| self.trail.len());
        Branch {
            depth: assigned.saturating_sub(1),
            lit,
            bound: match assigned == self.vars.len() {
                true => times(&scale, own.value()),
                false => times(&scale.size(), &own.bound()),
            },
            scale,
            next: own.next_variable(),
            polynomial: match above {
                Some(above) if 8 * own.size() > 7 * above.size() => Rc::clone(above),
                _ => Rc::new(own),
            },
        }
    }

    /// Works for about so many `ticks`, or to the end.
    pub(super) fn work(&mut self, mut ticks: u64, limits: &Limits) -> Result<(), Stop> {
        let meter = Meter::new(limits);
        while let Some(branch) = self.waiting.pop_if(|_| ticks > 0) {
            if (self.found.get(self.count - 1)).is_some_and(|last| !branch.bound.beats(&last.0)) {
                continue;
            }
            self.back_to(branch.depth);
            branch.lit.into_iter().for_each(|lit| self.assign(lit));
            let free =
                || (self.vars.iter().copied()).find(|var| self.values[var.index()].is_none());
            let Some(var) = branch.next.or_else(free) else {
                let at = self.found.partition_point(|it| !branch.bound.beats(&it.0));
                self.found.insert(at, (branch.bound, self.trail.clone()));
                self.found.truncate(self.count);
                continue;
            };
            let size = branch.polynomial.size() + 8;
            match (meter.spend(size)).and_then(|()| self.split(&branch, var, limits)) {
                Ok(parts) => self.waiting.extend(parts),
                Err(stop) => {
                    // It may be taken up again, as when other work has freed memory.
                    self.waiting.push(branch);
                    return Err(stop);
                }
            }
            self.splits += 1;
            ticks = ticks.saturating_sub(2 * TICKS_PER_NODE * size as u64);
        }
        Ok(())
    }

    /// The parts of `branch` for each value of `var` that has a model, the better one last.
    fn split(
        &mut self,
        branch: &Branch<S>,
        var: Var,
        limits: &Limits,
    ) -> Result<Vec<Branch<S>>, Stop> {
        let (mut parts, above) = (Vec::new(), &branch.polynomial);
        for lit in [var.lit(true), var.lit(false)] {
            self.assign(lit);
            if let Some(own) = self.under_trail(above, limits)? {
                let scale = times(&branch.scale, &self.weights[lit.index()]);
                parts.push(self.branch(Some(lit), scale, own, Some(above)));
            }
            self.back_to(self.trail.len() - 1);
        }
        if matches!(&parts[..], [yes, no] if yes.bound.beats(&no.bound)) {
            parts.reverse();
        }
        Ok(parts)
    }

    /// The assignments that it has found, the best first.
    pub(super) fn assignments(self) -> Vec<Vec<Lit>> {
        let found = self.found.into_iter();
        found
            .map(|(_, lits)| [&lits[..], &self.assumed].concat())
            .collect()
    }
}

impl<S: Score> Aside for Search<S> {
    fn share(&self, _: Standing) -> f64 {
        Tuning::DEFAULT.bound_lead
    }

    fn run(&mut self, ticks: u64, _: &mut Dag, context: &mut Context) -> Result<(), Stop> {
        self.work(ticks, &context.limits)
    }

    fn has_ended(&self) -> bool {
        self.waiting.is_empty()
    }
}
