//! The best assignments to some variables, with the others summed out: marginal MAP, or Max#SAT
//! without weights.
//!
//! No single pass over a d-DNNF gives them, unless it decides those variables first. So a search
//! with bounds runs on whatever circuit there is. If that takes long, a compilation that does decide
//! them first takes turns with it.

mod polynomial;
mod score;
mod search;

use itertools::Itertools;
use nnfc_ir::{Circuit, Dag, Lit, Properties, Result, Stop, Var, Vars, names};

use super::cost::Cost;
use crate::engine::{Aside, Options, compile_beside};
use crate::number::dyadic::Dyadic;
use crate::number::real::Real;
use crate::number::semiring::Semiring;
use crate::number::wide::Wide;
use crate::query::fold::weights::{self, Weights};
use crate::query::fold::{Compiled, Evaluator};
use crate::query::skeleton::Barest;
use crate::query::{Model, Number, Query};
use crate::tuning::Tuning;
use crate::{Context, conjoin, smooth, stored_source};
use score::Score;
use search::Search;

/// The `count` cheapest assignments to the sorted `only`. For costs the bound is always exact.
pub(super) fn cheapest_assignments(
    on: Evaluator,
    costs: Weights<Cost>,
    only: &[Var],
    count: usize,
) -> Result<Vec<Vec<Lit>>, Stop> {
    let mut search = Search::new(on, costs, only, count)?;
    search.work(u64::MAX, on.limits)?;
    Ok(search.assignments())
}

/// The `count` heaviest assignments to the sorted `only`, and the arithmetic to find them in.
struct Maxima<'a, S> {
    only: &'a [Var],
    count: usize,
    /// The weights over some variables, given which of those are sought.
    weigh: fn(&Vars, &dyn Fn(Var) -> bool) -> Weights<S>,
    /// Whether those are not scaled, so that the circuit has to be smooth.
    needs_smooth: bool,
}

fn shares(vars: &Vars, is_sought: &dyn Fn(Var) -> bool) -> Weights<Dyadic> {
    let share = |var| Dyadic::power_of_two(if is_sought(var) { 0 } else { -1 });
    Weights::new(vars.len(), |var| [share(var), share(var)])
}

fn masses(vars: &Vars, is_sought: &dyn Fn(Var) -> bool) -> Weights<Real> {
    Weights::new(vars.len(), |var| {
        let [yes, no] = weights::wides(vars, var).map(Wide::real);
        let greater = if yes.beats(&no) { yes } else { no };
        match if is_sought(var) {
            greater
        } else {
            yes.plus(no)
        } {
            // Then every assignment weighs nothing, and any will do.
            unit if unit.is_zero() => [Real::one(), Real::zero()],
            unit => [yes.over(unit), no.over(unit)],
        }
    })
}

impl<S: Score> Maxima<'_, S> {
    fn search(
        &self,
        dag: &mut Dag,
        circuit: &Circuit,
        assumed: &[Lit],
        context: &Context,
    ) -> Result<Search<S>> {
        let (limits, mut circuit) = (&context.limits, circuit.clone());
        if self.needs_smooth {
            circuit = smooth(dag, &circuit, limits)?;
        }
        let weights = (self.weigh)(&circuit.vars, &|var| self.only.binary_search(&var).is_ok());
        let compiled = Compiled::new(dag, circuit);
        Ok(Search::new(
            compiled.under(dag, assumed, limits),
            weights,
            self.only,
            self.count,
        )?)
    }

    fn find(&self, query: &mut Query<'_>) -> Result<Vec<Vec<Lit>>> {
        query.finish(Properties::DDNNF)?;
        let compiled = query.current().clone();
        let mut search = self.search(query.dag, &compiled, &query.assumed, query.context)?;
        let ended = self.finish(&mut search, query);
        query.context.count("branches", search.splits);
        let found = search.assignments();
        if let (Err(_), Some(best)) = (&ended, found.first()) {
            let words = best
                .iter()
                .sorted()
                .map(|&lit| names::literal(&compiled.vars, lit));
            let words = words.format(" ");
            (query.context).note(format!("the best so far, which may yet be beaten: {words}"));
        }
        ended.map(|()| found)
    }

    /// Ends the `search`, or one on a better circuit in its place.
    fn finish(&self, search: &mut Search<S>, query: &mut Query<'_>) -> Result<()> {
        let (tuning, nodes) = (Tuning::DEFAULT, query.evaluator().nodes.len() as u64);
        let (dag, assumed, context) = (&mut *query.dag, &query.assumed, &mut *query.context);
        search.work(
            tuning.first_effort + tuning.bound_start * nodes,
            &context.limits,
        )?;
        if search.has_ended() {
            return Ok(());
        }
        let source = stored_source::source_of(dag, &query.circuit);
        let source = conjoin(dag, source.as_ref().unwrap_or(&query.circuit), assumed);
        let options = Options {
            first: self.only.to_vec(),
            ..Options::default()
        };
        // Its nodes are of no use to any other question.
        let mut own = Dag::new();
        let source = source.with_root(own.import(dag, source.root), source.properties);
        let earlier = context.take_stop();
        let ordered = compile_beside(&mut own, &source, &options, Some(search), context)?;
        match context.take_stop() {
            None if !search.has_ended() => {
                *search = self.search(&mut own, &ordered, assumed, context)?
            }
            // The search may do with the memory that this frees.
            None | Some(Stop::Memory) => drop(own),
            Some(stop) => return Err(stop.into()),
        }
        earlier.into_iter().for_each(|it| context.record_stop(it));
        Ok(search.work(u64::MAX, &context.limits)?)
    }
}

impl Query<'_> {
    /// The `count` heaviest assignments to the sorted `only`, each with what its models weigh.
    pub(super) fn marginal_maxima(
        &mut self,
        only: &[Var],
        count: usize,
    ) -> Result<Vec<(Number, Model)>> {
        if let Some(source) = self.source_for_aside(Properties::DDNNF) {
            let mut barest = Barest::new(source.clone(), only);
            self.finish_beside(Properties::DDNNF, &mut barest)?;
            if let Some(mut skeleton) = barest.skeleton() {
                // To these variables it gives the weights that the source does, which is far easier
                // to compile again.
                let root = skeleton.dag.import(self.dag, source.root);
                stored_source::set(&mut skeleton.circuit, root);
                let query = Query::new(&mut skeleton.dag, &skeleton.circuit, self.context);
                return query.with_exact(self.exact).compiled_maxima(only, count);
            }
        }
        self.compiled_maxima(only, count)
    }

    fn compiled_maxima(&mut self, only: &[Var], count: usize) -> Result<Vec<(Number, Model)>> {
        let vars = self.circuit.vars.clone();
        macro_rules! find {
            ($weigh:expr, $needs_smooth:expr) => {
                Maxima {
                    only,
                    count,
                    weigh: $weigh,
                    needs_smooth: $needs_smooth,
                }
                .find(self)?
            };
        }
        let assignments = if !vars.is_weighted() {
            find!(shares, false)
        } else if self.exact || weights::has_negative(&vars) {
            find!(|vars, _| weights::integers(vars).0, true)
        } else {
            find!(masses, false)
        };
        let assumed = self.assumed.clone();
        let weigh = |lits: Vec<Lit>| {
            let weight = self
                .assume(&[&assumed[..], &lits].concat())?
                .count()?
                .finished()?;
            let on = lits.iter().filter(|lit| lit.is_positive());
            Ok((weight, Model::of_true(&vars, on.map(|lit| lit.var()))))
        };
        let weighed = assignments.into_iter().map(weigh).collect();
        self.assumed = assumed;
        weighed
    }
}
