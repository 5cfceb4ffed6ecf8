//! A search for a model near a known one, the guide. Its cost follows what has to change, and not
//! the size of the formula.
//!
//! A variable that is not assigned has its value in the guide. So only a clause in which an
//! assigned literal contradicts the guide can fail, and the search branches on no other. A conflict
//! is traced to the choices behind it, and the latest of them is reversed. Nothing is learned for
//! good, so a rule can be left out at any time, and a refutation knows the rules that it used.

use std::cmp::Reverse;

use itertools::Itertools;
use nnfc_ir::{Lit, Meter, Stop, Var};
use rustc_hash::FxHashSet;

use super::theory::Theory;
use crate::sat::{Propagator, Solver};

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

/// Why a literal holds that no clause implies.
#[derive(Clone, Copy)]
enum Cause {
    /// The decision of this level. The assumptions have level 0.
    Chosen(usize),
    /// Its opposite ended in the conflict with this number.
    Reversed(usize),
}

/// How far the search for a failing clause has got: a place on the trail, and one among the
/// clauses of that literal's negation.
type Scan = (usize, usize);

pub(super) struct Nearby {
    /// The clauses of a [`Theory`], and its tables of which rule has which.
    pub units: Propagator,
    pub owners: Vec<Option<u32>>,
    clauses_of: Vec<Vec<usize>>,
    pub guide: Vec<bool>,
    causes: Vec<Cause>,
    /// For each decision, the length of the trail and the scan before it.
    decisions: Vec<(usize, Scan)>,
    conflicts: Vec<Blame>,
    /// By rule: how much of what the unit clauses imply owes nothing to it.
    first_uses: Vec<usize>,
}

impl Nearby {
    /// The guide is the model of `theory` that `solver` has just found.
    pub fn new(theory: Theory, solver: &Solver) -> Self {
        let value = |index| solver.value(Var::new(index).lit(true));
        let mut units = Propagator::new(theory.vars);
        // The guide shows that this has no conflict.
        units.load(theory.clauses);
        let mut first_uses = vec![usize::MAX; theory.clauses_of.len()];
        for (at, lit) in units.trail.iter().enumerate().rev() {
            if let Some(rule) = units.reason(lit.var()).and_then(|it| theory.owners[it]) {
                first_uses[rule as usize] = at;
            }
        }
        Self {
            guide: (0..theory.vars).map(value).collect(),
            causes: vec![Cause::Chosen(0); theory.vars],
            decisions: Vec::new(),
            conflicts: Vec::new(),
            owners: theory.owners,
            clauses_of: theory.clauses_of,
            units,
            first_uses,
        }
    }

    /// The rules in the order in which leaving them out keeps the most of what is known. Where
    /// that makes no difference, the later rule comes first.
    pub fn rules(&self) -> impl Iterator<Item = usize> + use<> {
        (0..self.first_uses.len()).sorted_by_key(|&rule| Reverse((self.first_uses[rule], rule)))
    }

    /// Leaves `rule` out, or takes it back in. What may rest on it is forgotten.
    pub fn leave_out(&mut self, rule: usize, is_out: bool) {
        for &clause in &self.clauses_of[rule] {
            self.units.is_off[clause] = is_out;
        }
        (self.units).undo(self.first_uses[rule].min(self.units.trail.len()));
    }

    /// The ways to break `rule`: the negation of each of its clauses.
    pub fn violations(&self, rule: usize) -> Vec<Vec<Lit>> {
        let negation = |&at: &usize| self.units.clauses[at].iter().map(|&lit| !lit).collect();
        self.clauses_of[rule].iter().map(negation).collect()
    }

    /// Takes it for granted that `lit` holds, which follows from the rules.
    pub fn grant(&mut self, lit: Lit) {
        self.causes[lit.var().index()] = Cause::Chosen(0);
        self.units.assume(lit);
    }

    /// Looks for a model in which `assumed` holds.
    pub fn search(&mut self, assumed: &[Lit], meter: &Meter) -> Result<Finding, Stop> {
        let base = self.units.trail.len();
        let outcome = self.run(assumed, base);
        let work = (1 + self.units.trail.len() - base) * (1 + self.conflicts.len());
        self.units.undo(base);
        self.decisions.clear();
        self.conflicts.clear();
        meter.spend(work)?;
        Ok(outcome)
    }

