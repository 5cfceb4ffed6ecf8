//! The course of a request: reading, its passes, its question, and keeping what that compiled.

use std::borrow::Cow;
use std::time::Instant;

use nnfc_ir::{Dag, Error, Result, Stop, names};
use nnfc_passes::ftab;
use nnfc_passes::query::Memo;

use super::Session;
use super::given::{narrowed, narrows, with_evidence};
use crate::answer::{Answer, Receiver, Reply, Transcript};
use crate::files::{self, Target};
use crate::formula::WorkingCircuit;
use crate::questions::answering::{self, Task};
use crate::request::{Question, Request};
use crate::run::{Card, Input, Record, Run};

impl Session {
    pub(crate) fn ask_in(
        &self,
        input: &Input,
        request: &Request,
        receiver: &mut dyn Receiver,
        run: &mut Run,
    ) -> Result<Reply> {
        let request = &*apart(request);
        for path in input.files().into_iter().chain(request.files()) {
            self.shared.inputs.protect(path);
        }
        let mut pipeline = self.pipeline(request.passes.as_deref())?;
        let keep = request.keep.as_deref().map(Target::stored).transpose()?;
        let mut reading = self.reading.clone();
        reading.faults |= request.needs_faults();
        let (mut space, mut working) = match input.open(&reading, run) {
            Ok(opened) => opened,
            Err(error) => return cut_short(error, receiver, run),
        };
        if request.faults
            && working.origin.netlist.is_none()
            && !matches!(&request.question, Question::Check(it) if it.against.is_some())
        {
            return Err(working.origin.misfit("--faults", "netlists"));
        }
        if let Some(target) = &keep {
            run.check_target(target, &working.origin, &pipeline)?;
        }
        let request = &*with_evidence(request, &working.circuit.vars, run)?;
        let (dag, shared) = space.parts();
        let is_new = reading.faults && working.add_faults(dag)?;
        let circuit = &working.circuit;
        let properties = pipeline.admit(dag, circuit, &run.context.limits)?;
        answering::check(request, &pipeline, &circuit.vars, properties)?;
        let knows_names = pipeline.keeps_names(&circuit.vars);

        // With a memo the circuit is compiled whole, and not just for these assumptions.
        let mut own = keep.as_ref().map(|_| Memo::default());
        let is_shared = !is_new && pipeline.steps().is_empty() && !run.certifies();
        let is_begun = |memo: &Memo| working.is_compiled() || memo.compiled(circuit).is_some();
        let shared = shared.filter(|memo| is_shared && (!request.one_off || is_begun(memo)));
        let mut memo = shared.or(own.as_mut());
        if let Err(error) = run.certify(dag, &mut pipeline, &mut working) {
            return cut_short(error, receiver, run);
        }
        // These questions run a final tableau of their passes themselves, step by step.
        let is_stepwise = matches!(request.question, Question::Pieces | Question::Diagnose(_));
        let tableau = is_stepwise.then(|| pipeline.pop_tableau()).flatten();
        let mut transcript = Transcript::new(receiver);
        let receiver = transcript.if_wanted(run.recorder.settings.report.is_some());
        let first = run.recorder.with_report(|report| Ok(report.position()))?;
        let answer = (run.apply_all(dag, &pipeline, &mut working)).and_then(|()| {
            let (vars, start) = (&working.circuit.vars, Instant::now());
            if !knows_names {
                let properties = working.circuit.properties;
                answering::check(request, &Default::default(), vars, properties)?;
            }
            let is_restricted = narrows(request, vars);
            let restrict = || narrowed(dag, &working, request, memo.as_deref_mut(), run);
            let restricted = is_restricted.then(restrict).transpose()?;
            let ftab = tableau.map(|step| ftab::Options::for_pieces(step.arguments(), vars));
            let mut task = Task {
                request,
                dag,
                memo: memo.as_deref_mut().filter(|_| !is_restricted),
                run,
                receiver,
                pipeline: &pipeline,
                working: restricted.as_ref().unwrap_or(&working),
                whole: &working.circuit,
                assume: request.assume.literals(names::Scope::visible(vars))?,
                ftab: ftab.transpose()?,
                stopped: None,
            };
            let (answer, stopped) = (answering::answer(&mut task), task.stopped);
            let (time, counters) = (start.elapsed(), run.context.take_counters());
            run.recorder.keep(Record::new("query", time, counters));
            Ok((answer?, stopped))
        });
        let reply = deliver(answer, receiver, run);
        if run.recorder.settings.report.is_some() {
            let card = card(request, &reply, &transcript);
            let options = card
                .given
                .iter()
                .map(|(name, value)| format!(", {name} {value}"));
            let purpose = String::from_iter([card.title.clone()].into_iter().chain(options));
            run.recorder.with_report(|report| {
                report.annotate(first, "for", purpose.trim_end());
                Ok(())
            })?;
            run.recorder.visit(card, dag, &working.circuit)?;
        }

        // Whatever has become of the answer, the work is kept.
        if let Some(target) = keep {
            let compiled = memo.and_then(|memo| memo.compiled(&working.circuit).cloned());
            working.circuit = compiled.unwrap_or(working.circuit);
            if reply.is_ok() || working.is_compiled() {
                store(dag, &working, &target, run)?;
            }
        }
        if matches!(&reply, Ok(reply) if reply.stopped == Some(Stop::Memory)) {
            space.abandon();
        }
        reply
    }
}

