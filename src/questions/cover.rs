//! A test suite: few models that hold every combination of values.

use nnfc_ir::{Circuit, Properties, Result};
use nnfc_passes::cover::{self, Options};

use super::job::Job;
use crate::answer::{Answer, Row, View, headings};

pub(super) fn cover(job: &mut Job<'_>, options: &Options) -> Result<Answer> {
    let (shown, assumed) = (job.shown()?, job.assumed());
    let circuit = Circuit::new(
        assumed.root,
        shown.clone(),
        assumed.properties & Properties::CNF,
    );
    let suite = cover::cover(job.dag, &circuit, options, &mut job.run.context)?;
    match (suite.stopped, suite.complete) {
        (Some(stop), false) => {
            (job.run.context).warn("the suite is not complete: some combinations are missing");
            job.stopped = Some(stop);
        }
        (Some(stop), true) => {
            let state = "the suite is complete, but may not be as small as it could be";
            job.run.context.note(format!("{stop}; {state}"));
        }
        (None, _) => drop(job.expect_model(suite.models.first())),
    }
    job.receiver.columns(&|| headings(&shown))?;
    let view = View::new(&shown).raw();
    for model in suite.models {
        job.receiver.row(Row::Model(view.of(model)))?;
    }
    Ok(Answer::Cover {
        models: Vec::new(),
        complete: suite.complete,
    })
}
