//! The closure under resolution, level by level, as a lecture writes it down. Only tautologies and
//! repeated clauses are left out, so it ends with every prime implicate among its clauses.

use std::fmt;
use std::sync::Arc;

use nnfc_ir::{Lit, Stop, Vars};
use rustc_hash::FxHashSet;

use super::derivation::{Inference, Log, lines};
use crate::classic::subsumption::Subsumers;

/// The clauses that resolution derives, up to the empty one. It shows as numbered lines under a
/// heading for each level.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Closure {
    /// The premises, then the resolvents.
    pub steps: Vec<Inference>,
    /// By step: 0 for a premise, else one more than the higher level of its parents.
    pub levels: Vec<usize>,
    /// By step, whether it is a prime implicate. None is unless the closure is whole and has a
    /// model.
    pub prime: Vec<bool>,
    /// The circuit's variables, and any helpers that its clauses needed.
    pub vars: Arc<Vars>,
    /// Why the later levels are missing, if they are.
    pub stopped: Option<Stop>,
}

impl Closure {
    /// Whether it holds the empty clause.
    pub fn is_refutation(&self) -> bool {
        self.steps.iter().any(|step| step.clause.is_empty())
    }

    /// The closure of the premises in `log`.
    pub(super) fn of(log: &mut Log) -> Self {
        let mut levels = Vec::new();
        let stopped = saturate(log, &mut levels).err();
        let mut steps = std::mem::take(&mut log.steps);
        steps.truncate(levels.len());
        let mut closure = Self {
            prime: vec![false; steps.len()],
            steps,
            levels,
            vars: Arc::clone(&log.vars),
            stopped: stopped.map(|stop| match stop {
                Stop::Size(_) => Stop::Size(format!(
                    "the closure is not whole after {} resolvents: raise the limit",
                    log.work
                )),
                other => other,
            }),
        };
        if closure.stopped.is_none() && !closure.is_refutation() {
            let mut order = Vec::from_iter(0..closure.steps.len());
            order.sort_by_key(|&at| closure.steps[at].clause.len());
            let mut shorter = Subsumers::new();
            for at in order {
                closure.prime[at] = shorter.insert(&closure.steps[at].clause);
            }
        }
        closure
    }
}

/// Adds level after level to `log`. The steps of those that are whole get an entry in `levels`.
fn saturate(log: &mut Log, levels: &mut Vec<usize>) -> Result<(), Stop> {
    let mut known = FxHashSet::<Vec<Lit>>::default();
    log.steps.retain(|step| known.insert(step.clause.clone()));
    levels.resize(log.steps.len(), 0);
    if known.contains(&Vec::new()) {
        return Ok(());
    }
    // By literal, the steps so far that hold it.
    let mut holders = vec![Vec::new(); 2 * log.vars.len()];
    let mut later = 0;
    while let Some(&level) = levels.get(later) {
        for lit in log.steps[later].clause.clone() {
            for &earlier in &holders[(!lit).index()] {
                let resolvent = log.resolve([earlier, later], lit.var())?;
                if let Some(new) = resolvent.filter(|it| known.insert(it.clause.clone())) {
                    let is_empty = new.clause.is_empty();
                    log.push(new);
                    if is_empty {
                        levels.resize(log.steps.len(), level + 1);
                        return Ok(());
                    }
                }
            }
            holders[lit.index()].push(later);
        }
        later += 1;
        if later == levels.len() {
            levels.resize(log.steps.len(), level + 1);
        }
    }
    Ok(())
}

impl fmt::Display for Closure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (at, line) in lines(&self.steps, &self.vars).enumerate() {
            if at == 0 || self.levels[at] > self.levels[at - 1] {
                writeln!(f, "level {}", self.levels[at])?;
            }
            writeln!(f, "{line}{}", if self.prime[at] { ", prime" } else { "" })?;
        }
        Ok(())
    }
}
