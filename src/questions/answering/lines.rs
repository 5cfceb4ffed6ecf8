//! The questions of product lines: what is amiss with a model, why, and what a version changed.

use std::sync::Arc;
use std::time::Duration;

use indexmap::IndexMap;
use nnfc_ir::format::{Format, Rules};
use nnfc_ir::{
    Circuit, Dag, Error, Limits, Lit, NodeId, Properties, Result, Stop, Var, Vars, Weight,
};
use nnfc_passes::ftab::compile_whole;
use nnfc_passes::query::{Checker, Number, Query};
use nnfc_passes::reasons::{self, Culprits};
use nnfc_passes::{Context, tseitin, unweighted};

use super::task::{Task, read_condition, read_goal};
use crate::answer::{Analysis, Answer, Change, Difference, Explanation, Literal, Rule, Variable};
use crate::formula::{Source, WorkingCircuit};
use crate::request::Survey;
use crate::run::{Input, ReadOptions};

/// How long `analyze` and `diff` count, and how many entries of a list their text has, by default.
const COUNT_TIME: Duration = Duration::from_secs(20);
const SHOWN: usize = 10;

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

/// Why `goal` holds in every model that the request considers, or without one why there is none.
fn reason(task: &Task<'_>, source: &Source, goal: Option<&str>) -> Result<Option<Explanation>> {
    let limits = &task.run.context.limits;
    let rules = source.rules(limits)?;
    let reason = if goal.is_none() && task.request.condition.is_none() {
        source.explain(&task.assume, limits)?
    } else {
        let (dag, vars) = (&mut rules.dag.clone(), &rules.vars);
        let goal = goal.map_or(Ok(NodeId::FALSE), |goal| read_goal(dag, vars, goal))?;
        let condition = read_condition(dag, vars, task.request)?;
        let either = [dag.negate(condition), goal];
        let (goal, nodes) = (dag.or(either), rules.list.iter().map(|rule| rule.node));
        Culprits::for_goal(dag, vars, nodes.collect(), goal, &task.assume, limits)?
    };
    Ok(reason.map(|reason| explanation(rules, &reason)))
}

pub(super) fn explain(task: &mut Task<'_>, goal: Option<&str>) -> Result<Answer> {
    let explanation = reason(task, task.working.origin.rules_for("explain")?, goal)?;
    let note = match (&explanation, goal) {
        (None, None) => Some("nothing to explain: there is a model"),
        (None, _) => Some("nothing to explain: the goal does not follow; `entails` shows a model"),
        (Some(why), _) if *why != Explanation::default() => None,
        (Some(_), None) => Some("the condition fails without any rule"),
        (Some(_), _) => Some("the goal holds without any rule"),
    };
    note.into_iter().for_each(|it| task.run.context.note(it));
    Ok(Answer::Explanation {
        explained: explanation.is_some(),
        explanation: explanation.unwrap_or_default(),
    })
}

pub(super) fn repair(task: &mut Task<'_>) -> Result<Answer> {
    let (circuit, context) = (&task.working.circuit, &mut task.run.context);
    let lits = reasons::repair(task.dag, circuit, &task.assume, &context.limits)?;
    match lits.as_deref() {
        None => context.note("there is no model even without the assumptions"),
        Some([]) => context.note("nothing to give up: there is a model"),
        Some(_) => {}
    }
    let repair = lits.map(|lits| literals(&circuit.vars, &lits));
    Ok(Answer::Repair { repair })
}

