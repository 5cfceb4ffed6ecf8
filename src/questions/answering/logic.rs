//! The questions that a search answers without compiling.

use nnfc_ir::drawing::Drawing;
use nnfc_ir::format::Format;
use nnfc_ir::{Circuit, NodeId, Properties, Result, bail};
use nnfc_passes::classic::{self, Criterion, DpfsOptions, DpllOptions, SearchResult, SetCriterion};
use nnfc_passes::ftab::Heuristic;
use nnfc_passes::query::Model;

use super::task::{Task, read_condition, read_goal};
use crate::answer::{Answer, View};
use crate::files;
use crate::formula::mentions_hidden;
use crate::request::{Method, Prove, Sat};

/// The circuit with the assumed literals as further conjuncts, and not simplified by them.
fn with_units(task: &mut Task<'_>) -> Circuit {
    let (circuit, units) = (&task.working.circuit, task.dag.cube(&task.assume));
    circuit.with_root(task.dag.and([circuit.root, units]), Properties::NONE)
}

fn set_criterion(options: &Sat) -> Result<SetCriterion> {
    match options.heuristic.unwrap_or_default() {
        Criterion::Engine(Heuristic::Auto) => Ok(SetCriterion::Auto),
        Criterion::Engine(Heuristic::Frequency) => Ok(SetCriterion::Frequency),
        Criterion::Rarest => Ok(SetCriterion::Rarest),
        _ => bail!("dpfs takes the heuristics auto, frequency and rarest"),
    }
}

pub(super) fn check_sat(options: &Sat) -> Result<()> {
    match options.method {
        Method::Cdcl if options.heuristic.is_some() || options.trace.is_some() => {
            bail!("--heuristic and --trace need --method dpll or --method dpfs");
        }
        Method::Dpfs => drop(set_criterion(options)?),
        _ => {}
    }
    files::check_drawing(options.trace.as_deref())
}

fn search(task: &mut Task<'_>, options: &Sat) -> Result<Option<Model>> {
    let draw = options.trace.as_ref().map(|_| Drawing::MAX_NODES);
    let SearchResult { model, tree, .. } = match options.method {
        Method::Cdcl => return task.query()?.model(),
        Method::Dpll => {
            let (mut how, circuit) = (DpllOptions::default(), with_units(task));
            (how.criterion, how.draw) = (options.heuristic.unwrap_or_default(), draw);
            classic::dpll(task.dag, &circuit, &how, &mut task.run.context)?
        }
        Method::Dpfs => {
            let (mut how, circuit) = (DpfsOptions::default(), with_units(task));
            (how.criterion, how.draw) = (set_criterion(options)?, draw);
            classic::dpfs(task.dag, &circuit, &how, &mut task.run.context)?
        }
    };
    if let (Some(path), Some(tree)) = (&options.trace, tree) {
        task.run.shared.draw(path, &tree)?;
    }
    Ok(model)
}

pub(super) fn sat(task: &mut Task<'_>, options: &Sat) -> Result<Answer> {
    let found = search(task, options);
    let found = task.unless_stopped(found)?;
    let shown = |model| View::new(&task.working.circuit.vars).of(model);
    Ok(Answer::Sat {
        satisfiable: found.as_ref().map(Option::is_some),
        model: found.flatten().map(shown),
        numbered: task.working.origin.format == Format::Cnf,
    })
}

pub(super) fn check_proof(options: &Prove) -> Result<()> {
    if options.valid && options.goal.is_some() {
        bail!("--valid cannot be used with --goal");
    }
    if options.closure && options.trace.is_some() {
        bail!("--closure cannot be used with --trace");
    }
    files::check_drawing(options.trace.as_deref())
}

/// What is given, and what is to follow from it.
fn claim(task: &mut Task<'_>, options: &Prove) -> Result<(Circuit, Option<NodeId>)> {
    let input = task.whole;
    if !options.valid {
        let (given, text) = (with_units(task), options.goal.as_deref());
        let goal = text.map(|text| read_goal(task.dag, &input.vars, text));
        return Ok((given, goal.transpose()?));
    }
    // The negation would have to hold for all its values, which no set of clauses can say.
    if mentions_hidden(task.dag, input) {
        bail!(
            "--valid needs a formula without hidden variables; \
             `--passes tseitin,ftab` removes them"
        );
    }
    let condition = read_condition(task.dag, &input.vars, task.request)?;
    let given = [task.dag.cube(&task.assume), condition];
    let given = input.with_root(task.dag.and(given), Properties::NONE);
    Ok((given, Some(input.root)))
}

pub(super) fn prove(task: &mut Task<'_>, options: &Prove) -> Result<Answer> {
    let (circuit, goal) = claim(task, options)?;
    let context = &mut task.run.context;
    if options.closure {
        let levels = classic::closure(task.dag, &circuit, goal, options.resolvents, context)?;
        task.stopped.clone_from(&levels.stopped);
        let proved = levels.is_refutation();
        return Ok(Answer::Closure { proved, levels });
    }
    let mut how = classic::ProveOptions::default();
    (how.strategy, how.limit) = (options.strategy, options.resolvents);
    let steps = classic::prove(task.dag, &circuit, goal, &how, context)?;
    if steps.is_none() && goal.is_none() {
        context.note(
            "the input has a model, so it cannot be refuted; \
             to prove that it is always true, use --valid",
        );
    }
    match (&options.trace, &steps) {
        (Some(path), Some(proof)) => task
            .run
            .shared
            .draw(path, &proof.drawing(Drawing::MAX_NODES))?,
        (Some(_), None) => context.note("there is no derivation to draw"),
        (None, _) => {}
    }
    let proved = steps.is_some();
    Ok(Answer::Proof { proved, steps })
}
