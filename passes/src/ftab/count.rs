//! Compiling for a count alone. A variable that others define doubles nothing, so it can be
//! eliminated like a hidden one, and a gate that nothing reads any more leaves with its clauses.
//!
//! That shortcut mostly helps, but resolvents can tangle a formula beyond reach. So once it proves
//! hard, a whole compilation takes turns with it, and the one with the better decomposition gets
//! most of the work.

use std::sync::Arc;

use nnfc_ir::{Circuit, Dag, Properties, Result, Role, Var, Vars, Weight};

use super::Options;
use super::compile::Run;
use super::driver::Bounds;
use super::estimate::{Rounds, estimate};
use super::route::Route;
use crate::formula::{Formula, clauses_of};
use crate::tableau::Books;
use crate::tuning::Tuning;
use crate::{Context, Tally};

/// The route that ends first. `begin` starts the shortcut, or the whole compilation, on so
/// many `literals`.
fn race(
    begin: impl Fn(bool, &Context) -> Route,
    literals: usize,
    tuning: &Tuning,
    context: &mut Context,
) -> Route {
    let mut shortcut = begin(true, context);
    if tuning.rival_share == 0 {
        return shortcut.finish(context);
    }
    let per_literal = tuning.head_start.saturating_mul(literals as u64);
    let mut head_start = per_literal.max(tuning.first_effort / 2).max(1);
    // One that has made the formula no smaller has not earned it.
    head_start *= u64::from(shortcut.size() < literals);
    // Until the shortcut has eliminated a variable, the rival would have the same clauses.
    while head_start > 0 || !shortcut.is_shortened() {
        let ticks = if head_start > 0 { head_start } else { u64::MAX }.min(tuning.first_effort);
        if shortcut.take_turn(ticks, context) {
            return shortcut;
        }
        head_start = head_start.saturating_sub(ticks);
    }
    let whole = begin(false, context);
    let about_as_good = |own: f64, other: f64| own <= other * (1.0 + tuning.rival_margin);
    if about_as_good(shortcut.cost(), whole.cost())
        && about_as_good(shortcut.size() as f64, whole.size() as f64)
    {
        drop(whole);
        return shortcut.finish(context);
    }
    context.count("rivals", 1);
    let mut routes = [shortcut, whole];
    loop {
        // Orders improve on the way, so the lead can change hands.
        let costs = routes.each_ref().map(Route::cost);
        let leader = usize::from(costs[1] < costs[0] * (1.0 - tuning.rival_gain));
        let winner = if routes[leader].take_turn(tuning.first_effort, context) {
            leader
        } else {
            let rival = &mut routes[1 - leader];
            let ended = rival.take_turn(tuning.first_effort / tuning.rival_share + 1, context);
            match (ended, &rival.run.driver.stop) {
                (false, _) => continue,
                (true, None) => 1 - leader,
                // If memory was short, the leader may do with what the rival frees.
                (true, Some(_)) => leader,
            }
        };
        let winner = routes.into_iter().nth(winner).expect("there are two");
        return winner.finish(context);
    }
}

/// By variable: whether it is visible and its two values weigh differently.
fn uneven(vars: &Vars) -> Arc<[bool]> {
    let one = Weight::ONE;
    let weight = |var: Var, value| vars.weight(var.lit(value)).unwrap_or(&one);
    let differ = |var| vars.is_visible(var) && weight(var, true) != weight(var, false);
    let is_weighted = vars.is_weighted();
    vars.iter().filter(|_| is_weighted).map(differ).collect()
}

/// A d-DNNF whose models weigh as much as those of `circuit`. If it is partial, its bounds are
/// bounds on that number. With `books`, most of it is not written, and leaves stand for its parts.
/// `rounds` needs those, and gets estimates. Also returns the best bounds that were noted, as
/// binary logarithms.
pub(crate) fn compile_for_count(
    dag: &mut Dag,
    circuit: &Circuit,
    books: Option<Arc<dyn Books>>,
    options: &Options,
    rounds: Option<&mut Rounds>,
    context: &mut Context,
) -> Result<(Tally, [f64; 2])> {
    let bounds = Bounds::at_most(books.as_ref().map_or(f64::INFINITY, |books| books.scale()));
    let tally = context.tally("ftab", |own, context| {
        context.keep_work();
        let (source, cnf) = clauses_of(dag, circuit, context)?;
        let books = books.filter(|_| options.tuning.numbers > 0 || rounds.is_some());
        let uneven = uneven(&source.vars);
        let begin = |shortcut, context: &Context| {
            // The formula behind the clauses is the same for both, so one trial of it is enough.
            let mut run = match shortcut {
                true => Run::on_source(dag, options, &source),
                false => Run::new(options, &source),
            };
            run.driver.books = books.clone().map(|books| (books, cnf.roles.len()));
            run.driver.bounds = books.as_ref().map(|_| bounds.clone());
            let mut formula = Formula::new(&cnf);
            (formula.counting, formula.uneven) = (shortcut, uneven.clone());
            Route::begin(run, &cnf, formula, context)
        };
        let differ = (source.vars.visible()).any(|var| uneven.get(var.index()) != Some(&true));
        let route = match rounds {
            Some(rounds) => estimate(begin, rounds, context),
            None if differ => race(begin, cnf.clauses.lits().len(), options.tuning, context),
            // Weights leave the shortcut nothing to drop.
            None => begin(true, context).finish(context),
        };
        let mut vars = Vars::numbered(cnf.roles.len())?;
        vars.iter()
            .for_each(|var| vars.set_role(var, cnf.roles[var.index()]));
        let promoted = route
            .search
            .iter()
            .flat_map(|search| &search.formula.promoted);
        promoted.for_each(|&var| vars.set_role(var, Role::Visible));
        let root = route.root.expect("the race is over");
        *own = route.dag;
        let mut result = Circuit::new(root, vars, Properties::DDNNF);
        route.run.conclude(own, &mut result, context)?;
        Ok(result)
    })?;
    Ok((tally, bounds.get()))
}
