//! Formulas and expressions as Python objects.
//!
//! Whatever reads the nodes of a formula lets go of the interpreter first. A call that is at work on
//! the same nodes takes the interpreter to look for signals, and the two would wait for each other.

use nnfc::ir::constraint::Bound;
use nnfc::ir::{Dag, Properties, Var, Weight, names};
use nnfc::{Error, Operator};
use pyo3::prelude::*;

use crate::answers::raise;
use crate::fork;

#[pyclass(frozen, from_py_object, module = "nnfc._native")]
#[derive(Clone)]
pub struct Formula(pub nnfc::Formula);

/// Its number, its name if it has one, how a list spells it, and its domain and value.
type Variable = (usize, Option<String>, String, Option<(String, String)>);

pub fn weight(text: &str) -> nnfc::Result<Weight> {
    (text.parse()).map_err(|_| Error::usage(format!("`{text}` is not a fraction")))
}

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

    fn variables(&self) -> Vec<Variable> {
        let vars = self.0.vars();
        let describe = |var: Var| {
            let choice = vars.domain_of(var);
            let choice =
                choice.map(|it| (it.name().to_owned(), it.values()[it.position(var)].clone()));
            let is_named = choice.is_some() || vars.name(var).is_some();
            let name = is_named.then(|| names::key(vars, var));
            (
                var.index() + 1,
                name,
                names::name(vars, var).to_string(),
                choice,
            )
        };
        vars.visible().map(describe).collect()
    }

    fn properties(&self) -> Vec<&'static str> {
        Properties::iter(self.0.properties())
            .map(|it| it.1)
            .collect()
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

    fn with_weights(
        &self,
        py: Python<'_>,
        weights: Vec<(String, String, String)>,
    ) -> PyResult<Self> {
        made(fork::detach(py, || {
            let dag = &mut Dag::new();
            let mut circuit = self.0.copy_into(dag);
            for (name, yes, no) in &weights {
                let var = names::Scope::visible(&circuit.vars).variable(name)?;
                circuit
                    .vars_mut()
                    .set_weights(var, weight(yes)?, weight(no)?);
            }
            Ok(nnfc::Formula::new(dag, &circuit))
        }))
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
            "at_most" => Bound::AtMost(bound),
            "at_least" => Bound::AtLeast(bound),
            "exactly" => Bound::Exactly(bound),
            _ => unreachable!("the package has no relation `{relation}`"),
        };
        let terms = terms.into_iter().map(|(weight, it)| (weight, it.0));
        Self(nnfc::Expression::sum(bound, terms))
    }
}
