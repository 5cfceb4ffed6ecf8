//! Counts and marginals.

use nnfc_ir::{Meter, Result, Role};
use nnfc_passes::query::Count;

use super::job::Job;
use crate::answer::{Answer, Row, Variable};

pub(super) fn count(job: &mut Job<'_>) -> Result<Answer> {
    let count = job.query()?.count()?;
    Ok(match count {
        Count::Finished(count) => Answer::Count { count },
        Count::Between {
            low, high, stop, ..
        } => {
            job.stopped = Some(stop);
            Answer::Bounds { low, high }
        }
    })
}

pub(super) fn competition(job: &mut Job<'_>) -> Result<Answer> {
    let vars = &*job.subject.circuit.vars;
    let count = job.query()?.count()?;
    let satisfiable = match &count {
        Count::Finished(count) if !count.is_zero() => Some(true),
        // Weights of zero can hide every model.
        Count::Finished(_) => Some(vars.is_weighted() && job.query()?.model()?.is_some()),
        Count::Between { stop, .. } => {
            job.stopped = Some(stop.clone());
            None
        }
    };
    let projected = vars.iter().any(|var| vars.role(var) == Role::Hidden);
    let track = match (projected, vars.is_weighted()) {
        (false, false) => "mc",
        (false, true) => "wmc",
        (true, false) => "pmc",
        (true, true) => "pwmc",
    };
    Ok(Answer::Competition {
        count,
        satisfiable,
        track,
    })
}

pub(super) fn marginals(job: &mut Job<'_>, as_probabilities: bool) -> Result<Answer> {
    let (shown, meter) = (job.shown()?, Meter::new(&job.run.context.limits));
    let all = match as_probabilities {
        true => job.query()?.probabilities()?,
        false => job.query()?.marginals()?,
    };
    let number = if as_probabilities {
        "probability"
    } else {
        "count"
    };
    (job.receiver).columns(&|| vec!["variable".to_owned(), number.to_owned()])?;
    let vars = &job.subject.circuit.vars;
    let mut wanted = all.into_iter().filter(|&(var, _)| shown.is_visible(var));
    let handed = wanted.try_for_each(|(var, number)| {
        // Writing a huge number in decimal takes longer than computing it did.
        let digits = number.as_exact().map_or(0.0, |_| number.log10().max(0.0));
        meter.spend(1 + digits as usize / 16)?;
        (job.receiver).row(Row::Marginal(Variable::new(vars, var), number))
    });
    job.unless_stopped(handed)?;
    let marginals = Vec::new();
    Ok(Answer::Marginals { marginals })
}
