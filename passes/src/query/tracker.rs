//! Re-evaluation after a change of assumptions.
//!
//! The value of every node is kept. An assumption changes two literals, and a change climbs only
//! as far as it changes values. Old values go on a trail, so taking an assumption back computes
//! nothing.

use nnfc_ir::{Dag, Limits, Lit, Node, NodeId, NodeMap, Stop};

use super::evaluate::{Fold, Weights};
use super::semiring::{Semiring, times};

/// The edges of a circuit turned round. Nodes go by their position in its list of nodes.
struct Parents {
    starts: Vec<u32>,
    parents: Vec<u32>,
    of_lit: Vec<Option<u32>>,
}

impl Parents {
    fn new(dag: &Dag, nodes: &[NodeId], lit_count: usize) -> Self {
        let children = |id| match dag.node(id) {
            Node::And(children) | Node::Or(children) => children,
            _ => &[],
        };
        let mut position = NodeMap::new(nodes[nodes.len() - 1], 0);
        let mut of_lit = vec![None; lit_count];
        let mut starts = vec![0; nodes.len() + 1];
        for (at, &id) in nodes.iter().enumerate() {
            position[id] = at as u32;
            if let Node::Lit(lit) = dag.node(id) {
                of_lit[lit.index()] = Some(at as u32);
            }
            for &child in children(id) {
                starts[position[child] as usize] += 1;
            }
        }
        for at in 0..nodes.len() {
            starts[at + 1] += starts[at];
        }
        let mut parents = vec![0; starts[nodes.len()] as usize];
        for (at, &id) in nodes.iter().enumerate() {
            for &child in children(id) {
                let start = &mut starts[position[child] as usize];
                *start -= 1;
                parents[*start as usize] = at as u32;
            }
        }
        Self {
            starts,
            parents,
            of_lit,
        }
    }

    fn of(&self, at: usize) -> &[u32] {
        &self.parents[self.starts[at] as usize..self.starts[at + 1] as usize]
    }
}

/// Where the trails stood before some assumptions were pushed.
struct Level<S> {
    lits: usize,
    nodes: usize,
    scale: S,
}

/// The values of a circuit's nodes under a stack of assumptions. Open branches count as zero,
/// and the two weights of each variable must add up to one.
pub(super) struct Tracker<S> {
    weights: Weights<S>,
    pub(super) values: NodeMap<S>,
    root: NodeId,
    parents: Option<Parents>,
    /// A bit for each node whose value is out of date. All are clear between calls.
    stale: Vec<u64>,
    levels: Vec<Level<S>>,
    /// Each assumed literal, with the weights that it and its negation had.
    lit_trail: Vec<(Lit, [S; 2])>,
    node_trail: Vec<(NodeId, S)>,
}

impl<S: Semiring> Tracker<S> {
    /// The tracker in `slot`, made if there is none, under exactly the sorted `assumed`.
    pub(super) fn of<'a>(
        slot: &'a mut Option<Self>,
        (dag, nodes): (&Dag, &[NodeId]),
        weights: impl FnOnce() -> Weights<S>,
        assumed: &[Lit],
        limits: &Limits,
    ) -> Result<&'a mut Self, Stop> {
        let tracker = match slot {
            Some(tracker) => tracker,
            None => slot.insert(Self::new(dag, nodes, weights(), limits)?),
        };
        let wanted = |(lit, _): &(Lit, _)| assumed.binary_search(lit).is_ok();
        let kept = tracker.lit_trail.iter().take_while(|e| wanted(e)).count();
        while tracker.lit_trail.len() > kept {
            tracker.pop();
        }
        let mut held: Vec<Lit> = tracker.lit_trail.iter().map(|&(lit, _)| lit).collect();
        held.sort_unstable();
        let mut new = assumed.to_vec();
        new.retain(|lit| held.binary_search(lit).is_err());
        if !new.is_empty() {
            tracker.push(dag, nodes, &new);
        }
        Ok(tracker)
    }

    fn new(
        dag: &Dag,
        nodes: &[NodeId],
        weights: Weights<S>,
        limits: &Limits,
    ) -> Result<Self, Stop> {
        Ok(Self {
            values: Fold::new(dag, nodes, &weights).values(limits)?,
            weights,
            root: nodes[nodes.len() - 1],
            parents: None,
            stale: vec![0; nodes.len().div_ceil(64)],
            levels: Vec::new(),
            lit_trail: Vec::new(),
            node_trail: Vec::new(),
        })
    }

    /// The sum over the models of the assumptions.
    pub(super) fn total(&self) -> S {
        times(&self.values[self.root], &self.weights.scale)
    }

    /// Assumes `lits` as well, until the matching [`Tracker::pop`].
    pub(super) fn push(&mut self, dag: &Dag, nodes: &[NodeId], lits: &[Lit]) {
        self.levels.push(Level {
            lits: self.lit_trail.len(),
            nodes: self.node_trail.len(),
            scale: self.weights.scale.clone(),
        });
        let lit_count = self.weights.lits.len();
        let parents = (self.parents).get_or_insert_with(|| Parents::new(dag, nodes, lit_count));
        let mut word = self.stale.len();
        for &lit in lits {
            self.lit_trail.push((lit, self.weights.assume(lit)));
            for at in [lit, !lit]
                .iter()
                .filter_map(|lit| parents.of_lit[lit.index()])
            {
                self.stale[at as usize / 64] |= 1 << (at % 64);
                word = word.min(at as usize / 64);
            }
        }
        let fold = Fold::new(dag, nodes, &self.weights);
        for word in word..self.stale.len() {
            while self.stale[word] != 0 {
                let at = word * 64 + self.stale[word].trailing_zeros() as usize;
                self.stale[word] &= self.stale[word] - 1;
                let id = nodes[at];
                let value = fold.node(id, &self.values);
                if value != self.values[id] {
                    self.node_trail
                        .push((id, std::mem::replace(&mut self.values[id], value)));
                    for &parent in parents.of(at) {
                        self.stale[parent as usize / 64] |= 1 << (parent % 64);
                    }
                }
            }
        }
    }

    /// Takes back the last [`Tracker::push`].
    pub(super) fn pop(&mut self) {
        let level = self.levels.pop().expect("a pop follows a push");
        self.weights.scale = level.scale;
        for (lit, [own, other]) in self.lit_trail.drain(level.lits..).rev() {
            self.weights.lits[lit.index()] = own;
            self.weights.lits[(!lit).index()] = other;
        }
        for (id, value) in self.node_trail.drain(level.nodes..) {
            self.values[id] = value;
        }
    }
}
