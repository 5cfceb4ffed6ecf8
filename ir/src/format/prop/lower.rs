//! From a parse tree to negation normal form, in linear time.
//!
//! Negations are pushed down on the way, and a chain of one connective becomes one node, so
//! that `a & b => c | d` is a clause. Only operands of `xor`, `<=>` and cardinalities, and named
//! subformulas, are needed in both polarities; each of their nodes is negated once.

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use crate::constraint::{self, Bound, Term};
use crate::{Dag, Domain, NodeId, Var};

/// A formula as it was written.
#[derive(Clone, Copy)]
pub(crate) enum Tree<'t> {
    /// What is in the DAG already.
    Node(NodeId),
    /// One of these variables is true.
    Any(&'t [Var]),
    Not(&'t Tree<'t>),
    And(&'t Tree<'t>, &'t Tree<'t>),
    Or(&'t Tree<'t>, &'t Tree<'t>),
    Xor(&'t Tree<'t>, &'t Tree<'t>),
    Sum(&'t [Term], Bound),
    /// Positions among the domains, and the values that they take between them.
    SetEquality(&'t [usize], &'t [&'t str]),
}

impl<'t> Tree<'t> {
    /// This tree in `arena` if it `holds`, and else its negation.
    pub fn signed(self, arena: &'t Bump, holds: bool) -> &'t Self {
        let tree = arena.alloc(self);
        if holds {
            tree
        } else {
            arena.alloc(Self::Not(tree))
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Connective {
    And,
    Or,
    /// `xor`, or if this is false its negation.
    Xor(bool),
}

enum Task<'t> {
    /// Lowers a tree or its negation, as one or more operands of the gate.
    Visit(&'t Tree<'t>, bool, Option<Connective>),
    /// Joins the operands from this position on.
    Close(Connective, usize),
}

#[derive(Default)]
pub(crate) struct Lowering {
    negations: FxHashMap<NodeId, NodeId>,
    /// Between calls, the conjuncts of the whole text so far.
    operands: Vec<NodeId>,
}

impl Lowering {
    /// The node of `tree`.
    pub fn node(&mut self, dag: &mut Dag, domains: &[Domain], tree: &Tree) -> NodeId {
        self.run(dag, domains, tree, None);
        self.operands
            .pop()
            .expect("a tree outside any gate leaves one node")
    }

    /// `tree` as a term of a sum.
    pub fn term(&mut self, dag: &mut Dag, domains: &[Domain], weight: i64, tree: &Tree) -> Term {
        let formula = self.node(dag, domains, tree);
        Term::with_negation(weight, formula, self.negate(dag, formula))
    }

    /// Adds `tree` to what must hold, and returns its conjuncts.
    pub fn assert(&mut self, dag: &mut Dag, domains: &[Domain], tree: &Tree) -> &[NodeId] {
        let before = self.operands.len();
        self.run(dag, domains, tree, Some(Connective::And));
        &self.operands[before..]
    }

    /// The conjunction of all that was asserted.
    pub fn finish(self, dag: &mut Dag) -> NodeId {
        dag.and(self.operands)
    }

    fn run(&mut self, dag: &mut Dag, domains: &[Domain], tree: &Tree, around: Option<Connective>) {
        let mut tasks = vec![Task::Visit(tree, true, around)];
        while let Some(task) = tasks.pop() {
            let (tree, holds, around) = match task {
                Task::Visit(tree, holds, around) => (tree, holds, around),
                Task::Close(gate, start) => {
                    self.close(dag, gate, start);
                    continue;
                }
            };
            let start = self.operands.len();
            let mut enter = |conjunction: bool| {
                let gate = match conjunction == holds {
                    true => Connective::And,
                    false => Connective::Or,
                };
                if around != Some(gate) {
                    tasks.push(Task::Close(gate, start));
                }
                Some(gate)
            };
            match *tree {
                Tree::Node(node) => {
                    let node = if holds { node } else { self.negate(dag, node) };
                    self.operands.push(node);
                }
                Tree::Any(vars) => {
                    enter(false);
                    self.operands
                        .extend(vars.iter().map(|var| dag.lit(var.lit(holds))));
                }
                Tree::Not(inner) => tasks.push(Task::Visit(inner, !holds, around)),
                Tree::And(left, right) | Tree::Or(left, right) => {
                    let gate = enter(matches!(tree, Tree::And(..)));
                    tasks.extend([right, left].map(|side| Task::Visit(side, holds, gate)));
                }
                Tree::Xor(left, right) => {
                    tasks.push(Task::Close(Connective::Xor(holds), start));
                    tasks.extend([right, left].map(|side| Task::Visit(side, true, None)));
                }
                Tree::Sum(terms, bound) => {
                    self.operands
                        .push(constraint::sum(dag, terms, bound, holds));
                }
                Tree::SetEquality(positions, values) => {
                    let variables = Vec::from_iter(positions.iter().map(|&at| &domains[at]));
                    let equality = constraint::set_equality(dag, &variables, values, holds);
                    self.operands.push(equality);
                }
            }
        }
    }

    fn close(&mut self, dag: &mut Dag, gate: Connective, start: usize) {
        let node = match gate {
            Connective::And => dag.and(self.operands.drain(start..)),
            Connective::Or => dag.or(self.operands.drain(start..)),
            Connective::Xor(holds) => {
                let (a, b) = (self.operands[start], self.operands[start + 1]);
                self.operands.truncate(start);
                let (not_a, not_b) = (self.negate(dag, a), self.negate(dag, b));
                let clauses = match holds {
                    true => [[a, b], [not_a, not_b]],
                    false => [[a, not_b], [not_a, b]],
                };
                let clauses = clauses.map(|clause| dag.or(clause));
                dag.and(clauses)
            }
        };
        self.operands.push(node);
    }

    /// Unlike [`Dag::negate`], this remembers its work from call to call.
    fn negate(&mut self, dag: &mut Dag, root: NodeId) -> NodeId {
        dag.negate_with(root, &mut self.negations)
    }
}
