//! Ranks the variables by their depth in a tree decomposition. Once the variables of a bag have
//! values, the subtrees below it are separate components, with few different keys each.

use std::time::{Duration, Instant};

use goatd::elimination::{Order as Elimination, Prepared, RunConfig, RunOutcome};
use goatd::{Graph, TreeDecomposition, meter};
use itertools::Itertools;
use nnfc_ir::{Limits, Role, Var};

use super::Formula;
use crate::tuning::Tuning;

#[derive(Clone)]
pub(crate) struct Order {
    /// By variable: 0 in the bag to be decided first.
    pub(crate) depths: Vec<u32>,
    /// The variables, each subtree's together and before its parent's.
    pub(crate) sequence: Vec<Var>,
    pub(crate) width: u32,
    /// About the logarithm of the work that the decomposition promises.
    pub(crate) cost: f64,
    /// Whether the sequence is [a line](Order::of_line) that suits a diagram, from the bottom up.
    pub(crate) is_line: bool,
}

/// Variables are adjacent if they share a clause. A long clause is a vertex of its own instead:
/// to the cache it is one bit, satisfied or not, however many variables it has. A giant one is
/// left out, since eliminating its neighbours would take quadratic time, and taken to be in every bag.
fn primal_graph(formula: &Formula, tuning: &Tuning) -> Graph {
    let lengths = formula.clauses.iter().map(Vec::len);
    let within = |long| lengths.clone().filter(move |&n| n <= long);
    let pairs = |long| within(long).map(|n| n * n / 2).sum::<usize>();
    let long = [1, 2, 4]
        .map(|share| tuning.clique_length / share)
        .into_iter()
        .find(|&long| pairs(long) <= tuning.graph_edges)
        .unwrap_or(tuning.clique_length / 8);
    let mut vertices = formula.roles.len() as u32;
    let mut edges = Vec::new();
    for clause in &formula.clauses {
        let vars = || clause.iter().map(|lit| lit.var().index() as u32);
        if clause.len() > tuning.giant_clause {
            continue;
        } else if clause.len() > long {
            edges.extend(vars().map(|var| (var, vertices)));
            vertices += 1;
        } else {
            edges.extend(vars().tuple_combinations::<(_, _)>());
        }
    }
    Graph::new(vertices, edges)
}

impl Order {
    /// All variables alike.
    pub(crate) fn flat(formula: &Formula) -> Self {
        Self {
            depths: vec![0; formula.roles.len()],
            sequence: formula.vars().collect(),
            width: formula.roles.len() as u32,
            cost: f64::INFINITY,
            is_line: false,
        }
    }

    /// The best order found with about `ticks` of work, and at least one try. The work is counted,
    /// not timed, so runs repeat.
    pub(crate) fn search(
        formula: &Formula,
        ticks: u64,
        seed: u64,
        tuning: &Tuning,
        limits: &Limits,
    ) -> Self {
        let graph = primal_graph(formula, tuning);
        let _clock = meter::arm(Instant::now());
        let start = meter::units_spent();
        let units = ticks * tuning.units_per_tick;
        // Past this, a try falls back on cheaper rules, and past twice this it gives up.
        let patience =
            (units + tuning.units_per_edge * graph.edges().len() as u64) / meter::UNITS_PER_MS;
        let patience = Duration::from_millis(patience.max(20));
        let Ok(mut prepared) = Prepared::new(&graph, Some(patience)) else {
            return Self::flat(formula);
        };
        let weights = &vec![1; graph.num_vertices() as usize][..];
        let mixed = |degree_coefficient| Elimination::FillDegreeSampled {
            weights,
            degree_coefficient,
        };
        let rules = [
            Elimination::MinFill,
            Elimination::RelativeFill,
            mixed(-1),
            mixed(-2),
            Elimination::NestedDissection,
            mixed(-4),
            mixed(1),
            mixed(-3),
            mixed(-8),
        ];
        let mut best: Option<TreeDecomposition> = None;
        for (round, &rule) in (0..).zip(rules.iter().cycle()) {
            let bound = best.as_ref().map(|tree| tree.treewidth() + 2);
            let config = RunConfig::default().with_budgets(Some(patience), Some(2 * patience));
            let outcome = prepared.run(
                rule,
                seed.wrapping_add(round),
                config.with_width_bound(bound),
            );
            if let Ok(RunOutcome::Completed(tree) | RunOutcome::CompletedAtDeadline(_, tree)) =
                outcome
                && best
                    .as_ref()
                    .is_none_or(|best| tree.bag_mass() < best.bag_mass())
            {
                best = Some(tree);
            }
            // What a try costs beyond the work that the decomposer counts.
            meter::charge(50_000);
            if meter::units_spent() - start >= units || limits.check().is_err() {
                break;
            }
        }
        best.map_or_else(
            || Self::flat(formula),
            |tree| Self::of(&tree, formula, tuning),
        )
    }

