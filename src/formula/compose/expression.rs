//! Formulas made of other formulas, whose variables are matched by name.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use nnfc_ir::constraint::{self, Bound};
use nnfc_ir::{Circuit, Dag, NodeId, Result, verify};
use nnfc_passes::ftab::compile_whole;
use nnfc_passes::{Context, Union, check_negatable, check_numbers, source_of};

use crate::formula::{Formula, mentions_hidden};

/// How an [`Expression`] joins its operands.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Operator {
    /// All of them hold.
    And,
    /// One or more hold.
    Or,
    /// None holds. Of one operand, that is its negation.
    Nor,
    /// An odd number of them hold.
    Xor,
}

/// Formulas under operators. Making one costs nothing however large its parts are;
/// [`Session::build`](crate::Session::build) then copies each of them once.
///
/// Variables with the same name are the same, and so are nameless ones with the same number. What
/// a part hides stays its own.
///
/// ```
/// use nnfc::{Expression, Input, Operator, Question, Session};
///
/// let nnfc = Session::default();
/// let parts = ["a | b", "b | c"].map(|text| nnfc.read(Input::text(text)).unwrap().into());
/// let one = nnfc.build(&Expression::new(Operator::Xor, parts))?;
/// assert_eq!(nnfc.ask(one, &Question::Count.into())?.to_string(), "2\n");
/// # Ok::<(), nnfc::Error>(())
/// ```
#[derive(Clone)]
pub struct Expression(Arc<Term>);

enum Term {
    Part(Formula),
    Apply(Operator, Vec<Expression>),
    /// With a weight for each operand.
    Sum(Bound, Vec<i64>, Vec<Expression>),
}

impl From<Formula> for Expression {
    fn from(formula: Formula) -> Self {
        Self(Arc::new(Term::Part(formula)))
    }
}

/// A loop builds chains that are too deep to drop by recursion.
impl Drop for Term {
    fn drop(&mut self) {
        let (Self::Apply(_, operands) | Self::Sum(.., operands)) = self else {
            return;
        };
        while let Some(operand) = operands.pop() {
            if let Some(Self::Apply(_, inner) | Self::Sum(.., inner)) =
                &mut Arc::into_inner(operand.0)
            {
                operands.append(inner);
            }
        }
    }
}

impl Expression {
    /// `operator` applied to `operands`.
    pub fn new(operator: Operator, operands: impl IntoIterator<Item = Self>) -> Self {
        Self(Arc::new(Term::Apply(operator, Vec::from_iter(operands))))
    }

    /// That the weights of the `terms` that hold add up to within `bound`.
    pub fn sum(bound: Bound, terms: impl IntoIterator<Item = (i64, Self)>) -> Self {
        let (weights, operands) = terms.into_iter().unzip();
        Self(Arc::new(Term::Sum(bound, weights, operands)))
    }

    fn key(&self) -> *const Term {
        Arc::as_ptr(&self.0)
    }

    fn operands(&self) -> &[Self] {
        match &*self.0 {
            Term::Part(_) => &[],
            Term::Apply(_, operands) | Term::Sum(.., operands) => operands,
        }
    }

    /// Each of its terms once, from left to right and operands first.
    fn terms(&self) -> Vec<&Self> {
        let (mut order, mut seen, mut stack) = (Vec::new(), HashSet::new(), vec![(self, false)]);
        while let Some((term, is_done)) = stack.pop() {
            if is_done {
                order.push(term);
            } else if seen.insert(term.key()) {
                stack.push((term, true));
                stack.extend(term.operands().iter().rev().map(|it| (it, false)));
            }
        }
        order
    }

    pub(crate) fn build(&self, context: &mut Context) -> Result<Formula> {
        let terms = self.terms();
        // Only a conjunct can keep hidden variables, and only the other terms need a negation.
        let mut nested = HashSet::new();
        for term in terms.iter().rev() {
            if !matches!(*term.0, Term::Apply(Operator::And, _)) || nested.contains(&term.key()) {
                nested.extend(term.operands().iter().map(Self::key));
            }
        }
        let parts = terms.iter().filter_map(|term| match &*term.0 {
            Term::Part(formula) => Some(formula),
            _ => None,
        });
        parts.clone().try_for_each(Formula::check_after_fork)?;
        if let Term::Part(formula) = &*self.0 {
            return Ok(formula.detached());
        }
        let read = parts.clone().filter(|part| !part.origin().is_built());
        check_numbers(parts.clone().map(Formula::vars), read.map(Formula::vars))?;
        let (mut union, dag) = (Union::new(parts.map(Formula::vars))?, &mut Dag::new());
        let mut nodes: HashMap<_, [NodeId; 2]> = HashMap::new();
        for (step, term) in terms.into_iter().enumerate() {
            context.limits.poll(step)?;
            let is_nested = nested.contains(&term.key());
            let both = match &*term.0 {
                Term::Part(formula) => {
                    let node = copy(formula, is_nested, &mut union, dag, context)?;
                    let negation = is_nested.then(|| dag.negate(node));
                    [node, negation.unwrap_or(NodeId::FALSE)]
                }
                Term::Apply(operator, operands) => {
                    let operands = Vec::from_iter(operands.iter().map(|it| nodes[&it.key()]));
                    apply(dag, *operator, &operands)
                }
                Term::Sum(bound, weights, operands) => {
                    let term = |(&weight, operand): (&i64, &Self)| {
                        constraint::Term::new(dag, weight, nodes[&operand.key()][0])
                    };
                    let terms = Vec::from_iter(weights.iter().zip(operands).map(term));
                    let node = constraint::sum(dag, &terms, *bound, true);
                    [node, dag.negate(node)]
                }
            };
            nodes.insert(term.key(), both);
        }
        let [root, _] = nodes[&self.key()];
        let circuit = Circuit::new(root, union.vars, verify::of_formula(dag, root));
        Ok(Formula::new(dag, &circuit))
    }
}

/// Copies `part` into `dag`, or its source, which is far easier to compile again. If it
/// `is_nested`, its hidden variables are compiled away first.
fn copy(
    part: &Formula,
    is_nested: bool,
    union: &mut Union,
    dag: &mut Dag,
    context: &mut Context,
) -> Result<NodeId> {
    if is_nested {
        check_negatable(part.vars())?;
    }
    if !(is_nested && part.with(mentions_hidden)) {
        return part.with(|own, circuit| {
            let source = source_of(own, circuit);
            union.copy(own, source.as_ref().unwrap_or(circuit), dag)
        });
    }
    let own = &mut Dag::new();
    let circuit = part.copy_into(own);
    let compiled = compile_whole(own, &circuit, context)?;
    union.copy(own, &compiled, dag)
}

/// Each formula comes with its negation, so that nothing is negated twice.
fn apply(dag: &mut Dag, operator: Operator, operands: &[[NodeId; 2]]) -> [NodeId; 2] {
    let [yes, no] = [0, 1].map(|side| operands.iter().map(move |both| both[side]));
    match operator {
        Operator::And => [dag.and(yes), dag.or(no)],
        Operator::Or => [dag.or(yes), dag.and(no)],
        Operator::Nor => [dag.and(no), dag.or(yes)],
        Operator::Xor => {
            let mut next = |[odd, even]: [NodeId; 2], &[yes, no]: &[NodeId; 2]| {
                let cases = [[odd, no], [even, yes], [odd, yes], [even, no]].map(|it| dag.and(it));
                [dag.or([cases[0], cases[1]]), dag.or([cases[2], cases[3]])]
            };
            operands
                .iter()
                .fold([NodeId::FALSE, NodeId::TRUE], &mut next)
        }
    }
}
