//! From the name of a question and its keywords to a request.

use std::time::Duration;

use nnfc::ir::{Weight, names};
use nnfc::passes::classic::{Criterion, Strategy};
use nnfc::passes::{cover, query::EstimateOptions};
use nnfc::request::{Amounts, Check, Cutsets, Diagnose, Item, Method, Prove, Sat, Sense, Survey};
use nnfc::{Error, Input, Question, Request};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::PyDict;

use crate::answers::raise;
use crate::lists::{entries, list, literals, weight};
use crate::values::Formula;

const METHODS: &[(&str, Method)] = &[
    ("cdcl", Method::Cdcl),
    ("dpll", Method::Dpll),
    ("dpfs", Method::Dpfs),
];
const SENSES: &[(&str, Sense)] = &[
    ("cardinality", Sense::Cardinality),
    ("subset", Sense::Subset),
];

/// Those that are not `None`. A call gives few and a request asks for many, so they are read once.
pub struct Keywords<'py>(Vec<(PyBackedStr, Bound<'py, PyAny>)>);

fn numbers(given: &Bound<'_, PyAny>) -> PyResult<Vec<(Item, Weight)>> {
    entries(given, |item, amount| Ok((item, weight(amount)?)))
}

/// A dict, or the path of a table.
fn amounts(given: &Bound<'_, PyAny>) -> PyResult<Amounts> {
    match given.hasattr("items")? {
        true => numbers(given).map(Amounts::List),
        false => given.extract().map(Amounts::Table),
    }
}

impl<'py> Keywords<'py> {
    pub fn new(dict: &Bound<'py, PyDict>) -> PyResult<Self> {
        let given = dict.iter().filter(|(_, value)| !value.is_none());
        let named = given.map(|(key, value)| Ok((key.extract()?, value)));
        named.collect::<PyResult<_>>().map(Self)
    }

    /// What `convert` makes of a keyword.
    pub fn with<T>(
        &self,
        key: &str,
        convert: fn(&Bound<'py, PyAny>) -> PyResult<T>,
    ) -> PyResult<Option<T>> {
        let given = self.0.iter().find(|given| *given.0 == *key);
        given.map(|given| convert(&given.1)).transpose()
    }

    pub fn get<T: FromPyObjectOwned<'py>>(&self, key: &str) -> PyResult<Option<T>> {
        self.with(key, |it| it.extract().map_err(Into::into))
    }

    pub fn or<T: FromPyObjectOwned<'py>>(&self, key: &str, default: T) -> PyResult<T> {
        Ok(self.get(key)?.unwrap_or(default))
    }

    fn one_of<T: Copy>(&self, key: &str, choices: &[(&str, T)]) -> PyResult<Option<T>> {
        let unknown = |name: &str| raise(names::unknown(key, name, choices.iter().map(|it| it.0)));
        let find = |name: String| match choices.iter().find(|choice| choice.0 == name) {
            Some(choice) => Ok(choice.1),
            None => Err(unknown(&name)),
        };
        self.get(key)?.map(find).transpose()
    }

    pub fn seconds(&self, key: &str) -> PyResult<Option<Duration>> {
        let time = self.get(key)?.map(Duration::try_from_secs_f64).transpose();
        time.map_err(|_| raise(Error::usage(format!("{key} has to be a number of seconds"))))
    }

    fn question(&self, name: &str) -> PyResult<Question> {
        let (goal, trace) = (self.get("goal")?, self.get("trace")?);
        let other = self.get::<Formula>("other")?.map(|it| Input::from(it.0));
        let (all, count_time) = (true, self.seconds("count_time")?);
        let survey = Survey { all, count_time };
        let each = |all: &Bound<'_, PyAny>| all.try_iter()?.map(|it| literals(&it?)).collect();
        Ok(match name {
            "count" => Question::Count,
            "models" => Question::Models,
            "mcard" => Question::Mcard,
            "backbone" => Question::Backbone,
            "pieces" => Question::Pieces,
            "importance" => Question::Importance,
            "cutsets" => Question::Cutsets(Cutsets {
                count: false,
                by_order: self.or("by_order", false)?,
                max_order: self.get("max_order")?,
            }),
            "analyze" => Question::Analyze(survey),
            "marginals" => Question::Marginals {
                probability: self.or("probability", false)?,
            },
            "sample" => Question::Sample {
                samples: self.or("n", 1)?,
            },
            "entails" => Question::Entails {
                goal: goal.unwrap_or_default(),
            },
            "explain" => Question::Explain {
                goal,
                repair: self.or("repair", false)?,
            },
            "diff" => Question::Diff {
                new: other.expect("the package gives a new version"),
                survey,
            },
            "best" => Question::Best {
                costs: self.with("costs", amounts)?,
                costs_from: self.get("costs_from")?,
            },
            "estimate" => Question::Estimate {
                rounds: self.get("rounds")?,
                confidence: self.or("confidence", EstimateOptions::default().confidence)?,
            },
            "cover" => Question::Cover {
                strength: self.or("t", cover::CoverOptions::default().strength)?,
                effort: self.or("effort", cover::CoverOptions::default().effort)?,
            },
            "check" => Question::Check(Check {
                against: other,
                require: self
                    .get("require")?
                    .map_or(Check::default().require, |it| vec![it]),
                conflicts: self.or("conflicts", Check::default().conflicts)?,
            }),
            "sat" => Question::Sat(Sat {
                method: self.one_of("method", METHODS)?.unwrap_or_default(),
                heuristic: self.one_of("heuristic", &Vec::from_iter(Criterion::all()))?,
                trace,
            }),
            "prove" => Question::Prove(Prove {
                goal,
                valid: self.or("valid", false)?,
                closure: self.or("closure", false)?,
                strategy: self.one_of("strategy", Strategy::ALL)?.unwrap_or_default(),
                resolvents: self.or("resolvents", Prove::default().resolvents)?,
                trace,
            }),
            "diagnose" => Question::Diagnose(Diagnose {
                observe: self.with("observe", each)?.unwrap_or_default(),
                observations: Vec::from_iter(self.get("observations")?),
                minimal: self.one_of("minimal", SENSES)?.unwrap_or_default(),
                components: Vec::from_iter(self.with("components", list)?),
                healthy: Vec::from_iter(self.with("healthy", list)?),
                priors: self.with("priors", amounts)?,
                count: self.or("count", false)?,
                test: self.with("test", list)?,
                output: self.get("output")?,
            }),
            _ => unreachable!("the package has no question `{name}`"),
        })
    }

    pub fn request(&self, question: &str) -> PyResult<Request> {
        let mut request = Request::from(self.question(question)?);
        request.assume = self.with("assume", literals)?.unwrap_or_default();
        (request.one_off, request.exact) = (self.or("one_off", false)?, self.or("exact", false)?);
        (request.passes, request.only) = (self.get("passes")?, self.with("only", list)?);
        (request.limit, request.sample_seed) = (self.get("limit")?, self.get("sample_seed")?);
        request.condition = self.get("where")?;
        request.likelihood = self.with("likelihood", numbers)?.unwrap_or_default();
        match self.with("evidence", |it| it.hasattr("items"))? {
            Some(true) => request
                .assume
                .0
                .extend(self.with("evidence", literals)?.unwrap_or_default().0),
            _ => request.evidence = self.get("evidence")?,
        }
        Ok(request)
    }
}
