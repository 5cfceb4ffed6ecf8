//! Ordered binary decision diagrams with one operation: conjoin two, and forget some variables.
//!
//! The libraries for these recurse as deep as there are variables, and cannot stop in the middle
//! of an operation after a repeatable amount of work. A trial needs both, and little else.

use std::cmp::Reverse;
use std::ops::Not;

use dashu_int::UBig;
use hashbrown::HashTable;
use nnfc_ir::{Limits, Meter, widen};

/// What an [`Edge`] can count, less the nodes that an operation may have yet to make.
const MOST_NODES: usize = (1 << 31) - (1 << 28);

/// A node, and in the lowest bit whether it is negated.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Default)]
pub(crate) struct Edge(u32);

impl Edge {
    pub(crate) const TRUE: Self = Self(0);
    pub(crate) const FALSE: Self = Self(1);

    /// A number below [`Diagrams::edges`].
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    fn node(self) -> usize {
        self.0 as usize / 2
    }

    /// Itself, negated if `other` is.
    fn signed_as(self, other: Self) -> Self {
        Self(self.0 ^ (other.0 & 1))
    }
}

impl Not for Edge {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// Its cases are for true and for false. They differ, and the first is never negated.
#[derive(Clone, Copy)]
struct Node {
    level: u32,
    cases: [Edge; 2],
    /// The first node that has this one as its later case, or 0. A diagram grows from the bottom,
    /// so most nodes are filed here, in memory just touched.
    first_parent: u32,
}

/// A conjunction. It forgets the variables of its `round`; round 0 has none.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
struct Conjunction {
    operands: [Edge; 2],
    round: u32,
}

/// What a task waits for.
enum Waiting {
    First(Conjunction, u32),
    Second(Conjunction, u32, Edge),
    /// The conjunction of both cases' negations.
    Neither(Conjunction),
}

fn hash(first: u32, rest: [Edge; 2]) -> u64 {
    let key = (u64::from(rest[0].0) << 32 | u64::from(rest[1].0))
        .wrapping_add(u64::from(first).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let product = u128::from(key) * 0xd6e8_feb8_6659_fd93;
    (product >> 64) as u64 ^ product as u64
}

/// Nodes are freed only on request: a trial ends before that matters.
pub(crate) struct Diagrams {
    nodes: Vec<Node>,
    /// By level: the nodes that are no first parent, each with its hash. An operation works on a
    /// few levels at a time, whose tables stay in the processor's cache.
    unique: Vec<HashTable<(u32, u32)>>,
    /// Finished tasks; a new one overwrites whatever has its slot. It grows with the `tasks`, not
    /// the nodes: forgetting makes few nodes, and takes exponential time if its tasks are lost.
    memo: Vec<(Conjunction, Edge)>,
    tasks: usize,
    /// By level: whether it is forgotten.
    forgotten: Vec<bool>,
    round: u32,
    /// By node and by level: the last walk that met it.
    met: Vec<u32>,
    met_levels: Vec<u32>,
    walks: u32,
    /// From so many nodes on, it pays to free those that are no longer needed.
    crowded: usize,
    /// How many steps have been taken, and may be. A step makes at most one node.
    steps: u64,
    allowed: u64,
    meter: Meter,
}

impl Diagrams {
    pub(crate) fn new(levels: usize, steps: u64, limits: &Limits) -> Self {
        let truth = Node {
            level: levels as u32,
            cases: [Edge::TRUE; 2],
            first_parent: 0,
        };
        Self {
            nodes: vec![truth],
            unique: vec![HashTable::new(); levels],
            memo: vec![Default::default(); 1 << 12],
            tasks: 0,
            forgotten: vec![false; levels],
            round: 0,
            met: Vec::new(),
            met_levels: vec![0; levels],
            walks: 0,
            crowded: 0,
            steps: 0,
            allowed: steps,
            meter: Meter::new(limits),
        }
    }

    /// Counts `steps`. None once they are spent or a limit is reached.
    #[inline]
    pub(crate) fn spend(&mut self, steps: usize) -> Option<()> {
        self.steps += steps as u64;
        (self.steps <= self.allowed && self.nodes.len() < MOST_NODES).then_some(())?;
        self.meter.spend(steps).ok()
    }

    pub(crate) fn steps(&self) -> u64 {
        self.steps
    }

    /// How many conjunctions it has begun.
    pub(crate) fn operations(&self) -> u32 {
        self.round
    }

    /// Frees all but what the `roots` need, and numbers that anew, if there are `many` nodes and
    /// several times as many as were left the last time.
    pub(crate) fn collect<'a>(&mut self, roots: impl Iterator<Item = &'a mut Edge>, many: usize) {
        if self.nodes.len() < self.crowded.max(many) {
            return;
        }
        let (roots, mut needed) = (Vec::from_iter(roots), vec![false; self.nodes.len()]);
        roots.iter().for_each(|root| needed[root.node()] = true);
        for (at, node) in self.nodes.iter().enumerate().rev() {
            if needed[at] {
                (node.cases.iter()).for_each(|case| needed[case.node()] = true);
            }
        }
        let old = self.nodes.split_off(1);
        self.nodes[0].first_parent = 0;
        self.unique.iter_mut().for_each(HashTable::clear);
        self.memo.fill(Default::default());
        self.tasks = 0;
        let mut new = vec![Edge::TRUE; needed.len()];
        for (at, node) in (1..).zip(old).filter(|&(at, _)| needed[at]) {
            let cases = node.cases.map(|case| new[case.node()].signed_as(case));
            new[at] = self.decision(node.level, cases);
        }
        (roots.into_iter()).for_each(|root| *root = new[root.node()].signed_as(*root));
        self.crowded = 4 * self.nodes.len();
    }

    /// Allows so many steps in all, unless it has more.
    pub(crate) fn allow(&mut self, steps: u64) {
        self.allowed = self.allowed.max(steps);
    }

    /// How many edges there are.
    pub(crate) fn edges(&self) -> usize {
        2 * self.nodes.len()
    }

    /// The constants lie one below the last variable.
    #[inline]
    pub(crate) fn level(&self, edge: Edge) -> u32 {
        self.nodes[edge.node()].level
    }

    /// `edge` with the variable of `level`, which is not below its own, true and false.
    #[inline]
    pub(crate) fn cases(&self, edge: Edge, level: u32) -> [Edge; 2] {
        let node = self.nodes[edge.node()];
        match node.level == level {
            true => node.cases.map(|case| case.signed_as(edge)),
            false => [edge; 2],
        }
    }

    /// The one way to make a node. The `cases` lie below `level`.
    pub(crate) fn decision(&mut self, level: u32, cases: [Edge; 2]) -> Edge {
        debug_assert!(cases.iter().all(|&case| self.level(case) > level));
        if cases[0] == cases[1] {
            return cases[0];
        }
        let (sign, cases) = (cases[0], cases.map(|case| case.signed_as(cases[0])));
        let (new, later) = (self.nodes.len() as u32, cases[0].max(cases[1]).node());
        if self.nodes[later].first_parent == 0 {
            self.nodes[later].first_parent = new;
        }
        let is_it = |at: u32| {
            let node = self.nodes.get(at as usize);
            node.is_none_or(|node| node.level == level && node.cases == cases)
        };
        let mut at = self.nodes[later].first_parent;
        if !is_it(at) {
            let hash = hash(level, cases) as u32;
            let entry = self.unique[level as usize].entry(
                widen(hash),
                |&(at, other)| other == hash && is_it(at),
                |entry| widen(entry.1),
            );
            at = entry.or_insert((new, hash)).get().0;
        }
        if at == new {
            self.nodes.push(Node {
                level,
                cases,
                first_parent: 0,
            });
        }
        Edge(2 * at).signed_as(sign)
    }

    #[inline]
    fn slot(&mut self, task: Conjunction) -> &mut (Conjunction, Edge) {
        let at = hash(task.round, task.operands) as usize & (self.memo.len() - 1);
        &mut self.memo[at]
    }

    #[inline]
    fn remember(&mut self, task: Conjunction, result: Edge) {
        *self.slot(task) = (task, result);
        self.tasks += 1;
        if self.tasks > 2 * self.memo.len() {
            // Either half now serves, whichever the longer index leads to.
            self.memo.extend_from_within(..);
        }
    }

    /// The conjunction of `operands`, without the variables of the levels `forget`. No diagram
    /// that has those may be used afterwards.
    pub(crate) fn conjoin(&mut self, operands: [Edge; 2], forget: &[u32]) -> Option<Edge> {
        self.round += 1;
        for &level in forget {
            self.forgotten[level as usize] = true;
        }
        let end = forget.iter().max().map_or(0, |last| last + 1);
        let round = self.round;
        let (mut task, mut stack) = (Conjunction { operands, round }, Vec::new());
        loop {
            let [a, b] = task.operands;
            let level = self.level(a).min(self.level(b));
            task.operands = [a.min(b), a.max(b)];
            task.round = if level < end { task.round } else { 0 };
            let mut result = match task.operands {
                [Edge::FALSE, _] => Edge::FALSE,
                [first, second] if first == !second => Edge::FALSE,
                [first, second] if task.round == 0 && (first == Edge::TRUE || a == b) => second,
                _ => match *self.slot(task) {
                    (known, result) if known == task => result,
                    _ => {
                        self.spend(1)?;
                        stack.push(Waiting::First(task, level));
                        task.operands = task.operands.map(|edge| self.cases(edge, level)[0]);
                        continue;
                    }
                },
            };
            task = loop {
                let forgets = |task: Conjunction, level: u32| {
                    task.round != 0 && self.forgotten[level as usize]
                };
                let done;
                (done, result) = match stack.pop() {
                    None => return Some(result),
                    Some(Waiting::First(task, level)) => {
                        if result != Edge::TRUE || !forgets(task, level) {
                            stack.push(Waiting::Second(task, level, result));
                            let operands = task.operands.map(|edge| self.cases(edge, level)[1]);
                            break Conjunction { operands, ..task };
                        }
                        (task, result)
                    }
                    Some(Waiting::Second(task, level, first)) => {
                        if forgets(task, level) {
                            stack.push(Waiting::Neither(task));
                            let operands = [!first, !result];
                            break Conjunction { operands, round: 0 };
                        }
                        (task, self.decision(level, [first, result]))
                    }
                    Some(Waiting::Neither(task)) => (task, !result),
                };
                self.remember(done, result);
            };
        }
    }

    /// From the bottom up, so that each of the `edges` changes only the top of what there is.
    pub(crate) fn conjoin_all(&mut self, mut edges: Vec<Edge>) -> Option<Edge> {
        edges.sort_by_key(|&edge| Reverse(self.level(edge)));
        let mut edges = edges.into_iter();
        edges.try_fold(Edge::TRUE, |all, edge| self.conjoin([all, edge], &[]))
    }

    /// The first of the `cases` where `test` holds, else the second.
    pub(crate) fn choose(&mut self, test: Edge, [yes, no]: [Edge; 2]) -> Option<Edge> {
        let level = self.level(test);
        let above = level < self.level(yes).min(self.level(no));
        Some(match self.cases(test, level) {
            [Edge::TRUE, Edge::FALSE] if above => self.decision(level, [yes, no]),
            [Edge::FALSE, Edge::TRUE] if above => self.decision(level, [no, yes]),
            _ => {
                let first = self.conjoin([test, yes], &[])?;
                let second = self.conjoin([!test, no], &[])?;
                !self.conjoin([!first, !second], &[])?
            }
        })
    }

    /// Counts the models of all nodes, over all levels. The result looks them up.
    pub(crate) fn counts(&self) -> impl Fn(Edge) -> UBig + use<> {
        let of = |counts: &[UBig], edge: Edge| match edge.0 & 1 {
            0 => counts[edge.node()].clone(),
            _ => &counts[0] - &counts[edge.node()],
        };
        let mut counts = vec![UBig::ONE << self.unique.len()];
        for node in &self.nodes[1..] {
            counts.push((of(&counts, node.cases[0]) + of(&counts, node.cases[1])) >> 1);
        }
        move |edge| of(&counts, edge)
    }

    /// How many nodes `root` has, and their levels in rising order.
    pub(crate) fn measure(&mut self, root: Edge) -> (usize, Vec<u32>) {
        self.walks += 1;
        self.met.resize(self.nodes.len(), 0);
        self.met[0] = self.walks;
        let (mut stack, mut size, mut levels) = (vec![root], 0, Vec::new());
        while let Some(edge) = stack.pop() {
            if std::mem::replace(&mut self.met[edge.node()], self.walks) != self.walks {
                let Node { level, cases, .. } = self.nodes[edge.node()];
                if std::mem::replace(&mut self.met_levels[level as usize], self.walks) != self.walks
                {
                    levels.push(level);
                }
                stack.extend(cases);
                size += 1;
            }
        }
        self.steps += size as u64 / 4;
        levels.sort_unstable();
        (size, levels)
    }
}
