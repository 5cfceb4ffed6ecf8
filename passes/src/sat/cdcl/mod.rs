//! The engine's SAT solver: propagation and clause learning, under a trail that the caller drives.
//!
//! The tableau, the preprocessor and the SAT probe all need the same trail, and the tableau
//! undoes it branch by branch, which a library solver does not allow.
//!
//! Invariant: the trail is only cut back to points at which propagation was complete. So no
//! given clause is ever unit or false unnoticed. A learned clause may be unit unnoticed, since
//! the caller need not jump back as far as it could; it is still noticed when it turns false.

mod delete;
mod exchange;
mod justify;
mod learn;
mod probe;
mod propagate;

use nnfc_ir::{Clauses, Lit, Var};

use crate::tuning::Tuning;
use delete::Database;
use justify::Tracer;
use learn::Learning;
pub(crate) use probe::{Probed, Prober};

/// A clause of three or more literals, by its offset in the arena.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) struct ClauseRef(u32);

/// Why a literal is on the trail.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
enum Reason {
    /// A decision, or a unit clause.
    #[default]
    None,
    /// A binary clause, by its other, false literal.
    Binary(Lit),
    Long(ClauseRef),
}

/// A clause whose literals are all false.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Conflict {
    Binary([Lit; 2]),
    Long(ClauseRef),
}

#[derive(Clone, Copy)]
struct Watch {
    /// While this literal is true the clause need not be read.
    blocker: Lit,
    clause: ClauseRef,
}

#[derive(Clone, Copy)]
struct Assignment {
    level: u32,
    reason: Reason,
}

/// A clause in the arena is its length, when it was last used, where its last search for a watch
/// ended, then its literals. The numbers are stored as `Lit`s so that one slice holds it all.
const HEADER: usize = 3;

#[derive(Clone)]
pub(crate) struct Cdcl {
    /// By literal: 1 true, -1 false, 0 open.
    values: Vec<i8>,
    assignments: Vec<Assignment>,
    /// The value that each variable had last.
    phases: Vec<bool>,
    trail: Vec<Lit>,
    /// The trail before this position has been propagated.
    head: usize,
    /// Where on the trail each decision stands.
    decisions: Vec<usize>,
    /// By literal: what becomes true when it is false.
    binaries: Vec<Vec<Lit>>,
    watches: Vec<Vec<Watch>>,
    arena: Vec<Lit>,
    units: Vec<Lit>,
    learning: Learning,
    database: Database,
    /// While other solvers listen: what it has learned for them.
    pub(crate) news: Option<Clauses>,
    /// How many clauses it has taken from others.
    pub(crate) received: u64,
    /// Set while it writes a proof.
    tracer: Option<Box<Tracer>>,
    tuning: &'static Tuning,
    /// Work done, in about the cost of a memory access. Budgets count these, so runs repeat.
    pub(crate) ticks: u64,
}

impl Cdcl {
    pub(crate) fn new(vars: usize, tuning: &'static Tuning) -> Self {
        let unassigned = Assignment {
            level: 0,
            reason: Reason::None,
        };
        Self {
            values: vec![0; 2 * vars],
            assignments: vec![unassigned; vars],
            phases: vec![false; vars],
            trail: Vec::new(),
            head: 0,
            decisions: Vec::new(),
            binaries: vec![Vec::new(); 2 * vars],
            watches: vec![Vec::new(); 2 * vars],
            arena: Vec::new(),
            units: Vec::new(),
            learning: Learning::new(vars),
            database: Database::new(tuning.first_learned),
            news: None,
            received: 0,
            tracer: None,
            tuning,
            ticks: 0,
        }
    }

    /// Adds a clause of at least one literal, whose first two are not false. Long clauses must
    /// all be given before any is learned.
    pub(crate) fn attach(&mut self, clause: &[Lit]) -> Option<ClauseRef> {
        match *clause {
            [unit] => self.units.push(unit),
            [first, second] => {
                self.binaries[first.index()].push(second);
                self.binaries[second.index()].push(first);
            }
            _ => {
                let at = ClauseRef(self.arena.len() as u32);
                self.arena.extend([clause.len(), 0, 2].map(Lit::from_index));
                self.arena.extend_from_slice(clause);
                self.watch(at);
                return Some(at);
            }
        }
        None
    }

    fn watch(&mut self, clause: ClauseRef) {
        let (first, second) = (self.clause(clause)[0], self.clause(clause)[1]);
        for (lit, blocker) in [(first, second), (second, first)] {
            self.watches[lit.index()].push(Watch { blocker, clause });
        }
    }

