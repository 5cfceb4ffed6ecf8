//! The one evaluator: a DNNF folded over a semiring, with no smoothed copy.
//!
//! A variable that a branch leaves out contributes the sum of its two weights. Most queries scale
//! their weights so that this sum is one, and then there is nothing to do. Where that cannot be
//! (no division, or weights that cancel), the [`Gaps`] say which sums to multiply in.

mod backward;
mod gaps;
pub(super) mod signed;
pub(super) mod tracker;
pub(super) mod weights;

use std::cell::OnceCell;

use nnfc_ir::{Circuit, Dag, Limits, Lit, Meter, Node, NodeId, NodeMap, Properties};
use nnfc_ir::{Result, Stop, Var};

use super::Query;
use crate::number::segments::Segments;
use crate::number::semiring::{Semiring, product_of, times};
use gaps::{Gaps, Span};
use weights::Weights;

/// Values may hold this much before it pays to find out when each can be dropped.
const CARELESS_BYTES: usize = 4 << 20;

/// A compiled circuit, perhaps partial, with what all folds over it share.
pub(super) struct Compiled {
    pub circuit: Circuit,
    /// Children first, the root last, not looking into open branches.
    nodes: Vec<NodeId>,
    gaps: OnceCell<Gaps>,
    /// The same circuit in an arena of its own.
    dense: OnceCell<Box<(Dag, Compiled)>>,
}

impl Compiled {
    pub fn new(dag: &Dag, circuit: Circuit) -> Self {
        let partial = circuit.properties.contains(Properties::PARTIAL);
        let enter = |id| !partial || !dag.is_open(id);
        Self {
            nodes: dag.reachable_from(&[circuit.root], enter),
            circuit,
            gaps: OnceCell::new(),
            dense: OnceCell::new(),
        }
    }

    /// What evaluates it where the sorted `assumed` holds.
    pub fn under<'a>(
        &'a self,
        dag: &'a Dag,
        assumed: &'a [Lit],
        limits: &'a Limits,
    ) -> Evaluator<'a> {
        Evaluator {
            dag,
            circuit: &self.circuit,
            nodes: &self.nodes,
            compiled: self,
            assumed,
            limits,
        }
    }
}

/// A compiled circuit under assumptions: all that a fold needs but the weights.
#[derive(Clone, Copy)]
pub(super) struct Evaluator<'a> {
    pub dag: &'a Dag,
    pub circuit: &'a Circuit,
    pub nodes: &'a [NodeId],
    compiled: &'a Compiled,
    pub assumed: &'a [Lit],
    pub limits: &'a Limits,
}

impl<'a> Evaluator<'a> {
    /// A fold for weights in which the two values of each variable add up to one.
    pub fn fold<S: Semiring>(self, mut weights: Weights<S>) -> Fold<'a, S> {
        for &lit in self.assumed {
            weights.assume(lit);
        }
        Fold {
            on: self,
            weights,
            gaps: None,
            padding: Segments::new(Vec::new(), times),
            open: S::zero(),
        }
    }

    /// A fold for any weights. The circuit has to be finished.
    pub fn padded<S: Semiring>(self, weights: Weights<S>) -> Result<Fold<'a, S>, Stop> {
        let gaps = &self.compiled.gaps;
        if gaps.get().is_none() {
            _ = gaps.set(Gaps::new(self.dag, self.circuit, self.limits)?);
        }
        let mut fold = self.fold(weights);
        fold.gaps = gaps.get();
        let free = fold.order().iter().map(|&var| fold.weights.free(var));
        fold.padding = Segments::new(free.collect(), times);
        Ok(fold)
    }

    /// The same with the nodes numbered densely, for values so large that no slot may be wasted.
    pub fn dense(self) -> Self {
        let (dag, compiled) = &**self.compiled.dense.get_or_init(|| {
            let mut dag = Dag::new();
            let root = dag.import(self.dag, self.circuit.root);
            let compiled =
                Compiled::new(&dag, self.circuit.with_root(root, self.circuit.properties));
            Box::new((dag, compiled))
        });
        compiled.under(dag, self.assumed, self.limits)
    }

    pub fn is_assumed(self, lit: Lit) -> bool {
        self.assumed.binary_search(&lit).is_ok()
    }

    pub fn is_fixed(self, var: Var) -> bool {
        self.is_assumed(var.lit(true)) || self.is_assumed(var.lit(false))
    }
}

/// One evaluation of a circuit.
pub(super) struct Fold<'a, S> {
    pub on: Evaluator<'a>,
    pub weights: Weights<S>,
    /// None if the two values of each variable add up to one.
    gaps: Option<&'a Gaps>,
    /// The products that fill the gaps.
    padding: Segments<S>,
    /// What an open branch counts as.
    pub open: S,
}

