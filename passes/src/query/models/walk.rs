//! Reading models off a compiled circuit, in memory that does not grow with their number.

use std::ops::ControlFlow;

use nnfc_ir::{Lit, Meter, Node, NodeId, NodeMap, Stop, Var, Vars};
use rustc_hash::FxHashSet;

use crate::query::Model;
use crate::query::fold::Evaluator;
use crate::query::fold::tracker::Tracker;

/// The leaves of one way to satisfy the circuit: under each OR, the first child that it `takes`.
pub(super) fn term(on: Evaluator, takes: impl Fn(NodeId, NodeId) -> bool) -> Vec<NodeId> {
    let mut leaves = Vec::new();
    let mut seen = FxHashSet::default();
    let mut stack = vec![on.circuit.root];
    while let Some(id) = stack.pop() {
        match on.dag.node(id) {
            Node::Lit(_) | Node::Open(_) | Node::Const(_) => leaves.push(id),
            _ if !seen.insert(id) => {}
            Node::And(children) => stack.extend(children),
            Node::Or(children) => stack.extend(children.iter().find(|&&child| takes(id, child))),
        }
    }
    leaves
}

/// The steps that it takes to make and hand out one model.
pub(super) fn model_steps(vars: &Vars) -> usize {
    1 + vars.len() / 16
}

/// An OR on the way, with what is needed to take its next child.
struct Choice {
    or: NodeId,
    next: usize,
    agenda: Option<usize>,
    cells: usize,
    trail: usize,
}

/// An enumeration of the models of a satisfiable circuit.
pub(super) struct Walk<'a> {
    on: Evaluator<'a>,
    vars: &'a Vars,
    /// The visible variables that are not assumed. The model has the values of the others.
    unassumed: Vec<Var>,
    model: Model,
    meter: Meter,
}

impl<'a> Walk<'a> {
    pub(super) fn new(on: Evaluator<'a>, vars: &'a Vars) -> Self {
        Self {
            on,
            vars,
            unassumed: vars.visible().filter(|&var| !on.is_fixed(var)).collect(),
            model: Model::new(vars, |var| on.is_assumed(var.lit(true))),
            meter: Meter::new(on.limits),
        }
    }

    /// For a d-DNNF: every way to satisfy it, each with all values of the variables left free.
    /// No step is wasted, since only `live` nodes are entered.
    pub(super) fn by_terms(
        mut self,
        live: &NodeMap<bool>,
        visit: &mut impl FnMut(&Model) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>, Stop> {
        // The agenda is a list of cells that share their tails, so a choice can keep its own.
        let mut cells = vec![(self.on.circuit.root, None)];
        let mut agenda = Some(0);
        let mut choices: Vec<Choice> = Vec::new();
        let mut trail: Vec<Lit> = Vec::new();
        let mut fixed = vec![false; self.vars.len()];
        let mut free = Vec::new();
        loop {
            let mut at_or = false;
            while let Some(cell) = agenda.filter(|_| !at_or) {
                let id;
                (id, agenda) = cells[cell];
                match self.on.dag.node(id) {
                    Node::Lit(lit) => {
                        self.model.set(lit);
                        fixed[lit.var().index()] = true;
                        trail.push(lit);
                    }
                    Node::And(children) => {
                        for &child in children {
                            cells.push((child, agenda));
                            agenda = Some(cells.len() - 1);
                        }
                    }
                    Node::Or(_) => {
                        let (cells, trail) = (cells.len(), trail.len());
                        choices.push(Choice {
                            or: id,
                            next: 0,
                            agenda,
                            cells,
                            trail,
                        });
                        at_or = true;
                    }
                    Node::Const(_) | Node::Open(_) => {}
                }
            }
            if !at_or {
                free.clear();
                free.extend(self.unassumed.iter().filter(|var| !fixed[var.index()]));
                if self.all_values(&free, visit)?.is_break() {
                    return Ok(ControlFlow::Break(()));
                }
            }
            loop {
                let Some(choice) = choices.last_mut() else {
                    return Ok(ControlFlow::Continue(()));
                };
                let children = &self.on.dag.children(choice.or)[choice.next..];
                let Some(at) = children.iter().position(|&child| live[child]) else {
                    choices.pop();
                    continue;
                };
                choice.next += at + 1;
                trail
                    .drain(choice.trail..)
                    .for_each(|lit| fixed[lit.var().index()] = false);
                cells.truncate(choice.cells);
                cells.push((children[at], choice.agenda));
                agenda = Some(choice.cells);
                break;
            }
        }
    }

    /// Counts in binary on the `free` variables.
    fn all_values(
        &mut self,
        free: &[Var],
        visit: &mut impl FnMut(&Model) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>, Stop> {
        free.iter().for_each(|var| self.model.set(var.lit(false)));
        loop {
            self.meter.spend(model_steps(self.vars))?;
            let flow = visit(&self.model);
            if flow.is_break() || !self.model.count_up(free.iter().rev().copied()) {
                return Ok(flow);
            }
        }
    }

    /// For any linkless circuit, where a model may satisfy it in many ways: decides the variables
    /// in order, and asks `truths` whether a model is left. So the models come sorted.
    pub(super) fn by_variables(
        mut self,
        truths: &mut Tracker<bool>,
        visit: &mut impl FnMut(&Model) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>, Stop> {
        // False comes before true, but a domain's first value before its second.
        let first = |&var: &Var| var.lit(self.vars.domain_of(var).is_some());
        let firsts: Vec<Lit> = self.unassumed.iter().map(first).collect();
        let (mut depth, mut next) = (0, firsts.first().copied());
        loop {
            self.meter.spend(model_steps(self.vars))?;
            if let Some(lit) = next {
                truths.push(self.on, &[lit]);
                self.model.set(lit);
                depth += 1;
                if truths.total() {
                    next = firsts.get(depth).copied();
                    continue;
                }
            } else if visit(&self.model).is_break() {
                return Ok(ControlFlow::Break(()));
            }
            next = None;
            while next.is_none() {
                if depth == 0 {
                    return Ok(ControlFlow::Continue(()));
                }
                depth -= 1;
                truths.pop();
                next = self.model.holds(firsts[depth]).then_some(!firsts[depth]);
            }
        }
    }
}
