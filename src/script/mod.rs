//! Scripts: reading, passes, questions and writing, a line each, on a current formula. A
//! [`Script`] first makes a dry run of its [`Program`], so that a late mistake wastes no work.
//!
//! ```
//! use nnfc::script::{Line, Script};
//! use nnfc::{Input, Question, Request, Session};
//!
//! let count = Line::Ask(Box::new(Request::from(Question::Count).into()));
//! let lines = vec![
//!     Line::Read(Input::text("a | b; b => c")),
//!     count.clone(),
//!     Line::Passes("project(a)".into()),
//!     count,
//! ];
//! let mut answers = Vec::new();
//! Script::new(&Session::default()).run(&lines.into(), &mut answers)?;
//! assert_eq!(answers, b"4\n2\n");
//! # Ok::<(), nnfc::Error>(())
//! ```

mod dry_run;
mod line;
mod state;

use std::io::Write;
use std::rc::Rc;

use nnfc_ir::{Error, Limits, Result, Stop};
use nnfc_passes::Step;

pub(crate) use line::locate;
pub use line::{Ask, Line, Program};

use crate::answer::{Answer, Printer};
use crate::files::{self, Target};
use crate::formula::Formula;
use crate::request::{Item, Question, Request, Sat};
use crate::run::{Card, Event, Run, Settings, operands};
use crate::session::{self, Session};
use state::State;

/// A script while it runs. The session's limits count from its start.
pub struct Script<'a> {
    session: &'a Session,
    limits: Limits,
    state: State<Option<Formula>>,
    /// Whether the last list of passes was stopped.
    unfinished: bool,
    /// Whether anything else was.
    unanswered: bool,
}

impl<'a> Script<'a> {
    /// A script with no current formula.
    pub fn new(session: &'a Session) -> Self {
        Self {
            session,
            limits: session.limits(),
            state: State::default(),
            unfinished: false,
            unanswered: false,
        }
    }

    /// Checks `program` as far as it can before any work, and then runs it to its first error.
    /// A stop that belongs to one line is an [`Event`], and the rest goes on.
    pub fn run(&mut self, program: &Program, mut out: impl Write) -> Result<()> {
        let done = self.run_lines(program, &mut out);
        self.session.conclude(done)
    }

    fn run_lines(&mut self, program: &Program, out: &mut dyn Write) -> Result<()> {
        dry_run::check(self.session, &self.state, program, 0)?;
        for (index, (place, line)) in program.lines.iter().enumerate() {
            if matches!(line, Line::Quit) {
                break;
            }
            // If the reader has had enough, later lines may still write files.
            let done = files::unless_closed(self.execute(line, None, out));
            done.map_err(|error| locate(error, place.as_ref()))?;
            // Now that the names and properties are known, there is more to check.
            if matches!(line, Line::Read(_)) {
                dry_run::check(self.session, &self.state, program, index + 1)?;
            }
        }
        Ok(())
    }

    /// Runs the line with this `number` for a server, whose input holds the script. The limits
    /// count afresh, and after any error or stop the next line can follow.
    pub fn serve(&mut self, line: &Line, number: usize, mut out: impl Write) -> Result<()> {
        line.check_served()?;
        self.limits = self.session.limits();
        let done = self.execute(line, Some(number), &mut out);
        self.unanswered |= matches!(done, Err(Error::Stopped(_)));
        self.session.conclude(done)
    }

    /// The current formula. It is an error if no line has read one.
    pub fn current(&self) -> Result<&Formula> {
        let nothing = || Error::usage("there is no circuit yet: begin with `read FILE`");
        self.state.current.as_ref().ok_or_else(nothing)
    }

    /// Writes the current formula, within what is left of the limits.
    pub fn write(&self, target: &Target, mut out: impl Write) -> Result<()> {
        let run = &mut self.begin(&Settings::default());
        session::spare_old_file(self.current()?.origin(), target, run)?;
        session::write(self.current()?, target, &mut out, run)
    }

    /// Whether an answer is incomplete, or the last list of passes is.
    pub fn was_stopped(&self) -> bool {
        self.unfinished || self.unanswered
    }

    fn begin(&self, own: &Settings) -> Run {
        let settings = own.within(&self.session.settings);
        let limits = settings.limit(self.limits.clone());
        Run::new(&self.session.shared, settings, limits, false)
    }