impl<S: Semiring> Fold<'_, S> {
    /// The variables that a gap can hold.
    fn order(&self) -> &[Var] {
        self.gaps.map_or(&[], |gaps| &gaps.order)
    }

    fn gap(&self, or: NodeId, position: usize) -> &[Span] {
        self.gaps.map_or(&[], |gaps| gaps.of_child(or, position))
    }

    fn root_gap(&self) -> &[Span] {
        self.gaps.map_or(&[], Gaps::of_root)
    }

    /// The entries of the padding whose product fills `gap`.
    fn entries(&self, gap: &[Span]) -> Vec<usize> {
        let mut entries = Vec::new();
        for span in gap {
            self.padding.cover(span.clone(), |at| entries.push(at));
        }
        entries
    }

    /// `value`, with the variables of `gap` free.
    fn pad(&self, value: &S, gap: &[Span]) -> S {
        let (mut padded, products) = (value.clone(), self.padding.entries());
        if !gap.is_empty() {
            padded.mul(&product_of(&self.entries(gap), |&at| &products[at]));
        }
        padded
    }

    /// The value of `id`, from those of its children.
    #[inline]
    fn node(&self, id: NodeId, values: &NodeMap<S>) -> S {
        match self.on.dag.node(id) {
            Node::And(children) => product_of(children, |&child| &values[child]),
            Node::Or(children) if self.gaps.is_none() => sum_of(children, values),
            Node::Or(children) => {
                let mut sum = S::zero();
                for (at, &child) in children.iter().enumerate() {
                    sum.add(&self.pad(&values[child], self.gap(id, at)));
                }
                sum
            }
            Node::Lit(lit) => self.weights.lits[lit.index()].clone(),
            Node::Const(true) => S::one(),
            Node::Const(false) => S::zero(),
            Node::Open(_) => self.open.clone(),
        }
    }

    /// Zero for every node.
    pub fn zeros(&self) -> NodeMap<S> {
        NodeMap::new(self.on.circuit.root, S::zero())
    }

    /// The value of every node.
    pub fn values(&self) -> Result<NodeMap<S>, Stop> {
        self.run(self.zeros(), usize::MAX)
    }

    /// The sum over all models.
    pub fn total(&self) -> Result<S, Stop> {
        Ok(self.total_of(&self.run(self.zeros(), CARELESS_BYTES)?))
    }

    /// The sum over all models, given the values of the nodes.
    pub fn total_of(&self, values: &NodeMap<S>) -> S {
        let mut total = self.pad(&values[self.on.circuit.root], self.root_gap());
        total.mul(&self.weights.scale);
        total
    }

    /// Overwrites `values`. Once they hold `careless` bytes, each is dropped after its last use.
    pub fn run(&self, mut values: NodeMap<S>, careless: usize) -> Result<NodeMap<S>, Stop> {
        let (dag, nodes, mut last) = (self.on.dag, self.on.nodes, None);
        let (mut held, meter) = (0, Meter::new(self.on.limits));
        for &id in nodes {
            values[id] = self.node(id, &values);
            held += values[id].heap_bytes();
            meter.spend_on(values[id].heap_bytes())?;
            if held > careless {
                let last = last.get_or_insert_with(|| last_uses(dag, nodes));
                for &child in dag.children(id) {
                    if values[child].heap_bytes() > 0 && last[child] == id {
                        values[child] = S::zero();
                    }
                }
            }
        }
        Ok(values)
    }
}

#[inline]
fn sum_of<S: Semiring>(children: &[NodeId], values: &NodeMap<S>) -> S {
    let mut sum = values[children[0]].clone();
    children[1..].iter().for_each(|&id| sum.add(&values[id]));
    sum
}

/// For each of `nodes`, the last of them that has it as a child.
pub(super) fn last_uses(dag: &Dag, nodes: &[NodeId]) -> NodeMap<NodeId> {
    let mut last = NodeMap::new(nodes[nodes.len() - 1], NodeId::FALSE);
    for &id in nodes {
        dag.children(id).iter().for_each(|&child| last[child] = id);
    }
    last
}

impl Query<'_> {
    /// The sum, over the models, of the product of `weight` over their literals. A value of a
    /// finite-domain variable is one literal, true or false like any other.
    ///
    /// ```
    /// use nnfc_ir::{Dag, format};
    /// use nnfc_passes::{Context, query::{Query, Semiring}};
    ///
    /// /// The most variables that are true in one model, if there is a model.
    /// #[derive(Clone, PartialEq, Debug)]
    /// struct Most(Option<u32>);
    ///
    /// impl Semiring for Most {
    ///     const IDEMPOTENT: bool = true;
    ///     fn zero() -> Self { Most(None) }
    ///     fn one() -> Self { Most(Some(0)) }
    ///     fn add(&mut self, other: &Self) { self.0 = self.0.max(other.0) }
    ///     fn mul(&mut self, other: &Self) { self.0 = self.0.zip(other.0).map(|(a, b)| a + b) }
    /// }
    ///
    /// let (mut dag, mut context) = (Dag::new(), Context::default());
    /// let circuit = format::parse(&mut dag, "var spare; a xor b")?;
    /// let mut query = Query::new(&mut dag, &circuit, &mut context);
    /// assert_eq!(query.evaluate(|lit| Most(Some(lit.is_positive().into())))?, Most(Some(2)));
    /// # Ok::<(), nnfc_ir::Error>(())
    /// ```
    pub fn evaluate<S: Semiring>(&mut self, mut weight: impl FnMut(Lit) -> S) -> Result<S> {
        self.finish(if S::IDEMPOTENT {
            Properties::DNNF
        } else {
            Properties::DDNNF
        })?;
        let on = self.evaluator();
        let vars = &on.circuit.vars;
        let weights = Weights::new(vars.len(), |var| match vars.is_visible(var) {
            true => [weight(var.lit(true)), weight(var.lit(false))],
            false => [S::one(), S::zero()],
        });
        let needs_padding = |var| !on.is_fixed(var) && weights.free(var) != S::one();
        Ok(match vars.visible().any(needs_padding) {
            true => on.padded(weights)?.total()?,
            false => on.fold(weights).total()?,
        })
    }
}
