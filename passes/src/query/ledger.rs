//! The arithmetic of a search that keeps numbers instead of nodes.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use nnfc_ir::{Dag, Lit, Node, NodeId, Var};

use super::amount::Amount;
use super::evaluate::Weights;
use super::weigher::Weigher;
use crate::semiring::{plus, product_of};
use crate::tableau::{Arithmetic, Books, Ledger, Tables, Worth};
use crate::tuning::Tuning;

/// What the literals of one count are worth. The two values of each variable add up to one.
#[derive(Clone)]
pub(super) struct Prices<S> {
    /// By literal of the source; any other is worth one half.
    lits: Arc<Vec<S>>,
    /// What a worth of one stands for.
    scale: S,
    leaves: Arc<Mutex<Vec<S>>>,
}

impl<S: Amount> Prices<S> {
    pub(super) fn new(weights: Weights<S>) -> Self {
        Self {
            lits: weights.lits.into(),
            scale: weights.scale,
            leaves: Arc::default(),
        }
    }

    fn of(&self, index: usize) -> S {
        (self.lits.get(index).cloned()).unwrap_or_else(S::half)
    }

    fn leaves(&self) -> MutexGuard<'_, Vec<S>> {
        self.leaves.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The weights under which a circuit with these leaves is worth the count, if so many
    /// helpers were `promoted`.
    pub(super) fn weights(self, first_leaf: usize, promoted: usize) -> Weights<S> {
        let scale = (0..promoted).fold(self.scale.clone(), |scale, _| plus(&scale, &scale));
        let leaves = std::mem::take(&mut *self.leaves());
        let mut lits = Arc::unwrap_or_clone(self.lits);
        lits.resize(2 * first_leaf, S::half());
        lits.extend(leaves.into_iter().flat_map(|value| [value, S::zero()]));
        Weights { lits, scale }
    }
}

impl<S: Amount> Books for Prices<S> {
    fn log2(&self, lit: Lit) -> f64 {
        self.of(lit.index()).log2()
    }

    fn scale(&self) -> f64 {
        self.scale.log2()
    }

    fn open(&self, dag: &Dag, first_leaf: usize) -> Box<dyn Ledger> {
        let mut values: Vec<S> = Vec::with_capacity(dag.node_count());
        for id in (0..dag.node_count()).map(NodeId::from_index) {
            let value = |id: &NodeId| &values[id.index()];
            values.push(match dag.node(id) {
                Node::Const(true) => S::one(),
                Node::Const(false) | Node::Open(_) => S::zero(),
                Node::Lit(lit) => self.of(lit.index()),
                Node::And(children) => product_of(children, value),
                Node::Or(children) => {
                    (children.iter().map(value)).fold(S::zero(), |sum, next| plus(&sum, next))
                }
            });
        }
        Box::new(Entries {
            nodes: values.len(),
            values,
            heap_bytes: 0,
            prices: self.clone(),
            first_leaf,
        })
    }
}

struct Entries<S> {
    values: Vec<S>,
    /// How many of them are those of nodes.
    nodes: usize,
    heap_bytes: usize,
    prices: Prices<S>,
    first_leaf: usize,
}

impl<S: Amount> Entries<S> {
    #[inline]
    fn value(&self, factors: &[NodeId]) -> S {
        product_of(factors, |id| &self.values[id.index()])
    }

    #[inline]
    fn push(&mut self, value: S) -> NodeId {
        self.heap_bytes += value.heap_bytes();
        self.values.push(value);
        NodeId::from_index(self.values.len() - 1)
    }
}

impl<S: Amount> Arithmetic for Entries<S> {
    fn new_number(&mut self, worth: Worth) -> NodeId {
        self.push(*worth.downcast().expect("its own tables made it"))
    }

    #[inline]
    fn new_product(&mut self, factors: &[NodeId]) -> NodeId {
        self.push(self.value(factors))
    }

    #[inline]
    fn new_split(&mut self, first: &[NodeId], second: &[NodeId]) -> NodeId {
        let mut sum = self.value(first);
        sum.add(&self.value(second));
        self.push(sum)
    }
}

impl<S: Amount> Ledger for Entries<S> {
    fn keep(&mut self, live: &mut dyn Iterator<Item = &mut NodeId>) {
        let (nodes, old) = (self.nodes, self.values.split_off(self.nodes));
        self.values.shrink_to_fit();
        self.heap_bytes = 0;
        for id in live.filter(|id| id.index() >= nodes) {
            *id = self.push(old[id.index() - nodes].clone());
        }
    }

    fn log2(&self, entry: NodeId) -> f64 {
        self.values[entry.index()].log2()
    }

    fn bytes(&self) -> usize {
        (self.values.len() - self.nodes) * size_of::<S>() + self.heap_bytes
    }

    fn tables(&self, lits: &[[NodeId; 2]], tuning: &Tuning) -> Box<dyn Tables> {
        let pair = |both: &[[NodeId; 2]]| [self.value(&both[1]), self.value(&both[0])];
        let in_floats = lits.len() / 2 <= tuning.most_in_floats;
        Box::new(Weigher::new(lits.chunks(2).map(pair).collect(), in_floats))
    }

    fn leaf(&self, dag: &mut Dag, entry: NodeId) -> NodeId {
        if entry.index() < self.nodes {
            return entry;
        }
        let mut leaves = self.prices.leaves();
        leaves.push(self.values[entry.index()].clone());
        dag.lit(Var::new(self.first_leaf + leaves.len() - 1).lit(true))
    }
}
