//! Re-evaluation after a change of assumptions.
//!
//! The value of every node is kept. An assumption changes two literals, and a change climbs only
//! as far as it changes values. Old values go on a trail, so taking an assumption back computes
//! nothing. Most edges of a circuit lead to literals, so each AND keeps the product of its own
//! literals and never looks at them again.

use nnfc_ir::{Dag, Lit, Node, NodeId, NodeMap, Stop, Vars};

use super::weights::{self, Weights};
use super::{Evaluator, sum_of};
use crate::number::dyadic::Dyadic;
use crate::number::semiring::{Semiring, product_of, times};
use crate::number::wide::Wide;

/// The trackers of one circuit, each made when a question first needs it.
#[derive(Default)]
pub(crate) struct Trackers {
    /// Whether it was counted before, so that keeping the values of its nodes is likely to pay.
    pub counted: bool,
    pub shares: Option<Tracker<Dyadic>>,
    pub masses: Option<Tracker<Wide>>,
    pub truths: Option<Tracker<bool>>,
}

/// A semiring in which a literal's weight can be taken out of a product again.
pub(crate) trait Cancel: Semiring {
    /// The weights of a circuit with these variables.
    const WEIGHTS: fn(&Vars) -> Weights<Self>;

    /// The inverse of a literal's weight. Any value will do for zero, whose models add nothing.
    fn inverse(&self) -> Self;
}

impl Cancel for bool {
    const WEIGHTS: fn(&Vars) -> Weights<Self> = weights::truths;

    fn inverse(&self) -> Self {
        true
    }
}

impl Cancel for Dyadic {
    const WEIGHTS: fn(&Vars) -> Weights<Self> = weights::shares;

    fn inverse(&self) -> Self {
        Self::power_of_two(-self.exponent())
    }
}

impl Cancel for Wide {
    const WEIGHTS: fn(&Vars) -> Weights<Self> = weights::masses;

    fn inverse(&self) -> Self {
        match self.is_zero() {
            true => *self,
            false => Self::one().over(*self),
        }
    }
}

/// The edges of a circuit, arranged for climbing. Nodes go by their position in its list.
struct Index<S> {
    /// The parents of node `n` are `parents[starts[n]..starts[n + 1]]`.
    starts: Vec<u32>,
    parents: Vec<u32>,
    of_lit: Vec<Option<u32>>,
    /// For an AND, the product of its literals.
    cubes: Vec<Option<S>>,
    /// The other children of AND `n` are `inner[inner_starts[n]..inner_starts[n + 1]]`.
    inner_starts: Vec<u32>,
    inner: Vec<NodeId>,
}

impl<S: Semiring> Index<S> {
    fn new(dag: &Dag, nodes: &[NodeId], weights: &Weights<S>) -> Self {
        let children = |id| match dag.node(id) {
            Node::And(children) | Node::Or(children) => children,
            _ => &[],
        };
        let mut position = NodeMap::new(nodes[nodes.len() - 1], 0);
        let mut of_lit = vec![None; weights.lits.len()];
        let mut starts = vec![0; nodes.len() + 1];
        let (mut cubes, mut inner_starts, mut inner) = (Vec::new(), vec![0], Vec::new());
        let mut lits = Vec::new();
        for (at, &id) in nodes.iter().enumerate() {
            position[id] = at as u32;
            for &child in children(id) {
                starts[position[child] as usize] += 1;
            }
            cubes.push(None);
            match dag.node(id) {
                Node::Lit(lit) => of_lit[lit.index()] = Some(at as u32),
                Node::And(children) => {
                    lits.clear();
                    for &child in children {
                        match dag.node(child) {
                            Node::Lit(lit) => lits.push(lit),
                            _ => inner.push(child),
                        }
                    }
                    cubes[at] = Some(product_of(&lits, |lit| &weights.lits[lit.index()]));
                }
                _ => {}
            }
            inner_starts.push(inner.len() as u32);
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
            cubes,
            inner_starts,
            inner,
        }
    }

    /// The value of the node at a position, if it is an AND.
    #[inline]
    fn and(&self, at: usize, values: &NodeMap<S>) -> Option<S> {
        let cube = self.cubes[at].as_ref()?;
        let inner = &self.inner[self.inner_starts[at] as usize..self.inner_starts[at + 1] as usize];
        let value = |&id: &NodeId| &values[id];
        Some(match inner.len() < 64 {
            true => S::product([cube].into_iter().chain(inner.iter().map(value))),
            false => times(cube, &product_of(inner, value)),
        })
    }
}

/// The nodes whose value is out of date, as bits by position.
struct Stale {
    words: Vec<u64>,
    /// No bit is set before this word.
    first: usize,
}

impl Stale {
    #[inline]
    fn insert(&mut self, at: u32) {
        self.words[at as usize / 64] |= 1 << (at % 64);
        self.first = self.first.min(at as usize / 64);
    }

    /// Takes the lowest, whose children are all up to date.
    #[inline]
    fn pop(&mut self) -> Option<usize> {
        while *self.words.get(self.first)? == 0 {
            self.first += 1;
        }
        let word = &mut self.words[self.first];
        let bit = word.trailing_zeros() as usize;
        *word &= *word - 1;
        Some(self.first * 64 + bit)
    }
}

