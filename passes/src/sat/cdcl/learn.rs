//! Clause learning: the general form of the backjump rule. A conflict is traced back to its
//! first unique implication point, and the clause found is kept while it proves useful.

use nnfc_ir::{Lit, Var};

use super::{Cdcl, Conflict, Reason};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    None,
    /// In the clause, or implied by it.
    Seen,
    /// Known not to be implied by the clause.
    Needed,
}

#[derive(Clone, Default)]
pub(super) struct Learning {
    marks: Vec<Mark>,
    /// The variables that took part in the last conflict.
    involved: Vec<Var>,
    /// Those marked since, while the clause was shortened.
    examined: Vec<Var>,
    path: Vec<(Var, usize)>,
    /// The last clause learned: the literal it implies, then the one of the highest level.
    clause: Vec<Lit>,
    reason: Reason,
    conflicts: u64,
    /// For the probe: decays with every conflict.
    pub(super) activity: Vec<f64>,
    bump: f64,
    /// For the tableau: halves when the caller says.
    conflict_score: Vec<f32>,
    score_bump: f32,
}

impl Learning {
    pub(super) fn new(vars: usize) -> Self {
        Self {
            marks: vec![Mark::None; vars],
            activity: vec![0.0; vars],
            bump: 1.0,
            conflict_score: vec![0.0; vars],
            score_bump: 1.0,
            ..Self::default()
        }
    }

    pub(super) fn involved(&self) -> &[Var] {
        &self.involved
    }

    fn reward_involved(&mut self, decay: f64) {
        for var in &self.involved {
            self.activity[var.index()] += self.bump;
            self.conflict_score[var.index()] += self.score_bump;
        }
        self.bump /= decay;
        if self.bump > 1e100 {
            self.activity.iter_mut().for_each(|value| *value *= 1e-100);
            self.bump *= 1e-100;
        }
    }
}

impl Cdcl {
    pub(crate) fn conflicts(&self) -> u64 {
        self.learning.conflicts
    }

    /// In how many recent conflicts `var` took part.
    #[inline]
    pub(crate) fn conflict_score(&self, var: Var) -> f32 {
        self.learning.conflict_score[var.index()] / self.learning.score_bump
    }

    /// Halves the conflict score of every variable.
    pub(crate) fn halve_scores(&mut self) {
        let learning = &mut self.learning;
        learning.score_bump *= 2.0;
        if learning.score_bump > 1e20 {
            for conflict_score in &mut learning.conflict_score {
                // Cutting off at zero keeps slow subnormal numbers out.
                *conflict_score = if *conflict_score < 1e10 {
                    0.0
                } else {
                    *conflict_score * 1e-20
                };
            }
            learning.score_bump *= 1e-20;
        }
    }

    pub(super) fn level_of(&self, var: Var) -> usize {
        self.assignments[var.index()].level as usize
    }

    /// The literals of a false clause.
    pub(crate) fn lits_of<'a>(&'a self, conflict: &'a Conflict) -> &'a [Lit] {
        match conflict {
            Conflict::Binary(lits) => lits,
            Conflict::Long(clause) => self.clause(*clause),
        }
    }

    /// The lowest level at which the clause is false already.
    pub(crate) fn conflict_level(&self, conflict: Conflict) -> usize {
        let levels = self.lits_of(&conflict).iter();
        levels
            .map(|lit| self.level_of(lit.var()))
            .max()
            .unwrap_or(0)
    }

    /// The false literals that imply the value of `var`.
    pub(super) fn antecedents(&self, var: Var) -> &[Lit] {
        match &self.assignments[var.index()].reason {
            Reason::None => &[],
            Reason::Binary(other) => std::slice::from_ref(other),
            Reason::Long(clause) => &self.clause(*clause)[1..],
        }
    }

