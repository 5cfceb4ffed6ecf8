//! A count without a circuit, and its estimate: the search with numbers as its output.

use std::iter::empty;

use nnfc_ir::{Circuit, Dag, Lit, Result, Stop, Var, Vars};

use crate::Context;
use crate::engine::methods::{self, Descents, Goal, Keeps, OnRound, Rival, Source, note_bounds};
use crate::engine::options::Options;
use crate::engine::output::{Id, Numbers, Output};
use crate::engine::prepare::clauses_of;
use crate::engine::schedule::{Bounds, Methods, Scheduler};
use crate::number::amount::Amount;

/// What is known of a count.
pub(crate) struct Counted<N> {
    /// The least and the most that it can be. They are equal unless the work was stopped.
    pub(crate) range: [N; 2],
    /// The binary logarithms of the best bounds that were noted on the way.
    pub(crate) noted: [f64; 2],
    /// About how many nodes its circuit would have.
    pub(crate) nodes: usize,
}

/// Weighs the models of `circuit`. The `weights` are by literal, and add up to one for each visible
/// variable; `scale` is the weight of all assignments. With `on_round`, it estimates on the way.
///
/// If it is stopped before the count is known, `context` records why.
pub(crate) fn count<N: Amount>(
    dag: &mut Dag,
    circuit: &Circuit,
    (weights, scale): (Vec<N>, N),
    options: &Options,
    on_round: Option<&mut OnRound>,
    context: &mut Context,
) -> Result<Counted<N>> {
    context.stage_without_circuit("ftab", |context| {
        context.keep_work();
        let (source, cnf) = clauses_of(dag, circuit, context)?;
        // A helper may be made visible, and then weighs the same either way.
        let weight = |index| match source.vars.is_visible(Lit::from_index(index).var()) {
            true => weights[index].clone(),
            false => N::half(),
        };
        let bounds = Bounds::at_most(scale.log2());
        let goal = Goal {
            cnf: &cnf,
            keeps: Keeps::Count,
            uneven: uneven(&source.vars).collect(),
            options,
            bounds: Some(bounds.clone()),
        };
        let out = &mut Numbers::new((0..2 * source.vars.len()).map(weight), scale);
        let gates = Source::of(dag, &source, options.tuning);
        let can_eliminate =
            (source.vars.visible()).any(|var| goal.uneven.get(var.index()) != Some(&true));
        let (root, stop) = run(&goal, gates, can_eliminate, on_round, out, context);
        let range = out.count(root);
        if let Some(stop) = stop.filter(|_| range[0] != range[1]) {
            context.record_stop(stop);
        }
        let nodes = (3 * context.counted("splits") + context.counted("cells")) as usize;
        let noted = bounds.get();
        Ok(Counted {
            range,
            noted,
            nodes,
        })
    })
}

fn run<N: Amount>(
    goal: &Goal,
    source: Option<Source>,
    can_eliminate: bool,
    on_round: Option<&mut OnRound>,
    out: &mut Numbers<N>,
    context: &mut Context,
) -> (Id, Option<Stop>) {
    let mut route = match goal.route(out, context) {
        Ok(route) => route,
        Err(stop) => return (out.clauses(empty(), true), Some(stop)),
    };
    let (mut methods, is_estimate): (Methods<_>, _) =
        (methods::for_count(source), on_round.is_some());
    if let Some(on_round) = on_round {
        methods.push(Box::new(Descents::new(&mut route, on_round, context.seed)));
        methods.push(Box::new(Rival::instead_of(&route, goal)));
    } else {
        let helpers = || methods::for_count(None);
        if can_eliminate {
            methods.push(Box::new(Rival::plain(&route, goal, helpers)));
        }
        methods.push(Box::new(Rival::factored(
            &route,
            goal,
            methods::for_factored_count,
        )));
    }
    let mut scheduler = Scheduler::new(route, methods);
    let (end, route) = (scheduler.finish(out, context), &mut scheduler.route);
    let result = match end {
        Ok(root) => (root, None),
        // A descent may have the stacks, so the noted bounds say all that is known.
        Err(stop) if is_estimate => (out.clauses(empty(), true), Some(stop)),
        Err(stop) => {
            note_bounds(route, out, goal.options.tuning.probe_ticks);
            (route.wind_up(out, &stop).0, Some(stop))
        }
    };
    goal.report(route, context);
    route.report(context);
    result
}

/// By variable, if there are weights: whether it is visible and its two values weigh differently.
pub(super) fn uneven(vars: &Vars) -> impl Iterator<Item = bool> {
    let one = nnfc_ir::Weight::ONE;
    let differ = move |var: Var| {
        let [yes, no] = [true, false].map(|value| vars.weight(var.lit(value)).unwrap_or(&one));
        vars.is_visible(var) && yes != no
    };
    let is_weighted = vars.is_weighted();
    vars.iter().filter(move |_| is_weighted).map(differ)
}
