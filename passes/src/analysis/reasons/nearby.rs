//! A search for a model near a known one, the guide. Its cost follows what has to change, and not
//! the size of the formula.
//!
//! A variable that is not assigned has its value in the guide. So only a clause in which an
//! assigned literal contradicts the guide can fail, and the search branches on no other. A conflict
//! is traced to the choices behind it, and the latest of them is reversed. Nothing is learned for
//! good, so a rule can be left out at any time, and a refutation knows the rules that it used.
//! The solvers in `sat` can do neither, which is why this has a unit rule of its own.

use std::cmp::Reverse;

use nnfc_ir::{Lit, Meter, Stop, Var};

use super::theory::Theory;
use crate::sat::Solver;

/// A search that meets more conflicts than this is one for a solver that learns.
const CONFLICTS: usize = 64;

pub(super) enum Finding {
    /// The guide with these variables flipped is a model.
    Model(Vec<Var>),
    Refuted(Blame),
    Unknown,
}

/// Literals and rules that cannot hold together.
#[derive(Default)]
pub(super) struct Blame {
    pub lits: Vec<Lit>,
    pub rules: Vec<u32>,
}

#[derive(Clone, Copy)]
enum Cause {
    Assumed,
    /// The decision with this number.
    Decided(usize),
    Clause(usize),
    /// Its opposite ended in the conflict with this number.
    Reversed(usize),
}

/// How far the search for a failing clause has got: a place on the trail, and one among the
/// clauses of that literal's negation.
type Scan = (usize, usize);

#[derive(Default)]
pub(super) struct Nearby {
    pub theory: Theory,
    pub guide: Vec<bool>,
    /// By literal: the clauses that it is in.
    occurrences: Vec<Vec<u32>>,
    /// By clause: how many of its literals `trail[..head]` leaves unfalsified.
    left: Vec<u32>,
    /// By literal.
    holds: Vec<bool>,
    causes: Vec<Cause>,
    is_traced: Vec<bool>,
    trail: Vec<Lit>,
    head: usize,
    /// For each decision, the length of the trail and the scan before it.
    decisions: Vec<(usize, Scan)>,
    conflicts: Vec<Blame>,
    /// The rule that is left out.
    without: Option<u32>,
    /// By rule: whether it is left out for good.
    pub removed: Vec<bool>,
    /// By rule: how much of what the unit clauses imply owes nothing to it.
    first_uses: Vec<usize>,
}

impl Nearby {
    /// The guide is the model of `theory` that `solver` has just found.
    pub fn new(theory: Theory, solver: &Solver) -> Self {
        let value = |index| solver.value(Var::new(index).lit(true));
        let mut occurrences = vec![Vec::new(); 2 * theory.vars];
        for (clause, index) in theory.clauses.iter().zip(0..) {
            for lit in clause {
                occurrences[lit.index()].push(index);
            }
        }
        let left = Vec::from_iter(theory.clauses.iter().map(|clause| clause.len() as u32));
        let mut nearby = Self {
            guide: (0..theory.vars).map(value).collect(),
            occurrences,
            left,
            holds: vec![false; 2 * theory.vars],
            causes: vec![Cause::Assumed; theory.vars],
            is_traced: vec![false; theory.vars],
            removed: vec![false; theory.spans.len()],
            first_uses: vec![usize::MAX; theory.spans.len()],
            theory,
            ..Self::default()
        };
        nearby.settle();
        nearby
    }

    /// The rules in the order in which leaving them out keeps the most of what is known. Where
    /// that makes no difference, the later rule comes first.
    pub fn rules(&self) -> Vec<usize> {
        let mut rules = Vec::from_iter(0..self.first_uses.len());
        rules.sort_by_key(|&rule| Reverse((self.first_uses[rule], rule)));
        rules
    }

    /// From now on, `rule` need not hold, and all others do that are not removed. What may rest
    /// on it is forgotten.
    pub fn leave_out(&mut self, rule: usize) {
        self.without = Some(rule as u32);
        self.undo(self.first_uses[rule].min(self.trail.len()));
    }

    /// Takes it for granted that `lit` holds, which follows from the rules.
    pub fn grant(&mut self, lit: Lit) {
        if !self.holds[lit.index()] {
            self.assign(lit, Cause::Assumed);
            self.propagate();
        }
    }

    /// Assigns what the unit clauses imply. The guide shows that this has no conflict.
    fn settle(&mut self) {
        for clause in 0..self.left.len() {
            if self.left[clause] == 1 {
                self.visit(clause);
            }
        }
        self.propagate();
        for (at, lit) in self.trail.iter().enumerate().rev() {
            if let Cause::Clause(clause) = self.causes[lit.var().index()]
                && let Some(rule) = self.theory.owners[clause]
            {
                self.first_uses[rule as usize] = at;
            }
        }
    }

    /// Looks for a model in which `assumed` holds.
    pub fn search(&mut self, assumed: &[Lit], meter: &Meter) -> Result<Finding, Stop> {
        let base = self.trail.len();
        let outcome = self.run(assumed, base);
        let work = (1 + self.trail.len() - base) * (1 + self.conflicts.len());
        self.undo(base);
        self.decisions.clear();
        self.conflicts.clear();
        meter.spend(work)?;
        Ok(outcome)
    }

