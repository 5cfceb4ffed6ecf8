//! Diagnoses: listed, counted, tested and drawn.

mod problem;

use std::collections::BTreeMap;

use nnfc_ir::drawing::Drawing;
use nnfc_ir::names::Scope;
use nnfc_ir::{Result, Var, Vars, bail};
use nnfc_passes::diagnosis::{self, Diagnoses, Problem};
use nnfc_passes::query::Number;

use super::task::Task;
use crate::answer::{Answer, Row, Variable};
use crate::files;
use crate::request::{Diagnose, List};

pub(super) fn check(options: &Diagnose, vars: &Vars) -> Result<()> {
    for list in &options.observe {
        list.literals(Scope::all(vars))?;
    }
    for list in options.components.iter().chain(&options.healthy) {
        list.variables(Scope::all(vars))?;
    }
    files::check_drawing(options.output.as_deref())
}

pub(super) fn diagnose(task: &mut Task<'_>, options: &Diagnose) -> Result<Answer> {
    let (working, origin) = (task.working, &task.working.origin);
    let netlist = origin.netlist.as_deref();
    if options.output.is_some() && netlist.is_none() {
        bail!("-o draws a netlist, and the input is none");
    }
    // The gates describe the circuit only while no pass or condition has changed its clauses.
    let mut gates = netlist.filter(|_| origin.as_read && task.request.condition.is_none());
    if let Some(netlist) = gates.filter(|_| origin.stage.is_some()) {
        let root = netlist
            .to_circuit(task.dag, true, &Default::default())?
            .root;
        gates.take_if(|_| root != working.circuit.root);
    }
    let mut problem = problem::of(options, working, gates, task.run)?;
    problem.assumed.extend(&task.assume);
    problem.ftab = task.ftab.take();

    let (answer, suspects) = match &options.test {
        Some(suspects) => test(task, &problem, suspects)?,
        None if options.count => count(task, &problem)?,
        None => list(task, &problem)?,
    };
    if let (Some(path), Some(netlist)) = (&options.output, netlist) {
        let observed = match &problem.observations[..] {
            [only] => &only[..],
            _ => &[],
        };
        let drawing = netlist.draw("diagnose", &suspects, observed, Drawing::MAX_NODES);
        task.run.shared.draw(path, &drawing)?;
    }
    Ok(answer)
}

fn test(task: &mut Task<'_>, problem: &Problem, list: &List) -> Result<(Answer, Vec<Var>)> {
    let (system, limits) = (&task.working.circuit, &task.run.context.limits);
    let suspects = problem::suspects(list, &system.vars, problem)?;
    let found = diagnosis::minimal_among(task.dag, system, problem, &suspects, limits)?;
    let minimal = found.as_ref() == Some(&suspects);
    let named = |&var| Variable::new(&system.vars, var);
    let smaller = found.as_ref().filter(|_| !minimal);
    let smaller = smaller.map(|faults| faults.iter().map(named).collect());
    let answer = Answer::Tested { minimal, smaller };
    Ok((answer, found.unwrap_or_default()))
}

fn count(task: &mut Task<'_>, problem: &Problem) -> Result<(Answer, Vec<Var>)> {
    let system = &task.working.circuit;
    let census = diagnosis::count(task.dag, system, problem, &mut task.run.context)?;
    let named = |&var| Variable::new(&system.vars, var);
    let answer = Answer::Census {
        count: Number::exact(census.count),
        suspects: census.suspects.iter().map(named).collect(),
    };
    Ok((answer, census.suspects))
}

fn list(task: &mut Task<'_>, problem: &Problem) -> Result<(Answer, Vec<Var>)> {
    let system = &task.working.circuit;
    let mut diagnoses = Diagnoses::new(task.dag, system, problem, &mut task.run.context)?;
    let (mut suspects, mut branches) = (BTreeMap::new(), Vec::new());
    let mut hand_out = || {
        for found in 0..task.request.limit.unwrap_or(u64::MAX) {
            if !diagnoses.is_ready() {
                task.receiver.pause()?;
            }
            let Some(faults) = diagnoses.next(task.dag, &mut task.run.context)? else {
                return Ok(found == 0);
            };
            let named = |var| {
                let entry = suspects.entry(var);
                Variable::clone(entry.or_insert_with(|| Variable::new(&system.vars, var)))
            };
            let faults = faults.into_iter().map(named).collect();
            task.receiver.row(Row::Diagnosis(faults))?;
            branches.extend(diagnoses.pieces());
        }
        Ok(false)
    };
    let has_none = hand_out();
    let none = task.unless_stopped(has_none)? == Some(true);
    if none {
        let why = "there is no diagnosis: no faults of the components explain what was observed";
        task.run.context.note(why);
    }
    let answer = Answer::Diagnoses {
        diagnoses: Vec::new(),
        branches: problem.ftab.as_ref().map(|_| branches),
        none,
    };
    diagnoses.end(&mut task.run.context)?;
    Ok((answer, suspects.into_keys().collect()))
}