/// Where the trails stood before some assumptions were pushed.
struct TrailMark<S> {
    lits: usize,
    cubes: usize,
    nodes: usize,
    scale: S,
}

/// The values of a circuit's nodes under a stack of assumptions. Open branches count as zero,
/// and the two weights of each variable must add up to one.
pub(crate) struct Tracker<S> {
    weights: Weights<S>,
    pub(crate) values: NodeMap<S>,
    root: NodeId,
    index: Option<Index<S>>,
    stale: Stale,
    levels: Vec<TrailMark<S>>,
    /// Each assumed literal, with the weights that it and its negation had.
    lit_trail: Vec<(Lit, [S; 2])>,
    cube_trail: Vec<(u32, S)>,
    node_trail: Vec<(NodeId, S)>,
}

impl<S: Cancel> Tracker<S> {
    /// The tracker in `slot`, made if there is none, under exactly the assumptions of `on`.
    pub(in crate::query) fn of<'a>(
        slot: &'a mut Option<Self>,
        on: Evaluator,
    ) -> Result<&'a mut Self, Stop> {
        let tracker = match slot {
            Some(tracker) => tracker,
            None => slot.insert(Self::new(on)?),
        };
        let wanted = |&(lit, _): &(Lit, _)| on.is_assumed(lit);
        let kept = tracker.lit_trail.iter().take_while(|e| wanted(e)).count();
        while tracker.lit_trail.len() > kept {
            tracker.pop();
        }
        let mut held: Vec<Lit> = tracker.lit_trail.iter().map(|&(lit, _)| lit).collect();
        held.sort_unstable();
        let mut new = on.assumed.to_vec();
        new.retain(|lit| held.binary_search(lit).is_err());
        if !new.is_empty() {
            tracker.push(on, &new);
        }
        Ok(tracker)
    }

    fn new(on: Evaluator) -> Result<Self, Stop> {
        let fold = Evaluator { assumed: &[], ..on }.fold(S::WEIGHTS(&on.circuit.vars));
        Ok(Self {
            values: fold.values()?,
            weights: fold.weights,
            root: on.circuit.root,
            index: None,
            stale: Stale {
                words: vec![0; on.nodes.len().div_ceil(64)],
                first: 0,
            },
            levels: Vec::new(),
            lit_trail: Vec::new(),
            cube_trail: Vec::new(),
            node_trail: Vec::new(),
        })
    }

    /// The sum over the models of the assumptions.
    pub(crate) fn total(&self) -> S {
        times(&self.values[self.root], &self.weights.scale)
    }

    /// Assumes `lits` as well, until the matching [`Tracker::pop`].
    pub(in crate::query) fn push(&mut self, on: Evaluator, lits: &[Lit]) {
        let (dag, nodes) = (on.dag, on.nodes);
        self.levels.push(TrailMark {
            lits: self.lit_trail.len(),
            cubes: self.cube_trail.len(),
            nodes: self.node_trail.len(),
            scale: self.weights.scale.clone(),
        });
        let index = (self.index).get_or_insert_with(|| Index::new(dag, nodes, &self.weights));
        let span = |starts: &[u32], at: usize| starts[at] as usize..starts[at + 1] as usize;
        for &lit in lits {
            let old = self.weights.assume(lit);
            for (lit, factor) in [(lit, old[0].inverse()), (!lit, S::zero())] {
                let Some(at) = index.of_lit[lit.index()].filter(|_| factor != S::one()) else {
                    continue;
                };
                self.stale.insert(at);
                for &parent in &index.parents[span(&index.starts, at as usize)] {
                    if let Some(cube) = &mut index.cubes[parent as usize] {
                        let new = times(cube, &factor);
                        self.cube_trail.push((parent, std::mem::replace(cube, new)));
                    }
                }
            }
            self.lit_trail.push((lit, old));
        }
        while let Some(at) = self.stale.pop() {
            let id = nodes[at];
            let value = (index.and(at, &self.values)).unwrap_or_else(|| match dag.node(id) {
                Node::Lit(lit) => self.weights.lits[lit.index()].clone(),
                _ => sum_of(dag.children(id), &self.values),
            });
            if value != self.values[id] {
                self.node_trail
                    .push((id, std::mem::replace(&mut self.values[id], value)));
                for &parent in &index.parents[span(&index.starts, at)] {
                    self.stale.insert(parent);
                }
            }
        }
    }

    /// Takes back the last [`Tracker::push`].
    pub(crate) fn pop(&mut self) {
        let level = self.levels.pop().expect("a pop follows a push");
        self.weights.scale = level.scale;
        for (lit, [own, other]) in self.lit_trail.drain(level.lits..).rev() {
            self.weights.lits[lit.index()] = own;
            self.weights.lits[(!lit).index()] = other;
        }
        let cubes = &mut self.index.as_mut().expect("a push makes the index").cubes;
        for (at, cube) in self.cube_trail.drain(level.cubes..).rev() {
            cubes[at as usize] = Some(cube);
        }
        for (id, value) in self.node_trail.drain(level.nodes..) {
            self.values[id] = value;
        }
    }
}
