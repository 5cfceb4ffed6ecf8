//! What a count that has stopped is sure to lie between.

use dashu_int::UBig;
use nnfc_ir::{Circuit, Limits, Lit, NodeId, Properties, Result, Stop, Vars, Weight};

use super::Count;
use crate::number::amount::Amount;
use crate::number::decimal::Rounding;
use crate::query::fold::{Compiled, Fold, weights};
use crate::query::{Number, Query};

/// For finding a model after a stop: about a tenth of a second.
const CONFLICTS: u32 = 5000;

impl Query<'_> {
    /// The bounds that the current circuit gives.
    pub(crate) fn count_stopped(&mut self, stop: Stop) -> Result<Count> {
        let circuit = self.current().clone();
        let partial = circuit.properties.contains(Properties::PARTIAL);
        let obstacle = if weights::has_negative(&circuit.vars) {
            "with negative weights, a model that is still to be found can lower it"
        } else if partial && !circuit.properties.contains(Properties::DDNNF) {
            "the partial circuit is not deterministic; only target=ddnnf gives bounds"
        } else {
            // Where the stop came before any compilation, all is still open.
            let mut circuit = circuit;
            if !partial {
                let root = self.dag.open(circuit.root);
                circuit = circuit.with_root(root, Properties::DDNNF | Properties::PARTIAL);
            }
            let bounds = self.bounds(circuit, &self.assumed);
            return Ok(self.between(bounds, stop));
        };
        self.context
            .warn(format!("the count has no bounds: {obstacle}"));
        Err(stop.into())
    }

    /// The bounds that a partial `circuit` gives where `assumed` holds.
    fn bounds(&self, circuit: Circuit, assumed: &[Lit]) -> [Number; 2] {
        // No limit stops this: one has just been reached, and the bounds are what there is to show.
        let (compiled, limits) = (Compiled::new(self.dag, circuit), Limits::default());
        let on = compiled.under(self.dag, assumed, &limits);
        match on.circuit.vars.is_weighted() {
            false => both_ways(on.fold(weights::shares(&on.circuit.vars))),
            true => both_ways(on.fold(weights::masses(&on.circuit.vars))),
        }
    }

    /// The weight of all the assignments in which `lits` hold, rounded down and up.
    fn weight_of_cube(&self, lits: &[Lit]) -> [Number; 2] {
        let anything = self.circuit.with_root(NodeId::TRUE, Properties::DDNNF);
        self.bounds(anything, lits)
    }

    pub(crate) fn between(&mut self, bounds: [Number; 2], stop: Stop) -> Count {
        let [low, high] = self.tightened(bounds, &stop);
        Count::Between { low, high, stop }
    }

    /// No count is above that of all assignments, or below the weight of a model.
    pub(crate) fn tightened(&mut self, [mut low, high]: [Number; 2], stop: &Stop) -> [Number; 2] {
        if low.is_zero()
            && *stop != Stop::Memory
            && let Ok(Some(model)) = self.quick_model(stop)
        {
            [low, _] = self.weight_of_cube(&model);
        }
        let [_, all] = self.weight_of_cube(&self.assumed);
        let mut high = high.within(&low, &all);
        if let Some(space) = domain_space(&self.circuit.vars)
            && high.as_exact().is_some_and(|high| *high > space)
        {
            high = Number::exact(space);
        }
        [low, high]
    }

    /// A model of positive weight, if the SAT solver finds one with little work and soon.
    fn quick_model(&mut self, stop: &Stop) -> Result<Option<Vec<Lit>>, Stop> {
        let overtime = match stop {
            Stop::Budget | Stop::Size(_) => Limits::clone(&self.context.limits),
            _ => self.context.limits.overtime(),
        };
        let limits = std::mem::replace(&mut self.context.limits, overtime);
        let assumed = [self.assumed.clone(), weights::needed(&self.circuit.vars)].concat();
        let mut find = || {
            for whole in [false, true] {
                let solver = match whole {
                    true => Some(self.new_solver()?),
                    false => self.slice()?,
                };
                if let Some(mut solver) = solver
                    && solver.solve_within(&assumed, CONFLICTS)? == Some(true)
                {
                    return Ok(Some(solver.model(self.circuit.vars.visible())));
                }
            }
            Ok(None)
        };
        let found = find();
        self.context.limits = limits;
        found
    }
}

/// Takes open branches as false and as true.
fn both_ways<N: Amount>(mut fold: Fold<N>) -> [Number; 2] {
    [(N::zero(), Rounding::Down), (N::one(), Rounding::Up)].map(|(open, rounding)| {
        fold.open = open;
        fold.total().expect("there is no limit").to_number(rounding)
    })
}

/// What all assignments count, if finite domains make their number less than a power of two.
fn domain_space(vars: &Vars) -> Option<Weight> {
    let domains = vars.visible_domains();
    let sizes: Vec<usize> = domains.map(|domain| domain.values().len()).collect();
    let booleans = vars.visible().count() - sizes.iter().sum::<usize>();
    let space = sizes.iter().fold(UBig::ONE, |space, &size| space * size) << booleans;
    (!sizes.is_empty()).then(|| Weight::from(space) * vars.multiplier())
}