    /// The same for a line with these `passes`, which may name saved formulas.
    fn begin_passes(&self, own: &Settings, passes: Option<&str>) -> Result<Run> {
        let pipeline = self.session.pipeline(passes)?;
        let named = Vec::from_iter(pipeline.steps().iter().filter_map(Step::saved));
        let copy = |(name, formula): (&String, &Option<Formula>)| {
            let formula = formula.as_ref().filter(|_| named.contains(name));
            (name.clone(), formula.map(Formula::detached))
        };
        let (mut run, saved) = (self.begin(own), self.state.saved.iter().map(copy));
        run.context.operands = Some(operands(Rc::clone(&run.shared), saved.collect()));
        Ok(run)
    }

    fn execute(&mut self, line: &Line, served: Option<usize>, out: &mut dyn Write) -> Result<()> {
        let session = self.session;
        match line {
            Line::Read(input) => {
                let run = &mut self.begin(&Settings::default());
                self.state.current = Some(session.read_in(input, run)?);
            }
            Line::Passes(list) => {
                let run = &mut self.begin_passes(&Settings::default(), Some(list))?;
                let result = session.run_in(&self.current()?.into(), Some(list), None, run)?;
                // A later line may store what there is, or go on with it.
                self.unfinished = result.stopped.is_some();
                if let Some(stop) = &result.stopped {
                    session.shared.tell(Event::Stopped(stop));
                }
                self.state.current = Some(result.formula);
            }
            Line::Ask(ask) => self.ask(ask, Printer::new(out, ask.style, served))?,
            Line::Write(path, format) => {
                self.current()?;
                self.write(&Target::file(path, *format)?, out)?;
            }
            Line::Save(_) => _ = self.current()?,
            Line::Assume(list) => {
                // Earlier answers come before its note. If that fails, so will the next answer.
                let _ = out.flush();
                self.assume(list)?;
            }
            Line::Compare(options, style) => _ = session.print_comparison(options, *style, out)?,
            Line::Print(text) => writeln!(out, "{text}")?,
            Line::Load(_) | Line::Undo | Line::Quit => {}
        }
        self.state.follow(line)?;
        if let Line::Load(name) = line {
            let (run, card) = (
                self.begin(&Settings::default()),
                Card::new(format!("load {name}")),
            );
            (self.current()?).with(|dag, circuit| run.recorder.visit(card, dag, circuit))?;
        }
        Ok(())
    }

    /// `request` under the choices, which come before its own assumptions.
    fn chosen(&self, mut request: Request) -> Request {
        let choices = self.state.choices.iter().cloned().map(Item::Text);
        request.assume.0.splice(..0, choices);
        request
    }

    /// A choice that leaves no model stands, so that it can be explained or repaired.
    fn assume(&mut self, list: &str) -> Result<()> {
        let request = self.chosen(Request::from(Question::Sat(Sat::default())).assuming(list));
        let input = self.current()?.into();
        let run = &mut self.begin(&Settings::default());
        let reply = (self.session).ask_in(&input, &request, &mut |_| Ok(()), run)?;
        self.state.choices.push(list.to_owned());
        if matches!(reply.answer, Answer::Sat { satisfiable, .. } if satisfiable == Some(false)) {
            (run.context).note("no model is left; try `explain`, `explain --repair` or `undo`");
        }
        reply.stopped.map_or(Ok(()), |stop| Err(stop.into()))
    }

    fn ask(&mut self, ask: &Ask, mut printer: Printer<'_>) -> Result<()> {
        let (input, request) = match &ask.input {
            Some(input) => (input.clone(), ask.request.clone()),
            None => (self.current()?.into(), self.chosen(ask.request.clone())),
        };
        let run = &mut self.begin_passes(&ask.settings, request.passes.as_deref())?;
        let reply = self.session.ask_in(&input, &request, &mut printer, run)?;
        let Some(stop) = reply.stopped else {
            return Ok(());
        };
        self.unanswered = true;
        // These belong to the line, and say nothing of the next.
        let is_own = match stop {
            Stop::Budget => true,
            Stop::Time => ask.settings.time_limit.is_some(),
            Stop::Memory => ask.settings.memory_limit.is_some(),
            _ => false,
        };
        if !is_own {
            return Err(stop.into());
        }
        self.session.shared.tell(Event::Stopped(&stop));
        Ok(())
    }
}
