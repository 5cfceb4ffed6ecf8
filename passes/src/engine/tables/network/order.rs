//! An order of elimination for variables of many values, by greedy rules with random noise.
//!
//! A tree decomposition counts variables. Here one variable can have a hundred values, and the order
//! that is narrowest can have a hundred times the cells of another.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;
use nnfc_ir::{Limits, Stop};
use rustc_hash::FxHashSet;

use super::reduce::Reduced;

/// No order with more cells is of any use, not even as a sign of a better one.
const HOPELESS: f64 = 1e13;

/// Which variable leaves next.
#[derive(Clone, Copy)]
enum Rule {
    /// The one that joins the fewest pairs of values.
    WeightedFill,
    /// The one that joins the fewest pairs of variables.
    Fill,
    /// The one whose bucket has the fewest cells.
    Cells,
}

/// Tries one order after another, and keeps the best.
pub(crate) struct Planner {
    sizes: Vec<f64>,
    graph: Vec<FxHashSet<usize>>,
    /// By variable: whether it has to leave after all for which this is false.
    is_late: Vec<bool>,
    rng: Rng,
    pub(crate) tries: u64,
    /// What the tries have taken.
    pub(crate) ticks: u64,
    pub(super) order: Vec<usize>,
    /// The cells of all buckets in that order, or infinity, and those of all their messages.
    pub(crate) cells: f64,
    pub(crate) kept: f64,
}

impl Planner {
    /// With `wanted_last`, the wanted variables leave after all others.
    pub(crate) fn new(network: &Reduced, wanted_last: bool) -> Self {
        let mut graph = vec![FxHashSet::default(); network.values.len()];
        for scope in network.factors.iter().map(|factor| &factor.scope) {
            scope
                .iter()
                .for_each(|&one| graph[one].extend(scope.iter().filter(|&&other| other != one)));
        }
        Self {
            sizes: network
                .sizes()
                .into_iter()
                .map(|size| size as f64)
                .collect(),
            graph,
            is_late: network
                .wanted
                .iter()
                .map(|&is_wanted| is_wanted && wanted_last)
                .collect(),
            rng: Rng::with_seed(0),
            tries: 0,
            ticks: 0,
            order: Vec::new(),
            cells: f64::INFINITY,
            kept: f64::INFINITY,
        }
    }

    /// The cells of the bucket of `variable`, or infinity if they are more than `most`.
    fn bucket(&self, graph: &[FxHashSet<usize>], variable: usize, most: f64) -> f64 {
        let grown =
            |cells: f64, &other: &usize| Some(cells * self.sizes[other]).filter(|&it| it <= most);
        (graph[variable].iter().try_fold(self.sizes[variable], grown)).unwrap_or(f64::INFINITY)
    }

    fn score(&mut self, graph: &[FxHashSet<usize>], variable: usize, rule: Rule, most: f64) -> f64 {
        let (cells, neighbours) = (self.bucket(graph, variable, most), &graph[variable]);
        self.ticks += 20;
        if cells.is_infinite() || matches!(rule, Rule::Cells) {
            return cells;
        }
        let size = |it: usize| {
            if let Rule::Fill = rule {
                1.0
            } else {
                self.sizes[it]
            }
        };
        let (mut fill, mut rest) = (0.0, neighbours.iter());
        while let Some(&one) = rest.next() {
            let strangers = rest.clone().filter(|other| !graph[one].contains(other));
            fill += size(one) * strangers.map(|&other| size(other)).sum::<f64>();
        }
        self.ticks += neighbours.len().pow(2) as u64;
        // The cells only break ties.
        fill + cells.log2() / 64.0
    }

    /// Makes one more try, which ends as soon as it cannot be the best.
    pub(crate) fn improve(&mut self, limits: &Limits) -> Result<(), Stop> {
        const RULES: [Rule; 3] = [Rule::WeightedFill, Rule::Cells, Rule::Fill];
        let (rule, most) = (
            RULES[self.tries as usize % RULES.len()],
            self.cells.min(HOPELESS),
        );
        let noise = if self.tries < RULES.len() as u64 {
            0.0
        } else {
            self.rng.f64()
        };
        self.tries += 1;
        let (mut graph, count) = (self.graph.clone(), self.sizes.len());
        let (mut heap, mut scores, mut order) = (BinaryHeap::new(), vec![None; count], Vec::new());
        let (mut changed, mut cells, mut kept) = (Vec::from_iter(0..count), 0.0, 0.0);
        while order.len() < count {
            limits.poll(16 * order.len() + 15)?;
            for variable in changed.drain(..) {
                let score =
                    self.score(&graph, variable, rule, most) * (1.0 + noise * self.rng.f64());
                // Floats that are not negative compare as their bits do.
                scores[variable] = Some(score.to_bits());
                heap.push(Reverse((self.is_late[variable], score.to_bits(), variable)));
            }
            let Reverse((_, score, variable)) = heap.pop().expect("each variable has a score");
            if scores[variable].take_if(|it| *it == score).is_none() {
                continue;
            }
            let bucket = self.bucket(&graph, variable, most);
            (cells, kept) = (cells + bucket, kept + bucket / self.sizes[variable]);
            if cells >= most {
                return Ok(());
            }
            order.push(variable);
            changed.extend(std::mem::take(&mut graph[variable]));
            self.join(&mut graph, variable, &mut changed);
        }
        (self.order, self.cells, self.kept) = (order, cells, kept);
        Ok(())
    }

    /// Takes `variable` out, and joins its `neighbours`. Adds the others whose scores that changes.
    fn join(
        &mut self,
        graph: &mut [FxHashSet<usize>],
        variable: usize,
        neighbours: &mut Vec<usize>,
    ) {
        let count = neighbours.len();
        neighbours
            .iter()
            .for_each(|&one| _ = graph[one].remove(&variable));
        let mut joined = Vec::new();
        for (at, &one) in neighbours.iter().enumerate() {
            let strangers = neighbours[..at]
                .iter()
                .filter(|other| !graph[one].contains(other));
            joined.extend(strangers.map(|&other| [one, other]));
        }
        for mut pair in joined.iter().copied() {
            pair.sort_by_key(|&it| graph[it].len());
            let [few, many] = pair;
            neighbours.extend(graph[few].iter().filter(|it| graph[many].contains(it)));
            self.ticks += 2 * graph[few].len() as u64;
        }
        for [one, other] in joined {
            graph[one].insert(other);
            graph[other].insert(one);
        }
        self.ticks += (60 + count * count) as u64;
        neighbours.sort_unstable();
        neighbours.dedup();
    }
}
