//! A finding for each property of a circuit, and for its likeness to a source.

use nnfc_ir::{Circuit, Dag, Error, Node, Properties, Result, Stop, Var, names};
use nnfc_passes::query::{Checker, Verdict};
use nnfc_passes::{condition, conjoin, ftab};

use super::job::Job;
use crate::answer::{Answer, Finding};
use crate::input::{Input, Reading};
use crate::request::Check;

/// These are always reported.
const REPORTED: Properties = Properties::DECOMPOSABLE
    .with(Properties::DETERMINISTIC)
    .with(Properties::SMOOTH);

pub(super) fn demands(options: &Check) -> Result<Properties> {
    let demand = |name| match (Properties::from_name(name), name) {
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
    let mut names = options.require.split(',').map(str::trim);
    names.try_fold(Properties::NONE, |all, name| Ok(all | demand(name)?))
}

/// The source under the same assumptions.
fn source(job: &mut Job<'_>, input: &Input) -> Result<Circuit> {
    let (hub, context) = (&job.run.log.hub, &mut job.run.context);
    let mut source = input.load(job.dag, Reading::default(), hub, context)?;
    let (vars, told) = (&job.subject.circuit.vars, job.request.faults);
    if source.origin.lacks_faults() && source.origin.as_read {
        // A circuit with health variables was made from its netlist with faults.
        let mut faulty = source.clone();
        faulty.add_faults(job.dag)?;
        let is_health = |name| {
            source.circuit.vars.find(name).is_none() && faulty.circuit.vars.find(name).is_some()
        };
        if told || vars.iter().filter_map(|var| vars.name(var)).any(is_health) {
            source = faulty;
        }
    } else if told && source.origin.netlist.is_none() && job.subject.origin.netlist.is_none() {
        return Err(Error::usage(
            "--faults is for netlists, and neither file is one",
        ));
    }
    let word = |&lit| names::literal(vars, lit).to_string();
    let assumed: Vec<String> = job.assume.iter().map(word).collect();
    let assumed = names::literals(&source.circuit.vars, &assumed.join(","))?;
    Ok(conjoin(job.dag, &source.circuit, &assumed))
}

/// `circuit` without the numbers that `other` hides and it fixes to false, which is how a c2d or d4
/// file hides them.
fn without_fixed(dag: &mut Dag, circuit: &Circuit, other: &Circuit) -> Circuit {
    let (own, other) = (&circuit.vars, &other.vars);
    let is_hidden = |var: Var| var.index() < other.len() && !other.is_visible(var);
    let is_number = |var| own.is_visible(var) && own.name(var).is_none();
    let fixed = dag
        .conjuncts(circuit.root)
        .into_iter()
        .filter_map(|id| match dag.node(id) {
            Node::Lit(lit) if !lit.is_positive() && own.is_numbered() && other.is_numbered() => {
                Some(lit)
            }
            _ => None,
        });
    let fixed = Vec::from_iter(fixed.filter(|lit| is_number(lit.var()) && is_hidden(lit.var())));
    condition(dag, circuit, &fixed)
}

#[derive(Default)]
struct Findings {
    all: Vec<Finding>,
    /// Why the first of the demands that is undecided is so.
    stop: Option<Stop>,
}

impl Findings {
    fn deny(&mut self, name: &'static str, demanded: bool, reason: &str, witness: Vec<String>) {
        self.all.push(Finding {
            name,
            demanded,
            holds: Some(false),
            reason: Some(reason.to_owned()),
            witness,
        });
    }

    fn add(&mut self, name: &'static str, demanded: bool, verdict: Result<Verdict>) -> Result<()> {
        let stop = match verdict {
            Ok(Verdict::Holds) => None,
            Ok(Verdict::Fails {
                reason, witness, ..
            }) => {
                self.deny(name, demanded, &reason, witness);
                return Ok(());
            }
            Ok(Verdict::Undecided) => Some(Stop::Size(
                "no proof within the effort; try more --conflicts".into(),
            )),
            Err(Error::Stopped(stop)) => Some(stop),
            Err(error) => return Err(error),
        };
        self.all.push(Finding {
            name,
            demanded,
            holds: stop.is_none().then_some(true),
            reason: stop.as_ref().map(Stop::to_string),
            witness: Vec::new(),
        });
        self.stop = self.stop.take().or(stop.filter(|_| demanded));
        Ok(())
    }
}

pub(super) fn check(job: &mut Job<'_>, options: &Check) -> Result<Answer> {
    let (demands, circuit) = (demands(options)?, job.assumed());
    let source = options.against.as_ref().map(|input| source(job, input));
    let source = source.transpose()?;
    let checker = Checker::new(&job.run.context.limits).with_conflicts(options.conflicts);

    let mut findings = Findings::default();
    let partial = circuit.properties & Properties::PARTIAL;
    for (property, name) in (REPORTED | demands | partial).iter() {
        let demanded = demands.contains(property);
        // The file is judged as it is written, not as reading has mended it.
        let mut flaws = job.subject.origin.flaws.iter();
        match flaws.find(|(lacking, _)| lacking.contains(property)) {
            Some((_, reason)) => findings.deny(name, demanded, reason, Vec::new()),
            None => findings.add(
                name,
                demanded,
                checker.property(job.dag, &circuit, property),
            )?,
        }
    }
    // A later run trusts the checkpoint, so the file means no more than that allows.
    let saved = ftab::check_checkpoint(job.dag, &job.subject.circuit, &job.run.context.limits);
    let misleads = matches!(saved, Ok(Verdict::Fails { .. }));
    if !matches!(saved, Ok(Verdict::Holds)) {
        findings.add("checkpoint", true, saved)?;
    }
    if source.is_some() && misleads {
        let reason = "its checkpoint says something else than its open branches";
        findings.deny("equivalent", true, reason, Vec::new());
    } else if let Some(source) = source {
        let shown = without_fixed(job.dag, &circuit, &source);
        let source = without_fixed(job.dag, &source, &circuit);
        let verdict = checker.equivalence(job.dag, &shown, &source);
        findings.add("equivalent", true, verdict)?;
    }
    let Findings { all, stop } = findings;
    job.stopped = stop.filter(|_| !all.iter().any(Finding::fails_check));
    Ok(Answer::Check { findings: all })
}
