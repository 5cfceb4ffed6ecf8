//! Model rotation (Belov and Marques-Silva, 2011). An assignment that breaks just one rule
//! shows that rule to be needed. Flipping one of its variables often mends it and breaks
//! just one other, which is then needed too, without a call of the solver.

use std::ops::Range;

use nnfc_ir::{Meter, Stop, Var};

use crate::sat::Theory;
use crate::sat::nearby::{Finding, Nearby};

/// How many literals one step may read, and in how many clauses of a variable a next rule is sought.
const LITERALS: usize = 1024;
const CLAUSES: usize = 16;

/// What is known of a rule.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Need {
    Unknown,
    Needed,
    Dropped,
}

pub(super) struct Rotation {
    pub nearby: Nearby,
    spans: Vec<Range<usize>>,
    /// By rule.
    pub needs: Vec<Need>,
}

/// A rule that the guide has broken on the way.
struct Step {
    rule: usize,
    /// What led there from the step before.
    flipped: Vec<Var>,
    /// The variables of the rule that are still to be flipped, each with another rule that has it.
    neighbours: Vec<(Var, usize)>,
}

impl Rotation {
    pub fn new(mut theory: Theory) -> Self {
        let spans = std::mem::take(&mut theory.spans);
        let nearby = Nearby::unguided(theory);
        Self {
            needs: vec![Need::Unknown; spans.len()],
            nearby,
            spans,
        }
    }

    pub fn drop_rule(&mut self, rule: usize) {
        self.needs[rule] = Need::Dropped;
        self.nearby.leave_out(rule, true);
    }

    /// Marks `rule` as needed, which alone the guide breaks once these variables are `flipped`, and
    /// all that this leads to. The guide stays there.
    pub fn rotate(&mut self, flipped: &[Var], rule: usize, meter: &Meter) -> Result<(), Stop> {
        self.nearby.flip(flipped, Some(rule));
        let mut path = vec![self.step(rule, Vec::new())];
        while let Some(last) = path.last_mut() {
            let Some((var, rule)) = last.neighbours.pop() else {
                let flipped = std::mem::take(&mut last.flipped);
                path.pop();
                self.nearby
                    .flip(&flipped, Some(path.last().map_or(rule, |step| step.rule)));
                continue;
            };
            if self.needs[rule] == Need::Unknown {
                let lit = var.lit(!self.nearby.guide[var.index()]);
                self.nearby.leave_out(rule, true);
                let finding = self.nearby.search_within(&[lit], LITERALS, meter)?;
                self.nearby.leave_out(rule, false);
                if let Finding::Model(flipped) = finding {
                    self.nearby.flip(&flipped, Some(rule));
                    path.push(self.step(rule, flipped));
                }
            }
        }
        Ok(())
    }

    fn step(&mut self, rule: usize, flipped: Vec<Var>) -> Step {
        self.needs[rule] = Need::Needed;
        let (units, mut neighbours) = (&self.nearby.units, Vec::new());
        for lit in self.spans[rule].clone().flat_map(|at| &units.clauses[at]) {
            let holds = lit.var().lit(self.nearby.guide[lit.var().index()]);
            for &clause in units.occurrences[holds.index()].iter().take(CLAUSES) {
                let other = (self.spans).partition_point(|span| span.end <= clause as usize);
                let is_open = self.needs.get(other) == Some(&Need::Unknown);
                neighbours.extend(is_open.then_some((lit.var(), other)));
            }
        }
        Step {
            rule,
            flipped,
            neighbours,
        }
    }
}
