//! Several threads on one formula: it is cut into cases, and each is compiled apart, in an arena of
//! its own. What a case gives does not depend on which thread took it or when, so runs repeat.

use std::iter;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;

use indexmap::IndexMap;
use nnfc_ir::{Dag, Limits, Lit, NodeId, Role, Stop};
use rustc_hash::FxHashMap;

use super::memory::fits;
use crate::Context;
use crate::formula::Formula;
use crate::jobs::cubes::{join, paths};
use crate::tableau::Search;
use crate::tuning::Tuning;

/// Cases share no cache. That costs little only where the decomposition is so wide for the
/// formula's size that few components come twice.
pub(super) fn would_pay(search: &Search, tuning: &Tuning) -> bool {
    search.order.width as usize * tuning.threads_width_share >= search.formula.roles.len()
}

/// Gives the circuit for one case, and why it is partial if it is.
type Compiler<'a> = dyn Fn(&mut Dag, Formula, &mut Context) -> (NodeId, Option<Stop>) + Sync + 'a;

struct Case {
    dag: Dag,
    root: NodeId,
    stop: Option<Stop>,
    counters: IndexMap<&'static str, u64>,
}

/// What `path` leaves of `whole`.
fn under(whole: &Formula, path: &[Lit]) -> Formula {
    let mut formula = whole.clone();
    // Cases must agree on which variables are visible, so none may promote any.
    formula.counting &= formula.roles.iter().all(|&role| role == Role::Visible);
    formula.fixed.clear();
    formula.fix(path);
    formula.compact();
    let names: Vec<Lit> = path.iter().map(|&lit| whole.name(lit)).collect();
    formula.fixed.retain(|lit| !names.contains(lit));
    formula
}

fn compile_case(
    whole: &Formula,
    path: &[Lit],
    compiler: &Compiler,
    limits: &Limits,
    seed: u64,
) -> Case {
    let (mut dag, mut context) = (Dag::new(), Context::default());
    (context.limits, context.seed) = (limits.clone(), seed);
    let (root, stop) = compiler(&mut dag, under(whole, path), &mut context);
    let counters = context.take_counters();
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
    compiler: &Compiler,
    tuning: &'static Tuning,
    context: &mut Context,
) -> Result<(NodeId, Option<Stop>), Stop> {
    let (formula, limits, seed) = (&search.formula, &context.limits.clone(), context.seed);
    let count = tuning.cases_per_thread.saturating_mul(context.threads);
    let paths = paths(formula, &search.order, count, tuning, limits)?;
    let next = AtomicUsize::new(0);
    let take = || {
        let index = next.fetch_add(1, Ordering::Relaxed);
        let case = compile_case(formula, paths.get(index)?, compiler, limits, seed);
        Some((index, case))
    };
    let (mut leaves, mut stop) = (Vec::new(), None);
    std::thread::scope(|scope| {
        let (sender, finished) = mpsc::channel();
        for _ in 1..context.threads.min(paths.len()) {
            let sender = sender.clone();
            let work = move || iter::from_fn(take).try_for_each(|done| sender.send(done).ok());
            // A thread that the system refuses only leaves more to the others.
            let _ = std::thread::Builder::new().spawn_scoped(scope, work);
        }
        drop(sender);
        // This thread copies the cases into the arena, in order, while the others go on.
        let mut waiting = FxHashMap::default();
        let wait = || finished.recv().ok();
        while let Some((index, case)) = finished.try_recv().ok().or_else(take).or_else(wait) {
            waiting.insert(index, case);
            while let Some(case) = waiting.remove(&leaves.len()) {
                let path = &paths[leaves.len()];
                let full = fits(dag.edge_count() + case.dag.edge_count(), tuning).err();
                let root = if full.is_some() {
                    let clauses = under(formula, path).to_node(dag);
                    dag.open(clauses)
                } else {
                    dag.import(&case.dag, case.root)
                };
                leaves.push((path.iter().map(|&lit| formula.name(lit)).collect(), root));
                stop = stop.take().or(case.stop).or(full);
                for (name, amount) in case.counters {
                    context.count(name, amount);
                }
            }
            let done = leaves.len() + waiting.len();
            let fraction = done as f64 / paths.len() as f64;
            context.progress("ftab", Some(fraction), &[("cases", done as u64)]);
        }
    });
    context.count("cases", paths.len() as u64);
    Ok((join(dag, leaves), stop))
}
