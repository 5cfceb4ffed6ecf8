//! Answers and errors as Python objects. An answer has the fields that serde gives it, but its
//! numbers, variables and models come from their exact values, and not from their text.

use nnfc::answer::{Assignment, Variable};
use nnfc::ir::{Vars, Weight, names};
use nnfc::passes::query::Number;
use nnfc::{Answer, Error, Input, Question, Request};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyOverflowError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt, PyList};
use serde_json::Value;

use crate::keys::{Keys, Object, is_nameless};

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

/// A `Result` with these fields. Of two with the same name, the later counts.
fn result<'a, 'py>(
    py: Python<'py>,
    fields: impl IntoIterator<Item = (&'a str, Object<'py>)>,
    is_yes: bool,
) -> Object<'py> {
    let (class, keywords) = (
        py.import("nnfc._results")?.getattr("Result")?,
        PyDict::new(py),
    );
    for (name, value) in fields {
        keywords.set_item(name, value?)?;
    }
    class.call((is_yes,), Some(&keywords))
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
        Value::Object(fields) => {
            let fields = fields.iter().map(|(name, it)| (&**name, plain(py, it)));
            result(py, fields, true)
        }
    }
}

fn list<'py, T>(py: Python<'py>, items: &[T], each: impl Fn(&T) -> Object<'py>) -> Object<'py> {
    let items = items.iter().map(each).collect::<PyResult<Vec<_>>>()?;
    Ok(PyList::new(py, items)?.into_any())
}

/// Turns the answers about one formula into Python's.
pub struct Translator<'a, 'py> {
    pub py: Python<'py>,
    pub vars: &'a Vars,
    pub request: &'a Request,
}

/// A part of an answer.
trait Translate {
    fn by<'py>(&self, to: &Translator<'_, 'py>) -> Object<'py>;
}

impl Translate for Number {
    fn by<'py>(&self, to: &Translator<'_, 'py>) -> Object<'py> {
        decimal(to.py, self, 15)
    }
}

/// Its name, or its number if it has no name in the formula or in the new version of a `diff`.
impl Translate for Variable {
    fn by<'py>(&self, to: &Translator<'_, 'py>) -> Object<'py> {
        let (var, name) = (self.var(), self.name());
        let is_number = |vars: &Vars| {
            var.index() < vars.len() && is_nameless(vars, var) && names::key(vars, var) == name
        };
        let is_new_number = matches!(&to.request.question,
            Question::Diff { new: Input::Formula(new), .. } if is_number(new.vars()));
        match is_number(to.vars) || is_new_number {
            true => (var.index() + 1).into_bound_py_any(to.py),
            false => name.into_bound_py_any(to.py),
        }
    }
}

impl Translate for Assignment {
    fn by<'py>(&self, to: &Translator<'_, 'py>) -> Object<'py> {
        Keys::new(to.py, to.vars)?.model(to.py, self.lits())
    }
}

impl<T: Translate> Translate for Option<T> {
    fn by<'py>(&self, to: &Translator<'_, 'py>) -> Object<'py> {
        (self.as_ref().map(|it| it.by(to)).transpose()?).into_bound_py_any(to.py)
    }
}

impl<T: Translate> Translate for Vec<T> {
    fn by<'py>(&self, to: &Translator<'_, 'py>) -> Object<'py> {
        list(to.py, self, |it| it.by(to))
    }
}

impl<'py> Translator<'_, 'py> {
    /// An `int`, a `Fraction` if it is to be exact, or else a `float` if one can hold it.
    fn number(&self, number: &Number) -> Object<'py> {
        match number.as_exact() {
            Some(it) if self.request.exact || it.denominator().is_one() => rational(self.py, it),
            _ if number.to_f64().is_normal() || number.is_zero() => {
                number.to_f64().into_bound_py_any(self.py)
            }
            _ => Err(PyOverflowError::new_err(format!(
                "no float can hold {number}; use exact=True"
            ))),
        }
    }

    fn models(&self, models: &[Assignment]) -> Object<'py> {
        let keys = Keys::new(self.py, self.vars)?;
        list(self.py, models, |model| keys.model(self.py, model.lits()))
    }

    /// The one value of an answer, or else a `Result`.
    pub fn answer(&self, answer: &Answer) -> Object<'py> {
        let py = self.py;
        match answer {
            Answer::Count { count } => self.number(count),
            Answer::Samples { samples } => self.models(samples),
            Answer::Marginals { marginals } => {
                let dict = PyDict::new(py);
                for (variable, number) in marginals {
                    dict.set_item(variable.by(self)?, self.number(number)?)?;
                }
                Ok(dict.into_any())
            }
            Answer::Backbone { backbone } => match backbone {
                Some(all) => Keys::new(py, self.vars)?.forced(py, all.iter().map(|it| it.lit())),
                None => py.None().into_bound_py_any(py),
            },
            Answer::Cover { models, complete } => {
                let complete = ("complete", complete.into_bound_py_any(py));
                result(py, [("models", self.models(models)), complete], true)
            }
            Answer::Best { weight: it, model } | Answer::Cheapest { cost: it, model } => {
                let value = it.as_ref().map(|it| self.number(it)).transpose()?;
                let value = ("value", value.into_bound_py_any(py));
                result(py, [value, ("model", model.by(self))], model.is_some())
            }
            Answer::Sat {
                satisfiable, model, ..
            } => {
                let verdict = ("satisfiable", satisfiable.into_bound_py_any(py));
                result(py, [verdict, ("model", model.by(self))], model.is_some())
            }
            Answer::Entails {
                entails,
                counter_model,
            } => {
                let model = ("counter_model", counter_model.by(self));
                result(
                    py,
                    [("entails", entails.into_bound_py_any(py)), model],
                    *entails,
                )
            }
            _ => {
                let value = serde_json::to_value(answer).map_err(std::io::Error::from)?;
                let fields = value.as_object().into_iter().flatten();
                let fields = fields.map(|(name, it)| (&**name, plain(py, it)));
                result(py, fields.chain(self.typed_fields(answer)), !answer.is_no())
            }
        }
    }

    /// The numbers and variables of an answer, which serde gives as text.
    fn typed_fields(&self, answer: &Answer) -> Vec<(&'static str, Object<'py>)> {
        macro_rules! fields {
            ($($name:ident),*) => { vec![$((stringify!($name), $name.by(self))),*] };
            ($of:ident: $($name:ident),*) => { vec![$((stringify!($name), $of.$name.by(self))),*] };
        }
        match answer {
            Answer::Bounds { low, high } => fields!(low, high),
            Answer::Diagnoses { diagnoses, .. } => fields!(diagnoses),
            Answer::Census { count, suspects } => fields!(count, suspects),
            Answer::Tested { smaller, .. } => fields!(smaller),
            Answer::Analysis(it) => fields!(it: count, core, dead, false_optional, atomic_sets),
            Answer::Difference(it) => fields!(it: added, removed, both, only_old, only_new,
                example_both, example_only_old, example_only_new),
            Answer::Estimate(it) => {
                let (estimate, low, high, at_least) = (&it.value, &it.low, &it.high, &it.at_least);
                fields!(estimate, low, high, at_least)
            }
            _ => Vec::new(),
        }
    }
}
