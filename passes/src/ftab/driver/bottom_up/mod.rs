//! A trial of the other way to compile: from the clauses up, through a decision diagram.
//!
//! The search may not split on a hidden variable, so it cannot follow a decomposition that has
//! some, and it meets one function under many keys. A diagram forgets a variable wherever it is,
//! and has one node for each function. It either fits early or not at all, so a trial has a
//! budget, and the search goes on when that runs out.

mod line;

use nnfc_ir::{Dag, Limits, Lit, NodeId, Var};
use rustc_hash::FxHashMap;

use crate::bdd::{Buckets, Diagrams, Edge};
use crate::formula::{Formula, Order};
use crate::tableau::Emitter;

/// Most steps on a diagram miss the processor's cache.
const TICKS_PER_STEP: u64 = 50;
/// The most steps of a trial, and the bytes that each may leave behind.
const MAX_STEPS: usize = 16_000_000;
const BYTES_PER_STEP: usize = 48;

/// The circuit for `formula`, without its fixed literals, if `ticks` of work are enough.
pub(super) fn compile(
    dag: &mut Dag,
    formula: &Formula,
    order: &Order,
    ticks: u64,
    seed: u64,
    limits: &Limits,
) -> Option<NodeId> {
    let room = limits.memory().unwrap_or(usize::MAX) / 4 / BYTES_PER_STEP;
    let steps = (ticks / TICKS_PER_STEP).min(MAX_STEPS.min(room) as u64);
    if formula.refuted || steps < formula.size() as u64 {
        return None;
    }
    let line = line::line(formula, steps * TICKS_PER_STEP / 4, seed, limits)?;
    let mut levels = vec![0; line.len()];
    for (level, var) in (0..).zip(&line) {
        levels[var.index()] = level;
    }
    let mut diagrams = Diagrams::new(line.len(), steps, limits);
    let mut buckets = Buckets::new(line.iter().map(|&var| !formula.is_visible(var)).collect());
    for clause in &formula.clauses {
        let edge = diagram_of(&mut diagrams, clause, &levels)?;
        buckets.add(&mut diagrams, edge);
    }
    for &var in &order.sequence {
        if !formula.is_visible(var) {
            buckets.eliminate(&mut diagrams, levels[var.index()])?;
        }
    }
    let root = buckets.conjoin(&mut diagrams)?;
    // A node of the circuit takes about twice the room of a step.
    (2 * diagrams.measure(root).0 <= room).then_some(())?;
    write(dag, formula, &diagrams, root, &line, limits)
}

fn diagram_of(diagrams: &mut Diagrams, clause: &[Lit], levels: &[u32]) -> Option<Edge> {
    let mut lits = clause.to_vec();
    lits.sort_unstable_by_key(|lit| levels[lit.var().index()]);
    lits.iter().rev().try_fold(Edge::FALSE, |rest, lit| {
        let mut cases = [rest; 2];
        cases[usize::from(!lit.is_positive())] = Edge::TRUE;
        diagrams.step()?;
        Some(diagrams.decision(levels[lit.var().index()], cases))
    })
}

/// Writes the diagram as a circuit.
fn write(
    dag: &mut Dag,
    formula: &Formula,
    diagrams: &Diagrams,
    root: Edge,
    line: &[Var],
    limits: &Limits,
) -> Option<NodeId> {
    let mut emitter = Emitter::new(dag, formula);
    let gaps = emitter.gaps(dag, line);
    let mut nodes = FxHashMap::default();
    nodes.extend([(Edge::TRUE, NodeId::TRUE), (Edge::FALSE, NodeId::FALSE)]);
    let (mut stack, mut branches) = (vec![root], [Vec::new(), Vec::new()]);
    while let Some(&edge) = stack.last() {
        if nodes.contains_key(&edge) {
            stack.pop();
            continue;
        }
        let level = diagrams.level(edge) as usize;
        let cases = diagrams.cases(edge, level as u32);
        if let Some(&case) = cases.iter().find(|case| !nodes.contains_key(case)) {
            stack.push(case);
            continue;
        }
        for ((branch, case), value) in branches.iter_mut().zip(cases).zip([true, false]) {
            branch.clear();
            branch.push(nodes[&case]);
            if case != Edge::FALSE {
                emitter.assignment(&[line[level].lit(value)], &[], branch);
                gaps.cover(level + 1..diagrams.level(case) as usize, branch);
            }
        }
        let [first, second] = &mut branches;
        nodes.insert(edge, emitter.split(dag, first, second));
        (limits.poll(nodes.len()).is_ok() && !dag.is_full()).then_some(())?;
    }
    let mut all = vec![nodes[&root]];
    gaps.cover(0..diagrams.level(root) as usize, &mut all);
    Some(dag.and(all))
}
