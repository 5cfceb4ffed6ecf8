//! One call into the library: its limits, its messages, and Ctrl-C.

use std::cell::{OnceCell, RefCell};
use std::panic::AssertUnwindSafe;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use nnfc::ir::{Stop, Watch};
use nnfc::{Answer, Compare, Event, Format, Input, ReadOptions, Session, Settings, Target};
use numpy::{PyReadonlyArray2, PyReadwriteArray1, PyReadwriteArray2};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyDict;

use crate::answers::{Translator, decimal, raise};
use crate::fork;
use crate::lists::weight;
use crate::models::Models;
use crate::requests::Keywords;
use crate::values::{Expression, Formula};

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

fn outcome<T>(value: T, stopped: Option<Stop>) -> PyResult<Outcome<T>> {
    Ok((value, stopped.map(|stop| stop.to_string())))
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

/// Whether a pulse has passed since the `last` time that one had.
fn is_due(last: &mut Instant) -> bool {
    let is_due = last.elapsed() > PULSE;
    if is_due {
        *last = Instant::now();
    }
    is_due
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
        let raised = Arc::new(AssertUnwindSafe(OnceLock::new()));
        let (error, caller) = (Arc::clone(&raised), std::thread::current().id());
        let (mut settings, looked) = (self.settings.clone(), Mutex::new(Instant::now()));
        settings.watch = Some(Watch::new(move || {
            if error.get().is_none()
                && std::thread::current().id() == caller
                && looked.lock().is_ok_and(|mut last| is_due(&mut last))
                && let Err(signal) = Python::attach(|py| py.check_signals())
            {
                let _ = error.set(signal);
            }
            error.get().is_some()
        }));
        let (error, show, mut shown) = (Arc::clone(&raised), self.progress.clone(), Instant::now());
        let progress = move |it: &nnfc::passes::Progress<'_>| {
            if let Some(show) = show.as_ref().filter(|_| is_due(&mut shown))
                && let Err(failure) = Python::attach(|py| show.call1(py, (it.task, it.fraction)))
            {
                let _ = error.set(failure);
            }
        };
        let done = fork::detach(py, || in_session(settings, progress, work));
        (raised.get()).map_or(Ok(done), |error| Err(error.clone_ref(py)))
    }
}

#[pymethods]
impl Call {
    #[new]
    #[pyo3(signature = (**keywords))]
    fn new(py: Python<'_>, keywords: Option<Bound<'_, PyDict>>) -> PyResult<Self> {
        let keywords = keywords.unwrap_or_else(|| PyDict::new(py));
        let (given, mut settings) = (Keywords::new(&keywords)?, Settings::default());
        let megabytes = given.get::<usize>("memory_limit")?;
        settings.memory_limit = megabytes.map(|it| it.saturating_mul(1 << 20));
        (settings.time_limit, settings.report) =
            (given.seconds("time_limit")?, given.get("report")?);
        (settings.threads, settings.seed) = (given.get("threads")?, given.get("seed")?);
        settings.stats_file = given.get("stats_file")?;
        settings.certify = given.get("certify")?;
        let progress = given.get("progress")?.map(Arc::new);
        Ok(Self { settings, progress })
    }

    /// Reads the file at `path`, or the `content` of one that is called so.
    fn read(&self, path: PathBuf, options: &Bound<'_, PyDict>) -> PyResult<Formula> {
        let (py, given, mut reading) = (
            options.py(),
            Keywords::new(options)?,
            ReadOptions::default(),
        );
        reading.format = format_of(given.get::<String>("format")?.as_deref())?;
        (reading.vars, reading.faults) = (given.get("variables")?, given.or("faults", false)?);
        reading.trust_deterministic = given.or("trust_deterministic", false)?;
        (reading.top, reading.with) = (given.get("top")?, given.or("with", Vec::new())?);
        reading.mission_time = given.with("mission_time", weight)?;
        let input = match given.get::<PyBackedBytes>("content")? {
            Some(bytes) => Input::Bytes(path.display().to_string(), (*bytes).into(), reading),
            None => Input::File(path, reading),
        };
        self.run(py, |session| session.read(input).map(Formula))
    }

