//! A finding for each property of a circuit, and for its likeness to a source.

use nnfc_ir::{Circuit, Dag, Error, Node, Properties, Result, Stop, Var, bail, names};
use nnfc_passes::query::{Checker, Verdict};
use nnfc_passes::{condition, conjoin, ftab, source_of};

use super::task::Task;
use crate::answer::{Answer, Finding};
use crate::request::Check;
use crate::run::{Input, ReadOptions};

/// These are always reported.
const REPORTED: Properties = Properties::DECOMPOSABLE
    .union(Properties::DETERMINISTIC)
    .union(Properties::SMOOTH);

pub(super) fn demands(options: &Check) -> Result<Properties> {
    let demand = |name| match (Properties::parse(name), name) {
        (Some(property), _) => Ok(property),
        (None, "equivalent") if options.against.is_none() => {
            Err(Error::usage("equivalence needs --against SOURCE"))
        }
        (None, "none" | "equivalent") => Ok(Properties::NONE),
        (None, _) => {
            let known = ["decomposable", "deterministic", "smooth", "linkless", "cnf"];
            Err(names::unknown("property", name, known))
        }
    };
    let lists = options.require.iter();
    let mut names = lists.flat_map(|list| list.split(',').map(str::trim));
    names.try_fold(Properties::NONE, |all, name| Ok(all | demand(name)?))
}

/// The source under the same assumptions and condition.
fn source(task: &mut Task<'_>, input: &Input) -> Result<Circuit> {
    let (shared, context) = (&task.run.shared, &mut task.run.context);
    let mut source = input.load(task.dag, &ReadOptions::default(), shared, context)?;
    let (vars, told) = (&task.working.circuit.vars, task.request.faults);
    if source.origin.lacks_faults() && source.origin.as_read {
        // A circuit with health variables was made from its netlist with faults.
        let mut faulty = source.clone();
        faulty.add_faults(task.dag)?;
        let is_health = |name| {
            source.circuit.vars.find(name).is_none() && faulty.circuit.vars.find(name).is_some()
        };
        if told || vars.iter().filter_map(|var| vars.name(var)).any(is_health) {
            source = faulty;
        }
    } else if told && source.origin.netlist.is_none() && task.working.origin.netlist.is_none() {
        bail!("--faults is for netlists, and neither file is one");
    }
    let word = |&lit| names::literal(vars, lit).to_string();
    let assumed: Vec<String> = task.assume.iter().map(word).collect();
    let assumed = names::literals(&source.circuit.vars, &assumed.join(","))?;
    let source = task.restricted(&source.circuit)?;
    Ok(conjoin(task.dag, &source, &assumed))
}

/// `circuit` without the numbers that `other` hides and it fixes to false, which is how a c2d or d4
/// file hides them.
fn without_fixed(dag: &mut Dag, circuit: &Circuit, other: &Circuit) -> Circuit {
    let (own, other) = (&circuit.vars, &other.vars);
    let is_hidden = |var: Var| var.index() < other.len() && !other.is_visible(var);
    let is_number = |var| own.is_visible(var) && own.name(var).is_none();
    let fixed = |id| match dag.node(id) {
        Node::Lit(lit) if !lit.is_positive() && own.is_numbered() && other.is_numbered() => {
            (is_number(lit.var()) && is_hidden(lit.var())).then_some(lit)
        }
        _ => None,
    };
    let fixed = Vec::from_iter(dag.conjuncts(circuit.root).into_iter().filter_map(fixed));
    condition(dag, circuit, &fixed)
}

pub(super) fn check(task: &mut Task<'_>, options: &Check) -> Result<Answer> {
    // A condition narrows the comparison, but the shape that is judged is that of the file.
    let (demands, circuit) = (
        demands(options)?,
        conjoin(task.dag, task.whole, &task.assume),
    );
    let source = options.against.as_ref().map(|input| source(task, input));
    let source = source.transpose()?;
    let checker = Checker::new(&task.run.context.limits).with_conflicts(options.conflicts);

    let mut verdicts = Vec::new();
    let partial = circuit.properties & Properties::PARTIAL;
    for (property, name) in (REPORTED | demands | partial).named() {
        // The file is judged as it is written, not as reading has mended it.
        let mut flaws = task.working.origin.flaws.iter();
        let verdict = match flaws.find(|(lacking, _)| lacking.contains(property)) {
            Some((_, reason)) => Ok(Verdict::fails(reason)),
            None => checker.property(task.dag, &circuit, property),
        };
        verdicts.push((name, demands.contains(property), verdict));
    }
    // A later run trusts the checkpoint, so the file means no more than that allows.
    let saved = ftab::check_checkpoint(task.dag, task.whole, &task.run.context.limits);
    let misleads = matches!(saved, Ok(Verdict::Fails { .. }));
    if !matches!(saved, Ok(Verdict::Holds)) {
        verdicts.push(("checkpoint", true, saved));
    }
    if source.is_some() && misleads {
        let reason = "its checkpoint says something else than its open branches";
        verdicts.push(("equivalent", true, Ok(Verdict::fails(reason))));
    } else if let Some(source) = source {
        let circuit = task.assumed();
        let shown = without_fixed(task.dag, &circuit, &source);
        let source = without_fixed(task.dag, &source, &circuit);
        let mut verdict = checker.equivalence(task.dag, &shown, &source);
        // `diff` goes by the source that a file keeps.
        if let (Ok(Verdict::Holds), Some(kept)) = (&verdict, source_of(task.dag, &shown)) {
            verdict = checker.equivalence(task.dag, &kept, &source);
            if let Ok(Verdict::Fails { .. }) = verdict {
                verdict = Ok(Verdict::fails(
                    "the source that it keeps is another formula",
                ));
            }
        }
        verdicts.push(("equivalent", true, verdict));
    }

    // The stop is that of the first demand that is undecided.
    let (mut findings, mut stopped) = (Vec::new(), None);
    for (name, demanded, verdict) in verdicts {
        let mut undecided = |stop: Stop| {
            stopped = stopped.take().or(demanded.then(|| stop.clone()));
            (None, Some(stop.to_string()), Vec::new())
        };
        let advice = "no proof within the effort; try more --conflicts";
        let (holds, reason, witness) = match verdict {
            Ok(Verdict::Holds) => (Some(true), None, Vec::new()),
            Ok(Verdict::Fails {
                reason, witness, ..
            }) => (Some(false), Some(reason), witness),
            Ok(Verdict::Undecided) => undecided(Stop::Size(advice.into())),
            Err(Error::Stopped(stop)) => undecided(stop),
            Err(error) => return Err(error),
        };
        findings.push(Finding {
            name,
            demanded,
            holds,
            reason,
            witness,
        });
    }
    task.stopped = stopped.filter(|_| !findings.iter().any(Finding::fails_check));
    Ok(Answer::Check { findings })
}
