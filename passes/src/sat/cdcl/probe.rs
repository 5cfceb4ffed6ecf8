//! A conflict-driven search for one model of some variables, on top of the current trail.
//!
//! The tableau branches in the order that splits a formula, which is a poor order for refuting
//! it. A probe answers that question with restarts and the order of conflict activity instead.

use nnfc_ir::{Lit, Var};

use super::{Cdcl, Conflict};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Probed {
    /// The solver's phases hold a model.
    Sat,
    /// The clause is false at or below the level at which the probe began.
    Unsat(Conflict),
    /// The budget ran out.
    Unknown,
}

const OUT_OF_SCOPE: u32 = u32::MAX;
const OFF_HEAP: u32 = u32::MAX - 1;

/// The variables of a probe, in a heap by activity.
pub(crate) struct Prober {
    heap: Vec<Var>,
    positions: Vec<u32>,
    pub(crate) restarts: u64,
}

impl Prober {
    pub(crate) fn new(vars: usize) -> Self {
        Self {
            heap: Vec::new(),
            positions: vec![OUT_OF_SCOPE; vars],
            restarts: 0,
        }
    }

    /// Looks for values of `scope` within `budget` ticks. It returns at the level at which it
    /// began, to which it may have added implied literals.
    pub(crate) fn solve(&mut self, solver: &mut Cdcl, scope: &[Var], budget: u64) -> Probed {
        let base = solver.level();
        let end = solver.ticks.saturating_add(budget);
        if let Err(conflict) = solver.propagate() {
            return Probed::Unsat(conflict);
        }
        // The last model often needs no repair, and then no heap is needed either.
        solver.ticks += scope.len() as u64 / 4;
        let conflict = scope.iter().find_map(|&var| {
            solver
                .is_open(var)
                .then(|| solver.decide(solver.phase(var)))?;
            solver.propagate().err()
        });
        let mut outcome = Probed::Sat;
        if let Some(conflict) = conflict {
            for &var in scope {
                if self.positions[var.index()] != OUT_OF_SCOPE {
                    continue;
                }
                self.positions[var.index()] = OFF_HEAP;
                if solver.is_open(var) {
                    self.insert(var, &solver.learning.activity);
                }
            }
            outcome = self.search(solver, conflict, base, end);
            self.heap.clear();
            for var in scope {
                self.positions[var.index()] = OUT_OF_SCOPE;
            }
        }
        solver.backtrack(base);
        outcome
    }

    /// [`Prober::solve`] with `assumptions` true for the while. Only the kind of outcome is of use.
    pub(crate) fn solve_under(
        &mut self,
        solver: &mut Cdcl,
        assumptions: &[Lit],
        scope: &[Var],
        budget: u64,
    ) -> Probed {
        let base = solver.level();
        let outcome = match solver.assume(assumptions) {
            Ok(()) => self.solve(solver, scope, budget),
            Err(conflict) => Probed::Unsat(conflict),
        };
        solver.backtrack(base);
        outcome
    }

    fn search(&mut self, solver: &mut Cdcl, first: Conflict, base: usize, end: u64) -> Probed {
        let mut state = Err(first);
        let (mut restarts, mut conflicts) = (1, 0);
        loop {
            if let Err(conflict) = state {
                if solver.conflict_level(conflict) <= base {
                    return Probed::Unsat(conflict);
                }
                let jump = solver.learn(conflict);
                for var in solver.learning.involved() {
                    let position = self.positions[var.index()];
                    if position < OFF_HEAP {
                        self.raise(position as usize, &solver.learning.activity);
                    }
                }
                self.backtrack(solver, jump.max(base));
                solver.assert_learned();
                conflicts += 1;
            } else if solver.ticks > end {
                return Probed::Unknown;
            } else if conflicts >= solver.tuning.restart_conflicts * luby(restarts) {
                (restarts, conflicts) = (restarts + 1, 0);
                self.restarts += 1;
                self.backtrack(solver, base);
            } else {
                match self.next_open(solver) {
                    Some(var) => solver.decide(solver.phase(var)),
                    None => return Probed::Sat,
                }
            }
            state = solver.propagate();
        }
    }

    fn backtrack(&mut self, solver: &mut Cdcl, level: usize) {
        for lit in &solver.trail[solver.end_of(level)..] {
            if self.positions[lit.var().index()] == OFF_HEAP {
                self.insert(lit.var(), &solver.learning.activity);
            }
        }
        solver.backtrack(level);
    }

    fn insert(&mut self, var: Var, activity: &[f64]) {
        self.heap.push(var);
        self.raise(self.heap.len() - 1, activity);
    }

    fn place(&mut self, at: usize, var: Var) {
        self.heap[at] = var;
        self.positions[var.index()] = at as u32;
    }

    fn raise(&mut self, mut at: usize, activity: &[f64]) {
        let var = self.heap[at];
        while at > 0 && activity[self.heap[(at - 1) / 2].index()] < activity[var.index()] {
            self.place(at, self.heap[(at - 1) / 2]);
            at = (at - 1) / 2;
        }
        self.place(at, var);
    }

    fn next_open(&mut self, solver: &mut Cdcl) -> Option<Var> {
        loop {
            let top = *self.heap.first()?;
            self.heap.swap_remove(0);
            self.positions[top.index()] = OFF_HEAP;
            self.sink_top(&solver.learning.activity);
            solver.ticks += 4;
            if solver.is_open(top) {
                return Some(top);
            }
        }
    }

    fn sink_top(&mut self, activity: &[f64]) {
        let Some(&var) = self.heap.first() else {
            return;
        };
        let mut at = 0;
        while let Some(&left) = self.heap.get(2 * at + 1) {
            let right = self.heap.get(2 * at + 2);
            let right_wins = right.is_some_and(|r| activity[r.index()] > activity[left.index()]);
            let child = 2 * at + 1 + usize::from(right_wins);
            if activity[self.heap[child].index()] <= activity[var.index()] {
                break;
            }
            self.place(at, self.heap[child]);
            at = child;
        }
        self.place(at, var);
    }
}

/// The sequence 1, 1, 2, 1, 1, 2, 4, … of Luby, Sinclair and Zuckerman, counted from 1.
fn luby(mut index: u64) -> u64 {
    while !(index + 1).is_power_of_two() {
        index -= (1 << index.ilog2()) - 1;
    }
    index.div_ceil(2)
}
