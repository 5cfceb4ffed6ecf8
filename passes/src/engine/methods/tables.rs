//! [Tables](crate::engine::tables) on a whole formula, in the order of its decomposition.
//!
//! Where the unit rule finds little, the search meets nearly every value of every bag, and pays a
//! split for what a table does in one cell.

use nnfc_ir::{Clauses, Lit, Role, Stop, Var};

use super::diagram::levels;
use crate::engine::output::{Id, Output};
use crate::engine::prepare::{Formula, Order};
use crate::engine::schedule::{Method, Route, Turn};
use crate::engine::search::with_fixed;
use crate::engine::tables::{Orderer, Plan};
use crate::tuning::Tuning;

/// What a cell of the widest table takes, with its share of the others, if its number is short.
const BYTES_PER_CELL: usize = 48;

pub(super) struct WholeTables;

impl<O: Output> Method<O> for WholeTables {
    fn share(&self, route: &Route<O>) -> f64 {
        route.share_if_stuck(route.tuning().trial_share)
    }

    fn run(&mut self, turn: Turn<'_, O>) -> Result<Option<Id>, Stop> {
        Ok(tabulate(turn))
    }
}

/// The whole formula, if its tables can be afforded.
fn tabulate<O: Output>(turn: Turn<'_, O>) -> Option<Id> {
    let (route, tuning, limits) = (&*turn.route, turn.route.tuning(), &turn.context.limits);
    let most = turn.ticks.saturating_mul(tuning.trial_cells).min(1 << 40);
    (route.team.order.cost.exp2() < most as f64).then_some(())?;
    let formula = with_short_clauses(route.formula(), &route.team.order, tuning)?;
    let (ticks, seed) = (
        turn.ticks / tuning.line_share,
        turn.context.seed ^ turn.ticks,
    );
    let order = match formula.roles.len() == route.formula().roles.len() {
        true => route.team.order.clone(),
        false => Order::search(&formula, ticks, seed, tuning, limits),
    };
    let clauses = Clauses::from_iter(&formula.clauses);
    let hidden = Vec::from_iter(formula.roles.iter().map(|&role| role == Role::Hidden));
    let (mut orderer, mut plan) = (Orderer::default(), Plan::default());
    let cells = orderer.run(&clauses, &hidden, &order.sequence, most)?;
    plan.make(&clauses, &orderer);
    // An exact count has up to a bit for each variable, in each of a few tables.
    let bytes = (BYTES_PER_CELL + hidden.len() / 2) as u64;
    let room = tuning.table_bytes.min(route.memory.for_trial(limits));
    (bytes << plan.width() <= room as u64).then_some(())?;

    let mut lits = route.team.leader.emitter.literals().to_vec();
    lits.resize(2 * hidden.len(), [Id::TRUE; 2]);
    let mut go_on = |ticks| ticks <= 2 * most && limits.check().is_ok();
    let (mut tables, vars) = (
        turn.out.tables(&lits, tuning)?,
        Vec::from_iter(formula.vars()),
    );
    let root = turn.out.sum(tables.sum(&plan, &vars, &mut go_on).0?);
    turn.context.count("tables", 1);
    turn.context.count("cells", cells);
    Some(with_fixed(turn.out, route.formula(), root))
}

/// The decomposition takes a long clause as one bit, so it becomes a chain of ORs along the
/// `order`. None if that makes too many variables for tables.
fn with_short_clauses(formula: &Formula, order: &Order, tuning: &Tuning) -> Option<Formula> {
    (!formula.refuted && formula.roles.len() <= Orderer::MOST).then_some(())?;
    let (mut roles, mut clauses) = (formula.roles.clone(), Vec::new());
    let places = levels(&order.sequence);
    for mut clause in formula.clauses.iter().cloned() {
        if clause.len() > tuning.clique_length {
            clause.sort_by_key(|lit| places[lit.var().index()]);
            // An OR of hidden variables is no function of the visible ones.
            let is_hidden = |lit: &Lit| roles[lit.var().index()] == Role::Hidden;
            let role = if clause.iter().any(is_hidden) {
                Role::Hidden
            } else {
                Role::Defined
            };
            let or = |first: Lit, second: Lit| {
                let or = Var::new(roles.len()).lit(true);
                roles.push(role);
                clauses.extend([
                    vec![!first, or],
                    vec![!second, or],
                    vec![first, second, !or],
                ]);
                or
            };
            clause = Vec::from_iter(clause.into_iter().reduce(or));
        }
        clauses.push(clause);
    }
    (roles.len() <= Orderer::MOST).then(|| Formula {
        clauses,
        roles,
        ..Formula::default()
    })
}
