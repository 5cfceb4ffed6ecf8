//! A test suite: few models that hold every combination of values.

use nnfc_ir::{Circuit, Lit, Properties, Result, Var, Vars, names};
use nnfc_passes::cover::{self, CoverOptions};
use nnfc_passes::query::Model;

use super::task::Task;
use crate::answer::{Answer, Row, View, headings};

/// How many impossible values a note names.
const NAMED: usize = 20;

pub(super) fn options(strength: usize, effort: u64) -> CoverOptions {
    let mut options = CoverOptions::default();
    (options.strength, options.effort) = (strength, effort);
    options
}

pub(super) fn cover(task: &mut Task<'_>, options: &CoverOptions) -> Result<Answer> {
    let (shown, assumed) = (task.shown()?, task.assumed());
    let properties = assumed.properties & Properties::CNF;
    let circuit = Circuit::new(assumed.root, shown.clone(), properties);
    let suite = cover::cover(task.dag, &circuit, options, &mut task.run.context)?;
    match (suite.stopped, suite.complete) {
        (Some(stop), false) => {
            (task.run.context).warn("the suite is not complete: some combinations are missing");
            task.stopped = Some(stop);
        }
        (Some(stop), true) => {
            let state = "the suite is complete, but may not be as small as it could be";
            task.run.context.note(format!("{stop}; {state}"));
        }
        (None, _) => drop(task.expect_model(suite.models.first())),
    }
    if suite.complete && !suite.models.is_empty() {
        note_impossible(task, &shown, &suite.models);
    }
    task.receiver.columns(&|| headings(&shown))?;
    let view = View::new(&shown).raw();
    for model in suite.models {
        task.receiver.row(Row::Model(view.of(model)))?;
    }
    Ok(Answer::Cover {
        models: Vec::new(),
        complete: suite.complete,
    })
}

/// Names the values that a complete suite lacks, and so leaves untested. Those of a variable that
/// was assumed are no news.
fn note_impossible(task: &mut Task<'_>, vars: &Vars, rows: &[Model]) {
    let first = |var: Var| vars.domain_of(var).map_or(var, |domain| domain.var(0));
    let mut is_assumed = vec![false; vars.len()];
    for lit in &task.assume {
        is_assumed[first(lit.var()).index()] = true;
    }
    let open = vars
        .visible()
        .filter(|&var| !is_assumed[first(var).index()]);
    let booleans = open.clone().filter(|&var| vars.domain_of(var).is_none());
    let values = (open.map(|var| var.lit(true))).chain(booleans.map(|var| var.lit(false)));
    let is_missing = |&lit: &Lit| !rows.iter().any(|row| row.holds(lit));
    let missing = Vec::from_iter(values.filter(is_missing));
    let named = missing.iter().take(NAMED);
    let list = Vec::from_iter(named.map(|&lit| names::literal(vars, lit).to_string())).join(", ");
    let more = match missing.len().saturating_sub(NAMED) {
        _ if missing.is_empty() => return,
        0 => String::new(),
        more => format!(" and {more} more, which `analyze --all` lists"),
    };
    (task.run.context).note(format!("no row can have {list}{more}"));
}
