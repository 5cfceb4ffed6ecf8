//! A second route to the result, on which the formula is prepared in another way. The two routes
//! take turns, and the better decomposition gets most of the work.
//!
//! A count eliminates the variables that others define. That mostly helps, but resolvents can
//! tangle a formula beyond reach, so one rival does without. Another [factors](factored) the binary
//! clauses, which decides some formulas and only slows others.

use std::mem::swap;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use nnfc_ir::{Cnf, Stop};

use crate::Context;
use crate::engine::options::Options;
use crate::engine::output::{Annex, Id, Output};
use crate::engine::prepare::{Formula, factored};
use crate::engine::schedule::{Bounds, Method, Methods, Route, Scheduler, Turn};

/// What the routes to one result have in common.
pub(crate) struct Goal<'a> {
    pub(crate) cnf: &'a Cnf,
    pub(crate) keeps: Keeps,
    /// By variable: whether it is visible and has to stay, as one does whose values weigh differently.
    pub(crate) uneven: Arc<[bool]>,
    pub(crate) options: &'a Options,
    pub(crate) bounds: Option<Bounds>,
}

/// What a route has to keep of a formula.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Keeps {
    Models,
    /// The models over the variables that stay, and the definitions of the others.
    Definitions,
    Count,
}

impl Goal<'_> {
    /// Begins the first route.
    pub(crate) fn route<O: Output>(
        &self,
        out: &mut O,
        context: &Context,
    ) -> Result<Route<O>, Stop> {
        self.route_on(self.cnf, self.keeps, out, context)
    }

    /// Counts what preprocessing has removed on the `route` that has ended.
    pub(crate) fn report<O: Output>(&self, route: &Route<O>, context: &mut Context) {
        let (given, left) = (&self.cnf.clauses, route.formula());
        let vars = FixedBitSet::from_iter(given.lits().iter().map(|lit| lit.var().index()));
        for (name, before, after) in [
            ("variables removed", vars.count_ones(..), left.roles.len()),
            ("clauses removed", given.len(), left.clauses.len()),
        ] {
            context.count(name, before.saturating_sub(after) as u64);
        }
    }

    fn route_on<O: Output>(
        &self,
        cnf: &Cnf,
        keeps: Keeps,
        out: &mut O,
        context: &Context,
    ) -> Result<Route<O>, Stop> {
        let mut formula = Formula::new(cnf);
        (formula.counting, formula.uneven) = (keeps != Keeps::Models, self.uneven.clone());
        formula.definitions = (keeps == Keeps::Definitions).then(Vec::new);
        let mut route = Route::begin(out, formula, self.options, context)?;
        route.bounds.clone_from(&self.bounds);
        Ok(route)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// It eliminates no visible variable.
    Plain,
    /// The same, but it takes the place of the first route if it is better, and else is dropped.
    Instead,
    Factored,
}

pub(crate) struct Rival<'a, O: Output> {
    goal: &'a Goal<'a>,
    kind: Kind,
    /// Those that help its search.
    methods: fn() -> Methods<'static, O>,
    /// Until it is prepared: the ticks that the first route has to itself.
    head_start: Option<u64>,
    running: Option<(Scheduler<'static, O>, Annex<O>)>,
}

impl<'a, O: Output> Rival<'a, O> {
    /// The route that eliminates nothing, in turns with `first`.
    pub(crate) fn plain(
        first: &Route<O>,
        goal: &'a Goal<'a>,
        methods: fn() -> Methods<'static, O>,
    ) -> Self {
        let (tuning, literals) = (first.tuning(), goal.cnf.clauses.lits().len());
        let ticks =
            (tuning.head_start.saturating_mul(literals as u64)).max(tuning.first_effort / 2);
        // Elimination gets a head start only if it shrank the formula.
        let ticks = ticks * u64::from(first.formula().size() < literals);
        Self {
            goal,
            kind: Kind::Plain,
            methods,
            head_start: Some(ticks).filter(|_| tuning.rival_lead > 0),
            running: None,
        }
    }

    /// The same for an estimate, whose rounds scatter least if all are on the better route.
    pub(crate) fn instead_of(first: &Route<O>, goal: &'a Goal<'a>) -> Self {
        Self {
            head_start: Some(first.tuning().first_effort.saturating_mul(2)),
            kind: Kind::Instead,
            ..Self::plain(first, goal, Vec::new)
        }
    }

