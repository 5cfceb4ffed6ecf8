//! The keys by which Python knows variables, and models as dicts of them.

use nnfc::ir::{Lit, Var, Vars, names};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyDict;

pub type Object<'py> = PyResult<Bound<'py, PyAny>>;

pub fn is_nameless(vars: &Vars, var: Var) -> bool {
    vars.name(var).is_none() && vars.domain_of(var).is_none()
}

/// Its name, `color=red` for a value of a choice, or else its DIMACS number.
pub fn key(py: Python<'_>, vars: &Vars, var: Var) -> PyResult<Py<PyAny>> {
    match is_nameless(vars, var) {
        true => (var.index() + 1).into_py_any(py),
        false => names::key(vars, var).into_py_any(py),
    }
}

/// For each literal, by its index, the key and the value that it has in a dict. All the models of
/// an answer share these objects.
pub struct Keys(Vec<Option<Entry>>);

struct Entry {
    pair: [Py<PyAny>; 2],
    /// Whether it only says that a choice does not take some value.
    rules_out: bool,
}

impl Keys {
    pub fn new(py: Python<'_>, vars: &Vars) -> PyResult<Self> {
        let mut entries = Vec::from_iter((0..2 * vars.len()).map(|_| None));
        for (var, holds) in vars.visible().flat_map(|var| [(var, true), (var, false)]) {
            let pair = match vars.domain_of(var) {
                Some(domain) if holds => {
                    let value = &domain.values()[domain.position(var)];
                    [domain.name().into_py_any(py)?, value.into_py_any(py)?]
                }
                _ => [key(py, vars, var)?, holds.into_py_any(py)?],
            };
            let rules_out = !holds && vars.domain_of(var).is_some();
            entries[var.lit(holds).index()] = Some(Entry { pair, rules_out });
        }
        Ok(Self(entries))
    }

    /// A choice maps to its one value.
    pub fn model<'py>(&self, py: Python<'py>, lits: impl Iterator<Item = Lit>) -> Object<'py> {
        self.forced(py, lits.filter(|&lit| !self.entry(lit).rules_out))
    }

    /// A value that a choice cannot take maps to False.
    pub fn forced<'py>(&self, py: Python<'py>, lits: impl Iterator<Item = Lit>) -> Object<'py> {
        let dict = PyDict::new(py);
        for [key, value] in lits.map(|lit| &self.entry(lit).pair) {
            dict.set_item(key, value)?;
        }
        Ok(dict.into_any())
    }

    fn entry(&self, lit: Lit) -> &Entry {
        (self.0[lit.index()].as_ref()).expect("answers have only visible variables")
    }
}
