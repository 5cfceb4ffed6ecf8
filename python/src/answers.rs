//! Answers and errors as Python objects. A model is a list of DIMACS literals.

use nnfc::answer::Assignment;
use nnfc::passes::query::Number;
use nnfc::{Answer, Error};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyOverflowError;
use pyo3::prelude::*;
use pyo3::types::PyInt;

type Object<'py> = PyResult<Bound<'py, PyAny>>;

pub fn raise(error: Error) -> PyErr {
    let message = error.to_string();
    Python::attach(|py| {
        let module = py.import("nnfc._errors")?;
        Ok(PyErr::from_value(match error {
            Error::Io(error) => return Err(error.into()),
            Error::Stopped(_) => module.call_method1("Stopped", (message,))?,
            Error::Input { place, .. } => module.call_method1(
                "InputError",
                (message, place.file, place.line, place.column),
            )?,
            _ => module.call_method1("InputError", (message,))?,
        }))
    })
    .unwrap_or_else(|error| error)
}

/// An `int`, a `Fraction` if it is to be `exact`, or else a `float` if one can hold it.
pub fn number<'py>(py: Python<'py>, number: &Number, exact: bool) -> Object<'py> {
    // Python limits the length of a decimal, but not that of a hexadecimal.
    let whole = |digits: String| py.get_type::<PyInt>().call1((digits, 16));
    match number.as_exact() {
        Some(value) if value.denominator().is_one() => whole(format!("{:x}", value.numerator())),
        Some(value) if exact => {
            let parts = (
                whole(format!("{:x}", value.numerator()))?,
                whole(format!("{:x}", value.denominator()))?,
            );
            py.import("fractions")?.call_method1("Fraction", parts)
        }
        _ if number.to_f64().is_normal() || number.is_zero() => {
            number.to_f64().into_bound_py_any(py)
        }
        _ => Err(PyOverflowError::new_err(format!(
            "no float can hold {number}; use exact=True"
        ))),
    }
}

pub fn literals(model: &Assignment) -> Vec<i32> {
    model.lits().map(|lit| lit.to_dimacs()).collect()
}

pub fn json<'py>(py: Python<'py>, answer: &Answer) -> Object<'py> {
    let text = serde_json::to_string(answer).map_err(std::io::Error::from)?;
    text.into_bound_py_any(py)
}

/// The numbers and models of `answer`; or its JSON, if it has neither.
pub fn typed<'py>(py: Python<'py>, answer: &Answer, exact: bool) -> Object<'py> {
    match answer {
        Answer::Count { count, .. } => number(py, count, exact),
        Answer::Marginals { marginals, .. } => {
            let pair = |(var, it): &(nnfc::answer::Variable, _)| {
                Ok((var.var().index() + 1, number(py, it, exact)?))
            };
            (marginals.iter().map(pair).collect::<PyResult<Vec<_>>>()?).into_bound_py_any(py)
        }
        Answer::Backbone { backbone, .. } => {
            let lits = backbone
                .as_ref()
                .map(|all| Vec::from_iter(all.iter().map(|it| it.lit().to_dimacs())));
            lits.into_bound_py_any(py)
        }
        Answer::Samples {
            samples: models, ..
        }
        | Answer::Cover { models, .. } => {
            Vec::from_iter(models.iter().map(literals)).into_bound_py_any(py)
        }
        Answer::Best {
            weight: value,
            model,
            ..
        }
        | Answer::Cheapest {
            cost: value, model, ..
        } => {
            let value = value.as_ref().map(|it| number(py, it, exact)).transpose()?;
            (value, model.as_ref().map(literals)).into_bound_py_any(py)
        }
        Answer::Sat { model, .. }
        | Answer::Entails {
            counter_model: model,
            ..
        } => model.as_ref().map(literals).into_bound_py_any(py),
        _ => json(py, answer),
    }
}
