//! The keys by which Python knows variables, and models as dicts of them.

use nnfc::ir::{Lit, Var, Vars, names};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyInt, PyString};

pub type Object<'py> = PyResult<Bound<'py, PyAny>>;

pub fn is_nameless(vars: &Vars, var: Var) -> bool {
    vars.name(var).is_none() && vars.domain_of(var).is_none()
}

/// Its name, `color=red` for a value of a choice, or else its DIMACS number.
pub fn key<'py>(py: Python<'py>, vars: &Vars, var: Var) -> Bound<'py, PyAny> {
    match is_nameless(vars, var) {
        true => PyInt::new(py, var.index() + 1).into_any(),
        false => PyString::new(py, &names::key(vars, var)).into_any(),
    }
}

/// For each literal that answers show, by its index, the key and the value that it has in a dict. All the
/// models of an answer share these objects.
pub struct Keys(Vec<Option<[Py<PyAny>; 2]>>);

impl Keys {
    /// A choice maps to the value that it takes, and a value that it cannot take to False.
    pub fn new(py: Python<'_>, vars: &Vars) -> Self {
        let mut entries = Vec::from_iter((0..2 * vars.len()).map(|_| None));
        let text = |text| PyString::new(py, text).into_any();
        let truth = |holds| PyBool::new(py, holds).to_owned().into_any();
        for (var, holds) in vars.shown().flat_map(|var| [(var, true), (var, false)]) {
            let pair = match vars.domain_of(var).filter(|_| holds) {
                Some(it) => [text(it.name()), text(&it.values()[it.position(var)])],
                None => [key(py, vars, var), truth(holds)],
            };
            entries[var.lit(holds).index()] = Some(pair.map(Bound::unbind));
        }
        Self(entries)
    }

    pub fn dict<'py>(&self, py: Python<'py>, lits: impl Iterator<Item = Lit>) -> Object<'py> {
        let dict = PyDict::new(py);
        for [key, value] in lits.flat_map(|lit| &self.0[lit.index()]) {
            dict.set_item(key, value)?;
        }
        Ok(dict.into_any())
    }
}
