//! The cheapest models of a d-DNNF in order, by Lawler's method.
//!
//! A model is a walk through the circuit with a choice at each OR that it meets, and then at each
//! variable that is still free. The cheapest takes the cheapest option everywhere. Every other has a
//! last *detour* from that rule, and without it is a model that costs no more. So each model that
//! is listed offers its later detours as candidates, and a walk is all that the next one takes.

use std::collections::BTreeSet;

use nnfc_ir::{Meter, Node, NodeId, NodeMap, Stop};

use super::cost::{Cost, cheapest_values};
use crate::number::semiring::{Semiring, times};
use crate::query::Model;
use crate::query::fold::Fold;

/// A model, as the one that it departs from.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Detour {
    cost: Cost,
    /// The rank of that model, or none for the cheapest.
    from: Option<usize>,
    /// The number of the choice on the walk, from 1, and the child that it takes if it is at an OR.
    choice: usize,
    child: NodeId,
}

struct Ranking<'a> {
    fold: &'a Fold<'a, Cost>,
    values: NodeMap<Cost>,
    /// The cheaper value of each variable.
    free: Model,
    listed: Vec<Detour>,
    /// No more are kept than may still be listed.
    candidates: BTreeSet<Detour>,
    count: usize,
}

/// The `count` cheapest models, or all.
pub(super) fn rank(fold: &Fold<Cost>, count: usize) -> Result<Vec<Model>, Stop> {
    let (values, meter) = (fold.values()?, Meter::new(fold.on.limits));
    let first = Detour {
        cost: fold.total_of(&values),
        from: None,
        choice: 0,
        child: NodeId::FALSE,
    };
    let mut ranking = Ranking {
        free: cheapest_values(&fold.on.circuit.vars, &fold.weights),
        fold,
        values,
        listed: Vec::new(),
        candidates: BTreeSet::new(),
        count,
    };
    ranking.offer(first);
    let mut models = Vec::new();
    while let Some(next) = ranking.candidates.pop_first() {
        meter.spend(fold.on.circuit.vars.len())?;
        models.push(ranking.walk(next));
    }
    Ok(models)
}

impl Ranking<'_> {
    fn offer(&mut self, detour: Detour) {
        let is_full = self.listed.len() + self.candidates.len() >= self.count;
        let is_better = || self.candidates.last().is_some_and(|worst| detour < *worst);
        if detour.cost != Cost::zero() && (!is_full || is_better()) {
            self.candidates.insert(detour);
            if is_full {
                self.candidates.pop_last();
            }
        }
    }

    /// Lists the model whose last detour is `last`.
    fn walk(&mut self, last: Detour) -> Model {
        let (on, from) = (self.fold.on, Some(self.listed.len()));
        let earlier = |detour: &Detour| detour.from.map(|rank| self.listed[rank]);
        let mut detours = Vec::from_iter(std::iter::successors(Some(last), earlier));
        // The cheapest model has only the place of one.
        detours.pop();
        self.listed.push(last);
        let detour = |choice, child, extra: Cost| Detour {
            cost: times(&last.cost, &extra),
            from,
            choice,
            child,
        };
        let (mut model, mut choice) = (self.free.clone(), 0);
        let mut is_met = vec![false; on.circuit.vars.len()];
        let mut stack = vec![on.circuit.root];
        while let Some(id) = stack.pop() {
            match on.dag.node(id) {
                Node::Lit(lit) => {
                    model.set(lit);
                    is_met[lit.var().index()] = true;
                }
                Node::And(children) => stack.extend(children),
                Node::Or(children) => {
                    choice += 1;
                    let least = self.values[id];
                    let cheapest = children
                        .iter()
                        .copied()
                        .find(|&it| self.values[it] == least);
                    let taken = detours.pop_if(|it| it.choice == choice);
                    stack.extend(taken.map(|it| it.child).or(cheapest));
                    for &child in children.iter().filter(|_| choice > last.choice) {
                        let cost = self.values[child];
                        if Some(child) != cheapest && cost != Cost::zero() {
                            self.offer(detour(choice, child, Cost(cost.0 - least.0)));
                        }
                    }
                }
                Node::Const(_) | Node::Open(_) => {}
            }
        }
        for var in on.circuit.vars.visible().filter(|var| !is_met[var.index()]) {
            choice += 1;
            let dearer = var.lit(!model.value(var));
            if detours.pop_if(|it| it.choice == choice).is_some() {
                model.set(dearer);
            } else if choice > last.choice {
                let extra = self.fold.weights.lits[dearer.index()];
                self.offer(detour(choice, NodeId::FALSE, extra));
            }
        }
        model
    }
}
