//! A trial on the clauses: each is a small diagram, the hidden variables are forgotten in the order
//! of the decomposition, and what is left is conjoined.

use nnfc_ir::{Lit, Var};

use super::bdd::{Buckets, Diagrams, Edge};
use super::line::{self, Group, levels};
use super::trial::Trial;
use crate::engine::output::{Id, Output};
use crate::engine::prepare::{Formula, Order};
use crate::engine::search::Team;

/// A formula as one diagram, without its hidden variables.
pub(super) struct Built {
    pub(super) diagrams: Diagrams,
    pub(super) root: Edge,
    /// The variable of each level.
    pub(super) line: Vec<Var>,
}

impl Trial<'_> {
    /// The clauses that `team` searches, if they can be afforded. It may take the `granted` steps
    /// whatever they cost.
    pub(super) fn compile<O: Output>(
        &self,
        out: &mut O,
        team: &Team<O>,
        granted: u64,
    ) -> Option<Id> {
        let leader = &team.leader;
        let built = self.build(&leader.formula, &team.order, granted)?;
        self.write(
            out,
            &leader.emitter,
            &built.diagrams,
            built.root,
            &built.line,
        )
    }

    /// Forgets the hidden variables in the sequence of `order`.
    pub(super) fn build(&self, formula: &Formula, order: &Order, granted: u64) -> Option<Built> {
        let (tuning, limits) = (self.tuning, self.limits);
        let granted = granted.min(self.capacity() as u64);
        let steps = self.steps(1).max(granted);
        if formula.refuted || steps < formula.size() as u64 {
            return None;
        }
        let line = match order.is_line {
            true => order.sequence.iter().rev().copied().collect(),
            false => self.line_of_clauses(formula, granted)?,
        };
        let levels = levels(&line);
        let mut diagrams = Diagrams::new(line.len(), steps, limits);
        let mut buckets = Buckets::new(line.iter().map(|&var| !formula.is_visible(var)).collect());
        for clause in &formula.clauses {
            let edge = diagram_of(&mut diagrams, clause, &levels)?;
            buckets.add(&mut diagrams, edge);
        }
        let mut hidden = order.sequence.clone();
        // Along a line, one sweep from the bottom up forgets them all.
        hidden.retain(|&var| !order.is_line && !formula.is_visible(var));
        for (turn, var) in hidden.iter().enumerate() {
            if turn == hidden.len() / 2 && order.guides(tuning) {
                diagrams.allow(self.steps(tuning.halfway_factor));
            }
            buckets.eliminate(&mut diagrams, levels[var.index()])?;
        }
        let root = buckets.conjoin(&mut diagrams)?;
        Some(Built {
            diagrams,
            root,
            line,
        })
    }

    pub(super) fn line_of_clauses(&self, formula: &Formula, granted: u64) -> Option<Vec<Var>> {
        let group = |clause: &Vec<Lit>| Group {
            vars: clause.iter().map(|lit| lit.var()).collect(),
            digits: None,
        };
        let groups: Vec<Group> = formula.clauses.iter().map(group).collect();
        // As the user numbered them, and as the decomposition did.
        let mut starts = [(); 2].map(|()| formula.vars().collect::<Vec<_>>());
        starts[0].sort_by_key(|var| formula.names[var.index()]);
        // A long formula is as good as lined up by its decomposition.
        let ticks = self.steps(1) * self.tuning.ticks_per_step / self.tuning.line_share + granted;
        self.line(&groups, &starts, line::length, ticks)
    }
}

fn diagram_of(diagrams: &mut Diagrams, clause: &[Lit], levels: &[u32]) -> Option<Edge> {
    let mut lits = clause.to_vec();
    lits.sort_unstable_by_key(|lit| levels[lit.var().index()]);
    lits.iter().rev().try_fold(Edge::FALSE, |rest, lit| {
        let mut cases = [rest; 2];
        cases[usize::from(!lit.is_positive())] = Edge::TRUE;
        diagrams.spend(1)?;
        Some(diagrams.decision(levels[lit.var().index()], cases))
    })
}