/// Runs `work`, which counts, for at most `time`. If that is too short, it is no stop of the question.
fn counting(
    task: &mut Task<'_>,
    options: &Survey,
    work: impl FnOnce(&mut Task<'_>) -> Result<()>,
) -> Result<()> {
    let time = options.count_time.unwrap_or(COUNT_TIME);
    let limits = task.run.context.limits.clone();
    task.run.context.limits = limits.clone().with_at_most(time);
    let has_time = task.run.context.limits.check();
    let done = has_time.map_err(Error::from).and_then(|()| work(task));
    task.run.context.limits = limits;
    if matches!(done, Err(Error::Stopped(Stop::Time))) && task.run.context.limits.check().is_ok() {
        let seconds = time.as_secs_f64();
        let note = format!("counting was given up after {seconds} s; --count-time allows more");
        task.run.context.note(note);
        return Ok(());
    }
    task.unless_stopped(done).map(drop)
}

fn count_of(task: &mut Task<'_>, circuit: &Circuit) -> Result<Weight> {
    let count = Query::new(task.dag, circuit, &mut task.run.context).count()?;
    Ok((count.finished()?.as_exact())
        .expect("there are no weights")
        .clone())
}

pub(super) fn analyze(task: &mut Task<'_>, options: &Survey) -> Result<Answer> {
    let (working, limits) = (task.working, task.run.context.limits.clone());
    let source = working.origin.rules_for("a full report");
    let source = (source.map_err(|it| task.run.context.note(it.to_string()))).ok();
    let rules = source.map(|source| source.rules(&limits)).transpose()?;
    let mut report = Analysis {
        false_optional: rules.map(|_| Vec::new()),
        has_tree: rules.is_some_and(|rules| !rules.features.is_empty()),
        shown: if options.all { usize::MAX } else { SHOWN },
        ..Analysis::default()
    };
    let mut circuit = task.assumed();
    let Some(found) = reasons::Analysis::of(task.dag, &circuit, &limits)? else {
        (report.count, report.redundant) = (Some(Number::exact(0)), rules.map(|_| Vec::new()));
        if let Some(source) = source {
            let reason = reason(task, source, None);
            report.explanation = task.unless_stopped(reason)?.flatten();
        }
        return Ok(Answer::Analysis(Box::new(report)));
    };
    describe(&mut report, &circuit.vars, &found, rules);
    if let Some(rules) = rules {
        let redundant = redundant(task, rules);
        report.redundant = task.unless_stopped(redundant)?;
    }
    if task.stopped.is_none() {
        counting(task, options, |task| {
            report.count = Some(match circuit.vars.is_weighted() {
                false => task.query()?.count()?.finished()?,
                true => {
                    circuit.vars_mut().clear_weights();
                    Number::exact(count_of(task, &circuit)?)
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

fn redundant(task: &Task<'_>, rules: &Rules) -> Result<Vec<Rule>> {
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
    let assumed = dag.cube(&task.assume);
    let condition = read_condition(&mut dag, &rules.vars, task.request)?;
    let given = dag.and(tree.iter().map(node).chain([assumed, condition]));
    let given = Circuit::new(given, Arc::clone(&rules.vars), Properties::NONE);
    let nodes = cross
        .values()
        .map(|copies| dag.and(copies.iter().map(node)));
    let nodes: Vec<NodeId> = nodes.collect();
    let found = reasons::redundant(&dag, &given, &nodes, &task.run.context.limits)?;
    Ok(Vec::from_iter(
        found.iter().flatten().map(|&at| rule(rules, cross[at][0])),
    ))
}

/// The abstract features of a feature model. Other formats do not tell.
fn abstracts(
    WorkingCircuit { origin, .. }: &WorkingCircuit,
    limits: &Limits,
) -> Result<Option<Vec<Var>>> {
    let (Format::Uvl | Format::FeatureIde, Some(source)) = (origin.format, &origin.source) else {
        return Ok(None);
    };
    let rules = source.rules(limits)?;
    let features = rules.vars.iter().zip(&rules.features);
    let found = features.filter_map(|(var, feature)| feature.is_abstract.then_some(var));
    Ok(Some(found.collect()))
}

/// Reads the new version, and runs on it the passes that the old one has been through.
fn new_version(task: &mut Task<'_>, input: &Input) -> Result<WorkingCircuit> {
    let mut reading = ReadOptions::default();
    reading.faults = task.working.origin.faults;
    let mut new = input.load(task.dag, &reading, &task.run.shared, &mut task.run.context)?;
    let properties = (task.pipeline).admit(task.dag, &new.circuit, &task.run.context.limits)?;
    let fits = task.pipeline.check(&new.circuit.vars, properties);
    fits.map_err(|it| Error::usage(format!("the passes run on {} too: {it}", new.origin.name)))?;
    task.run.apply_all(task.dag, task.pipeline, &mut new)?;
    new.circuit = unweighted(task.dag, &new.circuit);
    let restricted = task.restricted(&new.circuit);
    new.circuit = restricted.map_err(|it| it.within(&new.origin.name))?;
    Ok(new)
}

pub(super) fn diff(task: &mut Task<'_>, new: &Input, options: &Survey) -> Result<Answer> {
    let (new, limits) = (new_version(task, new)?, &task.run.context.limits);
    let abstracts = [abstracts(task.working, limits)?, abstracts(&new, limits)?];
    let (old, new) = (&task.working.circuit, new.circuit);
    let checker = Checker::new(limits).with_conflicts(u32::MAX);
    let compile = |dag: &mut Dag, side: &Circuit| {
        let (clauses, mut context) = (tseitin(dag, side, limits)?, Context::default());
        context.limits = limits.clone();
        compile_whole(dag, &clauses, &mut context)
    };
    let versions = checker.versions(task.dag, old, &new, abstracts, &task.assume, &compile)?;
    let list = |side: &Circuit, list: &Vec<Var>| variables(&side.vars, list.iter().copied());
    let differs = [0, 1].map(|side| versions.only[side].is_some());

    // What the examples show to be empty needs no counting.
    let zero_unless = |exists: bool| (!exists).then_some(Weight::ZERO);
    let mut both = zero_unless(versions.shared.is_some());
    let mut only = differs.map(zero_unless);
    counting(task, options, |task| {
        let within = differs.iter().position(|&differs| !differs);
        let common = within.map_or(&versions.both, |side| &versions.sides[side]);
        let shared = both.clone().map_or_else(|| count_of(task, common), Ok)?;
        let shared = &*both.insert(shared);
        for side in (0..2).filter(|&side| differs[side]) {
            only[side] = Some(count_of(task, &versions.sides[side])? - shared);
        }
        Ok(())
    })?;
    let [only_old, only_new] = only.map(|count| count.map(Number::exact));
    Ok(Answer::Difference(Box::new(Difference {
        verdict: match differs {
            [false, false] => Change::Same,
            [false, true] => Change::Generalization,
            [true, false] => Change::Specialization,
            [true, true] => Change::Edit,
        },
        added: list(&new, &versions.own[1]),
        removed: list(old, &versions.own[0]),
        both: both.map(Number::exact),
        only_old,
        only_new,
        example_both: versions.shared.as_ref().map(|on| list(old, on)),
        example_only_old: versions.only[0].as_ref().map(|on| list(old, on)),
        example_only_new: versions.only[1].as_ref().map(|on| list(&new, on)),
        shown: if options.all { usize::MAX } else { SHOWN },
    })))
}