    /// Learns a clause from a conflict above level 0, and returns the lowest level at which that
    /// clause implies a literal. The trail stays as it is; the caller undoes the conflict's level.
    pub(crate) fn learn(&mut self, conflict: Conflict) -> usize {
        let mut work = std::mem::take(&mut self.learning);
        work.conflicts += 1;
        // Deleting moves clauses, so the conflict is copied out first.
        let conflict = self.lits_of(&conflict).to_vec();
        debug_assert!(conflict.iter().all(|&lit| self.is_false(lit)));
        self.delete_if_full();
        self.trace_back(&conflict, &mut work);
        let mut kept = 1;
        for at in 1..work.clause.len() {
            let lit = work.clause[at];
            if !self.is_implied(lit.var(), &mut work) {
                work.clause[kept] = lit;
                kept += 1;
            }
        }
        work.clause.truncate(kept);
        self.ticks += 4 * (work.involved.len() + work.examined.len()) as u64;
        for var in work.involved.iter().copied().chain(work.examined.drain(..)) {
            work.marks[var.index()] = Mark::None;
        }
        work.reward_involved(self.tuning.activity_decay);

        let level = |lit: &Lit| self.level_of(lit.var());
        work.clause[1..].sort_unstable_by_key(|lit| std::cmp::Reverse((level(lit), *lit)));
        let glue = work.clause[1..]
            .chunk_by(|a, b| level(a) == level(b))
            .count()
            + 1;
        let jump = work.clause.get(1).map_or(0, level);
        debug_assert!(jump < level(&work.clause[0]), "the clause implies nothing");
        self.justify(&work.clause, &conflict);
        self.offer(&work.clause, glue);
        work.reason = match (self.attach(&work.clause), work.clause.get(1)) {
            (Some(clause), _) => {
                self.note_learned(clause, glue);
                Reason::Long(clause)
            }
            (None, Some(&other)) => Reason::Binary(other),
            (None, None) => Reason::None,
        };
        self.learning = work;
        jump
    }

    /// Learns that the decisions on the trail have no model, which was found out elsewhere, and
    /// returns that clause. None if there is no decision.
    pub(crate) fn refute_decisions(&mut self) -> Option<Conflict> {
        let clause = Vec::from_iter(self.decisions.iter().rev().map(|&at| !self.trail[at]));
        if clause.len() < 3 {
            return Some(Conflict::Binary([*clause.first()?, *clause.last()?]));
        }
        let attached = self.attach(&clause)?;
        self.note_learned(attached, clause.len());
        Some(Conflict::Long(attached))
    }

    /// Resolves the conflict with reasons until one literal of its level is left.
    fn trace_back(&mut self, conflict: &[Lit], work: &mut Learning) {
        let levels = conflict.iter().map(|lit| self.level_of(lit.var()));
        let level = levels.max().unwrap_or(0);
        work.involved.clear();
        work.clause.clear();
        work.clause.push(conflict[0]);
        let mut at = self.end_of(level);
        let mut unresolved = 0;
        let mut lits = conflict;
        loop {
            for &lit in lits {
                let var = lit.var();
                if work.marks[var.index()] == Mark::None && self.level_of(var) > 0 {
                    work.marks[var.index()] = Mark::Seen;
                    work.involved.push(var);
                    match self.level_of(var) == level {
                        true => unresolved += 1,
                        false => work.clause.push(lit),
                    }
                }
            }
            at -= 1;
            while work.marks[self.trail[at].var().index()] == Mark::None {
                at -= 1;
            }
            let pivot = self.trail[at];
            unresolved -= 1;
            if unresolved == 0 {
                work.clause[0] = !pivot;
                return;
            }
            if let Reason::Long(clause) = self.assignments[pivot.var().index()].reason {
                self.note_use(clause);
            }
            lits = self.antecedents(pivot.var());
        }
    }

    /// Whether the other literals of the clause imply the value of `start`.
    fn is_implied(&self, start: Var, work: &mut Learning) -> bool {
        if self.antecedents(start).is_empty() {
            return false;
        }
        work.path.push((start, 0));
        while let Some((var, next)) = work.path.last_mut() {
            let Some(lit) = self.antecedents(*var).get(*next) else {
                work.marks[var.index()] = Mark::Seen;
                work.examined.push(*var);
                work.path.pop();
                continue;
            };
            *next += 1;
            let cause = lit.var();
            if self.level_of(cause) == 0 || work.marks[cause.index()] == Mark::Seen {
                continue;
            }
            if work.marks[cause.index()] == Mark::Needed || self.antecedents(cause).is_empty() {
                for (var, _) in work.path.drain(..).skip(1) {
                    work.marks[var.index()] = Mark::Needed;
                    work.examined.push(var);
                }
                return false;
            }
            work.path.push((cause, 0));
        }
        true
    }

    /// Makes true the literal that the last learned clause implies, once the conflict's level is
    /// undone and that of [`Cdcl::learn`]'s answer is not.
    pub(crate) fn assert_learned(&mut self) {
        debug_assert!((self.learning.clause[1..].iter()).all(|&lit| self.is_false(lit)));
        match self.learning.reason {
            Reason::None => self.assign_unit(self.learning.clause[0]),
            reason => self.assign(self.learning.clause[0], reason),
        }
    }
}
