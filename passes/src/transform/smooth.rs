//! Smoothing: each child of an OR is padded with `x | -x` for the variables that it lacks.
//!
//! The variables are in an order in which those of a subgraph lie close together, and padding is
//! made of shared blocks that are aligned in it. A run of n lacking variables then costs about
//! log n edges, so one wide clause does not go quadratic.

use std::ops::Range;

use nnfc_ir::verify::Supports;
use nnfc_ir::{Circuit, Dag, Error, Limits, Node, NodeId, NodeMap, Properties, Result, Stop, Var};

use crate::{Context, Entry, Pass};

pub(crate) const SMOOTH: Entry = Entry::new(
    "smooth",
    "Makes the children of every OR mention the same variables",
    |_| Ok(Box::new(Smooth)),
)
.needs(&[Properties::DNNF])
.needs_finished()
.result("smooth DNNF over all visible variables")
.keeps_models();

struct Smooth;

impl Pass for Smooth {
    fn run(&self, dag: &mut Dag, circuit: &Circuit, context: &mut Context) -> Result<Circuit> {
        smooth(dag, circuit, &context.limits)
    }

    fn gives(&self, before: Properties) -> Properties {
        (before - Properties::CNF) | Properties::SMOOTH
    }
}

/// A smooth circuit with the models of a finished DNNF. It mentions every visible variable.
pub fn smooth(dag: &mut Dag, circuit: &Circuit, limits: &Limits) -> Result<Circuit> {
    if !circuit.properties.is_finished(Properties::DNNF) {
        return Err(Error::usage("only a finished DNNF can be smoothed"));
    }
    if circuit.properties.contains(Properties::SMOOTH) {
        return Ok(circuit.clone());
    }
    let mut supports = Supports::new(dag, circuit.root, |_| true);
    let mut padding = Padding::new(supports.order());
    let mut new = NodeMap::new(circuit.root, NodeId::FALSE);
    let mut children = Vec::new();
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
                let pad = padding.cover(dag, &supports.difference(id, old));
                *child = dag.and([*child, pad]);
            }
        }
        new[id] = match is_or {
            _ if children == dag.children(id) => id,
            true => dag.or(children.iter().copied()),
            false => dag.and(children.iter().copied()),
        };
    }
    let mut mentioned = vec![false; circuit.vars.len()];
    supports
        .order()
        .iter()
        .for_each(|var| mentioned[var.index()] = true);
    let free = circuit.vars.visible().filter(|var| !mentioned[var.index()]);
    let mut conjuncts: Vec<NodeId> = free.map(|var| either(dag, var)).collect();
    conjuncts.push(new[circuit.root]);
    Ok(circuit.with_root(dag.and(conjuncts), Smooth.gives(circuit.properties)))
}

fn either(dag: &mut Dag, var: Var) -> NodeId {
    dag.clause(&[var.lit(true), var.lit(false)])
}

/// A binary tree over the variables, whose nodes are built when they are first needed.
struct Padding {
    order: Vec<Var>,
    /// In heap order, with the variables in the second half; false until built.
    blocks: Vec<NodeId>,
}

impl Padding {
    fn new(order: &[Var]) -> Self {
        let blocks = vec![NodeId::FALSE; 2 * order.len().next_power_of_two()];
        Self {
            order: order.to_vec(),
            blocks,
        }
    }

    /// A tautology that mentions exactly the variables at these positions.
    fn cover(&mut self, dag: &mut Dag, ranges: &[Range<usize>]) -> NodeId {
        let leaves = self.blocks.len() / 2;
        let mut blocks = Vec::new();
        for range in ranges {
            let (mut low, mut high) = (leaves + range.start, leaves + range.end);
            while low < high {
                if low % 2 == 1 {
                    blocks.push(self.block(dag, low));
                }
                if high % 2 == 1 {
                    blocks.push(self.block(dag, high - 1));
                }
                (low, high) = (low.div_ceil(2), high / 2);
            }
        }
        dag.and(blocks)
    }

    /// Recurses no deeper than a variable has bits.
    fn block(&mut self, dag: &mut Dag, at: usize) -> NodeId {
        if self.blocks[at] == NodeId::FALSE {
            self.blocks[at] = match at.checked_sub(self.blocks.len() / 2) {
                Some(position) => either(dag, self.order[position]),
                None => {
                    let halves = [self.block(dag, 2 * at), self.block(dag, 2 * at + 1)];
                    dag.and(halves)
                }
            };
        }
        self.blocks[at]
    }
}
