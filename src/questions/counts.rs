//! Counts, estimates and marginals.

use std::time::Duration;

use nnfc_ir::{Meter, Result, Role};
use nnfc_passes::query::{Count, EstimateOptions, Number};

use super::job::Job;
use crate::answer::{Answer, Row, Variable, power_of_ten};

/// How long an estimate takes if nothing else ends it.
const ESTIMATE_TIME: Duration = Duration::from_secs(10);

fn range(low: &Number, high: &Number) -> String {
    let (low, high) = (
        power_of_ten(low.log10(), f64::floor),
        power_of_ten(high.log10(), f64::ceil),
    );
    format!("between {low} and {high}")
}

pub(super) fn count(job: &mut Job<'_>) -> Result<Answer> {
    let count = job.query()?.count()?;
    Ok(match count {
        Count::Finished(count) => Answer::Count { count },
        Count::Between {
            low, high, stop, ..
        } => {
            job.stopped = Some(stop);
            let keep = match job.request.keep {
                None => ", and --keep FILE saves the work",
                Some(_) => "",
            };
            let range = range(&low, &high);
            (job.run.context).note(format!(
                "the count is {range}; `nnfc estimate` comes closer{keep}"
            ));
            Answer::Bounds { low, high }
        }
    })
}

pub(super) fn estimate(job: &mut Job<'_>, options: &EstimateOptions) -> Result<Answer> {
    // Negative weights allow no rounds, so their number would end nothing.
    let vars = &job.subject.circuit.vars;
    let is_negative = |lit| {
        vars.weight(lit)
            .is_some_and(|it| *it < nnfc_ir::Weight::ZERO)
    };
    let mut lits = vars
        .visible()
        .flat_map(|var| [var.lit(true), var.lit(false)]);
    if job.run.log.settings.time_limit.is_none()
        && (options.rounds.is_none()
            || lits.any(is_negative)
            || *vars.multiplier() < nnfc_ir::Weight::ZERO)
    {
        let limits = &mut job.run.context.limits;
        *limits = limits.clone().with_at_most(ESTIMATE_TIME);
    }
    if job.subject.is_partial() {
        let advice = "a partial circuit is slow to estimate; its source gives a far better result";
        job.run.context.warn(advice);
    }
    let found = job.query()?.estimate(options)?;
    if !found.exact {
        let range = range(&found.low, &found.high);
        let at_least = power_of_ten(found.at_least.log10(), f64::floor);
        let percent = (1e8 * found.confidence).round() / 1e6;
        job.run.context.note(match found.rounds {
            0 => format!("no round has ended, so this is only a lower bound; the count is {range}"),
            rounds => format!(
                "this is an estimate from {rounds} round{}, and its error is not known; the count \
                 is certainly {range}, and at least {at_least} with {percent}% confidence",
                if rounds == 1 { "" } else { "s" }
            ),
        });
    }
    Ok(Answer::Estimate(Box::new(found)))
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
    let origin = &job.subject.origin;
    let evident = match (projected, vars.is_weighted()) {
        (false, false) => "mc",
        (false, true) => "wmc",
        (true, false) => "pmc",
        (true, true) => "pwmc",
    };
    Ok(Answer::Competition {
        count,
        satisfiable,
        track: origin.task.filter(|_| origin.as_read).unwrap_or(evident),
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