    fn run(&mut self, assumed: &[Lit], base: usize) -> Finding {
        for &lit in assumed {
            if self.holds[(!lit).index()] {
                let mut blame = self.trace(vec![lit.var()], None);
                blame.lits.push(lit);
                return Finding::Refuted(blame);
            } else if !self.holds[lit.index()] {
                self.assign(lit, Cause::Assumed);
            }
        }
        let mut scan = (base, 0);
        while self.conflicts.len() <= CONFLICTS {
            if let Some(clause) = self.propagate() {
                let vars = self.theory.clauses[clause].iter().map(|lit| lit.var());
                let blame = self.trace(vars.collect(), self.theory.owners[clause]);
                match self.reverse(blame) {
                    Ok(earlier) => scan = earlier,
                    Err(blame) => return Finding::Refuted(blame),
                }
            } else if let Some(lit) = self.remedy(&mut scan) {
                self.decisions.push((self.trail.len(), scan));
                self.assign(lit, Cause::Decided(self.decisions.len() - 1));
            } else {
                let flipped = self.trail[base..].iter().filter(|&&lit| !self.agrees(lit));
                return Finding::Model(flipped.map(|lit| lit.var()).collect());
            }
        }
        Finding::Unknown
    }

    /// Goes back to where the last decision of `blame` could not have been made, and assigns its
    /// opposite. It fails if `blame` has no decision.
    fn reverse(&mut self, mut blame: Blame) -> Result<Scan, Blame> {
        let level = |lit: &Lit| match self.causes[lit.var().index()] {
            Cause::Decided(number) => number + 1,
            _ => 0,
        };
        blame.lits.sort_by_key(level);
        let Some(last) = blame.lits.pop_if(|lit| level(lit) > 0) else {
            return Err(blame);
        };
        let kept = blame.lits.last().map_or(0, level);
        let (length, scan) = self.decisions[kept];
        self.decisions.truncate(kept);
        self.undo(length);
        self.assign(!last, Cause::Reversed(self.conflicts.len()));
        self.conflicts.push(blame);
        Ok(scan)
    }

    /// The assumptions, decisions and rules behind the values of `vars`, and `rule`.
    fn trace(&mut self, mut vars: Vec<Var>, rule: Option<u32>) -> Blame {
        let (mut blame, mut traced) = (Blame::default(), Vec::new());
        blame.rules.extend(rule);
        while let Some(var) = vars.pop() {
            if std::mem::replace(&mut self.is_traced[var.index()], true) {
                continue;
            }
            traced.push(var);
            let lits = match self.causes[var.index()] {
                Cause::Assumed | Cause::Decided(_) => {
                    blame.lits.push(var.lit(self.holds[var.lit(true).index()]));
                    continue;
                }
                Cause::Clause(clause) => {
                    blame.rules.extend(self.theory.owners[clause]);
                    &self.theory.clauses[clause]
                }
                Cause::Reversed(number) => {
                    blame.rules.extend(&self.conflicts[number].rules);
                    &self.conflicts[number].lits
                }
            };
            vars.extend(lits.iter().map(|lit| lit.var()));
        }
        for var in traced {
            self.is_traced[var.index()] = false;
        }
        blame.rules.sort_unstable();
        blame.rules.dedup();
        blame
    }

    /// A literal that would mend the next clause that fails.
    fn remedy(&self, scan: &mut Scan) -> Option<Lit> {
        let is_open = |lit: &Lit| !self.holds[(!*lit).index()];
        let is_true = |&lit: &Lit| self.holds[lit.index()] || is_open(&lit) && self.agrees(lit);
        while let Some(&lit) = self.trail.get(scan.0) {
            let clauses = &self.occurrences[(!lit).index()];
            while let Some(&clause) = clauses.get(scan.1).filter(|_| !self.agrees(lit)) {
                let lits = &self.theory.clauses[clause as usize];
                if !lits.iter().any(is_true) && self.is_on(clause as usize) {
                    return lits.iter().copied().find(is_open);
                }
                scan.1 += 1;
            }
            *scan = (scan.0 + 1, 0);
        }
        None
    }

    /// Applies the unit rule, breadth first so that reasons are short. Returns a false clause.
    fn propagate(&mut self) -> Option<usize> {
        let mut conflict = None;
        while let Some(&lit) = self.trail.get(self.head).filter(|_| conflict.is_none()) {
            self.head += 1;
            for at in 0..self.occurrences[(!lit).index()].len() {
                let clause = self.occurrences[(!lit).index()][at] as usize;
                self.left[clause] -= 1;
                if self.left[clause] <= 1 && conflict.is_none() {
                    conflict = self.visit(clause);
                }
            }
        }
        conflict
    }

    /// Makes the last literal of `clause` true that is not false, or else returns the clause.
    fn visit(&mut self, clause: usize) -> Option<usize> {
        let mut lits = self.theory.clauses[clause].iter();
        match lits.find(|&&lit| !self.holds[(!lit).index()]) {
            Some(lit) if self.holds[lit.index()] => {}
            _ if !self.is_on(clause) => {}
            Some(&lit) => self.assign(lit, Cause::Clause(clause)),
            None => return Some(clause),
        }
        None
    }

    fn is_on(&self, clause: usize) -> bool {
        let is_off = |rule| self.without == Some(rule) || self.removed[rule as usize];
        self.without.is_none() || !self.theory.owners[clause].is_some_and(is_off)
    }

    fn agrees(&self, lit: Lit) -> bool {
        self.guide[lit.var().index()] == lit.is_positive()
    }

    fn assign(&mut self, lit: Lit, cause: Cause) {
        self.holds[lit.index()] = true;
        self.causes[lit.var().index()] = cause;
        self.trail.push(lit);
    }

    fn undo(&mut self, length: usize) {
        for &lit in &self.trail[length.min(self.head)..self.head] {
            for &clause in &self.occurrences[(!lit).index()] {
                self.left[clause as usize] += 1;
            }
        }
        self.head = self.head.min(length);
        for lit in self.trail.drain(length..) {
            self.holds[lit.index()] = false;
        }
    }
}
