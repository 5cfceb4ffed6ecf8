//! The course of a request: reading, its passes, its question, and keeping what that compiled.

use std::borrow::Cow;
use std::time::Instant;

use nnfc_ir::{Dag, Error, Result, Stop, names};
use nnfc_passes::query::Memo;
use nnfc_passes::{Pipeline, ftab};

use super::Session;
use crate::answer::{Answer, Receiver, Reply};
use crate::files::{self, Target};
use crate::formula::Subject;
use crate::input::Input;
use crate::questions::{self, Job};
use crate::request::{Question, Request};
use crate::run::{Record, Run};

impl Session {
    pub(crate) fn ask_in(
        &self,
        input: &Input,
        request: &Request,
        receiver: &mut dyn Receiver,
        run: &mut Run,
    ) -> Result<Reply> {
        let request = &*apart(request);
        let pipeline = self.pipeline(request.passes.as_deref())?;
        let keep = request.keep.as_deref().map(Target::stored).transpose()?;
        for path in request.files() {
            self.hub.inputs.protect(path);
        }
        let mut reading = self.reading;
        reading.faults |= questions::needs_faults(request);
        let (mut space, mut subject) = match input.open(reading, run) {
            Ok(opened) => opened,
            Err(error) => return deliver(Err(error), receiver, run),
        };
        if request.faults
            && subject.origin.netlist.is_none()
            && !matches!(&request.question, Question::Check(it) if it.against.is_some())
        {
            return Err(subject.origin.misfit("--faults", "netlists"));
        }
        if let Some(target) = &keep {
            self.hub.check_target(target, &subject.origin, &pipeline)?;
        }
        let (dag, shared) = space.parts();
        let is_new = reading.faults && subject.add_faults(dag)?;
        let circuit = &subject.circuit;
        let properties = pipeline.admit(dag, circuit, &run.context.limits)?;
        questions::rehearse(request, &pipeline, &circuit.vars, properties)?;

        // With a memo the circuit is compiled whole, and not just for these assumptions.
        let mut own = keep.as_ref().map(|_| Memo::default());
        let is_shared = !is_new && pipeline.steps().is_empty();
        let is_begun = |memo: &Memo| subject.is_compiled() || memo.compiled(circuit).is_some();
        let shared = shared.filter(|memo| is_shared && (!request.one_off || is_begun(memo)));
        let mut memo = shared.or(own.as_mut());
        let asking = Asking { request, pipeline };
        let answer = asking.run(dag, memo.as_deref_mut(), &mut subject, receiver, run);
        let reply = deliver(answer, receiver, run);

        // Whatever has become of the answer, the work is kept.
        if let Some(target) = keep {
            let compiled = memo.and_then(|memo| memo.compiled(&subject.circuit).cloned());
            subject.circuit = compiled.unwrap_or(subject.circuit);
            if reply.is_ok() || subject.is_compiled() {
                store(dag, &subject, &target, run)?;
            }
        }
        if reply
            .as_ref()
            .is_ok_and(|it| it.stopped == Some(Stop::Memory))
        {
            space.abandon();
        }
        reply
    }
}

/// `request`, with a source that can be read while the arena of the input is in use.
fn apart(request: &Request) -> Cow<'_, Request> {
    let mut request = Cow::Borrowed(request);
    if questions::reads_source(&request.question) {
        match &mut request.to_mut().question {
            Question::Check(check) => check.against = check.against.as_ref().map(Input::detached),
            Question::Diff(new, _) => *new = new.detached(),
            _ => {}
        }
    }
    request
}

struct Asking<'a> {
    request: &'a Request,
    pipeline: Pipeline,
}

impl Asking<'_> {
    /// Runs the passes on `subject`, and then the question.
    fn run(
        self,
        dag: &mut Dag,
        memo: Option<&mut Memo>,
        subject: &mut Subject,
        receiver: &mut dyn Receiver,
        run: &mut Run,
    ) -> Result<(Answer, Option<Stop>)> {
        let (request, mut pipeline) = (self.request, self.pipeline);
        let driven = match questions::drives_tableau(&request.question) {
            true => pipeline.pop_tableau(),
            false => None,
        };
        if !run.apply(dag, &pipeline, subject)?.equivalent {
            return Err(run.context.take_stop().unwrap_or(Stop::Budget).into());
        }
        let vars = &subject.circuit.vars;
        let ftab = driven.map(|step| ftab::Options::for_pieces(step.arguments(), vars));
        let start = Instant::now();
        let mut job = Job {
            request,
            dag,
            memo,
            run,
            receiver,
            pipeline: &pipeline,
            subject,
            assume: request.assume.literals(names::Scope::visible(vars))?,
            ftab: ftab.transpose()?,
            stopped: None,
        };
        let (answer, stopped) = (questions::answer(&mut job), job.stopped);
        let (time, counters) = (start.elapsed(), run.context.take_counters());
        run.log.record(Record::new("query", time, counters))?;
        Ok((answer?, stopped))
    }
}

/// Makes the reply, also of a stop that came before any answer, and hands it to `receiver`.
fn deliver(
    answer: Result<(Answer, Option<Stop>)>,
    receiver: &mut dyn Receiver,
    run: &Run,
) -> Result<Reply> {
    let (answer, stopped) = match answer {
        Err(Error::Stopped(stop)) => (Answer::Unknown, Some(stop)),
        other => other?,
    };
    let mut reply = Reply {
        answer,
        stopped,
        stages: run.log.records.take(),
    };
    run.log.remark("query", || reply.to_string())?;
    match receiver.close(&mut reply) {
        // A no stays a no, and a stop a stop, though nobody reads it.
        Err(error) if !files::is_closed_pipe(&error) => Err(error),
        _ => Ok(reply),
    }
}

/// Writes what a request has compiled, and says what that is unless it is the whole circuit.
fn store(dag: &mut Dag, subject: &Subject, target: &Target, run: &mut Run) -> Result<()> {
    run.write(dag, subject, target, &mut std::io::sink())?;
    let Some(path) = target.path.as_ref().map(|path| path.display()) else {
        return Ok(());
    };
    if subject.is_partial() {
        let advice = "ask about it to go on";
        (run.context).note(format!("{path} holds a partial circuit; {advice}"));
    } else if !subject.is_compiled() {
        let what = "the formula as it is, since nothing was compiled";
        run.context.note(format!("{path} holds {what}"));
    }
    if !subject.origin.as_read {
        let what = "the result of the passes, which may have other models than the input";
        run.context.note(format!("{path} holds {what}"));
    }
    Ok(())
}
