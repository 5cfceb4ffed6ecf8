//! Where the events of a call go. Its [`Recorder`] keeps the record of each stage, and draws,
//! reports and verifies the stage if the settings say so. Other events go to the session's listener.

use std::cell::{Cell, RefCell};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use indexmap::IndexMap;
use indexmap::map::Entry;
use nnfc_ir::drawing::Drawing;
use nnfc_ir::drawing::circuit::{Numbers, View};
use nnfc_ir::{Circuit, Dag, Error, Limits, Result};
use nnfc_passes::{Event, Observer, Record, Stage};

use super::dump::Dumps;
use super::report::{Card, Report};
use super::settings::Settings;
use super::stats;
use crate::files::{self, Inputs};

type Listener = Box<dyn FnMut(Event<'_>)>;

/// What the calls of one session share.
#[derive(Default)]
pub(crate) struct SessionState {
    pub listener: RefCell<Option<Listener>>,
    pub inputs: Inputs,
    /// What the nodes are called in every stage that is shown.
    numbers: RefCell<Numbers>,
    dumps: RefCell<Dumps>,
    reports: RefCell<IndexMap<PathBuf, Report>>,
    /// The records for each file that is to hold them.
    stats: RefCell<IndexMap<PathBuf, Vec<Record>>>,
    holding: Cell<bool>,
}

impl SessionState {
    pub fn tell(&self, event: Event<'_>) {
        if let Some(listener) = &mut *self.listener.borrow_mut() {
            listener(event);
        }
    }

    /// The bytes of a file.
    pub fn read(&self, path: &Path, limits: &Limits) -> Result<Vec<u8>> {
        self.inputs.protect(path);
        self.tell(Event::Waiting(true));
        let bytes = files::read(path, limits);
        self.tell(Event::Waiting(false));
        bytes
    }

    /// Writes a drawing.
    pub fn draw(&self, path: &Path, drawing: &Drawing) -> Result<()> {
        self.inputs.check(path)?;
        files::draw(path, drawing)
    }

    fn with_report<T>(
        &self,
        path: &Path,
        work: impl FnOnce(&mut Report) -> Result<T>,
    ) -> Result<T> {
        work(match self.reports.borrow_mut().entry(path.to_owned()) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => {
                self.inputs.check(path)?;
                place.insert(Report::new(path)?)
            }
        })
    }

    /// Writes the reports and the records at the end of a call under these `settings`, whatever its
    /// `outcome`. An error of the call itself comes first, unless it was only stopped.
    pub fn conclude<T>(&self, settings: &Settings, outcome: Result<T>) -> Result<T> {
        if let (Some(path), Err(error)) = (&settings.report, &outcome)
            && !files::is_closed_pipe(error)
        {
            // If the report cannot be made either, the first error is still the one to tell.
            let _ = self.with_report(path, |it| it.add_trouble(Card::new("end").failed(error)));
        }
        let (mut reports, stats) = (self.reports.borrow_mut(), self.stats.borrow());
        if reports.is_empty() && stats.is_empty() {
            return outcome;
        }
        let held = self.hold(true);
        let written = (reports.values_mut().try_for_each(Report::publish)).and(
            (stats.iter())
                .try_for_each(|(path, records)| stats::write(path, records, &self.inputs)),
        );
        self.hold(held);
        match (outcome, written) {
            (Ok(_) | Err(Error::Stopped(_)), Err(error)) => Err(error),
            (outcome, _) => outcome,
        }
    }

    /// Says whether there is a compilation to lose, and returns what was said before.
    pub fn hold(&self, holding: bool) -> bool {
        let before = self.holding.replace(holding);
        if holding != before {
            self.tell(Event::Holding(holding));
        }
        before
    }
}

/// The observer of a call. The call has a clone of it, which shares the records.
#[derive(Clone)]
pub(crate) struct Recorder {
    pub shared: Rc<SessionState>,
    pub settings: Rc<Settings>,
    pub records: Rc<RefCell<Vec<Record>>>,
    /// Whether a finished compilation is only the way to one answer, and so need not be saved.
    pub transient: bool,
}

impl Recorder {
    /// Works on the report, if there is one.
    pub fn with_report<T: Default>(
        &self,
        work: impl FnOnce(&mut Report) -> Result<T>,
    ) -> Result<T> {
        let path = self.settings.report.as_ref();
        path.map_or(Ok(T::default()), |path| self.shared.with_report(path, work))
    }

    /// Gives the report a `card` that is about a `circuit`, and has not made it.
    pub fn visit(&self, card: Card, dag: &Dag, circuit: &Circuit) -> Result<()> {
        self.with_report(|report| {
            let numbers = &mut self.shared.numbers.borrow_mut();
            report.add(
                card,
                Some(&mut View::of_stage(dag, None, circuit, numbers)),
                false,
            )
        })
    }

    /// Keeps the record of a stage.
    pub fn keep(&self, record: Record) {
        if self.settings.stats {
            self.shared.tell(Event::Stage(&record));
        }
        if let Some(path) = &self.settings.stats_file {
            let mut stats = self.shared.stats.borrow_mut();
            stats.entry(path.clone()).or_default().push(record.clone());
        }
        self.records.borrow_mut().push(record);
    }

    fn show(&self, stage: &Stage<'_>) -> Result<()> {
        let (numbers, output) = (&mut self.shared.numbers.borrow_mut(), stage.output);
        let input = (stage.name != "input").then_some(stage.input);
        let view = &mut View::of_stage(stage.dag, input, output, numbers);
        (self.shared.dumps.borrow_mut()).add(&self.settings, stage.name, view)?;
        let is_same = input.is_some_and(|input| {
            (input.root, input.properties, &input.vars)
                == (output.root, output.properties, &output.vars)
        });
        let card = || Card::new(stage.call).of(stage.record);
        self.with_report(|report| report.add(card(), Some(view), !is_same))
    }
}

impl Observer for Recorder {
    fn event(&mut self, event: Event<'_>) {
        match event {
            Event::Stage(record) => self.keep(record.clone()),
            Event::Holding(holding) => _ = self.shared.hold(holding || !self.transient),
            _ => self.shared.tell(event),
        }
    }

    fn drawing(&mut self, name: &str, drawing: &Drawing) -> Result<()> {
        self.shared.draw(Path::new(name), drawing)
    }

    fn stage(&mut self, stage: &Stage<'_>) -> Result<()> {
        if let (Some(path), "input") = (&self.settings.stats_file, stage.name) {
            stats::check(path, &self.shared.inputs)?;
        }
        if self.settings.shows_stages() {
            self.show(stage)?;
        }
        if !self.settings.verify_each {
            return Ok(());
        }
        // No limits hold: what a stopped pass has left is verified too.
        match nnfc_passes::verify_claims(stage.dag, stage.output, &Limits::default()) {
            Err(Error::Invalid(why)) => Err(Error::Invalid(format!("after {}: {why}", stage.name))),
            verdict => verdict.map(drop),
        }
    }
}
