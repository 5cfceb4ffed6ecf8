//! Literals on a cycle of binary implications are equal, so one can stand for them all. The others
//! are put back wherever the circuit gives that one a value.

use nnfc_ir::{Lit, Role};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use crate::formula::{Formula, Image};

pub(super) fn merge(formula: &mut Formula) {
    let binaries = formula.clauses.iter().chain(&formula.lemmas);
    let implications = binaries
        .filter(|clause| clause.len() == 2)
        .flat_map(|clause| {
            let edge = |from: Lit, to: Lit| ((!from).index() as u32, to.index() as u32);
            [edge(clause[0], clause[1]), edge(clause[1], clause[0])]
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
            formula.refuted = true;
            return;
        }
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
