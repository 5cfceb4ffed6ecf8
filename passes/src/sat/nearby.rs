//! A search for a model near a known one, the guide. Its cost follows what has to change, and not
//! the size of the formula.
//!
//! A variable that is not assigned has its value in the guide. So only a clause in which an
//! assigned literal contradicts the guide can fail, and the search reads no other. A conflict is
//! traced to the choices behind it, and the latest of them is reversed. Nothing is learned for
//! good, so a rule can be left out at any time, and a refutation knows the rules that it used.
//!
//! The guide can move to a model that was found, so that a row of questions along a chain costs
//! only the steps between them. It may then break a rule that was left out.

use std::cmp::Reverse;

use itertools::Itertools;
use nnfc_ir::{Lit, Meter, Stop, Var};
use rustc_hash::FxHashSet;

use super::{Propagator, Solver, Theory};

/// A search that meets more conflicts than this is one for a solver that learns.
const CONFLICTS: usize = 64;

/// A model is far from the guide if it differs in more variables than this.
pub(crate) const FAR: usize = 32;

pub(crate) enum Finding {
    /// The guide with these variables flipped is a model.
    Model(Vec<Var>),
    Refuted(Blame),
    Unknown,
}

/// Literals and rules that cannot hold together.
#[derive(Default)]
pub(crate) struct Blame {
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

/// A clause that fails as things stand, with the first two literals that could mend it.
type Failing = (usize, [Option<Lit>; 2]);

pub(crate) struct Nearby {
    /// The clauses of a [`Theory`], and its tables of which rule has which.
    pub units: Propagator,
    pub owners: Vec<Option<u32>>,
    clauses_of: Vec<Vec<usize>>,
    pub guide: Vec<bool>,
    /// The clauses that the guide breaks.
    broken: Vec<usize>,
    /// Whether a refutation also names the rules behind what held before its search.
    pub explains: bool,
    /// By variable: whether the search at hand has assigned it.
    is_new: Vec<bool>,
    /// How many more literals the search at hand may read.
    patience: usize,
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
        let mut nearby = Self::unguided(theory);
        nearby.take_guide(solver);
        nearby
    }

    /// One that has yet to [take a guide](Nearby::take_guide), and whose rules may have no model.
    pub fn unguided(theory: Theory) -> Self {
        let mut units = Propagator::new(theory.vars);
        if !units.load(theory.clauses) {
            units.undo(0);
        }
        let mut first_uses = vec![usize::MAX; theory.clauses_of.len()];
        for (at, lit) in units.trail.iter().enumerate().rev() {
            if let Some(rule) = units.reason(lit.var()).and_then(|it| theory.owners[it]) {
                first_uses[rule as usize] = at;
            }
        }
        Self {
            guide: vec![false; theory.vars],
            broken: Vec::new(),
            explains: false,
            is_new: vec![false; theory.vars],
            patience: 0,
            causes: vec![Cause::Chosen(0); theory.vars],
            decisions: Vec::new(),
            conflicts: Vec::new(),
            owners: theory.owners,
            clauses_of: theory.clauses_of,
            units,
            first_uses,
        }
    }

    /// The variables in which the model that `solver` has just found differs from the guide.
    pub fn differences(&self, solver: &Solver) -> Vec<Var> {
        let vars = (0..self.guide.len()).map(Var::new);
        Vec::from_iter(vars.filter(|var| !solver.value(var.lit(self.guide[var.index()]))))
    }

    /// Makes that model the guide.
    pub fn take_guide(&mut self, solver: &Solver) {
        self.flip(&self.differences(solver), None);
    }

    /// Moves the guide to the model with these variables `flipped`, which may break only the rule
    /// `except`.
    pub fn flip(&mut self, flipped: &[Var], except: Option<usize>) {
        flipped
            .iter()
            .for_each(|var| self.guide[var.index()] ^= true);
        let is_broken = |&at: &usize| !self.units.clauses[at].iter().any(|&lit| self.agrees(lit));
        let clauses = except.iter().flat_map(|&rule| &self.clauses_of[rule]);
        self.broken = clauses.copied().filter(is_broken).collect();
    }

