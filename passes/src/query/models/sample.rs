//! Random models: one walk from the root for each, taking each branch by its share.

use std::ops::ControlFlow;

use fastrand::Rng;
use itertools::Itertools;
use nnfc_ir::{Meter, Node, NodeId, NodeMap, Properties, Result, Stop, Var, bail};

use super::walk::model_steps;
use crate::engine::network::Task;
use crate::number::amount::Amount;
use crate::number::dyadic::Dyadic;
use crate::number::real::Real;
use crate::number::semiring::Semiring;
use crate::number::wide::Wide;
use crate::query::fold::weights::{self, Weights};
use crate::query::fold::{Compiled, Evaluator};
use crate::query::network::{Need, Way};
use crate::query::skeleton::Barest;
use crate::query::{Memo, Model, Query};

/// How many bits of a ticket are drawn at first. Tests take so few that they often meet an edge.
const TICKET_BITS: u32 = if cfg!(test) { 2 } else { 60 };

/// An OR, and the values of its children.
struct Choice<'a, S> {
    on: Evaluator<'a>,
    or: NodeId,
    values: &'a NodeMap<S>,
}

/// One of the children, each as likely as its share of the OR's value.
fn draw_rounded(Choice { on, or, values }: Choice<Real>, rng: &mut Rng) -> Result<NodeId, Stop> {
    let (mut ticket, children) = (rng.f64(), on.dag.children(or));
    let mut chosen = children[0];
    for &child in children.iter().filter(|&&child| !values[child].is_zero()) {
        chosen = child;
        ticket -= values[child].over(values[or]).to_f64();
        if ticket < 0.0 {
            break;
        }
    }
    Ok(chosen)
}

/// The same without any rounding. Exact values for all nodes would take memory quadratic in the
/// variables, so they are computed only if the first bits of a ticket fall on the edge of a share.
fn draw_exactly(choice: Choice<Wide>, rng: &mut Rng) -> Result<NodeId, Stop> {
    let (Choice { on, or, values }, first) = (choice, rng.u64(..) >> (64 - TICKET_BITS));
    let children = on.dag.children(or);
    let at = |ticket: u64, offset: i128| {
        let fraction = Wide::new(
            (i128::from(ticket) << 8) + offset,
            -i64::from(TICKET_BITS + 8),
        );
        let (mut left, own) = (fraction.times(values[or]), children.iter());
        own.map(|&child| values[child]).position(|value| {
            left = left.plus(value.negated());
            left.is_negative() && !value.is_zero()
        })
    };
    // The offsets are far more than rounding can move an edge.
    let (low, high) = (at(first, -1), at(first + 1, 1));
    if let Some(sure) = low.filter(|_| low == high) {
        return Ok(children[sure]);
    }
    let exact = |&child: &NodeId| {
        let below = Compiled::new(on.dag, on.circuit.with_root(child, on.circuit.properties));
        let weights = weights::shares(&on.circuit.vars);
        below
            .under(on.dag, on.assumed, on.limits)
            .fold(weights)
            .total()
    };
    let shares: Vec<Dyadic> = children.iter().map(exact).try_collect()?;
    Ok(children[Dyadic::draw(&shares, (first, TICKET_BITS), rng)])
}

