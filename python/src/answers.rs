//! Answers and errors as Python objects. An answer has the fields of its JSON, but its numbers,
//! variables and models come from their exact values, and not from their text.

use std::cell::OnceCell;

use nnfc::answer::{Assignment, CutSet, Measures, Variable};
use nnfc::ir::{Lit, Vars, Weight, names};
use nnfc::passes::query::Number;
use nnfc::{Answer, Error, Input, Question, Request};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyOverflowError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt};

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

/// Turns the answers about one formula into Python's.
pub struct Translator<'a, 'py> {
    pub py: Python<'py>,
    pub vars: &'a Vars,
    /// Those of `vars`, once a model has needed them.
    pub keys: OnceCell<Keys>,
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
        to.dict(self.choices())
    }
}

impl Translate for CutSet {
    fn by<'py>(&self, to: &Translator<'_, 'py>) -> Object<'py> {
        let (fields, chance) = (PyDict::new(to.py), self.probability.as_ref());
        fields.set_item("events", self.events.by(to)?)?;
        fields.set_item("probability", chance.map(|it| to.number(it)).transpose()?)?;
        result("{}", fields, true)
    }
}

impl Translate for Measures {
    fn by<'py>(&self, to: &Translator<'_, 'py>) -> Object<'py> {
        let fields = PyDict::new(to.py);
        fields.set_item("birnbaum", to.number(&self.birnbaum)?)?;
        fields.set_item("criticality", to.number(&self.criticality)?)?;
        fields.set_item("diagnosis", to.number(&self.diagnosis)?)?;
        fields.set_item("raw", to.number(&self.raw)?)?;
        match &self.rrw {
            Some(worth) => fields.set_item("rrw", to.number(worth)?)?,
            None => fields.set_item("rrw", f64::INFINITY)?,
        }
        result("{}", fields, true)
    }
}

impl<T: Translate> Translate for Option<T> {
    fn by<'py>(&self, to: &Translator<'_, 'py>) -> Object<'py> {
        (self.as_ref().map(|it| it.by(to)).transpose()?).into_bound_py_any(to.py)
    }
}

impl<T: Translate> Translate for Vec<T> {
    fn by<'py>(&self, to: &Translator<'_, 'py>) -> Object<'py> {
        let items = self.iter().map(|it| it.by(to));
        (items.collect::<PyResult<Vec<_>>>()?).into_bound_py_any(to.py)
    }
}

impl<'py> Translator<'_, 'py> {
    /// An `int`, a `Fraction` if it is to be exact, or else a `float` if one can hold it. Evidence
    /// in a network is often too unlikely for that, and then gets a `Decimal`.
    fn number(&self, number: &Number) -> Object<'py> {
        match number.as_exact() {
            Some(it) if self.request.exact || it.denominator().is_one() => rational(self.py, it),
            _ if number.to_f64().is_normal() || number.is_zero() => {
                number.to_f64().into_bound_py_any(self.py)
            }
            _ if self.vars.has_parameters() => decimal(self.py, number, 15),
            _ => Err(PyOverflowError::new_err(format!(
                "no float can hold {number}; use exact=True"
            ))),
        }
    }

    fn dict(&self, lits: impl Iterator<Item = Lit>) -> Object<'py> {
        let keys = self.keys.get_or_init(|| Keys::new(self.py, self.vars));
        keys.dict(self.py, lits)
    }

    /// The one value of an answer, or else a `Result`.
    pub fn answer(&self, answer: &Answer) -> Object<'py> {
        let (py, typed) = (self.py, PyDict::new(self.py));
        // These take the place of the fields of the same names, which JSON gives as text.
        macro_rules! typed {
            ($($name:ident),*) => {{ $(typed.set_item(stringify!($name), $name.by(self)?)?;)* }};
            ($of:ident: $($name:ident),*) => {{ $(let $name = &$of.$name; typed!($name);)* }};
        }
        match answer {
            Answer::Count { count } => return self.number(count),
            Answer::Samples { samples } => return samples.by(self),
            Answer::Backbone { backbone: None } => return py.None().into_bound_py_any(py),
            Answer::Backbone { backbone } => {
                return self.dict(backbone.iter().flatten().map(|it| it.lit()));
            }
            Answer::Marginals { marginals } => {
                for (variable, number) in marginals {
                    typed.set_item(variable.by(self)?, self.number(number)?)?;
                }
                return Ok(typed.into_any());
            }
            Answer::CutSets { cutsets } => return cutsets.by(self),
            Answer::Orders { orders } => {
                for one in orders {
                    typed.set_item(one.order, one.count.by(self)?)?;
                }
                return Ok(typed.into_any());
            }
            Answer::Importance { importance } => {
                for measures in importance {
                    typed.set_item(measures.event.by(self)?, measures.by(self)?)?;
                }
                return Ok(typed.into_any());
            }
            Answer::Best { weight: it, model } | Answer::Cheapest { cost: it, model } => {
                typed.set_item("value", it.as_ref().map(|it| self.number(it)).transpose()?)?;
                typed!(model);
                return result("{}", typed, model.is_some());
            }
            Answer::Ranking { best } => {
                let each = best.iter().map(|one| self.answer(one));
                return each.collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py);
            }
            // A suite can be too large to go through its JSON.
            Answer::Cover { models, complete } => {
                typed!(models);
                typed.set_item("complete", complete)?;
                return result("{}", typed, true);
            }
            Answer::Sat { model, .. } => typed!(model),
            Answer::Entails { counter_model, .. } => typed!(counter_model),
            Answer::Bounds { low, high } => typed!(low, high),
            Answer::Diagnoses { diagnoses, .. } => typed!(diagnoses),
            Answer::Census { count, suspects } => typed!(count, suspects),
            Answer::Tested { smaller, .. } => typed!(smaller),
            Answer::Analysis(it) => typed!(it: count, core, dead, false_optional, atomic_sets),
            Answer::Difference(it) => typed!(it: added, removed, both, only_old, only_new,
                example_both, example_only_old, example_only_new),
            Answer::Estimate(it) => {
                typed.set_item("estimate", it.value.by(self)?)?;
                typed!(it: low, high, at_least);
            }
            _ => {}
        }
        let json = serde_json::to_string(answer).map_err(std::io::Error::from)?;
        let is_no = answer.is_no() || matches!(answer, Answer::Sat { model: None, .. });
        result(&json, typed, !is_no)
    }
}

fn result<'py>(json: &str, typed: Bound<'py, PyDict>, is_yes: bool) -> Object<'py> {
    (typed.py().import("nnfc._results")?).call_method1("from_json", (json, typed, is_yes))
}