    /// Takes back a clause of two or more literals, given with what [`Cdcl::attach`] returned.
    pub(crate) fn detach(&mut self, clause: &[Lit], at: Option<ClauseRef>) {
        fn remove<T>(list: &mut Vec<T>, wanted: impl Fn(&T) -> bool) -> u64 {
            let position = list.iter().position(wanted).expect("it was attached");
            list.swap_remove(position);
            position as u64 / 8
        }
        for side in 0..2 {
            self.ticks += match at {
                Some(at) => {
                    let watched = self.clause(at)[side];
                    remove(&mut self.watches[watched.index()], |w| w.clause == at)
                }
                None => remove(&mut self.binaries[clause[side].index()], |&other| {
                    other == clause[1 - side]
                }),
            };
        }
    }

    #[inline]
    fn clause(&self, clause: ClauseRef) -> &[Lit] {
        let at = clause.0 as usize;
        &self.arena[at + HEADER..][..self.arena[at].index()]
    }

    #[inline]
    pub(crate) fn is_true(&self, lit: Lit) -> bool {
        self.values[lit.index()] > 0
    }

    #[inline]
    pub(crate) fn is_false(&self, lit: Lit) -> bool {
        self.values[lit.index()] < 0
    }

    #[inline]
    pub(crate) fn is_open(&self, var: Var) -> bool {
        self.values[var.lit(true).index()] == 0
    }

    /// The literal of `var` that was true last: after a successful probe, that of the model.
    #[inline]
    pub(crate) fn phase(&self, var: Var) -> Lit {
        var.lit(self.phases[var.index()])
    }

    pub(crate) fn set_phase(&mut self, lit: Lit) {
        self.phases[lit.var().index()] = lit.is_positive();
    }

    #[inline]
    pub(crate) fn trail(&self) -> &[Lit] {
        &self.trail
    }

    /// The unit clauses since the last [`Cdcl::settle_for_good`].
    pub(crate) fn units(&self) -> &[Lit] {
        &self.units
    }

    /// How many decisions are on the trail.
    #[inline]
    pub(crate) fn level(&self) -> usize {
        self.decisions.len()
    }

    /// Opens a level and makes `lit`, which is open, true.
    #[inline]
    pub(crate) fn decide(&mut self, lit: Lit) {
        debug_assert_eq!(self.head, self.trail.len(), "propagation is incomplete");
        self.decisions.push(self.trail.len());
        self.assign(lit, Reason::None);
    }

    /// Decides and propagates each of `lits` that is not true yet.
    pub(crate) fn assume(&mut self, lits: &[Lit]) -> Result<(), Conflict> {
        for &lit in lits {
            if self.is_false(lit) {
                return Err(Conflict::Binary([lit; 2]));
            } else if !self.is_true(lit) {
                self.decide(lit);
                self.propagate()?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn assign(&mut self, lit: Lit, reason: Reason) {
        debug_assert!(self.is_open(lit.var()), "a variable is assigned twice");
        self.values[lit.index()] = 1;
        self.values[(!lit).index()] = -1;
        self.phases[lit.var().index()] = lit.is_positive();
        let level = self.decisions.len() as u32;
        self.assignments[lit.var().index()] = Assignment { level, reason };
        self.trail.push(lit);
    }

    /// Cuts the trail back to `length` literals.
    pub(crate) fn undo(&mut self, length: usize) {
        for lit in self.trail.drain(length..) {
            self.values[lit.index()] = 0;
            self.values[(!lit).index()] = 0;
        }
        self.head = self.head.min(length);
        while self.decisions.last().is_some_and(|&at| at >= length) {
            self.decisions.pop();
        }
    }

    /// How long the trail is up to the end of `level`.
    pub(crate) fn end_of(&self, level: usize) -> usize {
        self.decisions.get(level).map_or(self.trail.len(), |&at| at)
    }

    /// Undoes the levels above `level`.
    pub(crate) fn backtrack(&mut self, level: usize) {
        self.undo(self.end_of(level));
    }

    /// Like [`Cdcl::propagate`], after making the unit clauses true. One learned deep in the
    /// search leaves the trail with its branch, so each branch puts it back.
    pub(crate) fn settle(&mut self) -> Result<(), Conflict> {
        for at in 0..self.units.len() {
            let unit = self.units[at];
            if self.is_false(unit) {
                return Err(Conflict::Binary([unit; 2]));
            } else if !self.is_true(unit) {
                self.assign_unit(unit);
            }
        }
        self.propagate()
    }

    /// [`Cdcl::settle`] with no decision made, for a caller that will not undo the result.
    pub(crate) fn settle_for_good(&mut self) -> Result<(), Conflict> {
        debug_assert_eq!(self.level(), 0);
        self.settle()?;
        self.units.clear();
        self.prove_trail();
        Ok(())
    }

    /// A unit depends on no decision, wherever it stands on the trail.
    fn assign_unit(&mut self, unit: Lit) {
        self.assign(unit, Reason::None);
        self.assignments[unit.var().index()].level = 0;
    }
}
