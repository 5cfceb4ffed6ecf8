//! The state of a run: one DAG, the current circuit, and what queries have prepared. A command
//! line is a session of one step, a script one of many.

use std::cell::Cell;
use std::path::Path;
use std::rc::Rc;
use std::time::Instant;

use nnfc_ir::format::{Format, ReadOptions};
use nnfc_ir::{Circuit, Dag, Error, Limits, NodeId, Properties, Result, Stop, Vars, names, verify};
use nnfc_passes::{Context, Outcome, Pipeline, Registry, ftab, query, smooth, tseitin};

use super::args::{Options, Reading};
use super::console::{self, Console};
use super::files::{self, Target};
use super::subject::Subject;
use super::{Job, Output, Query, Status, interrupt, watchdog};

pub(super) struct Session {
    /// Those of the command line.
    pub options: Options,
    pub registry: Registry,
    pub current: Option<Subject>,
    /// Only a script has one.
    pub memo: Option<query::Memo>,
    pub dag: Dag,
    limits: Limits,
    drawn: Rc<Cell<usize>>,
}

impl Session {
    pub fn new(options: Options) -> Self {
        let mut session = Self {
            options,
            registry: Registry::default(),
            current: None,
            memo: None,
            dag: Dag::new(),
            limits: Limits::default(),
            drawn: Rc::default(),
        };
        session.restart_clock();
        session
    }

    /// Lets the time limit run from now.
    pub fn restart_clock(&mut self) {
        interrupt::clear();
        self.limits = limited(interrupt::limits(), &self.options);
    }

    /// A context with the session's settings, or with those of a script's line over them.
    pub fn context(&self, line: Option<&Options>) -> Context {
        let transient = line.is_some() && self.memo.is_none();
        let options = &line.unwrap_or(&Options::default()).within(&self.options);
        let mut context = Context::new(Console::new(options, Rc::clone(&self.drawn), transient));
        context.limits = limited(self.limits.clone(), options);
        context.seed = options.seed.unwrap_or(0);
        context.threads = options.threads.map_or(1, usize::from);
        context
    }

    pub fn pipeline(&self, options: &Options) -> Result<Pipeline> {
        Pipeline::parse(&self.registry, options.passes.as_deref().unwrap_or("none"))
    }

    pub fn current(&self) -> Result<&Subject> {
        let nothing = || Error::usage("there is no circuit yet: begin with `read FILE`");
        self.current.as_ref().ok_or_else(nothing)
    }

    /// Reads a file, as the stage `input`. The flags of `how` apply where they can, and those that
    /// were `given` for this very file must.
    pub fn read(
        &mut self,
        path: &Path,
        how: Reading,
        given: Reading,
        context: &mut Context,
    ) -> Result<Subject> {
        let mut options = ReadOptions::default();
        (options.format, options.vars, options.faults) = (how.from, how.vars, how.faults);
        let nothing = Circuit::new(NodeId::TRUE, Vars::new(), Properties::NONE);
        let mut origin = (Format::Prop, None);
        let circuit = context.stage("input", &mut self.dag, &nothing, |dag, _, context| {
            let loaded = files::load(dag, path, &options, context)?;
            origin = (loaded.format, loaded.netlist);
            let mut circuit = loaded.circuit;
            given.check(path, loaded.format, &circuit)?;
            if how.trust_deterministic && matches!(loaded.format, Format::Nnf | Format::D4) {
                match circuit.properties.contains(Properties::DNNF) {
                    true => circuit.properties = circuit.properties | Properties::DETERMINISTIC,
                    false => context.warn("the circuit is not decomposable, so it is not trusted"),
                }
            }
            Ok(circuit)
        })?;
        let (format, netlist) = (origin.0, origin.1.map(Rc::new));
        Ok(Subject {
            circuit,
            format,
            netlist,
            faults: how.faults,
            as_read: true,
            stage: None,
            passes_given: false,
        })
    }

    /// Runs `pipeline` on `subject`, and says so if a stop made it leave passes out.
    pub fn apply(
        &mut self,
        pipeline: &Pipeline,
        subject: &mut Subject,
        context: &mut Context,
    ) -> Result<Outcome> {
        let outcome = pipeline.run(&mut self.dag, &subject.circuit, context)?;
        if !outcome.skipped.is_empty() && !matches!(context.stopped(), Some(Stop::Size(_))) {
            context.note(format!("not done: {}", outcome.skipped.join(", ")));
        }
        subject.circuit = outcome.circuit.clone();
        for step in pipeline.steps() {
            subject.as_read &= step.entry().keeps_models;
            if !outcome.skipped.contains(&step.name()) {
                subject.stage = Some(step.name());
            }
        }
        Ok(outcome)
    }

    /// Writes `subject`. What a later run can go on from is written even if a limit has passed,
    /// since that is when it matters most.
    pub fn write(&mut self, subject: &Subject, target: &Target, out: &mut Output) -> Result<()> {
        let partial = subject.circuit.properties.contains(Properties::PARTIAL);
        let saving = partial || target.format == Format::Nnfc;
        let limits = &match saving {
            true => interrupt::limits(),
            false => self.limits.clone(),
        };
        interrupt::clear();
        let spared = watchdog::spare(saving);
        let mut circuit = subject.circuit.clone();
        if target.format == Format::Cnf && !verify::is_cnf(&self.dag, circuit.root) {
            console::say("note: DIMACS holds only clauses, so the result goes through tseitin");
            circuit.properties = Properties::NONE;
            circuit = tseitin(&mut self.dag, &circuit, limits)?;
        }
        // Some readers of c2d take it to be smooth, and silently miscount what is not.
        let finished = circuit.properties.is_finished(Properties::DNNF);
        if target.format == Format::Nnf && finished && !subject.passes_given {
            circuit = smooth(&mut self.dag, &circuit, limits)?;
        }
        let title = subject.stage.unwrap_or("input");
        target.write(&self.dag, &circuit, title, limits, out)?;
        watchdog::spare(spared);
        Ok(())
    }

