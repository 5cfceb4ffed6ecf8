//! The one evaluator: a DNNF folded over a semiring, with no smoothed copy.
//!
//! A variable that a branch leaves out contributes the sum of its two weights. Most queries scale
//! their weights so that this sum is one, and then there is nothing to do. Where that cannot be
//! (no division, or weights that cancel), the [`Gaps`] say which sums to multiply in.

use nnfc_ir::{Dag, Limits, Lit, Meter, Node, NodeId, NodeMap, Properties, Result, Stop, Var};

use super::Query;
use super::gaps::{Gaps, Span};
use crate::number::segments::Segments;
use crate::number::semiring::{Semiring, plus, product_of, times};

/// Values may hold this much before it pays to find out when each can be dropped.
const CARELESS_BYTES: usize = 4 << 20;

/// The value of each literal, and a factor common to all models.
#[derive(Clone)]
pub(super) struct Weights<S> {
    pub(super) lits: Vec<S>,
    pub(super) scale: S,
}

impl<S: Semiring> Weights<S> {
    /// `pair` gives the values of a variable when true and when false.
    pub(super) fn new(var_count: usize, pair: impl FnMut(Var) -> [S; 2]) -> Self {
        Self {
            lits: Vec::from_iter((0..var_count).map(Var::new).map(pair)).into_flattened(),
            scale: S::one(),
        }
    }

    /// Keeps only the models of `lit`, and returns the weights that it and its negation had. Its
    /// weight moves to the scale, so that the two values of its variable add up to one.
    pub(super) fn assume(&mut self, lit: Lit) -> [S; 2] {
        let own = std::mem::replace(&mut self.lits[lit.index()], S::one());
        let other = std::mem::replace(&mut self.lits[(!lit).index()], S::zero());
        self.scale.mul(&own);
        [own, other]
    }

    /// Makes every model weigh `factor` times as much.
    pub(super) fn times(mut self, factor: &S) -> Self {
        self.scale.mul(factor);
        self
    }

    /// Keeps only the models of `assumed`.
    pub(super) fn assuming(mut self, assumed: &[Lit]) -> Self {
        for &lit in assumed {
            self.assume(lit);
        }
        self
    }

    /// What `var` contributes where it is free.
    pub(super) fn free(&self, var: Var) -> S {
        let [yes, no] = [true, false].map(|value| &self.lits[var.lit(value).index()]);
        plus(yes, no)
    }
}

/// The products that fill gaps.
pub(super) struct Padding<'a, S> {
    pub(super) gaps: &'a Gaps,
    pub(super) tree: Segments<S>,
}

impl<'a, S: Semiring> Padding<'a, S> {
    pub(super) fn new(gaps: &'a Gaps, weights: &Weights<S>) -> Self {
        let free = gaps.order.iter().map(|&var| weights.free(var));
        let tree = Segments::new(free.collect(), times);
        Self { gaps, tree }
    }

    /// The entries whose product fills `gap`.
    pub(super) fn entries(&self, gap: &[Span]) -> Vec<usize> {
        let mut entries = Vec::new();
        for span in gap {
            self.tree.cover(span.clone(), |at| entries.push(at));
        }
        entries
    }

    /// `value`, with the variables of `gap` free.
    pub(super) fn pad(&self, value: &S, gap: &[Span]) -> S {
        let mut padded = value.clone();
        if !gap.is_empty() {
            padded.mul(&product_of(&self.entries(gap), |&at| {
                &self.tree.entries()[at]
            }));
        }
        padded
    }
}

/// One evaluation of a circuit.
pub(super) struct Fold<'a, S> {
    pub(super) dag: &'a Dag,
    /// Children first, the root last.
    pub(super) nodes: &'a [NodeId],
    pub(super) weights: &'a Weights<S>,
    /// None if the two values of each variable add up to one.
    pub(super) padding: Option<Padding<'a, S>>,
    /// What an open branch counts as.
    pub(super) open: S,
}

impl<'a, S: Semiring> Fold<'a, S> {
    /// A fold in which the two values of each variable add up to one.
    pub(super) fn new(dag: &'a Dag, nodes: &'a [NodeId], weights: &'a Weights<S>) -> Self {
        Self {
            dag,
            nodes,
            weights,
            padding: None,
            open: S::zero(),
        }
    }

