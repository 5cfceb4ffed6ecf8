//! The diagram of a bound on a weighted sum, straight from its weights.
//!
//! After some terms, all that matters is the amount that is still missing, and whole intervals of
//! amounts lead to one node. Keeping those intervals, as Abío, Nieuwenhuis, Oliveras and
//! Rodríguez-Carbonell do, makes the work that of writing the result, however large the weights.

use std::collections::BTreeMap;

use super::diagram::{Diagrams, Edge};

/// With its interval, a node takes the room of this many steps.
const STEPS_PER_NODE: usize = 3;

/// A diagram, with the least and the most missing amount that lead to it.
type Interval = (Edge, [i128; 2]);

/// The bounds on one sum.
pub(crate) struct Thresholds {
    terms: Vec<(i128, Edge)>,
    /// By term: the weight from it on, and the intervals found there, by their upper ends.
    left: Vec<i128>,
    known: Vec<BTreeMap<i128, (i128, Edge)>>,
}

impl Thresholds {
    /// The weights of the `terms` are positive.
    pub(crate) fn new(diagrams: &Diagrams, mut terms: Vec<(i128, Edge)>) -> Self {
        terms.sort_by_key(|&(_, term)| diagrams.level(term));
        let mut left = vec![0; terms.len() + 1];
        for (at, &(weight, _)) in terms.iter().enumerate().rev() {
            left[at] = left[at + 1] + weight;
        }
        let known = vec![BTreeMap::new(); terms.len()];
        Self { terms, left, known }
    }

    fn find(&self, at: usize, missing: i128) -> Option<Interval> {
        if missing <= 0 {
            return Some((Edge::TRUE, [i128::MIN, 0]));
        } else if missing > self.left[at] {
            return Some((Edge::FALSE, [self.left[at] + 1, i128::MAX]));
        }
        let (&most, &(least, edge)) = self.known[at].range(missing..).next()?;
        (least <= missing).then_some((edge, [least, most]))
    }

    /// The sum is `bound` or more.
    pub(crate) fn at_least(&mut self, diagrams: &mut Diagrams, bound: i128) -> Option<Edge> {
        // What is missing at each term on the way down, and the case in which that term holds.
        let mut stack: Vec<(i128, Option<Interval>)> = Vec::new();
        let mut missing = bound;
        loop {
            let Some(mut found) = self.find(stack.len(), missing) else {
                stack.push((missing, None));
                missing -= self.terms[stack.len() - 1].0;
                continue;
            };
            missing = loop {
                match stack.pop() {
                    None => return Some(found.0),
                    Some((missing, None)) => {
                        stack.push((missing, Some(found)));
                        break missing;
                    }
                    Some((_, Some(with))) => {
                        found = self.join(diagrams, stack.len(), with, found)?
                    }
                }
            };
        }
    }

    /// Makes the node of term `at` from its two cases.
    fn join(
        &mut self,
        diagrams: &mut Diagrams,
        at: usize,
        with: Interval,
        without: Interval,
    ) -> Option<Interval> {
        let (weight, term) = self.terms[at];
        let [low, high] = with.1.map(|end| end.saturating_add(weight));
        let [least, most] = [low.max(without.1[0]), high.min(without.1[1])];
        diagrams.spend(STEPS_PER_NODE)?;
        let edge = diagrams.choose(term, [with.0, without.0])?;
        self.known[at].insert(most, (least, edge));
        Some((edge, [least, most]))
    }
}