    /// `nnfc FILE --passes LIST -o OUT`.
    pub fn transform(&mut self, file: &Path, target: &Target, out: &mut Output) -> Result<Status> {
        let mut pipeline = self.pipeline(&self.options)?;
        let context = &mut self.context(None);
        let how = self.options.reading;
        let subject = self.read(file, how, how, context)?;
        if self.options.passes.is_none() && subject.is_source() {
            // Compiling would only have to be undone for a file of clauses.
            let passes = if target.format == Format::Cnf {
                "tseitin"
            } else {
                "tseitin,ftab"
            };
            pipeline = Pipeline::parse(&self.registry, passes)?;
        }
        self.finish(subject, &pipeline, target, context, out)
    }

    /// Runs `pipeline` on `subject`, and writes the result.
    pub fn finish(
        &mut self,
        mut subject: Subject,
        pipeline: &Pipeline,
        target: &Target,
        context: &mut Context,
        out: &mut Output,
    ) -> Result<Status> {
        subject.passes_given = self.options.passes.is_some();
        let outcome = self.apply(pipeline, &mut subject, context)?;
        let Some(stop) = context.take_stop() else {
            return self.write(&subject, target, out).map(|()| Status::Done);
        };
        // A stopped run writes what a later one can go on from, and never an earlier stage in a
        // format that could be taken for the result.
        let partial = subject.circuit.properties.contains(Properties::PARTIAL);
        let stored = target.format == Format::Nnfc && !matches!(stop, Stop::Size(_));
        if !(partial || stored && outcome.equivalent) {
            return Err(stop.into());
        }
        self.write(&subject, target, out)?;
        console::say(match &target.path {
            Some(path) if stored => format!(
                "nnfc: {stop}; {0} holds what was done so far (go on with `nnfc {0} --passes {1}`)",
                path.display(),
                remaining(pipeline, &outcome),
            ),
            _ => format!("nnfc: {stop}; the result is only partly compiled"),
        });
        Ok(Status::Stopped)
    }

    /// Answers `query` about `file`, or else about the current circuit, which stays as it is.
    pub fn ask(
        &mut self,
        query: &dyn Query,
        file: Option<&Path>,
        assume: &str,
        options: &Options,
        out: &mut Output,
    ) -> Result<Status> {
        let mut pipeline = self.pipeline(options)?;
        let context = &mut self.context(Some(options));
        let mut given = options.reading;
        let source_faults = query.reads_source() && std::mem::take(&mut given.faults);
        let mut options = options.within(&self.options);
        options.reading.faults |= query.implies_faults();
        let mut subject = match file {
            Some(file) => self.read(file, options.reading, given, context)?,
            None if given.from.is_some() || given.vars.is_some() || given.trust_deterministic => {
                let flags = "--from, --vars and --trust-deterministic";
                return Err(Error::usage(format!(
                    "{flags} belong on the line that names the file"
                )));
            }
            None if given.faults && self.current()?.netlist.is_none() => {
                return Err(Error::usage(
                    "--faults is for netlists, and the circuit is none",
                ));
            }
            None => self.current()?.clone(),
        };
        if options.reading.faults {
            subject.add_faults(&mut self.dag)?;
        }
        subject.check(query, &pipeline, assume)?;

        let passes_given = subject.passes_given || options.passes.is_some();
        let driven = query
            .drives_ftab()
            .then(|| pipeline.pop_tableau())
            .flatten();
        if !self.apply(&pipeline, &mut subject, context)?.equivalent {
            return Err(context.take_stop().unwrap_or(Stop::Budget).into());
        }
        let Subject {
            circuit,
            format,
            netlist,
            as_read,
            ..
        } = subject;
        let ftab =
            driven.map(|step| ftab::Options::from_arguments(step.arguments(), &circuit.vars));
        let start = Instant::now();
        let status = query.run(Job {
            dag: &mut self.dag,
            context,
            out,
            assume: names::literals(&circuit.vars, assume)?,
            circuit,
            json: options.json,
            memo: self.memo.as_mut(),
            format,
            netlist,
            source_faults,
            as_read,
            passes_given,
            ftab: ftab.transpose()?,
        });
        if options.stats {
            console::query_stats(start.elapsed(), context.take_counters());
        }
        match (status?, context.take_stop()) {
            (Status::Stopped, Some(stop)) => Err(stop.into()),
            (status, _) => Ok(status),
        }
    }
}

fn limited(mut limits: Limits, options: &Options) -> Limits {
    if let Some(time) = options.time_limit {
        limits = limits.with_time(time);
    }
    if let Some(bytes) = options.memory_bytes() {
        limits = limits.with_memory(bytes);
    }
    limits
}

/// The passes that finish what a stopped run of `pipeline` has left.
fn remaining(pipeline: &Pipeline, outcome: &Outcome) -> String {
    let open = outcome.circuit.properties.contains(Properties::PARTIAL);
    let skipped = pipeline
        .steps()
        .iter()
        .filter(|step| outcome.skipped.contains(&step.name()));
    let passes = open
        .then(|| "ftab".to_owned())
        .into_iter()
        .chain(skipped.map(ToString::to_string));
    let list = passes.collect::<Vec<_>>().join(",");
    if list.contains('(') {
        format!("'{list}'")
    } else {
        list
    }
}
