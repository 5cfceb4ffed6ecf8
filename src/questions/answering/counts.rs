//! Counts, estimates and marginals.

use std::time::Duration;

use nnfc_ir::{Meter, Result, Role};
use nnfc_passes::query::{Count, EstimateOptions, Number, has_negative};

use super::task::Task;
use crate::answer::{Answer, Row, Variable, power_of_ten};

/// How long an estimate takes if nothing else ends it.
const ESTIMATE_TIME: Duration = Duration::from_secs(10);

fn range(low: &Number, high: &Number) -> String {
    let low = power_of_ten(low.log10(), f64::floor);
    let high = power_of_ten(high.log10(), f64::ceil);
    format!("between {low} and {high}")
}

pub(super) fn count(task: &mut Task<'_>) -> Result<Answer> {
    let count = task.query()?.count()?;
    Ok(match count {
        Count::Finished(count) => Answer::Count { count },
        Count::Between {
            low, high, stop, ..
        } => {
            task.stopped = Some(stop);
            let keep = match task.request.keep {
                None => ", and --keep FILE saves the work",
                Some(_) => "",
            };
            let range = range(&low, &high);
            (task.run.context).note(format!(
                "the count is {range}; `nnfc estimate` comes closer{keep}"
            ));
            Answer::Bounds { low, high }
        }
    })
}

pub(super) fn estimate(task: &mut Task<'_>, options: &EstimateOptions) -> Result<Answer> {
    // Negative weights allow no rounds, so their number would end nothing.
    let vars = &task.working.circuit.vars;
    let is_endless = options.rounds.is_none() || has_negative(vars);
    if is_endless && task.run.recorder.settings.time_limit.is_none() {
        let limits = &mut task.run.context.limits;
        *limits = limits.clone().with_at_most(ESTIMATE_TIME);
    }
    if task.working.is_partial() {
        let advice = "a partial circuit is slow to estimate; its source gives a far better result";
        task.run.context.warn(advice);
    }
    let found = task.query()?.estimate(options)?;
    if !found.exact {
        let range = range(&found.low, &found.high);
        let at_least = power_of_ten(found.at_least.log10(), f64::floor);
        let percent = (1e8 * found.confidence).round() / 1e6;
        let (rounds, plural) = (found.rounds, if found.rounds == 1 { "" } else { "s" });
        task.run.context.note(format!(
            "this is an estimate from {rounds} round{plural}, and its error is not known; the count \
             is certainly {range}, and at least {at_least} with {percent}% confidence"
        ));
    }
    Ok(Answer::Estimate(Box::new(found)))
}

pub(super) fn competition(task: &mut Task<'_>) -> Result<Answer> {
    let vars = &*task.working.circuit.vars;
    let count = task.query()?.count()?;
    let satisfiable = match &count {
        Count::Finished(count) if !count.is_zero() => Some(true),
        // Weights of zero can hide every model.
        Count::Finished(_) => Some(vars.is_weighted() && task.query()?.model()?.is_some()),
        Count::Between { stop, .. } => {
            task.stopped = Some(stop.clone());
            None
        }
    };
    let projected = vars.iter().any(|var| vars.role(var) == Role::Hidden);
    let origin = &task.working.origin;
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

pub(super) fn marginals(task: &mut Task<'_>, as_probabilities: bool) -> Result<Answer> {
    let (shown, meter) = (task.shown()?, Meter::new(&task.run.context.limits));
    let mut query = task.query()?.with_only(Some(shown.visible().collect()));
    let (wanted, number) = match as_probabilities {
        true => (query.probabilities()?, "probability"),
        false => (query.marginals()?, "count"),
    };
    drop(query);
    (task.receiver).columns(&|| vec!["variable".to_owned(), number.to_owned()])?;
    let vars = &task.working.circuit.vars;
    let handed = wanted.into_iter().try_for_each(|(var, number)| {
        // Writing a huge number in decimal takes longer than computing it did.
        let digits = number.as_exact().map_or(0.0, |_| number.log10().max(0.0));
        meter.spend(1 + digits as usize / 16)?;
        (task.receiver).row(Row::Marginal(Variable::new(vars, var), number))
    });
    task.unless_stopped(handed)?;
    let marginals = Vec::new();
    Ok(Answer::Marginals { marginals })
}