impl Query<'_> {
    /// Draws `count` independent models with the seed of the context, until `visit` breaks.
    /// Without weights they are exactly uniform; with weights, each is as likely as its weight.
    ///
    /// Returns whether there is any model. Fails if a weight is negative, or if there are models
    /// and they all weigh nothing.
    pub fn sample(
        &mut self,
        count: u64,
        mut visit: impl FnMut(&Model) -> ControlFlow<()>,
    ) -> Result<bool> {
        let vars = self.circuit.vars.clone();
        if weights::has_negative(&vars) {
            bail!("models cannot be drawn by negative weights");
        }
        if let Way::Tables(tables) = self.way(&Vec::from_iter(vars.shown()), Need::Sums)? {
            let rng = &mut Rng::with_seed(self.sample_seed.unwrap_or(self.context.seed));
            let visible = |on: &[Var]| {
                Model::of_true(
                    &vars,
                    on.iter().copied().filter(|&it| it.index() < vars.len()),
                )
            };
            let task = Task::Sample(count, rng, &mut |on| visit(&visible(on)));
            let is_drawn = !self.by_tables(&tables, task)?.is_impossible;
            return self.unless_weightless(is_drawn);
        }
        let source = self.source_for_aside(Properties::DDNNF);
        (self.known.skeleton).take_if(|(under, ..)| source.is_none() || *under != self.assumed);
        if let Some(source) = source.filter(|_| self.known.skeleton.is_none()) {
            let mut barest = Barest::new(source, &[]);
            self.finish_beside(Properties::DDNNF, &mut barest)?;
            let kept = |skeleton| (self.assumed.clone(), skeleton, Memo::default());
            self.known.skeleton = barest.skeleton().map(kept);
        }
        let Some((_, skeleton, memo)) = &mut self.known.skeleton else {
            return self.sample_compiled(count, &mut visit);
        };
        let (circuit, definitions) = (&skeleton.circuit, &skeleton.definitions);
        let mut values = Vec::new();
        let mut complete = |model: &Model| {
            values.clear();
            values.extend(circuit.vars.iter().map(|var| model.value(var)));
            definitions.complete(&mut values);
            visit(&Model::new(&vars, |var| values[var.index()]))
        };
        let query = Query::new(&mut skeleton.dag, circuit, self.context).with_memo(memo);
        (query.with_sample_seed(self.sample_seed)).sample_compiled(count, &mut complete)
    }

    fn sample_compiled(
        &mut self,
        count: u64,
        visit: &mut dyn FnMut(&Model) -> ControlFlow<()>,
    ) -> Result<bool> {
        self.finish(Properties::DDNNF)?;
        let vars = self.circuit.vars.clone();
        if !vars.is_weighted() {
            let halves = Weights::new(vars.len(), |_| [Wide::half(); 2]);
            return self.draw(count, halves, |_, rng| rng.bool(), draw_exactly, visit);
        }
        let reals = |var| weights::wides(&vars, var).map(Wide::real);
        let weights = weights::normalised(&vars, reals, Real::over);
        let chances: Vec<f64> = weights.lits.iter().step_by(2).map(|p| p.to_f64()).collect();
        let free = |var: Var, rng: &mut Rng| rng.f64() < chances[var.index()];
        let drawn = self.draw(count, weights, free, draw_rounded, visit)?;
        self.unless_weightless(drawn)
    }

    /// Whether models were `drawn`, but an error if none was although there are some.
    fn unless_weightless(&mut self, drawn: bool) -> Result<bool> {
        if !drawn && self.model()?.is_some() {
            bail!("every model has weight 0, so none can be drawn");
        }
        Ok(drawn)
    }

    /// Draws each variable as if it were `free`, then overwrites those that the walk meets.
    fn draw<S: Semiring>(
        &mut self,
        count: u64,
        weights: Weights<S>,
        free: impl Fn(Var, &mut Rng) -> bool,
        branch: impl Fn(Choice<S>, &mut Rng) -> Result<NodeId, Stop>,
        mut visit: impl FnMut(&Model) -> ControlFlow<()>,
    ) -> Result<bool> {
        let mut rng = Rng::with_seed(self.sample_seed.unwrap_or(self.context.seed));
        let vars = &self.circuit.vars.clone();
        let on = self.evaluator();
        let fold = on.fold(weights);
        let values = &fold.values()?;
        if fold.total_of(values) == S::zero() {
            return Ok(false);
        }
        let meter = Meter::new(on.limits);
        let mut stack = Vec::new();
        for _ in 0..count {
            meter.spend(model_steps(vars))?;
            let mut model = Model::new(vars, |var| free(var, &mut rng));
            on.assumed.iter().for_each(|&lit| model.set(lit));
            stack.push(on.circuit.root);
            while let Some(id) = stack.pop() {
                match on.dag.node(id) {
                    Node::Lit(lit) => model.set(lit),
                    Node::And(children) => stack.extend(children),
                    Node::Or(_) => stack.push(branch(Choice { on, or: id, values }, &mut rng)?),
                    Node::Const(_) | Node::Open(_) => {}
                }
            }
            if visit(&model).is_break() {
                break;
            }
        }
        Ok(true)
    }
}
