//! From the name of a question and its keywords to a request.

use std::path::PathBuf;
use std::time::Duration;

use nnfc::ir::names;
use nnfc::passes::classic::Criterion;
use nnfc::passes::cover;
use nnfc::passes::diagnosis::Minimal;
use nnfc::passes::query::EstimateOptions;
use nnfc::request::{Amounts, Check, Diagnose, Method, Sat, Survey};
use nnfc::{Error, Question, Request};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::answers::raise;
use crate::lists::{entries, list, literals, weight};
use crate::values::Formula;

struct Options<'a, 'py>(&'a Bound<'py, PyDict>);

impl<'py> Options<'_, 'py> {
    /// A keyword that is `None` counts as absent.
    fn get<T: FromPyObjectOwned<'py>>(&self, key: &str) -> PyResult<Option<T>> {
        let value = self.0.get_item(key)?.filter(|value| !value.is_none());
        value.map(|it| it.extract().map_err(Into::into)).transpose()
    }

    /// Leaves `place` at its default if the keyword is absent.
    fn set<T: FromPyObjectOwned<'py>>(&self, key: &str, place: &mut T) -> PyResult<()> {
        if let Some(value) = self.get(key)? {
            *place = value;
        }
        Ok(())
    }

    fn one_of<T: Copy>(&self, key: &str, choices: &[(&str, T)]) -> PyResult<Option<T>> {
        let find = |name: String| match choices.iter().find(|choice| choice.0 == name) {
            Some(choice) => Ok(choice.1),
            None => Err(raise(names::unknown(
                key,
                &name,
                choices.iter().map(|it| it.0),
            ))),
        };
        self.get(key)?.map(find).transpose()
    }

    /// What `convert` makes of a keyword.
    fn with<T>(
        &self,
        key: &str,
        convert: impl FnOnce(&Bound<'py, PyAny>) -> PyResult<T>,
    ) -> PyResult<Option<T>> {
        self.get(key)?.as_ref().map(convert).transpose()
    }

    /// A dict, or the path of a table.
    fn amounts(&self, key: &str) -> PyResult<Option<Amounts>> {
        self.with(key, |given| match given.hasattr("items")? {
            true => entries(given, |item, amount| Ok((item, weight(amount)?))).map(Amounts::List),
            false => given.extract().map(Amounts::Table),
        })
    }

    fn survey(&self) -> PyResult<Survey> {
        let mut survey = Survey::default();
        if let Some(seconds) = self.get("count_time")? {
            let wrong = |_| raise(Error::usage("count_time has to be a number of seconds"));
            survey.count_time = Duration::try_from_secs_f64(seconds).map_err(wrong)?;
        }
        Ok(survey)
    }

    fn diagnose(&self) -> PyResult<Diagnose> {
        let mut it = Diagnose::default();
        let each = |all: &Bound<'_, PyAny>| all.try_iter()?.map(|it| literals(&it?)).collect();
        it.observe = self.with("observe", each)?.unwrap_or_default();
        it.observations.extend(self.get::<PathBuf>("observations")?);
        it.components.extend(self.with("components", list)?);
        it.healthy.extend(self.with("healthy", list)?);
        self.set("count", &mut it.count)?;
        (it.priors, it.test, it.drawing) = (
            self.amounts("priors")?,
            self.with("test", list)?,
            self.get("output")?,
        );
        let senses = [
            ("cardinality", Minimal::Cardinality),
            ("subset", Minimal::Subset),
        ];
        it.minimal = self.one_of("minimal", &senses)?.unwrap_or_default();
        Ok(it)
    }

    fn question(&self, name: &str) -> PyResult<Question> {
        let other = || Ok::<_, PyErr>(self.get::<Formula>("other")?.map(|it| it.0.into()));
        Ok(match name {
            "count" => Question::Count,
            "models" => Question::Models,
            "mcard" => Question::Mcard,
            "marginals" => Question::Marginals,
            "probabilities" => Question::Probabilities,
            "backbone" => Question::Backbone,
            "pieces" => Question::Pieces,
            "repair" => Question::Repair,
            "sample" => Question::Sample(self.get("n")?.unwrap_or(1)),
            "entails" => Question::Entails(self.get("goal")?.unwrap_or_default()),
            "explain" => Question::Explain(self.get("goal")?),
            "analyze" => Question::Analyze(self.survey()?),
            "diagnose" => Question::Diagnose(self.diagnose()?),
            "diff" => match other()? {
                Some(new) => Question::Diff(new, self.survey()?),
                None => return Err(raise(Error::usage("diff needs a new version"))),
            },
            "best" => match (self.amounts("costs")?, self.get("costs_from")?) {
                (Some(_), Some(_)) => {
                    return Err(raise(Error::usage("give costs or costs_from, not both")));
                }
                (Some(costs), _) => Question::Cheapest(costs),
                (_, Some(attribute)) => Question::CheapestBy(attribute),
                _ => Question::Best,
            },
            "estimate" => {
                let mut it = EstimateOptions::default();
                it.rounds = self.get("rounds")?;
                self.set("confidence", &mut it.confidence)?;
                Question::Estimate(it)
            }
            "cover" => {
                let mut it = cover::CoverOptions::default();
                self.set("t", &mut it.strength)?;
                self.set("effort", &mut it.effort)?;
                Question::Cover(it)
            }
            "check" => {
                let mut it = Check::default();
                it.against = other()?;
                self.set("require", &mut it.require)?;
                self.set("conflicts", &mut it.conflicts)?;
                Question::Check(it)
            }
            "sat" => {
                let methods = [
                    ("cdcl", Method::Cdcl),
                    ("dpll", Method::Dpll),
                    ("dpfs", Method::Dpfs),
                ];
                let mut it = Sat::default();
                it.method = self.one_of("method", &methods)?.unwrap_or_default();
                it.heuristic = self.one_of("heuristic", &Vec::from_iter(Criterion::all()))?;
                it.trace = self.get("trace")?;
                Question::Sat(it)
            }
            "prove" => {
                let mut it = nnfc::request::Prove::default();
                (it.goal, it.trace) = (self.get("goal")?, self.get("trace")?);
                self.set("valid", &mut it.valid)?;
                self.set("closure", &mut it.closure)?;
                let strategy = self.one_of("strategy", nnfc::passes::classic::Strategy::ALL)?;
                it.options.strategy = strategy.unwrap_or(it.options.strategy);
                self.set("resolvents", &mut it.options.limit)?;
                Question::Prove(it)
            }
            _ => return Err(raise(Error::usage(format!("unknown question `{name}`")))),
        })
    }
}

pub fn request(question: &str, options: &Bound<'_, PyDict>) -> PyResult<Request> {
    let options = Options(options);
    let mut request = Request::from(options.question(question)?);
    request.assume = options.with("assume", literals)?.unwrap_or_default();
    options.set("one_off", &mut request.one_off)?;
    options.set("exact", &mut request.exact)?;
    (request.passes, request.only) = (options.get("passes")?, options.with("only", list)?);
    (request.limit, request.sample_seed) = (options.get("limit")?, options.get("sample_seed")?);
    Ok(request)
}
