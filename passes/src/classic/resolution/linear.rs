//! Linear resolution with a selection function (SL): the newest literal of the centre clause is
//! resolved with a premise, and literals that clash with an earlier centre clause with that one.
//!
//! The search is depth first, to a depth that doubles. It could take for ever to exhaust a
//! satisfiable set, so saturation goes first and names the premises that contradict each other.

use nnfc_ir::{Lit, Result};

use super::derivation::{Log, Origin};

/// What the centre clauses so far say of a literal.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    None,
    /// It is in the centre clause, and waits its turn.
    Waiting,
    /// It is being resolved away from the centre clause with this index.
    Selected(usize),
}

/// The attempt to resolve one literal away.
struct Goal {
    lit: Lit,
    /// The centre clause that holds it, and the length of the log at that time.
    centre: usize,
    mark: usize,
    /// How many side clauses have been tried.
    tried: usize,
    /// The literals that the current side clause brought in, and that still wait.
    waiting: Vec<Lit>,
}

struct Linear<'a> {
    log: &'a mut Log,
    /// By literal, the premises that hold it, shortest first.
    sides: Vec<Vec<usize>>,
    uses: Vec<Use>,
}

/// A linear refutation of the premises on which the step `empty` depends. Returns its last step.
pub(super) fn refute(log: &mut Log, empty: usize) -> Result<usize> {
    let mut premises = log.ancestors(empty);
    premises.retain(|&id| !matches!(log.steps[id].origin, Origin::Resolvent { .. }));
    premises.sort_by_key(|&id| log.steps[id].clause.len());
    let mut sides = vec![Vec::new(); 2 * log.vars.len()];
    for &id in &premises {
        (log.steps[id].clause.iter()).for_each(|lit| sides[lit.index()].push(id));
    }
    // Every refutation needs an all-negative clause, but the goal makes the better start.
    let is_goal = |id: usize| log.steps[id].origin == Origin::Goal;
    premises.retain(|&id| is_goal(id) || !log.steps[id].clause.iter().any(|l| l.is_positive()));
    premises.sort_by_key(|&id| !is_goal(id));
    let uses = vec![Use::None; 2 * log.vars.len()];
    let mut linear = Linear { log, sides, uses };
    let mut depth: usize = 4;
    loop {
        for &top in &premises {
            if let Some(empty) = linear.search(top, depth)? {
                return Ok(empty);
            }
        }
        depth = depth.saturating_mul(2);
    }
}

impl Linear<'_> {
    /// Resolves away the literals of `top`, one after the other. The way in which one went has
    /// no bearing on the others, so a literal that is gone is never taken up again.
    fn search(&mut self, top: usize, depth: usize) -> Result<Option<usize>> {
        let mut centre = top;
        let mut top_waiting = self.bring_in(top);
        let mut goals: Vec<Goal> = Vec::new();
        loop {
            let waiting = goals
                .last_mut()
                .map_or(&mut top_waiting, |goal| &mut goal.waiting);
            let Some(lit) = waiting.pop() else {
                match goals.pop() {
                    Some(done) => self.uses[done.lit.index()] = Use::None,
                    None => return Ok(Some(centre)),
                }
                continue;
            };
            self.uses[lit.index()] = Use::Selected(centre);
            goals.push(Goal {
                lit,
                centre,
                mark: self.log.steps.len(),
                tried: 0,
                waiting: Vec::new(),
            });
            centre = loop {
                let may_deepen = goals.len() < depth;
                let Some(goal) = goals.last_mut() else {
                    self.release(&mut top_waiting);
                    return Ok(None);
                };
                if let Some(next) = self.try_next_side(goal, may_deepen)? {
                    break next;
                }
                self.uses[goal.lit.index()] = Use::None;
                goals.pop();
            };
        }
    }

    /// Takes back the goal's side clause, if any, and returns the centre clause after the next.
    fn try_next_side(&mut self, goal: &mut Goal, may_deepen: bool) -> Result<Option<usize>> {
        self.release(&mut goal.waiting);
        self.log.steps.truncate(goal.mark);
        while let Some(&side) = self.sides[(!goal.lit).index()].get(goal.tried) {
            goal.tried += 1;
            let Some(resolvent) = self.log.resolve([goal.centre, side], goal.lit.var())? else {
                continue;
            };
            let lits = self.log.steps[side].clause.clone();
            let circular = |lit: &Lit| matches!(self.uses[lit.index()], Use::Selected(_));
            if lits.iter().any(circular) || !may_deepen && lits.iter().any(|&l| self.is_new(l)) {
                continue;
            }
            let mut centre = self.log.push(resolvent);
            for lit in lits.into_iter().filter(|&lit| lit != !goal.lit) {
                if let Use::Selected(ancestor) = self.uses[(!lit).index()] {
                    let reduced = self.log.resolve([centre, ancestor], lit.var())?;
                    centre = self
                        .log
                        .push(reduced.expect("the ancestor adds no literal"));
                }
            }
            goal.waiting = self.bring_in(side);
            return Ok(Some(centre));
        }
        Ok(None)
    }

    fn is_new(&self, lit: Lit) -> bool {
        self.uses[lit.index()] == Use::None && self.uses[(!lit).index()] == Use::None
    }

    /// The literals of a premise that are new to the centre clause. They now wait.
    fn bring_in(&mut self, premise: usize) -> Vec<Lit> {
        let lits = self.log.steps[premise].clause.iter().rev().copied();
        let new: Vec<Lit> = lits.filter(|&lit| self.is_new(lit)).collect();
        new.iter()
            .for_each(|lit| self.uses[lit.index()] = Use::Waiting);
        new
    }

    fn release(&mut self, waiting: &mut Vec<Lit>) {
        waiting
            .drain(..)
            .for_each(|lit| self.uses[lit.index()] = Use::None);
    }
}
