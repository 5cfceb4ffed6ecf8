//! `models` and `sample`: answers that are printed as they come, also as JSON.

use std::io::{self, Write};
use std::ops::ControlFlow;

use nnfc_ir::names::ModelPrinter;
use nnfc_ir::{Error, Result, Vars};
use nnfc_passes::query::Model;
use serde_json::Value;

use super::{Answer, Job, Status, open, say_no_model};

/// The first models are flushed one by one and the rest in groups of this many, so that none
/// waits in the buffer while a compilation takes its turn.
const GROUP: u64 = 128;

struct Listing<'a> {
    answer: Answer<'a>,
    /// The name of the JSON array.
    key: &'static str,
    printer: ModelPrinter,
    line: String,
    printed: u64,
    limit: u64,
    failure: Option<io::Error>,
}

impl<'a> Listing<'a> {
    fn new(answer: Answer<'a>, key: &'static str, vars: &Vars, limit: u64) -> Self {
        let (printer, line) = (ModelPrinter::new(vars), String::new());
        Self {
            answer,
            key,
            printer,
            line,
            printed: 0,
            limit,
            failure: None,
        }
    }

    fn visit(&mut self, model: &Model) -> ControlFlow<()> {
        self.failure = self.print(model).err();
        match self.failure.is_some() || self.printed == self.limit {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    }

    fn print(&mut self, model: &Model) -> io::Result<()> {
        let out = &mut *self.answer.out;
        if self.answer.json {
            match self.printed {
                0 => write!(out, "{{\"{}\":[", self.key)?,
                _ => write!(out, ",")?,
            }
            let words: Vec<&str> = self.printer.words(|var| model.value(var)).collect();
            out.write_all(&serde_json::to_vec(&words)?)?;
        } else {
            self.line.clear();
            self.printer.push(&mut self.line, |var| model.value(var));
            self.line.push('\n');
            out.write_all(self.line.as_bytes())?;
        }
        self.printed += 1;
        match self.printed < GROUP || self.printed.is_multiple_of(GROUP) {
            true => out.flush(),
            false => Ok(()),
        }
    }

    /// Closes the JSON object, also if the query was stopped.
    fn close(self, outcome: Result<()>) -> Result<Status> {
        self.failure.map_or(Ok(()), Err)?;
        let stopped = match &outcome {
            Ok(()) => String::new(),
            Err(Error::Stopped(stop)) => format!(",\"stopped\":{}", Value::from(stop.to_string())),
            Err(_) => return outcome.map(|()| Status::Failed),
        };
        if self.answer.json {
            if self.printed == 0 {
                write!(self.answer.out, "{{\"{}\":[", self.key)?;
            }
            self.answer.out.line(format_args!("]{stopped}}}"))?;
        }
        outcome.map(|()| Status::Done)
    }
}

pub(super) fn models(job: Job<'_>, limit: Option<u64>) -> Result<Status> {
    let vars = &*job.circuit.vars.clone();
    let (mut query, answer) = open(job, false)?;
    let mut listing = Listing::new(answer, "models", vars, limit.unwrap_or(u64::MAX));
    let outcome = match limit {
        Some(0) => Ok(()),
        _ => query.models(|model| listing.visit(model)),
    };
    listing.close(outcome)
}

pub(super) fn sample(job: Job<'_>, count: u64) -> Result<Status> {
    let vars = &*job.circuit.vars.clone();
    let (mut query, answer) = open(job, false)?;
    let mut listing = Listing::new(answer, "samples", vars, count);
    let outcome = query.sample(count, |model| listing.visit(model));
    if matches!(outcome, Ok(false)) {
        say_no_model();
    }
    listing.close(outcome.map(drop))
}
