//! The diagnoses that are minimal by inclusion, likeliest first, without finding the others.
//!
//! This is conflict-directed A*. A conflict is a set of components that cannot all be healthy.
//! A candidate that misses one branches on its members, each branch banning the members before
//! it; a candidate that hits all known conflicts is put to the solver, which confirms it or
//! finds a new conflict. Unlike MaxSAT, it goes on from one answer to the next best.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use nnfc_ir::{Limits, Result, Var};
use rustc_hash::FxHashSet;

use super::grounded::Oracle;
use super::instance::Part;

/// A candidate: its parent's faults, and the member of `conflict` at `position`.
#[derive(Clone, Copy)]
struct Extension {
    parent: Option<usize>,
    conflict: usize,
    position: usize,
}

pub(super) struct Likeliest {
    oracle: Oracle,
    /// By variable; negative for a component that is more likely faulty than not.
    costs: Vec<i64>,
    gains: Vec<Var>,
    conflicts: Vec<Vec<Var>>,
    steps: Vec<Extension>,
    /// A lower bound on the cost, whether the candidate is confirmed, and its last step.
    queue: BinaryHeap<(Reverse<i64>, bool, Option<usize>)>,
}

impl Likeliest {
    pub fn new(part: &Part, costs: Vec<i64>, limits: &Limits) -> Self {
        let components = part.components.iter().copied();
        Self {
            oracle: Oracle::new(part, limits),
            gains: components.filter(|var| costs[var.index()] < 0).collect(),
            costs,
            conflicts: Vec::new(),
            steps: Vec::new(),
            queue: BinaryHeap::from([(Reverse(i64::MIN), false, None)]),
        }
    }

    pub fn next(&mut self, limits: &Limits) -> Result<Option<Vec<Var>>> {
        while let Some((Reverse(promised), is_confirmed, last)) = self.queue.pop() {
            limits.check()?;
            let (faults, banned) = self.candidate(last);
            if is_confirmed {
                return Ok(Some(faults));
            }
            let cost: i64 = faults.iter().map(|var| self.costs[var.index()]).sum();
            let Some((rest, missed)) = self.estimate(&faults, &banned) else {
                continue;
            };
            if cost + rest > promised {
                self.queue.push((Reverse(cost + rest), false, last));
            } else if let Some(conflict) = missed {
                let members = self.conflicts[conflict].iter().enumerate().rev();
                for (position, _) in members.filter(|(_, var)| !banned.contains(var)) {
                    self.queue
                        .push((Reverse(promised), false, Some(self.steps.len())));
                    self.steps.push(Extension {
                        parent: last,
                        conflict,
                        position,
                    });
                }
            } else if !self.oracle.solve_among(&faults)? {
                let mut conflict = self.oracle.components.clone();
                let is_blamed = |var: &Var| self.oracle.solver.failed(var.lit(false));
                conflict.retain(|var| !faults.contains(var) && is_blamed(var));
                conflict.sort_by_key(|var| self.costs[var.index()]);
                self.conflicts.push(conflict);
                self.queue.push((Reverse(promised), false, last));
            } else if self.oracle.is_grounded(&faults)? {
                self.queue.push((Reverse(cost), true, last));
            }
        }
        Ok(None)
    }

    /// The sorted faults of a candidate, and the components that it may not gain.
    fn candidate(&self, last: Option<usize>) -> (Vec<Var>, FxHashSet<Var>) {
        let (mut faults, mut banned) = (Vec::new(), FxHashSet::default());
        for at in std::iter::successors(last, |&at| self.steps[at].parent) {
            let step = self.steps[at];
            faults.push(self.conflicts[step.conflict][step.position]);
            banned.extend(&self.conflicts[step.conflict][..step.position]);
        }
        faults.sort_unstable();
        (faults, banned)
    }

    /// The least that a candidate must yet cost, from disjoint conflicts that it misses, and the
    /// one of them with the fewest ways out. None if one has no way out.
    fn estimate(&self, faults: &[Var], banned: &FxHashSet<Var>) -> Option<(i64, Option<usize>)> {
        let is_fault = |var: &Var| faults.binary_search(var).is_ok();
        let may_gain = |var: &&Var| !is_fault(var) && !banned.contains(*var);
        let gains = self.gains.iter().filter(may_gain);
        let mut rest: i64 = gains.map(|var| self.costs[var.index()]).sum();
        let mut used = FxHashSet::<Var>::default();
        let mut narrowest = None;
        for (number, conflict) in self.conflicts.iter().enumerate() {
            if conflict.iter().any(is_fault) {
                continue;
            }
            let open = conflict.iter().filter(|var| !banned.contains(var));
            let cheapest = open.clone().next()?;
            let width = (open.clone().count(), number);
            narrowest = Some(narrowest.map_or(width, |best| width.min(best)));
            if !open.clone().any(|var| used.contains(var)) {
                rest += self.costs[cheapest.index()].max(0);
                used.extend(open);
            }
        }
        Some((rest, narrowest.map(|(_, number)| number)))
    }
}