    fn build(&self, py: Python<'_>, expression: Expression) -> PyResult<Formula> {
        self.run(py, |session| session.build(&expression.0).map(Formula))
    }

    /// Runs `passes` on a formula, or on the bytes of a stored one, whose reading is then a stage.
    fn apply(&self, source: &Bound<'_, PyAny>, passes: Option<&str>) -> PyResult<Outcome<Formula>> {
        let input = match source.extract::<&[u8]>() {
            Ok(bytes) => Input::Bytes("circuit".into(), bytes.into(), ReadOptions::default()),
            Err(_) => source.extract::<Formula>()?.0.into(),
        };
        let done = self.run(source.py(), |session| match passes {
            Some(passes) => session.run(input, passes),
            None => session.compile(input),
        })?;
        outcome(Formula(done.formula), done.stopped)
    }

    /// The bytes, unless they go to a file.
    fn write(
        &self,
        py: Python<'_>,
        formula: Formula,
        path: Option<PathBuf>,
        format: Option<&str>,
    ) -> PyResult<Vec<u8>> {
        let (path, format) = (path.unwrap_or("-".into()), format_of(format)?);
        self.run(py, |session| {
            let (target, mut bytes) = (Target::file(path, format)?, Vec::new());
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
        let (py, request) = (options.py(), &Keywords::new(options)?.request(question)?);
        let reply = self.run(py, |session| session.ask(&formula.0, request))?;
        let (vars, keys) = (formula.0.vars(), OnceCell::new());
        let translator = Translator {
            py,
            vars,
            keys,
            request,
        };
        outcome(translator.answer(&reply.answer)?, reply.stopped)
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
            Answer::Count { count } => Some([number(count)?, number(count)?]),
            Answer::Bounds { low, high } => Some([number(low)?, number(high)?]),
            _ => None,
        };
        outcome(bounds, reply.stopped)
    }

    fn models(&self, formula: Formula, options: &Bound<'_, PyDict>) -> PyResult<Models> {
        let (py, request) = (options.py(), Keywords::new(options)?.request("models")?);
        // A copy, since the caller may ask other things of the formula meanwhile.
        let own = fork::detach(py, || formula.0.compiled_so_far().detached());
        Models::start(py, own, request, self.settings.clone())
    }

    /// The JSON of a comparison.
    fn compare(
        &self,
        py: Python<'_>,
        files: Vec<PathBuf>,
        passes: Vec<String>,
        plot: Option<PathBuf>,
    ) -> PyResult<String> {
        let options = &Compare {
            files,
            passes,
            plot,
        };
        let comparison = self.run(py, |session| session.compare(options, |_| Ok(())))?;
        Ok(serde_json::to_string(&comparison).map_err(std::io::Error::from)?)
    }

    fn split(&self, py: Python<'_>, formula: Formula, count: usize) -> PyResult<Vec<Formula>> {
        let jobs = self.run(py, |session| session.split(&formula.0, count))?;
        Ok(jobs.into_iter().map(Formula).collect())
    }

    fn merge(&self, py: Python<'_>, whole: Formula, jobs: Vec<PyBackedBytes>) -> PyResult<Formula> {
        let stored = |job: PyBackedBytes| {
            Input::Bytes("a job".into(), job[..].into(), ReadOptions::default())
        };
        let jobs = Vec::from_iter(jobs.into_iter().map(stored));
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
        let (given, logs) = (probabilities.as_slice()?, logs.as_slice_mut()?);
        let gradient = gradient.as_mut().map(|it| it.as_slice_mut()).transpose()?;
        self.run(py, |session| {
            session.query(&formula.0, |it| it.log_probabilities(given, logs, gradient))
        })
    }
}