    /// Moves it to a model of all rules, if that is far away. The next question is then likely to be near it too.
    pub fn follow(&mut self, flipped: &[Var]) {
        if flipped.len() > FAR {
            self.flip(flipped, None);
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
        if !self.units.holds(lit) {
            self.causes[lit.var().index()] = Cause::Chosen(0);
            self.units.assume(lit);
        }
    }

    /// Looks for a model in which `assumed` holds.
    pub fn search(&mut self, assumed: &[Lit], meter: &Meter) -> Result<Finding, Stop> {
        self.search_within(assumed, usize::MAX, meter)
    }

    /// The same, but it gives up after reading so many `literals`.
    pub fn search_within(
        &mut self,
        assumed: &[Lit],
        literals: usize,
        meter: &Meter,
    ) -> Result<Finding, Stop> {
        let base = self.units.trail.len();
        self.patience = literals;
        let outcome = self.run(assumed, base);
        let work = 1 + (literals - self.patience) / 4;
        self.undo(base);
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
        // The first scan looks for clauses that leave no choice, and the second for the others.
        let mut scans = [(base, 0); 2];
        while self.conflicts.len() <= CONFLICTS && self.patience > 0 {
            let forced = self.next_failing(&mut scans[0], 1);
            let mut broken = 0..self.broken.len();
            let failing = forced
                .or_else(|| broken.find_map(|at| self.failing(self.broken[at])))
                .or_else(|| self.next_failing(&mut scans[1], 2));
            match failing {
                Some((clause, [None, _])) => {
                    let vars = self.units.clauses[clause].iter().map(|lit| lit.var());
                    let blame = self.trace(vars.collect(), self.owners[clause]);
                    match self.reverse(blame) {
                        Ok(earlier) => scans = [(self.units.trail.len() - 1, 0), earlier],
                        Err(blame) => return Finding::Refuted(blame),
                    }
                }
                Some((clause, [Some(lit), None])) => self.imply(lit, Some(clause as u32)),
                Some((_, [Some(lit), _])) => {
                    self.decisions.push((self.units.trail.len(), scans[1]));
                    self.assign(lit, Cause::Chosen(self.decisions.len()));
                }
                None => {
                    let assigned = self.units.trail[base..].iter();
                    let flipped = assigned.filter(|&&lit| !self.agrees(lit));
                    return Finding::Model(flipped.map(|lit| lit.var()).collect());
                }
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
        self.undo(length);
        self.assign(!last, Cause::Reversed(self.conflicts.len()));
        self.conflicts.push(blame);
        Ok(scan)
    }

    /// The assumptions, decisions and rules behind the values of `vars`, and `rule`.
    fn trace(&self, mut vars: Vec<Var>, rule: Option<u32>) -> Blame {
        let (mut blame, mut traced) = (Blame::default(), FxHashSet::default());
        blame.rules.extend(rule);
        while let Some(var) = vars.pop() {
            if !(self.explains || self.is_new[var.index()]) || !traced.insert(var) {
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

    /// The next clause that fails, and has at `most` one open literal, or two for any number.
    fn next_failing(&mut self, scan: &mut Scan, most: usize) -> Option<Failing> {
        while let Some(&lit) = self.units.trail.get(scan.0) {
            while !self.agrees(lit)
                && let Some(&clause) = self.units.occurrences[(!lit).index()].get(scan.1)
            {
                let failing = self.failing(clause as usize);
                if failing.is_some_and(|(_, open)| open.iter().flatten().count() <= most) {
                    return failing;
                }
                scan.1 += 1;
            }
            *scan = (scan.0 + 1, 0);
        }
        None
    }

    fn failing(&mut self, clause: usize) -> Option<Failing> {
        (!self.units.is_off[clause]).then_some(())?;
        let lits = &self.units.clauses[clause];
        self.patience = self.patience.saturating_sub(lits.len());
        let is_open = |lit: &Lit| !self.units.holds(!*lit);
        let is_true = |&lit: &Lit| self.units.holds(lit) || is_open(&lit) && self.agrees(lit);
        (!lits.iter().any(is_true)).then_some(())?;
        let mut open = lits.iter().copied().filter(is_open);
        Some((clause, [open.next(), open.next()]))
    }

    fn agrees(&self, lit: Lit) -> bool {
        self.guide[lit.var().index()] == lit.is_positive()
    }

    fn assign(&mut self, lit: Lit, cause: Cause) {
        self.imply(lit, None);
        self.causes[lit.var().index()] = cause;
    }

    fn imply(&mut self, lit: Lit, reason: Option<u32>) {
        self.units.assign(lit, reason);
        self.is_new[lit.var().index()] = true;
    }

    fn undo(&mut self, length: usize) {
        (self.units.trail[length..].iter()).for_each(|lit| self.is_new[lit.var().index()] = false);
        self.units.undo(length);
    }
}