/// `request`, with a source that can be read while the arena of the input is in use.
fn apart(request: &Request) -> Cow<'_, Request> {
    let mut request = Cow::Borrowed(request);
    if matches!(request.question, Question::Check(_) | Question::Diff { .. }) {
        match &mut request.to_mut().question {
            Question::Check(check) => check.against.iter_mut().for_each(Input::detach),
            Question::Diff { new, .. } => new.detach(),
            _ => {}
        }
    }
    request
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
    let reply = Reply {
        answer,
        stopped,
        stages: run.recorder.records.take(),
    };
    // A no stays a no, and a stop a stop, though nobody reads it.
    files::unless_closed(receiver.close(&reply))?;
    Ok(reply)
}

/// The reply to a request that has met `error` before it had a circuit.
fn cut_short(error: Error, receiver: &mut dyn Receiver, run: &Run) -> Result<Reply> {
    if let Error::Stopped(stop) = &error {
        (run.recorder).with_report(|report| report.add_trouble(Card::new("end").stopped(stop)))?;
    }
    deliver(Err(error), receiver, run)
}

/// What a report says of `request`.
fn card(request: &Request, reply: &Result<Reply>, transcript: &Transcript<'_>) -> Card {
    let (command, given) = request.described();
    let mut card = Card::new(command);
    (card.given, card.text) = (given, transcript.text());
    let reply = match reply {
        Ok(reply) => reply,
        Err(error) if files::is_closed_pipe(error) => return card,
        Err(error) => return card.failed(error),
    };
    card.verdict = Some(transcript.verdict(&reply.answer));
    let own = reply.stages.last().filter(|record| record.name == "query");
    reply
        .stopped
        .iter()
        .fold(own.into_iter().fold(card, Card::of), Card::stopped)
}

/// Writes what a request has compiled, and says what that is unless it is the whole circuit.
fn store(dag: &mut Dag, working: &WorkingCircuit, target: &Target, run: &mut Run) -> Result<()> {
    run.write(dag, working, target, &mut std::io::sink())?;
    let Some(path) = target.path.as_ref().map(|path| path.display()) else {
        return Ok(());
    };
    if working.is_partial() {
        let advice = "ask about it to go on";
        (run.context).note(format!("{path} holds a partial circuit; {advice}"));
    } else if !working.is_compiled() {
        let what = "the formula as it is, since nothing was compiled";
        run.context.note(format!("{path} holds {what}"));
    }
    if !working.origin.as_read {
        let what = "the result of the passes, which may have other models than the input";
        run.context.note(format!("{path} holds {what}"));
    }
    Ok(())
}
