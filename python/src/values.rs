//! Formulas and expressions as Python objects.
//!
//! Whatever reads the nodes of a formula lets go of the interpreter first. A call that is at work on
//! the same nodes takes the interpreter to look for signals, and the two would wait for each other.

use nnfc::Operator;
use nnfc::ir::drawing::Drawing;
use nnfc::ir::names::{self, Scope};
use nnfc::ir::{Dag, Node, constraint};
use pyo3::prelude::*;
use pyo3::types::PyString;

use crate::answers::raise;
use crate::lists::{entries, list, literals, weight};
use crate::{fork, keys};

#[pyclass(frozen, from_py_object, module = "nnfc._native")]
#[derive(Clone)]
pub struct Formula(pub nnfc::Formula);

fn made(formula: nnfc::Result<nnfc::Formula>) -> PyResult<Formula> {
    formula.map(Formula).map_err(raise)
}

#[pymethods]
impl Formula {
    #[staticmethod]
    fn boolean(name: &str) -> PyResult<Self> {
        made(nnfc::Formula::boolean(name))
    }

    #[staticmethod]
    fn choice(name: &str, values: Vec<String>, wanted: Vec<String>) -> PyResult<Self> {
        made(nnfc::Formula::choice(name, &values, &wanted))
    }

    #[staticmethod]
    fn from_clauses(
        py: Python<'_>,
        clauses: Vec<Vec<i64>>,
        count: Option<usize>,
    ) -> PyResult<Self> {
        made(py.detach(|| nnfc::Formula::from_clauses(&clauses, count)))
    }

    fn variables<'py>(&self, py: Python<'py>) -> Vec<Bound<'py, PyAny>> {
        let vars = self.0.vars();
        vars.shown().map(|var| keys::key(py, vars, var)).collect()
    }

    fn width(&self) -> usize {
        self.0.vars().shown().count()
    }

    fn properties(&self) -> Vec<&'static str> {
        self.0.properties().named().map(|it| it.1).collect()
    }

    fn is_lost_in_fork(&self) -> bool {
        self.0.check_after_fork().is_err()
    }

    fn is_weighted(&self) -> bool {
        self.0.vars().is_weighted()
    }

    fn size(&self, py: Python<'_>) -> (usize, usize) {
        let size = fork::detach(py, || self.0.size());
        (size.nodes, size.edges)
    }

    fn compiled_so_far(&self, py: Python<'_>) -> Self {
        Self(fork::detach(py, || self.0.compiled_so_far()))
    }

    fn weighted(&self, weights: &Bound<'_, PyAny>) -> PyResult<Self> {
        let all = entries(weights, |item, given| {
            Ok(match given.extract::<[Bound<'_, PyAny>; 2]>() {
                Ok([yes, no]) if !given.is_instance_of::<PyString>() => {
                    (item, weight(&yes)?, Some(weight(&no)?))
                }
                _ => (item, weight(given)?, None),
            })
        })?;
        made(fork::detach(weights.py(), || self.0.weighted(&all)))
    }

    /// `given` as a list of literals, or else of variables, in a pass.
    fn spelled(&self, given: &Bound<'_, PyAny>, are_literals: bool) -> PyResult<Vec<String>> {
        let (vars, scope) = (self.0.vars(), Scope::visible(self.0.vars()));
        if are_literals {
            let lits = literals(given)?.literals(scope).map_err(raise)?.into_iter();
            return Ok(lits
                .map(|lit| names::literal(vars, lit).to_string())
                .collect());
        }
        let spell = |var| match vars.domain_of(var) {
            Some(domain) => (domain.var(0) == var).then(|| names::quoted(domain.name())),
            None => Some(
                vars.name(var)
                    .map_or_else(|| names::key(vars, var), names::quoted),
            ),
        };
        let listed = list(given)?.variables(scope).map_err(raise)?;
        Ok(listed.into_iter().filter_map(spell).collect())
    }

    /// The kind, the literal and the children of each node. A literal is a position among the visible
    /// variables and then the others, from 1, with its sign.
    fn nodes(&self, py: Python<'_>) -> Vec<(&'static str, Option<i64>, Vec<usize>)> {
        fork::detach(py, || {
            let (dag, vars) = (&mut Dag::new(), self.0.vars());
            let root = self.0.copy_into(dag).root;
            let mut numbers = vec![0; vars.len()];
            let hidden = vars.iter().filter(|&var| !vars.is_shown(var));
            (vars.shown().chain(hidden).zip(1..)).for_each(|(var, at)| numbers[var.index()] = at);
            let graph = nnfc::passes::graph(dag, root);
            let describe = |at| {
                let mut children = Vec::from_iter(graph.neighbors(at).map(|it| it.index()));
                children.reverse();
                match graph[at] {
                    Node::Const(value) => (if value { "true" } else { "false" }, None, children),
                    Node::Lit(lit) => {
                        let sign = if lit.is_positive() { 1 } else { -1 };
                        ("literal", Some(sign * numbers[lit.var().index()]), children)
                    }
                    Node::And(_) => ("and", None, children),
                    Node::Or(_) => ("or", None, children),
                    Node::Open(_) => ("open", None, children),
                }
            };
            graph.node_indices().map(describe).collect()
        })
    }

    fn to_dot(&self, py: Python<'_>, max_nodes: Option<usize>) -> PyResult<Vec<u8>> {
        let text = fork::detach(py, || {
            let (dag, mut text) = (&mut Dag::new(), Vec::new());
            let circuit = self.0.copy_into(dag);
            let drawing =
                Drawing::of_circuit(dag, &circuit, "circuit", max_nodes.unwrap_or(usize::MAX));
            drawing.write(nnfc::Format::Dot, &mut text).map(|()| text)
        });
        text.map_err(raise)
    }

    fn conjoined(&self, assume: &Bound<'_, PyAny>) -> PyResult<Self> {
        let list = literals(assume)?;
        made(fork::detach(assume.py(), || self.0.conjoined(&list)))
    }
}

#[pyclass(frozen, from_py_object, module = "nnfc._native")]
#[derive(Clone)]
pub struct Expression(pub nnfc::Expression);

#[pymethods]
impl Expression {
    #[staticmethod]
    fn of(formula: Formula) -> Self {
        Self(formula.0.into())
    }

    #[staticmethod]
    fn apply(operator: &str, operands: Vec<Self>) -> Self {
        let operator = match operator {
            "and" => Operator::And,
            "or" => Operator::Or,
            "nor" => Operator::Nor,
            "xor" => Operator::Xor,
            _ => unreachable!("the package has no operator `{operator}`"),
        };
        let operands = operands.into_iter().map(|it| it.0);
        Self(nnfc::Expression::new(operator, operands))
    }

    #[staticmethod]
    fn sum(relation: &str, bound: i64, terms: Vec<(i64, Self)>) -> Self {
        let bound = match relation {
            "at_most" => constraint::Bound::AtMost(bound),
            "at_least" => constraint::Bound::AtLeast(bound),
            "exactly" => constraint::Bound::Exactly(bound),
            _ => unreachable!("the package has no relation `{relation}`"),
        };
        let terms = terms.into_iter().map(|(weight, it)| (weight, it.0));
        Self(nnfc::Expression::sum(bound, terms))
    }
}
