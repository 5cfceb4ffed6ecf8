//! Questions about a network, which [tables](crate::engine::network) answer in turns with the search.
//!
//! What tables cost is known beforehand. Cheap ones are summed at once. For dearer ones the search
//! first gets a share of that cost, in which it may find that zeros and equal entries make it easy.

use std::sync::Arc;

use nnfc_ir::{Circuit, Dag, Limits, Meter, Properties, Result, Stop, Var};

use super::Query;
use super::fold::weights;
use crate::engine::network::{Answers, Arithmetic, Factors, Planner, Reduced, Task, solve};
use crate::engine::{Aside, Standing};
use crate::tuning::Tuning;
use crate::{Context, tseitin};

/// How a question is to be answered.
pub(super) enum Way {
    Tables(Box<Tables>),
    /// It has the same answer on this circuit, which is smaller.
    Smaller(Circuit),
    Search,
}

/// What a question needs of the tables.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Need {
    Sums,
    /// The same, but they may not hold up the search, which has something to give on its way.
    QuickSums,
    /// The greatest over the wanted variables, of sums over the others.
    Maxima,
}

/// Tables that are planned, and wait until the search has had its share.
pub(super) struct Tables {
    network: Reduced,
    planner: Planner,
    exact: bool,
    /// The most bytes that they may take.
    room: f64,
    share: f64,
    granted: u64,
    /// How many ticks they wait beyond their cost.
    patience: f64,
}

impl Tables {
    fn arithmetic(&self) -> Arithmetic {
        match self.planner.cells <= Tuning::DEFAULT.precise_cells {
            _ if self.exact => Arithmetic::Exact,
            true => Arithmetic::Wide,
            false => Arithmetic::Doubles,
        }
    }

    /// What they cost in ticks, which is infinite if they do not fit.
    fn cost(&self) -> f64 {
        let [ticks, bytes] = self.arithmetic().cost();
        match self.planner.kept * bytes <= self.room {
            true => self.planner.cells * ticks,
            false => f64::INFINITY,
        }
    }

    /// Looks for a better order while that has taken less than its share of the cost, and of `ticks`.
    fn plan(&mut self, ticks: u64, limits: &Limits) -> Result<(), Stop> {
        let share = Tuning::DEFAULT.plan_share as f64;
        while self.planner.tries == 0
            || (self.planner.ticks as f64) * share < self.cost().min(ticks as f64)
        {
            self.planner.improve(limits)?;
        }
        Ok(())
    }
}

impl Aside for Tables {
    fn share(&self, _: Standing) -> f64 {
        self.share
    }

    fn run(&mut self, ticks: u64, _: &mut Dag, context: &mut Context) -> Result<(), Stop> {
        self.granted += ticks;
        self.plan(self.granted, &context.limits)
    }

    fn has_ended(&self) -> bool {
        self.granted as f64 >= self.cost() + self.patience
    }
}

impl Query<'_> {
    /// The tables for a question about `wanted`, if the circuit is a network that is not compiled.
    fn tables(&mut self, wanted: &[Var], need: Need) -> Result<Option<Tables>> {
        let (vars, meter) = (self.circuit.vars.clone(), &Meter::new(&self.context.limits));
        let is_source = self.current().properties - Properties::CNF == Properties::NONE;
        let assumes_parameter = self.assumed.iter().any(|lit| vars.is_parameter(lit.var()));
        if !is_source || !vars.has_parameters() || assumes_parameter || weights::has_negative(&vars)
        {
            return Ok(None);
        }
        if self.known.factors.is_none() {
            let clauses = match self.circuit.properties.contains(Properties::CNF) {
                true => self.circuit.clone(),
                false => tseitin(self.dag, &self.circuit, &self.context.limits)?,
            };
            self.known.factors = Some(Factors::of(self.dag, &clauses, meter)?.map(Arc::new));
        }
        let Some(Some(factors)) = self.known.factors.clone() else {
            return Ok(None);
        };
        let (tuning, limits) = (Tuning::DEFAULT, &self.context.limits);
        let network = Reduced::new(factors, &self.assumed, wanted, self.exact, meter)?;
        let mut tables = Tables {
            planner: Planner::new(&network, need == Need::Maxima),
            network,
            exact: self.exact,
            room: (limits.memory_use().ceiling / tuning.network_memory_share) as f64,
            share: tuning.network_lead,
            granted: tuning.network_start + tuning.network_setup * vars.len() as u64,
            patience: 0.0,
        };
        // Whoever wants the circuit for its own sake waits longer for it.
        if self.keeps_models {
            (tables.share, tables.granted) = (1.0 / tuning.network_lead, 0);
            tables.patience = tuning.network_start as f64 * tables.share;
        }
        tables.plan(tuning.network_start, limits)?;
        Ok(Some(tables))
    }

    /// Chooses the way to an answer about `wanted`. That may take compiling the circuit.
    pub(super) fn way(&mut self, wanted: &[Var], need: Need) -> Result<Way> {
        let Some(mut tables) = self.tables(wanted, need)? else {
            return Ok(Way::Search);
        };
        if !tables.has_ended() {
            let is_own = self.is_one_off() && !self.keeps_models;
            if let Some(smaller) = is_own
                .then(|| tables.network.without_barren(self.dag))
                .flatten()
            {
                return Ok(Way::Smaller(smaller));
            } else if need != Need::QuickSums
                && tables.planner.cells <= Tuning::DEFAULT.network_cells
            {
                self.finish_beside(Properties::DDNNF, &mut tables)?;
            }
        }
        Ok(if tables.has_ended() {
            Way::Tables(Box::new(tables))
        } else {
            Way::Search
        })
    }

    /// The same query about another `circuit`.
    pub(super) fn about(&mut self, circuit: &Circuit) -> Query<'_> {
        Query {
            assumed: self.assumed.clone(),
            exact: self.exact,
            only: self.only.clone(),
            sample_seed: self.sample_seed,
            ..Query::new(self.dag, circuit, self.context)
        }
    }

    pub(super) fn by_tables(&mut self, tables: &Tables, task: Task<'_>) -> Result<Answers> {
        let meter = &Meter::new(&self.context.limits);
        self.context.count("tables", 1);
        self.context.count("cells", tables.planner.cells as u64);
        Ok(solve(
            &tables.network,
            &tables.planner,
            tables.arithmetic(),
            task,
            meter,
        )?)
    }
}

/// Whether `circuit` is a network whose tables answer a question sooner than a circuit would, since
/// a search for that does not end within some times their cost.
pub fn prefers_tables(dag: &Dag, circuit: &Circuit, limits: &Limits) -> Result<bool> {
    if !circuit.vars.has_parameters() {
        return Ok(false);
    }
    let (own, context) = (&mut Dag::new(), &mut Context::default());
    context.limits = limits.clone();
    let circuit = circuit.with_root(own.import(dag, circuit.root), circuit.properties);
    let mut query = Query::new(own, &circuit, context).keeping_models(true);
    match query.way(&Vec::from_iter(circuit.vars.shown()), Need::Sums) {
        Err(nnfc_ir::Error::Stopped(_)) => Ok(false),
        way => Ok(matches!(way?, Way::Tables(_))),
    }
}
