//! Smoothing: each child of an OR is padded with `x | -x` for the variables that it lacks.
//!
//! The variables are in an order in which those of a subgraph lie close together, and padding is
//! made of shared blocks that are aligned in it. A run of n lacking variables then costs about
//! log n edges, so one wide clause does not go quadratic.

use nnfc_ir::verify::Supports;
use nnfc_ir::{Circuit, Dag, Limits, Node, NodeId, NodeMap, Properties, Result, Stop, Var, bail};

use crate::Entry;
use crate::manager::pass;
use crate::number::segments::Segments;

pub(crate) const SMOOTH: Entry = Entry::new(
    "smooth",
    "Makes the children of every OR mention the same variables",
    |_| pass(gives, |dag, circuit, it| smooth(dag, circuit, &it.limits)),
)
.needs(&[Properties::DNNF])
.needs_finished()
.result("smooth DNNF over all visible variables")
.keeps_models();

fn gives(before: Properties) -> Properties {
    (before - Properties::CNF) | Properties::SMOOTH
}

/// A smooth circuit with the models of a finished DNNF. It mentions every visible variable.
pub fn smooth(dag: &mut Dag, circuit: &Circuit, limits: &Limits) -> Result<Circuit> {
    if !circuit.properties.is_finished(Properties::DNNF) {
        bail!("only a finished DNNF can be smoothed");
    }
    if circuit.properties.contains(Properties::SMOOTH) {
        return Ok(circuit.clone());
    }
    let mut supports = Supports::new(dag, circuit.root, |_| true);
    let free = supports.order().iter().map(|&var| either(dag, var));
    let padding = Segments::new(free.collect(), |&a, &b| dag.and([a, b]));
    let mut new = NodeMap::new(circuit.root, NodeId::FALSE);
    let (mut children, mut blocks) = (Vec::new(), Vec::new());
    while let Some(id) = supports.advance(dag, limits)? {
        if dag.is_full() {
            return Err(Stop::Size("the smooth circuit outgrew the limit on edges".into()).into());
        }
        let is_or = matches!(dag.node(id), Node::Or(_));
        children.clear();
        children.extend_from_slice(dag.children(id));
        for child in &mut children {
            let old = std::mem::replace(child, new[*child]);
            if is_or && supports.size(old) < supports.size(id) {
                for run in supports.difference(id, old) {
                    padding.cover(run, |at| blocks.push(padding.entries()[at]));
                }
                let pad = dag.and(blocks.drain(..));
                *child = dag.and([*child, pad]);
            }
        }
        new[id] = dag.with_children(id, &children);
    }
    let mut mentioned = vec![false; circuit.vars.len()];
    for var in supports.order() {
        mentioned[var.index()] = true;
    }
    let free = circuit.vars.visible().filter(|var| !mentioned[var.index()]);
    let mut conjuncts: Vec<NodeId> = free.map(|var| either(dag, var)).collect();
    conjuncts.push(new[circuit.root]);
    Ok(circuit.with_root(dag.and(conjuncts), gives(circuit.properties)))
}

fn either(dag: &mut Dag, var: Var) -> NodeId {
    dag.clause(&[var.lit(true), var.lit(false)])
}