    /// The route with factored clauses.
    pub(crate) fn factored(
        first: &Route<O>,
        goal: &'a Goal<'a>,
        methods: fn() -> Methods<'static, O>,
    ) -> Self {
        let (tuning, literals) = (first.tuning(), goal.cnf.clauses.lits().len() as u64);
        let ticks =
            (tuning.factoring_ticks * literals).max(tuning.first_effort * tuning.factoring_delay);
        let suits = tuning.rival_lead > 0 && first.options().is_default_search();
        Self {
            head_start: suits.then_some(ticks),
            kind: Kind::Factored,
            ..Self::plain(first, goal, methods)
        }
    }

    /// It may take about as many ticks as the first route has had.
    fn prepare(&mut self, turn: Turn<'_, O>) -> Result<(), Stop> {
        let (first, goal, mut annex) = (turn.route, self.goal, Annex::of(turn.out));
        let (out, tuning) = (annex.or(turn.out), first.tuning());
        let mut second = match self.kind {
            Kind::Factored => match factored(goal.cnf, turn.ticks, tuning) {
                Some(cnf) => goal.route_on(&cnf, goal.keeps, out, turn.context)?,
                None => return Ok(()),
            },
            _ => goal.route_on(goal.cnf, Keeps::Models, out, turn.context)?,
        };
        let margin = 1.0 + tuning.rival_margin;
        let is_tangled = first.team.order.cost > second.team.order.cost * margin
            || first.formula().size() as f64 > second.formula().size() as f64 * margin;
        if self.kind == Kind::Instead && leads(&second, first) {
            (second.generation, second.threads) = (first.generation + 1, first.threads);
            *first = second;
            annex.replace(turn.out);
        } else if self.kind != Kind::Instead && is_tangled {
            let counter = match self.kind {
                Kind::Factored => "factorings",
                _ => "rivals",
            };
            turn.context.count(counter, 1);
            self.running = Some((Scheduler::new(second, (self.methods)()), annex));
        }
        Ok(())
    }

    /// Its share, once it is running. Orders improve on the way, so this can change.
    fn lead(&self, first: &Route<O>) -> Option<f64> {
        let (second, tuning) = (&self.running.as_ref()?.0.route, first.tuning());
        let lead = tuning.rival_lead as f64;
        let is_outrun = self.kind == Kind::Factored && first.is_outrun;
        Some(if leads(second, first) && !is_outrun {
            lead
        } else {
            1.0 / lead
        })
    }
}

/// Whether the decomposition of `second` promises clearly less work.
fn leads<O: Output>(second: &Route<O>, first: &Route<O>) -> bool {
    second.team.order.cost < first.team.order.cost * (1.0 - first.tuning().rival_gain)
}

impl<O: Output> Method<O> for Rival<'_, O> {
    fn share(&self, first: &Route<O>) -> f64 {
        (self.lead(first)).unwrap_or_else(|| self.interval(first).is_some().into())
    }

    fn interval(&self, first: &Route<O>) -> Option<u64> {
        let tuning = first.tuning();
        // Until a variable has been eliminated, a plain route would have the same clauses. And
        // new variables only disturb a decomposition that guides.
        let differs = match self.kind {
            Kind::Factored => !first.team.order.guides(tuning),
            _ => first.formula().shortened,
        };
        match self.lead(first) {
            Some(lead) => Some((tuning.first_effort as f64 / lead.max(1.0)) as u64 + 1),
            None => self.head_start.filter(|_| differs),
        }
    }

    fn run(&mut self, turn: Turn<'_, O>) -> Result<Option<Id>, Stop> {
        let Some((second, annex)) = &mut self.running else {
            self.head_start = None;
            return self.prepare(turn).map(|()| None);
        };
        turn.route.rival_rate = second.route.rate();
        match second.run(annex.or(turn.out), turn.ticks, turn.context) {
            Ok(root) => Ok(root.map(|root| {
                // The result goes with the formula of the route that has found it.
                turn.route.report(turn.context);
                swap(turn.route, &mut second.route);
                annex.hand_over(turn.out, root)
            })),
            // The first route may do with the memory that this frees.
            Err(Stop::Memory) => Ok(self.running.take().and(None)),
            Err(stop) => Err(stop),
        }
    }
}
