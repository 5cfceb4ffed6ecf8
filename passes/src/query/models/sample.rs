//! Random models: one walk from the root for each, taking each branch by its share.

use std::ops::ControlFlow;

use fastrand::Rng;
use nnfc_ir::{Meter, Node, NodeId, NodeMap, Properties, Result, Var, bail};

use super::walk::model_steps;
use crate::number::dyadic::Dyadic;
use crate::number::real::Real;
use crate::number::semiring::Semiring;
use crate::number::wide::Wide;
use crate::query::fold::weights::{self, Weights};
use crate::query::{Model, Query};

/// One of `children`, each as likely as its share of the value of `or`.
fn draw_rounded(or: NodeId, children: &[NodeId], values: &NodeMap<Real>, rng: &mut Rng) -> NodeId {
    let mut ticket = rng.f64();
    let mut chosen = children[0];
    for &child in children.iter().filter(|&&child| !values[child].is_zero()) {
        chosen = child;
        ticket -= values[child].over(values[or]).to_f64();
        if ticket < 0.0 {
            break;
        }
    }
    chosen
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
        visit: impl FnMut(&Model) -> ControlFlow<()>,
    ) -> Result<bool> {
        let vars = self.circuit.vars.clone();
        if weights::has_negative(&vars) {
            bail!("models cannot be drawn by negative weights");
        }
        self.finish(Properties::DDNNF)?;
        if !vars.is_weighted() {
            let weights = weights::shares(&vars);
            let branch = |or, children: &[NodeId], values: &NodeMap<Dyadic>, rng: &mut Rng| {
                children[values[or].draw_exactly(children.iter().map(|&it| &values[it]), rng)]
            };
            return self.draw(count, weights, |_, rng| rng.bool(), branch, visit);
        }
        let reals = |var| weights::wides(&vars, var).map(Wide::real);
        let weights = weights::normalised(&vars, reals, Real::over);
        let chances: Vec<f64> = weights.lits.iter().step_by(2).map(|p| p.to_f64()).collect();
        let free = |var: Var, rng: &mut Rng| rng.f64() < chances[var.index()];
        let drawn = self.draw(count, weights, free, draw_rounded, visit)?;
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
        branch: impl Fn(NodeId, &[NodeId], &NodeMap<S>, &mut Rng) -> NodeId,
        mut visit: impl FnMut(&Model) -> ControlFlow<()>,
    ) -> Result<bool> {
        let mut rng = Rng::with_seed(self.sample_seed.unwrap_or(self.context.seed));
        let vars = &self.circuit.vars.clone();
        let on = self.evaluator();
        let fold = on.fold(weights);
        let values = fold.values()?;
        if fold.total_of(&values) == S::zero() {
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
                    Node::Or(children) => stack.push(branch(id, children, &values, &mut rng)),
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
