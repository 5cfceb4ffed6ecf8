//! The unit rule for all but the engine: the checker, diagnosis and the search for reasons.
//!
//! Each clause counts its literals that are not false, so clauses can be replaced or switched off
//! at any time, which [`cdcl`](super::cdcl) does not allow. The two share no code, so that a fault
//! in the engine cannot also fool the checker.

use nnfc_ir::{Clauses, Lit, Var};

/// Clauses under a growing assignment. The tables serve one set of clauses after another.
#[derive(Default)]
pub(crate) struct Propagator {
    pub clauses: Clauses,
    /// By literal: the clauses that it is in.
    pub occurrences: Vec<Vec<u32>>,
    /// By clause: whether it is ignored for now.
    pub is_off: Vec<bool>,
    /// By clause: how many of its literals `trail[..head]` leaves unfalsified.
    left: Vec<u32>,
    /// By literal.
    holds: Vec<bool>,
    reasons: Vec<Option<u32>>,
    pub trail: Vec<Lit>,
    head: usize,
    /// Literals read so far.
    pub work: usize,
}

impl Propagator {
    pub fn new(var_count: usize) -> Self {
        Self {
            occurrences: vec![Vec::new(); 2 * var_count],
            holds: vec![false; 2 * var_count],
            reasons: vec![None; var_count],
            ..Self::default()
        }
    }

    /// Replaces the clauses, and assigns what their units imply. Returns false on a conflict.
    pub fn load(&mut self, clauses: Clauses) -> bool {
        self.undo(0);
        for lit in self.clauses.lits() {
            self.occurrences[lit.index()].clear();
        }
        for (clause, index) in clauses.iter().zip(0..) {
            for lit in clause {
                self.occurrences[lit.index()].push(index);
            }
        }
        self.left = clauses.iter().map(|clause| clause.len() as u32).collect();
        self.is_off = vec![false; clauses.len()];
        self.work += clauses.lits().len();
        self.clauses = clauses;
        (0..self.left.len()).all(|clause| self.visit(clause)) && self.propagate().is_none()
    }

    pub fn holds(&self, lit: Lit) -> bool {
        self.holds[lit.index()]
    }

    /// The clause that gave `var` its value, if one did.
    pub fn reason(&self, var: Var) -> Option<usize> {
        self.reasons[var.index()].map(|clause| clause as usize)
    }

    /// Makes `lit`, which is open, true.
    pub fn assign(&mut self, lit: Lit, reason: Option<u32>) {
        self.holds[lit.index()] = true;
        self.reasons[lit.var().index()] = reason;
        self.trail.push(lit);
    }

    /// Makes `lit` true and propagates. Returns false on a conflict.
    pub fn assume(&mut self, lit: Lit) -> bool {
        if self.holds(lit) || self.holds(!lit) {
            return self.holds(lit);
        }
        self.assign(lit, None);
        self.propagate().is_none()
    }

    /// Applies the unit rule, breadth first so that reasons are short. Returns a false clause.
    pub fn propagate(&mut self) -> Option<usize> {
        let mut conflict = None;
        while let Some(&lit) = self.trail.get(self.head).filter(|_| conflict.is_none()) {
            self.head += 1;
            self.work += self.occurrences[(!lit).index()].len();
            for at in 0..self.occurrences[(!lit).index()].len() {
                let clause = self.occurrences[(!lit).index()][at] as usize;
                self.left[clause] -= 1;
                conflict = conflict.or_else(|| (!self.visit(clause)).then_some(clause));
            }
        }
        conflict
    }

    /// If `clause` is a unit, makes its last literal true. Returns false if it has none left.
    #[inline]
    fn visit(&mut self, clause: usize) -> bool {
        if self.left[clause] > 1 || self.is_off[clause] {
            return true;
        }
        let last = (self.clauses[clause].iter().copied()).find(|&lit| !self.holds(!lit));
        if let Some(lit) = last.filter(|&lit| !self.holds(lit)) {
            self.assign(lit, Some(clause as u32));
        }
        last.is_some()
    }

    /// Keeps only the first `length` literals of the trail.
    pub fn undo(&mut self, length: usize) {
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

    /// The clauses that the assignment does not satisfy, without their false literals.
    pub fn residual(&mut self) -> Clauses {
        self.work += self.clauses.lits().len();
        self.clauses.under(|lit| self.holds(lit))
    }
}