    /// The same fold for any weights.
    pub(super) fn padded(mut self, gaps: &'a Gaps) -> Self {
        self.padding = Some(Padding::new(gaps, self.weights));
        self
    }

    /// The same fold, with `open` for each open branch.
    pub(super) fn with_open(self, open: S) -> Self {
        Self { open, ..self }
    }

    pub(super) fn root(&self) -> NodeId {
        self.nodes[self.nodes.len() - 1]
    }

    /// `value`, with the variables of `gap` free.
    pub(super) fn pad(&self, value: &S, gap: &[Span]) -> S {
        match &self.padding {
            Some(padding) => padding.pad(value, gap),
            None => value.clone(),
        }
    }

    /// The value of `id`, from those of its children.
    #[inline]
    pub(super) fn node(&self, id: NodeId, values: &NodeMap<S>) -> S {
        match (self.dag.node(id), &self.padding) {
            (Node::And(children), _) => product_of(children, |&child| &values[child]),
            (Node::Or(children), None) => {
                let mut sum = values[children[0]].clone();
                children[1..].iter().for_each(|&id| sum.add(&values[id]));
                sum
            }
            (Node::Or(children), Some(padding)) => {
                let mut sum = S::zero();
                for (at, &child) in children.iter().enumerate() {
                    sum.add(&padding.pad(&values[child], padding.gaps.of_child(id, at)));
                }
                sum
            }
            (Node::Lit(lit), _) => self.weights.lits[lit.index()].clone(),
            (Node::Const(true), _) => S::one(),
            (Node::Const(false), _) => S::zero(),
            (Node::Open(_), _) => self.open.clone(),
        }
    }

    /// The value of every node.
    pub(super) fn values(&self, limits: &Limits) -> Result<NodeMap<S>, Stop> {
        self.run(usize::MAX, limits)
    }

    /// The sum over all models.
    pub(super) fn total(&self, limits: &Limits) -> Result<S, Stop> {
        Ok(self.total_of(&self.run(CARELESS_BYTES, limits)?))
    }

    /// The sum over all models, given the values of the nodes.
    pub(super) fn total_of(&self, values: &NodeMap<S>) -> S {
        let root = &values[self.root()];
        let mut total = match &self.padding {
            Some(padding) => padding.pad(root, padding.gaps.of_root()),
            None => root.clone(),
        };
        total.mul(&self.weights.scale);
        total
    }

    /// Once the values hold `careless` bytes, each is dropped after its last use.
    fn run(&self, careless: usize, limits: &Limits) -> Result<NodeMap<S>, Stop> {
        let mut values = NodeMap::new(self.root(), S::zero());
        let mut last = None;
        let (mut held, meter) = (0, Meter::new(limits));
        for &id in self.nodes {
            values[id] = self.node(id, &values);
            held += values[id].heap_bytes();
            meter.spend_on(values[id].heap_bytes())?;
            if held > careless {
                let last = last.get_or_insert_with(|| last_uses(self.dag, self.nodes));
                for &child in self.dag.children(id) {
                    if values[child].heap_bytes() > 0 && last[child] == id {
                        values[child] = S::zero();
                    }
                }
            }
        }
        Ok(values)
    }
}

/// For each of `nodes`, the last of them that has it as a child.
fn last_uses(dag: &Dag, nodes: &[NodeId]) -> NodeMap<NodeId> {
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
        let (prepared, limits) = (&*self.known.prepared(), &self.context.limits);
        let vars = &prepared.circuit.vars;
        let weights = Weights::new(vars.len(), |var| match vars.is_visible(var) {
            true => [weight(var.lit(true)), weight(var.lit(false))],
            false => [S::one(), S::zero()],
        });
        let weights = weights.assuming(&self.assumed);
        let mut fold = Fold::new(self.dag, &prepared.nodes, &weights);
        if vars.visible().any(|var| weights.free(var) != S::one()) {
            fold = fold.padded(prepared.gaps(self.dag, limits)?);
        }
        Ok(fold.total(limits)?)
    }
}
