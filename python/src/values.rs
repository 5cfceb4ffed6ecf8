//! Formulas and expressions as Python objects.
//!
//! Whatever reads the nodes of a formula lets go of the interpreter first. A call that is at work on
//! the same nodes takes the interpreter to look for signals, and the two would wait for each other.

use nnfc::Operator;
use nnfc::ir::constraint;
use pyo3::prelude::*;
use pyo3::types::PyString;

use crate::answers::raise;
use crate::lists::{entries, literals, weight};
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
        vars.visible().map(|var| keys::key(py, vars, var)).collect()
    }

    fn width(&self) -> usize {
        self.0.vars().visible().count()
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
