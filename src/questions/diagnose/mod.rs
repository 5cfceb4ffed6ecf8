//! Diagnoses: listed, counted, tested and drawn.

mod problem;

use std::collections::BTreeMap;

use nnfc_ir::drawing::Drawing;
use nnfc_ir::names::Scope;
use nnfc_ir::{Error, Result, Var, Vars};
use nnfc_passes::diagnosis::{self, Diagnoses, Problem};

use super::job::Job;
use crate::answer::{Answer, Row, Variable};
use crate::files;
use crate::request::{Diagnose, List};

pub(super) fn rehearse(options: &Diagnose, vars: &Vars) -> Result<()> {
    for list in &options.observe {
        list.literals(Scope::all(vars))?;
    }
    for list in options.components.iter().chain(&options.healthy) {
        list.variables(Scope::all(vars))?;
    }
    let drawing = options.drawing.as_deref();
    drawing.map_or(Ok(()), files::check_drawing)
}

pub(super) fn diagnose(job: &mut Job<'_>, options: &Diagnose) -> Result<Answer> {
    let (subject, origin) = (job.subject, &job.subject.origin);
    let netlist = origin.netlist.as_deref();
    if options.drawing.is_some() && netlist.is_none() {
        return Err(Error::usage("-o draws a netlist, and the input is none"));
    }
    // The gates describe the circuit only while no pass has changed its clauses.
    let mut gates = netlist.filter(|_| origin.as_read);
    if let Some(netlist) = gates.filter(|_| origin.stage.is_some()) {
        let root = netlist.to_circuit(job.dag, true)?.root;
        gates.take_if(|_| root != subject.circuit.root);
    }
    let mut problem = problem::of(options, subject, gates, job.run)?;
    problem.assumed.extend(&job.assume);
    problem.ftab = job.ftab.take();

    let (answer, suspects) = match &options.test {
        Some(suspects) => test(job, &problem, suspects)?,
        None if options.count => count(job, &problem)?,
        None => list(job, &problem)?,
    };
    if let (Some(path), Some(netlist)) = (&options.drawing, netlist) {
        let observed = match &problem.observations[..] {
            [only] => &only[..],
            _ => &[],
        };
        let drawing = netlist.draw("diagnose", &suspects, observed, Drawing::MAX_NODES);
        job.run.log.hub.draw(path, &drawing)?;
    }
    Ok(answer)
}

fn test(job: &mut Job<'_>, problem: &Problem, list: &List) -> Result<(Answer, Vec<Var>)> {
    let (system, limits) = (&job.subject.circuit, &job.run.context.limits);
    let suspects = problem::suspects(list, &system.vars, problem)?;
    let found = diagnosis::minimal_among(job.dag, system, problem, &suspects, limits)?;
    let minimal = found.as_ref() == Some(&suspects);
    let named = |faults: &Vec<Var>| {
        faults
            .iter()
            .map(|&var| Variable::new(&system.vars, var))
            .collect()
    };
    let smaller = found.as_ref().filter(|_| !minimal).map(named);
    Ok((
        Answer::Tested { minimal, smaller },
        found.unwrap_or_default(),
    ))
}

fn count(job: &mut Job<'_>, problem: &Problem) -> Result<(Answer, Vec<Var>)> {
    let system = &job.subject.circuit;
    let census = diagnosis::count(job.dag, system, problem, &mut job.run.context)?;
    let named = |&var| Variable::new(&system.vars, var);
    let answer = Answer::Census {
        count: census.count.into(),
        suspects: census.suspects.iter().map(named).collect(),
    };
    Ok((answer, census.suspects))
}

fn list(job: &mut Job<'_>, problem: &Problem) -> Result<(Answer, Vec<Var>)> {
    let system = &job.subject.circuit;
    let mut diagnoses = Diagnoses::new(job.dag, system, problem, &mut job.run.context)?;
    let (mut suspects, mut branches) = (BTreeMap::new(), Vec::new());
    let mut hand_out = || {
        for found in 0..job.request.limit.unwrap_or(u64::MAX) {
            if !diagnoses.is_ready() {
                job.receiver.pause()?;
            }
            let Some(faults) = diagnoses.next(job.dag, &mut job.run.context)? else {
                return Ok(found == 0);
            };
            let named = |var| {
                let entry = suspects.entry(var);
                Variable::clone(entry.or_insert_with(|| Variable::new(&system.vars, var)))
            };
            let faults = faults.into_iter().map(named).collect();
            job.receiver.row(Row::Diagnosis(faults))?;
            branches.extend(diagnoses.pieces());
        }
        Ok(false)
    };
    let has_none = hand_out();
    let none = job.unless_stopped(has_none)? == Some(true);
    if none {
        let why = "there is no diagnosis: no faults of the components explain what was observed";
        job.run.context.note(why);
    }
    let answer = Answer::Diagnoses {
        diagnoses: Vec::new(),
        branches: problem.ftab.as_ref().map(|_| branches),
        none,
    };
    diagnoses.end(&mut job.run.context)?;
    Ok((answer, suspects.into_keys().collect()))
}
