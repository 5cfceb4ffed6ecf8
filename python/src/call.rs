//! One call into the library: its limits, its messages, and Ctrl-C.

use std::cell::RefCell;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use nnfc::ir::Watch;
use nnfc::{Answer, Error, Event, Format, Input, Question, Reading, Session, Settings, Target};
use numpy::{PyReadonlyArray2, PyReadwriteArray1, PyReadwriteArray2};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::answers::{Translator, decimal, raise};
use crate::models::Models;
use crate::values::{Expression, Formula};
use crate::{fork, requests};

/// How often a call looks for signals, and how often it reports progress.
pub const PULSE: Duration = Duration::from_millis(50);

/// The warnings and the notes of a call. A warning is marked true.
pub type Messages = Vec<(bool, String)>;

/// What some work has led to, and why that is unfinished if it is.
type Outcome<T> = (T, Option<String>);

#[pyclass(frozen, module = "nnfc._native")]
pub struct Call {
    settings: Settings,
    progress: Option<Arc<Py<PyAny>>>,
}

/// What a call works on: a formula, or the bytes of a stored one for this call alone.
#[derive(FromPyObject)]
enum Source<'py> {
    Value(Formula),
    Stored(Bound<'py, PyBytes>),
}

impl From<Source<'_>> for Input {
    fn from(source: Source<'_>) -> Self {
        match source {
            Source::Value(formula) => formula.0.into(),
            Source::Stored(bytes) => Self::Bytes(
                "circuit".into(),
                bytes.as_bytes().into(),
                Reading::default(),
            ),
        }
    }
}

/// Runs `work` in a session, and collects its messages.
pub fn in_session<T>(
    settings: Settings,
    mut progress: impl FnMut(&nnfc::passes::Progress<'_>) + 'static,
    work: impl FnOnce(&Session) -> T,
) -> (T, Messages) {
    let (mut session, messages) = (Session::default(), Rc::new(RefCell::new(Messages::new())));
    let kept = Rc::clone(&messages);
    session.settings = settings;
    session.listen(move |event| match event {
        Event::Warning(text) => kept.borrow_mut().push((true, text.to_owned())),
        Event::Note(text) | Event::Report(text) => kept.borrow_mut().push((false, text.to_owned())),
        Event::Progress(state) => progress(state),
        _ => {}
    });
    (work(&session), messages.take())
}

pub fn tell(py: Python<'_>, messages: Messages) -> PyResult<()> {
    if !messages.is_empty() {
        py.import("nnfc._errors")?
            .call_method1("tell", (messages,))?;
    }
    Ok(())
}

fn format_of(name: Option<&str>) -> PyResult<Option<Format>> {
    name.map(str::parse).transpose().map_err(raise)
}

impl Call {
    fn run<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Session) -> nnfc::Result<T> + Send,
    ) -> PyResult<T> {
        let (result, messages) = self.run_quietly(py, work)?;
        tell(py, messages)?;
        result.map_err(raise)
    }

    /// Runs `work` without the interpreter lock. Python handles signals only when it is asked to,
    /// so the library's look at its limits does that.
    fn run_quietly<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Session) -> T + Send,
    ) -> PyResult<(T, Messages)> {
        let raised = Arc::new(Mutex::new((Instant::now(), None)));
        let (state, caller) = (Arc::clone(&raised), std::thread::current().id());
        let mut settings = self.settings.clone();
        settings.watch = Some(Watch::new(move || {
            let (looked, error) = &mut *state.lock().unwrap_or_else(PoisonError::into_inner);
            if error.is_none() && looked.elapsed() > PULSE && std::thread::current().id() == caller
            {
                (*error, *looked) = (
                    Python::attach(|py| py.check_signals().err()),
                    Instant::now(),
                );
            }
            error.is_some()
        }));
        let (state, callback, mut shown) =
            (Arc::clone(&raised), self.progress.clone(), Instant::now());
        let progress = move |it: &nnfc::passes::Progress<'_>| {
            if let Some(callback) = callback.as_ref().filter(|_| shown.elapsed() > PULSE) {
                shown = Instant::now();
                if let Err(error) =
                    Python::attach(|py| callback.call1(py, (it.task, it.fraction)).map(drop))
                {
                    state.lock().unwrap_or_else(PoisonError::into_inner).1 = Some(error);
                }
            }
        };
        let done = fork::detach(py, || in_session(settings, progress, work));
        let error = raised
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .1
            .take();
        error.map_or(Ok(done), Err)
    }
}

