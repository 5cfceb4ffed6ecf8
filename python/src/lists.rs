//! Python's texts, lists, dicts and numbers as those of a request.

use nnfc::Error;
use nnfc::ir::Weight;
use nnfc::request::{Item, List};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyBool;

use crate::answers::raise;
use crate::fork;
use crate::values::Formula;

pub fn item(key: &Bound<'_, PyAny>) -> PyResult<Item> {
    match (key.extract(), key.is_instance_of::<PyBool>()) {
        (Ok(name), _) => Ok(Item::Name(name)),
        (_, false) if key.hasattr("__index__")? => key.extract().map(Item::Number),
        _ if key.hasattr("_formula")? => {
            let formula = key.getattr("_formula")?.extract::<Formula>()?.0;
            let item = fork::detach(key.py(), || formula.as_item());
            item.ok_or_else(|| {
                PyTypeError::new_err("this circuit is not one literal; `where` takes a formula")
            })
        }
        _ => Err(PyTypeError::new_err(format!(
            "give a variable by its name or number, not as a {}",
            key.get_type().name()?
        ))),
    }
}

/// A text, or names, numbers and literals. Of a dict it takes the keys.
pub fn list(given: &Bound<'_, PyAny>) -> PyResult<List> {
    if let Ok(text) = given.extract::<String>() {
        return Ok(text.into());
    }
    let items = given.try_iter()?.map(|key| item(&key?));
    items.collect::<PyResult<_>>().map(List)
}

/// What `each` makes of the keys and values of a dict.
pub fn entries<T>(
    given: &Bound<'_, PyAny>,
    each: impl Fn(Item, &Bound<'_, PyAny>) -> PyResult<T>,
) -> PyResult<Vec<T>> {
    let pairs = given.call_method0("items")?.try_iter()?;
    let pairs = pairs.map(|pair| pair?.extract::<[Bound<'_, PyAny>; 2]>());
    pairs
        .map(|pair| pair.and_then(|[key, value]| each(item(&key)?, &value)))
        .collect()
}

/// Like [`list`], but a dict gives its variables values.
pub fn literals(given: &Bound<'_, PyAny>) -> PyResult<List> {
    if !given.hasattr("items")? {
        return list(given);
    }
    let literal = |item, value: &Bound<'_, PyAny>| {
        Ok(match item {
            Item::Number(0) => Item::Value(0.to_string(), value.to_string()),
            Item::Number(number) if value.eq(true)? => Item::Number(number),
            Item::Number(number) if value.eq(false)? => Item::Number(number.saturating_neg()),
            Item::Number(number) => Item::Value(number.to_string(), value.to_string()),
            Item::Name(name) => Item::Value(name, value.to_string()),
            _ => {
                return Err(PyTypeError::new_err(
                    "the keys of a dict have to be variables",
                ));
            }
        })
    };
    entries(given, literal).map(List)
}

/// A float stands for the decimal that it shows as.
pub fn weight(amount: &Bound<'_, PyAny>) -> PyResult<Weight> {
    let wrong = || raise(Error::usage(format!("{amount:?} is not a finite number")));
    let fractions = amount.py().import("fractions")?;
    let fraction = match amount.hasattr("denominator")? {
        true => amount.clone(),
        false => (fractions.call_method1("Fraction", (amount.str()?,))).map_err(|_| wrong())?,
    };
    // Python limits the length of a decimal, but not that of a hexadecimal.
    let digits = |part| fraction.getattr(part)?.call_method1("__format__", ("x",));
    let text = format!("{}/{}", digits("numerator")?, digits("denominator")?);
    Weight::from_str_radix(&text, 16).map_err(|_| wrong())
}