    fn of(tree: &TreeDecomposition, formula: &Formula, tuning: &Tuning) -> Self {
        let vars = formula.roles.len();
        let undecided = |v: u32| v as usize >= vars || formula.roles[v as usize] == Role::Hidden;
        let mut walk = Unranked {
            tree,
            narrow_bag: tuning.halved_bag,
            done: vec![false; tree.bags().len()],
            wide: vec![0; tree.bags().len()],
            sizes: vec![0; tree.bags().len()],
        };
        let mut depths = vec![u32::MAX; tree.num_vertices() as usize];
        let mut sequence = Vec::with_capacity(vars);
        let mut stack = Vec::new();
        let mut deepest = 0;
        let giants = (formula.clauses.iter())
            .filter(|it| it.len() > tuning.giant_clause)
            .count();
        for first in 0..tree.bags().len() {
            if !walk.done[first] {
                stack.push((walk.centre(first), 0, None));
            }
            while let Some((bag, depth, parent)) = stack.pop() {
                let vertices = tree.bags()[bag].vertices();
                let fresh = |vertex: &&u32| depths[**vertex as usize] == u32::MAX;
                let new: Vec<u32> = vertices.iter().filter(fresh).copied().collect();
                // A bag that only adds to its parent is the same step of the decomposition.
                let step =
                    !new.is_empty() && parent.is_some_and(|size| vertices.len() - new.len() < size);
                // A long clause or a hidden variable is never split on, and keeps the subtrees
                // below it in one component. So those are taken in turn rather than side by side.
                let joined = giants > 0
                    || vertices
                        .iter()
                        .any(|&v| undecided(v) && depths[v as usize] != u32::MAX);
                let depth = if joined { deepest } else { depth } + u32::from(step);
                deepest = if joined { depth } else { deepest.max(depth) };
                let size = if new.is_empty() {
                    parent.unwrap_or(0)
                } else {
                    vertices.len()
                };
                for vertex in new {
                    depths[vertex as usize] = depth;
                    sequence.extend(((vertex as usize) < vars).then(|| Var::new(vertex as usize)));
                }
                walk.done[bag] = true;
                let below = walk.open_neighbours(bag);
                for child in below.sorted_by_key(|&child| std::cmp::Reverse(walk.sizes[child])) {
                    let halve = walk.sizes[child]
                        >= tuning.halved_length + tuning.bags_per_wide * walk.wide[child];
                    stack.push((
                        if halve { walk.centre(child) } else { child },
                        depth,
                        Some(size),
                    ));
                }
            }
        }
        depths.truncate(vars);
        sequence.reverse();
        debug_assert_eq!(sequence.len(), vars, "a variable is in no bag");
        Self {
            depths,
            sequence,
            width: tree.treewidth() + giants as u32,
            cost: tree.bag_mass() + giants as f64,
            is_line: false,
        }
    }

    /// A decomposition about as wide as the formula is large guides nothing.
    pub(crate) fn guides(&self, tuning: &Tuning) -> bool {
        self.width as usize * tuning.guiding_share < self.depths.len()
    }

    /// The same order, once the formula is renumbered by `sequence`.
    pub(crate) fn renumbered(mut self) -> Self {
        self.depths = self
            .sequence
            .iter()
            .map(|var| self.depths[var.index()])
            .collect();
        self.sequence = (0..self.depths.len()).map(Var::new).collect();
        self
    }
}

/// The part of a tree that is not ranked yet.
struct Unranked<'a> {
    tree: &'a TreeDecomposition,
    /// The most variables in a narrow bag.
    narrow_bag: usize,
    done: Vec<bool>,
    /// By bag, seen from the last root chosen above it: how many bags of its subtree are not
    /// narrow, and how many it has in all.
    wide: Vec<usize>,
    sizes: Vec<usize>,
}

impl Unranked<'_> {
    fn open_neighbours(&self, bag: usize) -> impl Iterator<Item = usize> + '_ {
        let all = self.tree.adjacency()[bag].iter();
        all.copied().filter(|&other| !self.done[other])
    }

    /// Measures the subtrees as seen from `root`, and returns the bags, parents first.
    fn measure(&mut self, root: usize) -> Vec<(usize, usize)> {
        let mut bags = vec![(root, root)];
        let mut next = 0;
        while let Some(&(bag, parent)) = bags.get(next) {
            next += 1;
            self.sizes[bag] = 1;
            self.wide[bag] = (self.tree.bags()[bag].vertices().len() > self.narrow_bag).into();
            let children = self.open_neighbours(bag).filter(|&other| other != parent);
            bags.extend(children.map(|child| (child, bag)));
        }
        for &(bag, parent) in bags[1..].iter().rev() {
            self.sizes[parent] += self.sizes[bag];
            self.wide[parent] += self.wide[bag];
        }
        bags
    }

    /// The bag in the middle of the open part around `start`, which is measured from there.
    fn centre(&mut self, start: usize) -> usize {
        let bags = self.measure(start);
        let mut heavy = bags
            .iter()
            .filter(|(bag, _)| 2 * self.sizes[*bag] > bags.len());
        let centre = heavy.next_back().map_or(start, |entry| entry.0);
        self.measure(centre);
        centre
    }
}
