//! Answers and errors as Python objects.

use nnfc::answer::{Assignment, Variable};
use nnfc::ir::{Vars, Weight, names};
use nnfc::passes::query::Number;
use nnfc::{Answer, Error};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyOverflowError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt, PyList};
use serde_json::Value;

use crate::keys::{Keys, is_nameless};

pub type Object<'py> = PyResult<Bound<'py, PyAny>>;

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

/// An `int`, or else a `Fraction`.
fn rational<'py>(py: Python<'py>, value: &Weight) -> Object<'py> {
    // Python limits the length of a decimal, but not that of a hexadecimal.
    let whole = |digits: String| py.get_type::<PyInt>().call1((digits, 16));
    let above = whole(format!("{:x}", value.numerator()))?;
    if value.denominator().is_one() {
        return Ok(above);
    }
    let below = whole(format!("{:x}", value.denominator()))?;
    py.import("fractions")?
        .call_method1("Fraction", (above, below))
}

/// `number` as it is, or if it was rounded a `Decimal` of that many `digits`, of any size.
pub fn decimal<'py>(py: Python<'py>, number: &Number, digits: u32) -> Object<'py> {
    match number.as_exact() {
        Some(value) => rational(py, value),
        None => (py.import("decimal")?).call_method1("Decimal", (number.to_decimal(digits),)),
    }
}

/// A `Result` with these fields.
fn result<'py>(fields: &Bound<'py, PyDict>, is_yes: bool) -> Object<'py> {
    let class = fields.py().import("nnfc._results")?.getattr("Result")?;
    class.call((is_yes,), Some(fields))
}

/// What holds no large number, variable or model has the same shape in Python as for serde.
fn plain<'py>(py: Python<'py>, value: &Value) -> Object<'py> {
    match value {
        Value::Null => py.None().into_bound_py_any(py),
        Value::Bool(truth) => truth.into_bound_py_any(py),
        Value::Number(number) if number.is_f64() => number.as_f64().into_bound_py_any(py),
        Value::Number(number) => number.as_i128().into_bound_py_any(py),
        Value::String(text) => text.into_bound_py_any(py),
        Value::Array(items) => list(py, items, |item| plain(py, item)),
        Value::Object(_) => result(&plain_fields(py, value)?, true),
    }
}

fn plain_fields<'py>(py: Python<'py>, value: &Value) -> PyResult<Bound<'py, PyDict>> {
    let fields = PyDict::new(py);
    for (name, value) in value.as_object().into_iter().flatten() {
        fields.set_item(name, plain(py, value)?)?;
    }
    Ok(fields)
}

fn list<'py, T>(py: Python<'py>, items: &[T], each: impl Fn(&T) -> Object<'py>) -> Object<'py> {
    let items = items.iter().map(each).collect::<PyResult<Vec<_>>>()?;
    Ok(PyList::new(py, items)?.into_any())
}

/// Turns the answers about one formula into Python's.
pub struct Translator<'a, 'py> {
    pub py: Python<'py>,
    pub vars: &'a Vars,
    /// Those of a second formula in the request.
    pub other: Option<&'a Vars>,
    pub exact: bool,
}

