//! Literals on a cycle of binary implications are equal, so one can stand for them all. The others
//! are put back wherever the circuit gives that one a value.

use nnfc_ir::{Lit, Role};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashSet;

use crate::engine::prepare::{Formula, Image};
use crate::tuning::Tuning;

/// The binary clauses that may lie on a cycle: both their literals are negated in others. Most
/// fall to a few rounds of that test, which is far cheaper than a graph of them.
fn on_cycles(formula: &Formula) -> Vec<[Lit; 2]> {
    let all = formula.clauses.iter().chain(&formula.lemmas);
    let mut binaries =
        Vec::from_iter(all.filter_map(|clause| <[Lit; 2]>::try_from(&clause[..]).ok()));
    loop {
        let (mut occurs, before) = (vec![false; 2 * formula.roles.len()], binaries.len());
        (binaries.iter().flatten()).for_each(|lit| occurs[lit.index()] = true);
        binaries.retain(|clause| clause.iter().all(|&lit| occurs[(!lit).index()]));
        if 8 * binaries.len() >= 7 * before {
            return binaries;
        }
    }
}

/// Proves that the first literal of `class` implies the others, along the edges of `graph`.
fn prove_class(formula: &Formula, graph: &DiGraph<(), ()>, class: &[Lit]) {
    let Some(proof) = &formula.proof else { return };
    let (first, mut waiting) = (class[0], FxHashSet::from_iter(class[1..].iter().copied()));
    let mut reached = vec![first];
    while let Some(from) = reached.pop() {
        let next = graph.neighbors(NodeIndex::new(from.index()));
        for to in next.map(|at| Lit::from_index(at.index())) {
            if !waiting.remove(&to) {
                continue;
            } else if from != first {
                let premises = [&[!first, from][..], &[!from, to]];
                proof.derive(&formula.names, &[!first, to], &premises);
            }
            reached.push(to);
        }
    }
}

pub(super) fn merge(formula: &mut Formula, tuning: &'static Tuning) {
    let implications = on_cycles(formula).into_iter().flat_map(|[first, second]| {
        let edge = |from: Lit, to: Lit| ((!from).index() as u32, to.index() as u32);
        [edge(first, second), edge(second, first)]
    });
    let graph: DiGraph<(), ()> = DiGraph::from_edges(implications);
    let mut images = formula.identity();
    let mut changed = false;
    for cycle in kosaraju_scc(&graph).iter().filter(|cycle| cycle.len() > 1) {
        let mut class: Vec<Lit> = cycle.iter().map(|at| Lit::from_index(at.index())).collect();
        class.sort_unstable_by_key(|&lit| {
            let role = formula.roles[lit.var().index()];
            (role != Role::Visible, role != Role::Defined, lit)
        });
        if class[0] == !class[1] {
            if formula.proof.is_some() {
                formula.solver(tuning).prove_by_cases(&[], class[0].var());
            }
            formula.refuted = true;
            return;
        }
        prove_class(formula, &graph, &class);
        for lit in &class[1..] {
            let image = if lit.is_positive() {
                class[0]
            } else {
                !class[0]
            };
            images[lit.var().index()] = Image::Lit(image);
        }
        changed = true;
    }
    if changed {
        formula.substitute(&images);
    }
}
