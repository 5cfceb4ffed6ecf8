//! The questions of product lines: what is amiss with a model, why, and what a version changed.

use std::sync::Arc;
use std::time::Duration;

use indexmap::IndexMap;
use nnfc_ir::format::{Format, Rules};
use nnfc_ir::{
    Circuit, Dag, Error, Limits, Lit, NodeId, Properties, Result, Stop, Var, Vars, Weight,
};
use nnfc_passes::query::{Checker, Query};
use nnfc_passes::reasons::{self, Culprits};
use nnfc_passes::{Context, ftab, tseitin};

use super::job::{Job, read_goal};
use crate::answer::{Analysis, Answer, Change, Difference, Explanation, Literal, Rule, Variable};
use crate::formula::Subject;
use crate::input::{Input, Reading};
use crate::request::Survey;

fn rule(rules: &Rules, at: usize) -> Rule {
    let rule = &rules.list[at];
    Rule {
        file: rule.file.to_string(),
        line: rule.line,
        text: rule.text.clone(),
    }
}

fn literals(vars: &Vars, lits: &[Lit]) -> Vec<Literal> {
    lits.iter().map(|&lit| Literal::raw(vars, lit)).collect()
}

fn variables(vars: &Vars, list: impl IntoIterator<Item = Var>) -> Vec<Variable> {
    Vec::from_iter(list.into_iter().map(|var| Variable::raw(vars, var)))
}

fn explanation(rules: &Rules, reason: &Culprits) -> Explanation {
    Explanation {
        rules: reason.rules.iter().map(|&at| rule(rules, at)).collect(),
        assumptions: literals(&rules.vars, &reason.assumptions),
    }
}

pub(super) fn explain(job: &mut Job<'_>, goal: Option<&str>) -> Result<Answer> {
    let source = job.subject.origin.rules_for("explain")?;
    let limits = &job.run.context.limits;
    let rules = source.rules(limits)?;
    let reason = match goal {
        None => source.explain(&job.assume, limits)?,
        Some(goal) => {
            let mut dag = rules.dag.clone();
            let goal = read_goal(&mut dag, &rules.vars, goal)?;
            let nodes = rules.list.iter().map(|rule| rule.node).collect();
            Culprits::for_goal(&mut dag, &rules.vars, nodes, goal, &job.assume, limits)?
        }
    };
    let explanation = reason.map(|reason| explanation(rules, &reason));
    let note = match (&explanation, goal) {
        (None, None) => Some("nothing to explain: there is a model"),
        (None, _) => Some("nothing to explain: the goal does not follow; `entails` shows a model"),
        (Some(why), _) if *why == Explanation::default() => Some("the goal holds without any rule"),
        _ => None,
    };
    note.into_iter().for_each(|it| job.run.context.note(it));
    Ok(Answer::Explanation {
        explained: explanation.is_some(),
        explanation: explanation.unwrap_or_default(),
    })
}

pub(super) fn repair(job: &mut Job<'_>) -> Result<Answer> {
    let (circuit, context) = (&job.subject.circuit, &mut job.run.context);
    let lits = reasons::repair(job.dag, circuit, &job.assume, &context.limits)?;
    match lits.as_deref() {
        None => context.note("there is no model even without the assumptions"),
        Some([]) => context.note("nothing to give up: there is a model"),
        Some(_) => {}
    }
    let repair = lits.map(|lits| literals(&circuit.vars, &lits));
    Ok(Answer::Repair { repair })
}