#[pymethods]
impl Call {
    #[new]
    #[pyo3(signature = (*, time_limit=None, memory_limit=None, threads=None, seed=None, report=None, progress=None))]
    fn new(
        time_limit: Option<f64>,
        memory_limit: Option<usize>,
        threads: Option<usize>,
        seed: Option<u64>,
        report: Option<PathBuf>,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<Self> {
        let time = time_limit.map(Duration::try_from_secs_f64).transpose();
        let mut settings = Settings::default();
        settings.time_limit =
            time.map_err(|_| raise(Error::usage("time_limit has to be a number of seconds")))?;
        settings.memory_limit = memory_limit.map(|megabytes| megabytes.saturating_mul(1 << 20));
        (settings.threads, settings.seed, settings.report) = (threads, seed, report);
        let progress = progress.map(Arc::new);
        Ok(Self { settings, progress })
    }

    fn read(
        &self,
        py: Python<'_>,
        path: PathBuf,
        content: Option<&[u8]>,
        format: Option<&str>,
        how: (Option<usize>, bool, bool),
    ) -> PyResult<Formula> {
        let mut reading = Reading::default();
        reading.format = format_of(format)?;
        (reading.vars, reading.faults, reading.trust_deterministic) = how;
        let input = match content {
            Some(bytes) => Input::Bytes(path.display().to_string(), bytes.into(), reading),
            None => Input::File(path, reading),
        };
        self.run(py, |session| session.read(input).map(Formula))
    }

    fn build(&self, py: Python<'_>, expression: Expression) -> PyResult<Formula> {
        self.run(py, |session| session.build(&expression.0).map(Formula))
    }

    fn apply(
        &self,
        py: Python<'_>,
        source: Source<'_>,
        passes: Option<&str>,
    ) -> PyResult<Outcome<Formula>> {
        let input = Input::from(source);
        let done = self.run(py, |session| match passes {
            Some(passes) => session.run(input, passes),
            None => session.compile(input),
        })?;
        Ok((
            Formula(done.formula),
            done.stopped.map(|stop| stop.to_string()),
        ))
    }

    /// The bytes, unless they go to a file.
    fn write(
        &self,
        py: Python<'_>,
        formula: Formula,
        path: Option<PathBuf>,
        format: Option<&str>,
    ) -> PyResult<Vec<u8>> {
        let format = format_of(format)?;
        self.run(py, |session| {
            let (target, mut bytes) = (
                Target::file(path.unwrap_or("-".into()), format)?,
                Vec::new(),
            );
            session.write(&formula.0, &target, &mut bytes)?;
            Ok(bytes)
        })
    }

    fn ask<'py>(
        &self,
        formula: &Formula,
        question: &str,
        options: &Bound<'py, PyDict>,
    ) -> PyResult<Outcome<Bound<'py, PyAny>>> {
        let (py, request) = (options.py(), requests::request(question, options)?);
        let reply = self.run(py, |session| session.ask(&formula.0, &request))?;
        let other = match &request.question {
            Question::Diff(Input::Formula(new), _) => Some(new.vars()),
            _ => None,
        };
        let (vars, exact) = (formula.0.vars(), request.exact);
        let answer = Translator {
            py,
            vars,
            other,
            exact,
        }
        .answer(&reply.answer)?;
        Ok((answer, reply.stopped.map(|stop| stop.to_string())))
    }

    /// What the count of a job lies between, if that is known.
    /// A job warns of nothing, since its stop need not be the end.
    fn count_job<'py>(
        &self,
        py: Python<'py>,
        job: &Formula,
        exact: bool,
    ) -> PyResult<Outcome<Option<[Bound<'py, PyAny>; 2]>>> {
        let (reply, _) = self.run_quietly(py, |session| session.count_job(&job.0, exact))?;
        let reply = reply.map_err(raise)?;
        let number = |number| decimal(py, number, u32::MAX);
        let bounds = match &reply.answer {
            Answer::Count { count, .. } => Some([number(count)?, number(count)?]),
            Answer::Bounds { low, high, .. } => Some([number(low)?, number(high)?]),
            _ => None,
        };
        Ok((bounds, reply.stopped.map(|stop| stop.to_string())))
    }

    fn models(&self, formula: Formula, options: &Bound<'_, PyDict>) -> PyResult<Models> {
        let (py, request) = (options.py(), requests::request("models", options)?);
        // A copy, since the caller may ask other things of the formula meanwhile.
        let own = fork::detach(py, || formula.0.compiled_so_far().detached());
        Models::start(py, own, request, self.settings.clone())
    }

    fn split(&self, py: Python<'_>, formula: Formula, count: usize) -> PyResult<Vec<Formula>> {
        let jobs = self.run(py, |session| session.split(&formula.0, count))?;
        Ok(jobs.into_iter().map(Formula).collect())
    }

    fn merge(&self, py: Python<'_>, whole: Formula, jobs: Vec<Formula>) -> PyResult<Formula> {
        let jobs = Vec::from_iter(jobs.into_iter().map(|job| job.0));
        self.run(py, |session| session.merge(&whole.0, &jobs).map(Formula))
    }

    fn log_probabilities(
        &self,
        py: Python<'_>,
        formula: Formula,
        probabilities: PyReadonlyArray2<'_, f64>,
        mut logs: PyReadwriteArray1<'_, f64>,
        mut gradient: Option<PyReadwriteArray2<'_, f64>>,
    ) -> PyResult<()> {
        let (probabilities, logs) = (probabilities.as_slice()?, logs.as_slice_mut()?);
        let gradient = gradient.as_mut().map(|it| it.as_slice_mut()).transpose()?;
        self.run(py, |session| {
            session.query(&formula.0, |query| {
                query.log_probabilities(probabilities, logs, gradient)
            })
        })
    }
}
