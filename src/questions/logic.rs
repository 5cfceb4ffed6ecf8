//! The questions that a search answers without compiling.

use nnfc_ir::drawing::Drawing;
use nnfc_ir::format::Format;
use nnfc_ir::{Circuit, Dag, Error, Node, NodeId, Properties, Result, Vars};
use nnfc_passes::classic::{self, Criterion, DpfsOptions, DpllOptions, SearchResult, SetCriterion};
use nnfc_passes::ftab::Heuristic;
use nnfc_passes::query::Model;

use super::job::{Job, read_goal};
use crate::answer::{Answer, View};
use crate::files;
use crate::request::{Method, Prove, Sat};

/// The circuit with the assumed literals as further conjuncts, and not simplified by them.
fn with_units(job: &mut Job<'_>) -> Circuit {
    let (circuit, units) = (&job.subject.circuit, job.dag.cube(&job.assume));
    circuit.with_root(job.dag.and([circuit.root, units]), Properties::NONE)
}

fn set_criterion(options: &Sat) -> Result<SetCriterion> {
    match options.heuristic.unwrap_or_default() {
        Criterion::Engine(Heuristic::Auto) => Ok(SetCriterion::Auto),
        Criterion::Engine(Heuristic::Frequency) => Ok(SetCriterion::Frequency),
        Criterion::Rarest => Ok(SetCriterion::Rarest),
        _ => Err(Error::usage(
            "dpfs takes the heuristics auto, frequency and rarest",
        )),
    }
}

pub(super) fn rehearse_sat(options: &Sat) -> Result<()> {
    match options.method {
        Method::Cdcl if options.heuristic.is_some() || options.trace.is_some() => {
            return Err(Error::usage(
                "--heuristic and --trace need --method dpll or --method dpfs",
            ));
        }
        Method::Dpfs => drop(set_criterion(options)?),
        _ => {}
    }
    options
        .trace
        .as_deref()
        .map_or(Ok(()), files::check_drawing)
}

fn search(job: &mut Job<'_>, options: &Sat) -> Result<Option<Model>> {
    let draw = options.trace.as_ref().map(|_| Drawing::MAX_NODES);
    let SearchResult { model, tree, .. } = match options.method {
        Method::Cdcl => return job.query()?.model(),
        Method::Dpll => {
            let (mut how, circuit) = (DpllOptions::default(), with_units(job));
            (how.criterion, how.draw) = (options.heuristic.unwrap_or_default(), draw);
            classic::dpll(job.dag, &circuit, &how, &mut job.run.context)?
        }
        Method::Dpfs => {
            let (mut how, circuit) = (DpfsOptions::default(), with_units(job));
            (how.criterion, how.draw) = (set_criterion(options)?, draw);
            classic::dpfs(job.dag, &circuit, &how, &mut job.run.context)?
        }
    };
    if let (Some(path), Some(tree)) = (&options.trace, tree) {
        job.run.log.hub.draw(path, &tree)?;
    }
    Ok(model)
}

pub(super) fn sat(job: &mut Job<'_>, options: &Sat) -> Result<Answer> {
    let found = search(job, options);
    let found = job.unless_stopped(found)?;
    let shown = |model| View::new(&job.subject.circuit.vars).of(model);
    Ok(Answer::Sat {
        satisfiable: found.as_ref().map(Option::is_some),
        model: found.flatten().map(shown),
        numbered: job.subject.origin.format == Format::Cnf,
    })
}

fn goal(options: &Prove, dag: &mut Dag, vars: &Vars) -> Result<Option<NodeId>> {
    let goal = options.goal.as_deref();
    goal.map(|text| read_goal(dag, vars, text)).transpose()
}

pub(super) fn rehearse_proof(options: &Prove, vars: &Vars) -> Result<()> {
    if options.valid && options.goal.is_some() {
        return Err(Error::usage("--valid cannot be used with --goal"));
    }
    if options.closure && options.trace.is_some() {
        return Err(Error::usage("--closure cannot be used with --trace"));
    }
    goal(options, &mut Dag::new(), vars)?;
    options
        .trace
        .as_deref()
        .map_or(Ok(()), files::check_drawing)
}

/// What is given, and what is to follow from it.
fn claim(job: &mut Job<'_>, options: &Prove) -> Result<(Circuit, Option<NodeId>)> {
    let input = &job.subject.circuit;
    if !options.valid {
        return Ok((with_units(job), goal(options, job.dag, &input.vars)?));
    }
    // The negation would have to hold for all its values, which no set of clauses can say.
    let is_hidden =
        |id| matches!(job.dag.node(id), Node::Lit(lit) if !input.vars.is_visible(lit.var()));
    if job.dag.reachable(input.root).into_iter().any(is_hidden) {
        return Err(Error::usage(
            "--valid needs a formula without hidden variables; \
             `--passes tseitin,ftab` removes them",
        ));
    }
    let given = input.with_root(job.dag.cube(&job.assume), Properties::NONE);
    Ok((given, Some(input.root)))
}

pub(super) fn prove(job: &mut Job<'_>, options: &Prove) -> Result<Answer> {
    let (circuit, goal) = claim(job, options)?;
    let context = &mut job.run.context;
    if options.closure {
        let levels = classic::closure(job.dag, &circuit, goal, options.options.limit, context)?;
        job.stopped.clone_from(&levels.stopped);
        let proved = levels.is_refutation();
        return Ok(Answer::Closure { proved, levels });
    }
    let steps = classic::prove(job.dag, &circuit, goal, &options.options, context)?;
    if steps.is_none() && goal.is_none() {
        context.note(
            "the input has a model, so it cannot be refuted; \
             to prove that it is always true, use --valid",
        );
    }
    match (&options.trace, &steps) {
        (Some(path), Some(proof)) => job
            .run
            .log
            .hub
            .draw(path, &proof.drawing(Drawing::MAX_NODES))?,
        (Some(_), None) => context.note("there is no derivation to draw"),
        (None, _) => {}
    }
    let proved = steps.is_some();
    Ok(Answer::Proof { proved, steps })
}