/// Runs `work`, which counts, for at most `time`. If that is too short, it is no stop of the job.
fn counting(
    job: &mut Job<'_>,
    time: Duration,
    work: impl FnOnce(&mut Job<'_>) -> Result<()>,
) -> Result<()> {
    let limits = job.run.context.limits.clone();
    job.run.context.limits = limits.clone().with_at_most(time);
    let has_time = job.run.context.limits.check();
    let done = has_time.map_err(Error::from).and_then(|()| work(job));
    job.run.context.limits = limits;
    if matches!(done, Err(Error::Stopped(Stop::Time))) && job.run.context.limits.check().is_ok() {
        let seconds = time.as_secs_f64();
        let note = format!("counting was given up after {seconds} s; --count-time allows more");
        job.run.context.note(note);
        return Ok(());
    }
    job.unless_stopped(done).map(drop)
}

fn count(mut query: Query<'_>) -> Result<Weight> {
    let count = query.count()?.finished()?;
    Ok(count.as_exact().expect("there are no weights").clone())
}

fn count_of(job: &mut Job<'_>, circuit: &Circuit) -> Result<Weight> {
    count(Query::new(job.dag, circuit, &mut job.run.context))
}

pub(super) fn analyze(job: &mut Job<'_>, options: &Survey) -> Result<Answer> {
    let (subject, limits) = (job.subject, job.run.context.limits.clone());
    let source = subject.origin.rules_for("a full report");
    let source = source
        .map_err(|it| job.run.context.note(it.to_string()))
        .ok();
    let rules = source.map(|source| source.rules(&limits)).transpose()?;
    let mut report = Analysis {
        false_optional: rules.map(|_| Vec::new()),
        has_tree: rules.is_some_and(|rules| !rules.features.is_empty()),
        shown: options.shown,
        ..Analysis::default()
    };
    let mut circuit = job.assumed();
    let Some(found) = reasons::Analysis::of(job.dag, &circuit, &limits)? else {
        (report.count, report.redundant) = (Some(Weight::ZERO), rules.map(|_| Vec::new()));
        if let Some((source, rules)) = source.zip(rules) {
            let reason = source
                .explain(&job.assume, &limits)
                .map(|it| it.map(|it| explanation(rules, &it)));
            report.explanation = job.unless_stopped(reason)?.flatten();
        }
        return Ok(Answer::Analysis(Box::new(report)));
    };
    describe(&mut report, &circuit.vars, &found, rules);
    if let Some(rules) = rules {
        let redundant = redundant(job, rules);
        report.redundant = job.unless_stopped(redundant)?;
    }
    if job.stopped.is_none() {
        counting(job, options.count_time, |job| {
            report.count = Some(match circuit.vars.is_weighted() {
                false => count(job.query()?)?,
                true => {
                    circuit.vars_mut().clear_weights();
                    count_of(job, &circuit)?
                }
            });
            Ok(())
        })?;
    }
    Ok(Answer::Analysis(Box::new(report)))
}

/// Fills in the lists of features.
fn describe(report: &mut Analysis, vars: &Vars, found: &reasons::Analysis, rules: Option<&Rules>) {
    let fixed = |value: bool| {
        let lits = found.backbone.iter().filter(|it| it.is_positive() == value);
        variables(vars, lits.map(|lit| lit.var()))
    };
    (report.core, report.dead) = (fixed(true), fixed(false));
    let mut sets: IndexMap<usize, Vec<Var>> = IndexMap::new();
    for var in vars.visible() {
        sets.entry(found.classes[var.index()])
            .or_default()
            .push(var);
    }
    let sets = sets.into_values().filter(|set| set.len() > 1);
    report.atomic_sets = sets.map(|set| variables(vars, set)).collect();
    // A feature needs its parent, so the two are equal if the parent needs it too.
    report.false_optional = rules.map(|rules| {
        let class = |var: Var| found.classes[var.index()];
        let is_live = |var: Var| found.backbone.binary_search(&var.lit(false)).is_err();
        let features = vars.iter().zip(&rules.features).filter(|(var, feature)| {
            feature.is_optional && feature.parent.map(class) == Some(class(*var)) && is_live(*var)
        });
        variables(vars, features.map(|(var, _)| var))
    });
}

fn redundant(job: &Job<'_>, rules: &Rules) -> Result<Vec<Rule>> {
    // A file that is imported twice has each rule twice, and can only lose both.
    let (mut tree, mut cross) = (Vec::new(), IndexMap::<_, Vec<usize>>::new());
    for (at, rule) in rules.list.iter().enumerate() {
        let key = (
            &rule.file,
            rule.line,
            &rule.text,
            rules.features.is_empty().then_some(at),
        );
        match rule.in_tree {
            true => tree.push(at),
            false => cross.entry(key).or_default().push(at),
        }
    }
    if cross.is_empty() {
        return Ok(Vec::new());
    }
    let (mut dag, node) = (rules.dag.clone(), |&at: &usize| rules.list[at].node);
    let assumed = dag.cube(&job.assume);
    let given = dag.and(tree.iter().map(node).chain([assumed]));
    let given = Circuit::new(given, Arc::clone(&rules.vars), Properties::NONE);
    let nodes = cross
        .values()
        .map(|copies| dag.and(copies.iter().map(node)));
    let nodes: Vec<NodeId> = nodes.collect();
    let found = reasons::redundant(&dag, &given, &nodes, &job.run.context.limits)?;
    Ok(Vec::from_iter(
        found.iter().flatten().map(|&at| rule(rules, cross[at][0])),
    ))
}

/// The abstract features of a feature model. Other formats do not tell.
fn abstracts(Subject { origin, .. }: &Subject, limits: &Limits) -> Result<Option<Vec<Var>>> {
    let (Format::Uvl | Format::FeatureIde, Some(source)) = (origin.format, &origin.source) else {
        return Ok(None);
    };
    let rules = source.rules(limits)?;
    let features = rules.vars.iter().zip(&rules.features);
    let found = features.filter_map(|(var, feature)| feature.is_abstract.then_some(var));
    Ok(Some(found.collect()))
}

/// Reads the new version, and runs on it the passes that the old one has been through.
fn new_version(job: &mut Job<'_>, input: &Input) -> Result<Subject> {
    let reading = Reading {
        faults: job.subject.origin.faults,
        ..Reading::default()
    };
    let mut new = input.load(job.dag, reading, &job.run.log.hub, &mut job.run.context)?;
    let properties = (job.pipeline).admit(job.dag, &new.circuit, &job.run.context.limits)?;
    let fits = job.pipeline.check(&new.circuit.vars, properties);
    fits.map_err(|it| Error::usage(format!("the passes run on {} too: {it}", new.origin.name)))?;
    match job.run.apply(job.dag, job.pipeline, &mut new)?.equivalent {
        true => Ok(new),
        false => Err(job.run.context.take_stop().unwrap_or(Stop::Budget).into()),
    }
}

pub(super) fn diff(job: &mut Job<'_>, new: &Input, options: &Survey) -> Result<Answer> {
    let (new, limits) = (new_version(job, new)?, &job.run.context.limits);
    let abstracts = [abstracts(job.subject, limits)?, abstracts(&new, limits)?];
    let (old, new) = (&job.subject.circuit, new.circuit);
    let checker = Checker::new(limits).with_conflicts(u32::MAX);
    let compile = |dag: &mut Dag, side: &Circuit| {
        let (clauses, mut context) = (tseitin(dag, side, limits)?, Context::default());
        context.limits = limits.clone();
        let compiled = ftab::compile(dag, &clauses, &ftab::Options::default(), &mut context)?;
        (context.take_stop()).map_or(Ok(compiled), |stop| Err(stop.into()))
    };
    let versions = checker.versions(job.dag, old, &new, abstracts, &job.assume, &compile)?;
    let list = |side: &Circuit, list: &Vec<Var>| variables(&side.vars, list.iter().copied());
    let differs = [0, 1].map(|side| versions.only[side].is_some());

    // What the examples show to be empty needs no counting.
    let zero_unless = |exists: bool| (!exists).then_some(Weight::ZERO);
    let (mut both, mut only) = (
        zero_unless(versions.shared.is_some()),
        differs.map(zero_unless),
    );
    counting(job, options.count_time, |job| {
        let within = differs.iter().position(|&differs| !differs);
        let shared = match &both {
            Some(zero) => zero.clone(),
            None => count_of(
                job,
                within.map_or(&versions.both, |side| &versions.sides[side]),
            )?,
        };
        let shared = &*both.insert(shared);
        for side in (0..2).filter(|&side| differs[side]) {
            only[side] = Some(count_of(job, &versions.sides[side])? - shared);
        }
        Ok(())
    })?;
    let [only_old, only_new] = only;
    Ok(Answer::Difference(Box::new(Difference {
        verdict: match differs {
            [false, false] => Change::Same,
            [false, true] => Change::Generalization,
            [true, false] => Change::Specialization,
            [true, true] => Change::Edit,
        },
        added: list(&new, &versions.own[1]),
        removed: list(old, &versions.own[0]),
        both,
        only_old,
        only_new,
        example_both: versions.shared.as_ref().map(|on| list(old, on)),
        example_only_old: versions.only[0].as_ref().map(|on| list(old, on)),
        example_only_new: versions.only[1].as_ref().map(|on| list(&new, on)),
        shown: options.shown,
    })))
}
