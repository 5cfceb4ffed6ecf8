//! A trial of the other way to compile: from the clauses up, through a decision diagram.
//!
//! The search may not split on a hidden variable, so it cannot follow a decomposition that has
//! some, and it meets one function under many keys. A diagram forgets a variable wherever it is,
//! and has one node for each function. It either fits early or not at all, so a trial has a
//! budget, and the search goes on when that runs out.

mod gates;
mod influence;
mod line;
mod source;
mod tables;

use nnfc_ir::{Dag, Limits, Lit, NodeId, Var};

use super::memory::fits;
use crate::bdd::{Buckets, Diagrams, Edge};
use crate::tableau::{Emitter, Search};
use crate::tuning::Tuning;
use line::{Group, levels};
pub(in crate::ftab) use source::Source;

/// What one trial may spend.
pub(super) struct Trial<'a> {
    pub(super) ticks: u64,
    pub(super) bytes: usize,
    pub(super) seed: u64,
    pub(super) tuning: &'a Tuning,
    pub(super) limits: &'a Limits,
}

impl Trial<'_> {
    /// For how many steps there is memory.
    fn room(&self) -> usize {
        self.bytes / self.tuning.bytes_per_step
    }

    /// The steps that so many `times` its ticks pay for, and that there is room for.
    fn steps(&self, times: u64) -> u64 {
        let most = self.tuning.diagram_steps.min(self.room());
        (self.ticks.saturating_mul(times) / self.tuning.ticks_per_step).min(most as u64)
    }

    /// The circuit for the formula of `search`, without its fixed literals, if it can be afforded.
    /// It may take the `granted` steps whatever they cost.
    pub(super) fn compile(
        &self,
        dag: &mut Dag,
        search: &mut Search,
        granted: u64,
    ) -> Option<NodeId> {
        let (formula, tuning, limits) = (&search.formula, self.tuning, self.limits);
        let granted = granted.min(self.room() as u64);
        let steps = self.steps(1).max(granted);
        if formula.refuted || steps < formula.size() as u64 {
            return None;
        }
        let group = |clause: &Vec<Lit>| Group {
            vars: clause.iter().map(|lit| lit.var()).collect(),
            digits: None,
        };
        let groups: Vec<Group> = formula.clauses.iter().map(group).collect();
        // As the user numbered them, and as the decomposition did.
        let mut starts = [(); 2].map(|()| formula.vars().collect::<Vec<_>>());
        starts[0].sort_by_key(|var| formula.names[var.index()]);
        // A long formula is as good as lined up by its decomposition.
        let ticks = self.steps(1) * tuning.ticks_per_step / tuning.line_share + granted;
        let line = self.line(&groups, &starts, line::length, ticks)?;
        let levels = levels(&line);
        let mut diagrams = Diagrams::new(line.len(), steps, limits);
        let mut buckets = Buckets::new(line.iter().map(|&var| !formula.is_visible(var)).collect());
        for clause in &formula.clauses {
            let edge = diagram_of(&mut diagrams, clause, &levels)?;
            buckets.add(&mut diagrams, edge);
        }
        let mut hidden = search.order.sequence.clone();
        hidden.retain(|&var| !formula.is_visible(var));
        for (turn, var) in hidden.iter().enumerate() {
            if turn == hidden.len() / 2 && search.order.guides(tuning) {
                diagrams.allow(self.steps(tuning.halfway_factor));
            }
            buckets.eliminate(&mut diagrams, levels[var.index()])?;
        }
        let root = buckets.conjoin(&mut diagrams)?;
        self.write(dag, &mut search.emitter, &mut diagrams, root, &line)
    }

    /// Writes the diagram as a circuit, if there is room.
    fn write(
        &self,
        dag: &mut Dag,
        emitter: &mut Emitter,
        diagrams: &mut Diagrams,
        root: Edge,
        line: &[Var],
    ) -> Option<NodeId> {
        // A node of the circuit takes about twice the room of a step.
        let fits_in_memory = |nodes: usize| 2 * nodes <= self.room();
        (fits_in_memory(diagrams.edges()) || fits_in_memory(diagrams.measure(root).0))
            .then_some(())?;
        let gaps = emitter.gaps(dag, line);
        // By edge. Only one of them is false, so that stands for those that are not written yet.
        let (mut nodes, mut written) = (vec![NodeId::FALSE; diagrams.edges()], 0);
        nodes[Edge::TRUE.index()] = NodeId::TRUE;
        let (mut stack, mut branches) = (vec![root], [Vec::new(), Vec::new()]);
        while let Some(&edge) = stack.last() {
            let is_due = |edge: &Edge| *edge != Edge::FALSE && nodes[edge.index()] == NodeId::FALSE;
            if !is_due(&edge) {
                stack.pop();
                continue;
            }
            let level = diagrams.level(edge) as usize;
            let cases = diagrams.cases(edge, level as u32);
            if let Some(case) = cases.into_iter().find(is_due) {
                stack.push(case);
                continue;
            }
            for ((branch, case), value) in branches.iter_mut().zip(cases).zip([true, false]) {
                branch.clear();
                branch.push(nodes[case.index()]);
                if case != Edge::FALSE {
                    emitter.assignment(&[line[level].lit(value)], &[], branch);
                    let gap = level + 1..diagrams.level(case) as usize;
                    gaps.cover(gap, |at| branch.push(gaps.entries()[at]));
                }
            }
            let [first, second] = &mut branches;
            (nodes[edge.index()], written) = (emitter.split(dag, first, second), written + 1);
            self.limits.poll(written).ok()?;
            fits(dag.edge_count(), self.tuning).ok()?;
        }
        let mut all = vec![nodes[root.index()]];
        gaps.cover(0..diagrams.level(root) as usize, |at| {
            all.push(gaps.entries()[at])
        });
        Some(dag.and(all))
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