    fn run(&mut self, assumed: &[Lit], base: usize) -> Finding {
        for &lit in assumed {
            if self.units.holds(!lit) {
                let mut blame = self.trace(vec![lit.var()], None);
                blame.lits.push(lit);
                return Finding::Refuted(blame);
            } else if !self.units.holds(lit) {
                self.assign(lit, Cause::Chosen(0));
            }
        }
        let mut scan = (base, 0);
        while self.conflicts.len() <= CONFLICTS {
            if let Some(clause) = self.units.propagate() {
                let vars = self.units.clauses[clause].iter().map(|lit| lit.var());
                let blame = self.trace(vars.collect(), self.owners[clause]);
                match self.reverse(blame) {
                    Ok(earlier) => scan = earlier,
                    Err(blame) => return Finding::Refuted(blame),
                }
            } else if let Some(lit) = self.remedy(&mut scan) {
                self.decisions.push((self.units.trail.len(), scan));
                self.assign(lit, Cause::Chosen(self.decisions.len()));
            } else {
                let assigned = self.units.trail[base..].iter();
                let flipped = assigned.filter(|&&lit| !self.agrees(lit));
                return Finding::Model(flipped.map(|lit| lit.var()).collect());
            }
        }
        Finding::Unknown
    }

    /// Goes back to where the last decision of `blame` could not have been made, and assigns its
    /// opposite. It fails if `blame` has no decision.
    fn reverse(&mut self, mut blame: Blame) -> Result<Scan, Blame> {
        let level = |lit: &Lit| match self.causes[lit.var().index()] {
            Cause::Chosen(level) => level,
            Cause::Reversed(_) => 0,
        };
        blame.lits.sort_by_key(level);
        let Some(last) = blame.lits.pop_if(|lit| level(lit) > 0) else {
            return Err(blame);
        };
        let kept = blame.lits.last().map_or(0, level);
        let (length, scan) = self.decisions[kept];
        self.decisions.truncate(kept);
        self.units.undo(length);
        self.assign(!last, Cause::Reversed(self.conflicts.len()));
        self.conflicts.push(blame);
        Ok(scan)
    }

    /// The assumptions, decisions and rules behind the values of `vars`, and `rule`.
    fn trace(&self, mut vars: Vec<Var>, rule: Option<u32>) -> Blame {
        let (mut blame, mut traced) = (Blame::default(), FxHashSet::default());
        blame.rules.extend(rule);
        while let Some(var) = vars.pop() {
            if !traced.insert(var) {
                continue;
            }
            let lits = match (self.units.reason(var), self.causes[var.index()]) {
                (Some(clause), _) => {
                    blame.rules.extend(self.owners[clause]);
                    &self.units.clauses[clause]
                }
                (None, Cause::Chosen(_)) => {
                    blame.lits.push(var.lit(self.units.holds(var.lit(true))));
                    continue;
                }
                (None, Cause::Reversed(number)) => {
                    blame.rules.extend(&self.conflicts[number].rules);
                    &self.conflicts[number].lits
                }
            };
            vars.extend(lits.iter().map(|lit| lit.var()));
        }
        blame.rules.sort_unstable();
        blame.rules.dedup();
        blame
    }

    /// A literal that would mend the next clause that fails.
    fn remedy(&self, scan: &mut Scan) -> Option<Lit> {
        let is_open = |lit: &Lit| !self.units.holds(!*lit);
        let is_true = |&lit: &Lit| self.units.holds(lit) || is_open(&lit) && self.agrees(lit);
        while let Some(&lit) = self.units.trail.get(scan.0) {
            let clauses = &self.units.occurrences[(!lit).index()];
            while let Some(&clause) = clauses.get(scan.1).filter(|_| !self.agrees(lit)) {
                let lits = &self.units.clauses[clause as usize];
                if !lits.iter().any(is_true) && !self.units.is_off[clause as usize] {
                    return lits.iter().copied().find(is_open);
                }
                scan.1 += 1;
            }
            *scan = (scan.0 + 1, 0);
        }
        None
    }

    fn agrees(&self, lit: Lit) -> bool {
        self.guide[lit.var().index()] == lit.is_positive()
    }

    fn assign(&mut self, lit: Lit, cause: Cause) {
        self.units.assign(lit, None);
        self.causes[lit.var().index()] = cause;
    }
}
