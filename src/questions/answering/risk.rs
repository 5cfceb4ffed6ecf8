//! Cut sets, and the importance of events.

use nnfc_ir::{Result, Var};
use nnfc_passes::diagnosis;
use nnfc_passes::query::{Importance, Number};

use super::task::Task;
use crate::answer::{Answer, CutSet, Measures, Order, Row, Variable};
use crate::request::Cutsets;

pub(super) fn cut_sets(task: &mut Task<'_>, options: &Cutsets) -> Result<Answer> {
    let circuit = task.assumed();
    let all =
        diagnosis::CutSets::new(task.dag, &circuit, options.max_order, &mut task.run.context)?;
    if options.count {
        return Ok(Answer::Count {
            count: Number::exact(all.count(task.dag)),
        });
    } else if options.by_order {
        let order = |(order, count)| Order {
            order,
            count: Number::exact(count),
        };
        return Ok(Answer::Orders {
            orders: all.by_order(task.dag).into_iter().map(order).collect(),
        });
    }
    (task.receiver).columns(&|| ["order", "probability", "events"].map(str::to_owned).into())?;
    let (vars, mut names) = (&circuit.vars, vec![None; circuit.vars.len()]);
    let mut named = |var: Var| {
        names[var.index()]
            .get_or_insert_with(|| Variable::new(vars, var))
            .clone()
    };
    let listed = all.list(
        task.dag,
        task.request.limit,
        &task.run.context.limits,
        |events| {
            let probability = all.probability(&events);
            let events = events.into_iter().map(&mut named).collect();
            task.receiver.row(Row::CutSet(CutSet {
                events,
                probability,
            }))
        },
    );
    task.unless_stopped(listed)?;
    Ok(Answer::CutSets {
        cutsets: Vec::new(),
    })
}

pub(super) fn importance(task: &mut Task<'_>) -> Result<Answer> {
    let shown = task.shown()?;
    let all = task
        .query()?
        .with_only(Some(shown.visible().collect()))
        .importance()?;
    let measures = |it: Importance| Measures {
        event: Variable::new(&shown, it.event),
        birnbaum: it.birnbaum,
        criticality: it.criticality,
        diagnosis: it.diagnosis,
        raw: it.raw,
        rrw: it.rrw,
    };
    Ok(Answer::Importance {
        importance: all.into_iter().map(measures).collect(),
    })
}