impl<'py> Translator<'_, 'py> {
    /// An `int`, a `Fraction` if it is to be exact, or else a `float` if one can hold it.
    fn number(&self, number: &Number) -> Object<'py> {
        match number.as_exact() {
            Some(value) if self.exact || value.denominator().is_one() => rational(self.py, value),
            _ if number.to_f64().is_normal() || number.is_zero() => {
                number.to_f64().into_bound_py_any(self.py)
            }
            _ => Err(PyOverflowError::new_err(format!(
                "no float can hold {number}; use exact=True"
            ))),
        }
    }

    fn key(&self, variable: &Variable) -> Object<'py> {
        let (var, name) = (variable.var(), variable.name());
        let is_number = |vars: &Vars| {
            var.index() < vars.len() && is_nameless(vars, var) && names::key(vars, var) == name
        };
        match is_number(self.vars) || self.other.is_some_and(is_number) {
            true => (var.index() + 1).into_bound_py_any(self.py),
            false => name.into_bound_py_any(self.py),
        }
    }

    fn keys(&self, variables: &[Variable]) -> Object<'py> {
        list(self.py, variables, |variable| self.key(variable))
    }

    fn optional<T>(&self, value: &Option<T>, some: impl FnOnce(&T) -> Object<'py>) -> Object<'py> {
        (value.as_ref().map(some).transpose()?).into_bound_py_any(self.py)
    }

    /// The one value of an answer, or else a `Result`.
    pub fn answer(&self, answer: &Answer) -> Object<'py> {
        let py = self.py;
        let model = |model: &Option<Assignment>| {
            self.optional(model, |it| Keys::new(py, self.vars)?.model(py, it.lits()))
        };
        let models = |models: &[Assignment]| {
            let keys = Keys::new(py, self.vars)?;
            list(py, models, |model| keys.model(py, model.lits()))
        };
        let (fields, mut is_yes) = (PyDict::new(py), !answer.is_no());
        match answer {
            Answer::Count { count, .. } => return self.number(count),
            Answer::Samples { samples, .. } => return models(samples),
            Answer::Marginals { marginals, .. } => {
                for (variable, number) in marginals {
                    fields.set_item(self.key(variable)?, self.number(number)?)?;
                }
                return Ok(fields.into_any());
            }
            Answer::Backbone { backbone, .. } => {
                return self.optional(backbone, |all| {
                    Keys::new(py, self.vars)?.forced(py, all.iter().map(|it| it.lit()))
                });
            }
            Answer::Cover {
                models: all,
                complete,
                ..
            } => {
                fields.set_item("models", models(all)?)?;
                fields.set_item("complete", complete)?;
            }
            Answer::Best {
                weight: value,
                model: best,
                ..
            }
            | Answer::Cheapest {
                cost: value,
                model: best,
                ..
            } => {
                is_yes = best.is_some();
                fields.set_item("value", self.optional(value, |it| self.number(it))?)?;
                fields.set_item("model", model(best)?)?;
            }
            Answer::Sat {
                satisfiable,
                model: found,
                ..
            } => {
                is_yes = found.is_some();
                fields.set_item("satisfiable", satisfiable)?;
                fields.set_item("model", model(found)?)?;
            }
            Answer::Entails {
                entails,
                counter_model,
                ..
            } => {
                fields.set_item("entails", entails)?;
                fields.set_item("counter_model", model(counter_model)?)?;
            }
            _ => {
                let value = serde_json::to_value(answer).map_err(std::io::Error::from)?;
                fields.update(plain_fields(py, &value)?.as_mapping())?;
                for (name, value) in self.typed_fields(answer) {
                    fields.set_item(name, value?)?;
                }
            }
        }
        result(&fields, is_yes)
    }

    /// The numbers and variables of an answer, which serde gives as text.
    fn typed_fields(&self, answer: &Answer) -> Vec<(&'static str, Object<'py>)> {
        let py = self.py;
        let number = |number| decimal(py, number, 15);
        let count = |count| self.optional(count, |it| rational(py, it));
        let keys = |list: &Option<Vec<_>>| self.optional(list, |it| self.keys(it));
        let sets = |sets: &[Vec<_>]| list(py, sets, |it| self.keys(it));
        match answer {
            Answer::Bounds { low, high, .. } => vec![("low", number(low)), ("high", number(high))],
            Answer::Estimate(it) => vec![
                ("estimate", number(&it.value)),
                ("low", number(&it.low)),
                ("high", number(&it.high)),
                ("at_least", number(&it.at_least)),
            ],
            Answer::Analysis(it) => vec![
                ("count", count(&it.count)),
                ("core", self.keys(&it.core)),
                ("dead", self.keys(&it.dead)),
                ("false_optional", keys(&it.false_optional)),
                ("atomic_sets", sets(&it.atomic_sets)),
            ],
            Answer::Difference(it) => vec![
                ("added", self.keys(&it.added)),
                ("removed", self.keys(&it.removed)),
                ("both", count(&it.both)),
                ("only_old", count(&it.only_old)),
                ("only_new", count(&it.only_new)),
                ("example_both", keys(&it.example_both)),
                ("example_only_old", keys(&it.example_only_old)),
                ("example_only_new", keys(&it.example_only_new)),
            ],
            Answer::Diagnoses { diagnoses, .. } => vec![("diagnoses", sets(diagnoses))],
            Answer::Census {
                count, suspects, ..
            } => {
                vec![
                    ("count", rational(py, count)),
                    ("suspects", self.keys(suspects)),
                ]
            }
            Answer::Tested { smaller, .. } => vec![("smaller", keys(smaller))],
            _ => Vec::new(),
        }
    }
}
