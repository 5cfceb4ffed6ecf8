//! Several threads on one formula: it is cut into cases, and each is compiled apart, in an arena of
//! its own. What a case gives does not depend on which thread took it or when, so runs repeat.

use std::sync::atomic::{AtomicUsize, Ordering};

use indexmap::IndexMap;
use nnfc_ir::{Dag, Limits, Lit, NodeId, Role, Stop};

use super::Options;
use super::cubes::{join, paths};
use super::driver::Driver;
use super::formula::Formula;
use super::search::Search;
use crate::Context;

/// Cases differ much in difficulty, so there are many more than threads.
const CASES_PER_THREAD: usize = 8;

/// Cases share no cache. That costs little only where the decomposition is so wide for the
/// formula's size that few components come twice.
pub(super) fn would_pay(search: &Search) -> bool {
    search.order.width as usize * 20 >= search.formula.roles.len()
}

struct Case {
    dag: Dag,
    root: NodeId,
    stop: Option<Stop>,
    counters: IndexMap<&'static str, u64>,
}

fn compile_case(
    whole: &Formula,
    path: &[Lit],
    options: &Options,
    limits: &Limits,
    seed: u64,
) -> Case {
    let (mut dag, mut context) = (Dag::new(), Context::default());
    (context.limits, context.seed) = (limits.clone(), seed);
    let mut formula = whole.clone();
    // Cases must agree on which variables are visible, so none may promote any.
    formula.counting &= formula.roles.iter().all(|&role| role == Role::Visible);
    formula.fixed.clear();
    formula.fix(path);
    formula.compact();
    let names: Vec<Lit> = path.iter().map(|&lit| whole.name(lit)).collect();
    formula.fixed.retain(|lit| !names.contains(lit));
    let mut driver = Driver::new(options, None);
    let mut search = driver.begin(&mut dag, formula, &context);
    let (root, _) = driver.finish(&mut dag, &mut search, &mut context);
    driver.retire(&mut search, &mut context);
    let root = search.with_fixed(&mut dag, root);
    let (stop, counters) = (driver.stop, context.take_counters());
    Case {
        dag,
        root,
        stop,
        counters,
    }
}

/// The circuit for the clauses that `search` has, and why it is partial if it is.
pub(super) fn compile(
    dag: &mut Dag,
    search: &Search,
    options: &Options,
    context: &mut Context,
) -> Result<(NodeId, Option<Stop>), Stop> {
    let (formula, limits, seed) = (&search.formula, &context.limits, context.seed);
    let paths = paths(
        formula,
        &search.order,
        CASES_PER_THREAD.saturating_mul(context.threads),
        limits,
    )?;
    let next = AtomicUsize::new(0);
    let work = || {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        let taken = indices.map_while(|index| Some((index, paths.get(index)?)));
        let done =
            taken.map(|(index, path)| (index, compile_case(formula, path, options, limits, seed)));
        done.collect::<Vec<_>>()
    };
    let mut cases = std::thread::scope(|scope| {
        // A thread that the system refuses only leaves more to the others.
        let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, work).ok();
        let others: Vec<_> = (1..context.threads.min(paths.len()))
            .filter_map(spawn)
            .collect();
        let mut cases = work();
        for other in others {
            cases.extend(
                other
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            );
        }
        cases
    });
    cases.sort_unstable_by_key(|(index, _)| *index);
    let (mut leaves, mut stop) = (Vec::new(), None);
    for (path, (_, case)) in paths.iter().zip(cases) {
        let path = path.iter().map(|&lit| formula.name(lit)).collect();
        leaves.push((path, dag.import(&case.dag, case.root)));
        stop = stop.or(case.stop);
        case.counters
            .into_iter()
            .for_each(|(name, amount)| context.count(name, amount));
    }
    context.count("cases", paths.len() as u64);
    Ok((join(dag, leaves), stop))
}
