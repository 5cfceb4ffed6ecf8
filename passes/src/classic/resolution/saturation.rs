//! Resolves until the empty clause appears or nothing new follows.
//!
//! Clauses wait in a queue. Each in turn is resolved with those that went before it, as far as
//! the strategy allows. Tautologies, subsumed clauses and clauses with a pure literal are deleted.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use nnfc_ir::{Lit, Result};

use super::Strategy;
use super::derivation::{Log, Origin};
use crate::classic::subsumption::Subsumers;

#[derive(Clone, Copy, Default)]
struct Status {
    alive: bool,
    /// Whether later clauses are resolved with it.
    usable: bool,
    level: usize,
}

struct Saturation<'a> {
    log: &'a mut Log,
    strategy: Strategy,
    /// By step.
    status: Vec<Status>,
    subsumers: Subsumers,
    queue: BinaryHeap<Reverse<(usize, usize, usize)>>,
    /// By literal: the clauses that hold it, and how many of them are alive.
    occurrences: Vec<(Vec<usize>, usize)>,
    /// By literal, the usable clauses that may be resolved on it.
    partners: Vec<Vec<usize>>,
}

/// The index of the empty clause in `log`, if it follows from the premises there.
pub(super) fn saturate(log: &mut Log, strategy: Strategy) -> Result<Option<usize>> {
    let (premises, lit_count) = (0..log.steps.len(), 2 * log.vars.len());
    if let Some(empty) = premises.clone().find(|&id| log.steps[id].clause.is_empty()) {
        return Ok(Some(empty));
    }
    let mut this = Saturation {
        status: vec![Status::default(); premises.len()],
        log,
        strategy,
        subsumers: Subsumers::new(),
        queue: BinaryHeap::new(),
        occurrences: vec![(Vec::new(), 0); lit_count],
        partners: vec![Vec::new(); lit_count],
    };
    for id in premises.clone() {
        if this.subsumers.insert(&this.log.steps[id].clause) {
            this.admit(id);
        }
    }
    this.delete_pure((0..lit_count).map(Lit::from_index).collect());
    let is_goal = |id: usize| this.log.steps[id].origin == Origin::Goal;
    let (first, mut others): (Vec<_>, Vec<_>) =
        premises.partition(|&id| strategy != Strategy::Support || is_goal(id));
    first.into_iter().for_each(|id| this.enqueue(id));
    others.iter().for_each(|&id| this.make_usable(id));
    if let Some(empty) = this.run()? {
        return Ok(Some(empty));
    }
    // A set of support is complete only if the other clauses have a model. Without the
    // all-negative ones they do.
    others.retain(|&id| !this.clause(id).iter().any(|lit| lit.is_positive()));
    others.into_iter().for_each(|id| this.enqueue(id));
    this.run()
}

impl Saturation<'_> {
    fn run(&mut self) -> Result<Option<usize>> {
        while let Some(Reverse((_, _, given))) = self.queue.pop() {
            for lit in self.pivots(given) {
                if let Some(empty) = self.resolve_on(given, lit)? {
                    return Ok(Some(empty));
                }
            }
            self.make_usable(given);
        }
        Ok(None)
    }

    /// Resolves `given` on `lit` with each usable clause.
    fn resolve_on(&mut self, given: usize, lit: Lit) -> Result<Option<usize>> {
        if !self.survives(given) {
            return Ok(None);
        }
        let mut partners = std::mem::take(&mut self.partners[(!lit).index()]);
        partners.retain(|&partner| self.status[partner].alive);
        for &partner in &partners {
            let Some(resolvent) = self.log.resolve([partner, given], lit.var())? else {
                continue;
            };
            if self.subsumers.subsume(&resolvent.clause) || !self.survives(partner) {
                continue;
            }
            if !self.status[given].alive {
                break;
            }
            self.subsumers.insert(&resolvent.clause);
            let id = self.log.push(resolvent);
            if self.clause(id).is_empty() {
                return Ok(Some(id));
            }
            self.status.push(Status::default());
            self.status[id].level = self.status[given].level.max(self.status[partner].level) + 1;
            self.admit(id);
            self.enqueue(id);
        }
        self.partners[(!lit).index()] = partners;
        Ok(None)
    }

    fn clause(&self, id: usize) -> &[Lit] {
        &self.log.steps[id].clause
    }

    /// The literals on which a clause may be resolved.
    ///
    /// For positive resolution one is enough: a negative one if there is any, else the last. Only
    /// positive clauses then offer a positive literal. This is ordered resolution with selection,
    /// which stays complete and saves deriving one clause in many orders.
    fn pivots(&self, id: usize) -> Vec<Lit> {
        let lits = self.clause(id).iter().copied();
        let one = |sign| lits.clone().max_by_key(|lit| lit.is_positive() != sign);
        match self.strategy {
            Strategy::Positive => Vec::from_iter(one(true)),
            Strategy::Negative | Strategy::Linear => Vec::from_iter(one(false)),
            Strategy::Level | Strategy::Support => lits.collect(),
        }
    }

    fn admit(&mut self, id: usize) {
        self.status[id].alive = true;
        for lit in &self.log.steps[id].clause {
            let (clauses, alive) = &mut self.occurrences[lit.index()];
            clauses.push(id);
            *alive += 1;
        }
    }

    fn enqueue(&mut self, id: usize) {
        let level = match self.strategy {
            Strategy::Level => self.status[id].level,
            _ => 0,
        };
        self.queue.push(Reverse((level, self.clause(id).len(), id)));
    }

    fn make_usable(&mut self, id: usize) {
        if self.status[id].alive && !std::mem::replace(&mut self.status[id].usable, true) {
            for lit in self.pivots(id) {
                self.partners[lit.index()].push(id);
            }
        }
    }

    /// Whether a clause is alive. One that a later clause subsumes is deleted only now, when it
    /// would be used.
    fn survives(&mut self, id: usize) -> bool {
        if self.status[id].alive && self.subsumers.strictly_subsume(self.clause(id)) {
            let mut suspects = Vec::new();
            self.delete(id, &mut suspects);
            self.delete_pure(suspects);
        }
        self.status[id].alive
    }

    /// Deletes a clause, and notes the literals that may have become pure.
    fn delete(&mut self, id: usize, suspects: &mut Vec<Lit>) {
        if std::mem::take(&mut self.status[id].alive) {
            for &lit in &self.log.steps[id].clause {
                self.occurrences[lit.index()].1 -= 1;
                suspects.push(!lit);
            }
        }
    }

    fn delete_pure(&mut self, mut suspects: Vec<Lit>) {
        while let Some(lit) = suspects.pop() {
            if self.occurrences[(!lit).index()].1 == 0 {
                for id in std::mem::take(&mut self.occurrences[lit.index()].0) {
                    self.delete(id, &mut suspects);
                }
            }
        }
    }
}
