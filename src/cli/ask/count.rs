//! `count` and `marginals`.

use nnfc_ir::{Error, Result, Role, Vars, names};
use nnfc_passes::query::{Count, Number};
use serde_json::{Map, json};

use super::{Job, Output, Status, open};

pub(super) fn count(job: Job<'_>, exact: bool, mcc: bool) -> Result<Status> {
    if mcc && job.json {
        return Err(Error::usage("--mcc cannot be used with --json"));
    }
    let vars = &*job.circuit.vars.clone();
    let (mut query, mut answer) = open(job, exact)?;
    match query.count()? {
        Count::Finished(count) if mcc => {
            let satisfiable = !count.is_zero() || vars.is_weighted() && query.model()?.is_some();
            competition(answer.out, vars, &count, satisfiable).map(|()| Status::Done)
        }
        Count::Finished(count) => {
            let count = count.to_string();
            answer.give(&[&count], || json!({ "count": count }))
        }
        Count::Between {
            low, high, stop, ..
        } => {
            let [low, high] = [low, high].map(|bound| bound.to_string());
            let object = || json!({ "low": low, "high": high, "stopped": stop.to_string() });
            match mcc {
                true => answer.give(&["s UNKNOWN", &format!("c o bounds {low}..{high}")], object),
                false => answer.give(&[&format!("{low}..{high}")], object),
            }?;
            Err(stop.into())
        }
    }
}

fn competition(out: &mut Output, vars: &Vars, count: &Number, satisfiable: bool) -> Result<()> {
    let projected = vars.iter().any(|var| vars.role(var) == Role::Hidden);
    let prefix = |wanted: bool, text| if wanted { text } else { "" };
    out.line(format_args!("s {}SATISFIABLE", prefix(!satisfiable, "UN")))?;
    let (p, w) = (prefix(projected, "p"), prefix(vars.is_weighted(), "w"));
    out.line(format_args!("c s type {p}{w}mc"))?;
    let sign = prefix(count.is_negative(), "neg");
    out.line(format_args!(
        "c s {sign}log10-estimate {:.12}",
        count.log10()
    ))?;
    let form = match count.as_exact() {
        Some(value) if value.denominator().is_one() => "arb int",
        Some(_) => "arb frac",
        None => "double float",
    };
    out.line(format_args!("c s exact {form} {count}"))
}

pub(super) fn marginals(job: Job<'_>, exact: bool) -> Result<Status> {
    let vars = &*job.circuit.vars.clone();
    let limits = job.context.limits.clone();
    let (mut query, answer) = open(job, exact)?;
    let mut object = Map::new();
    let mut digits = 0;
    for (var, count) in query.marginals()? {
        // Writing a huge number in decimal takes longer than computing it did.
        let count = count.to_string();
        digits += count.len();
        if digits > 1 << 16 {
            digits = 0;
            limits.check()?;
        }
        let name = names::name(vars, var);
        if answer.json {
            let key = vars
                .name(var)
                .map_or_else(|| name.to_string(), str::to_owned);
            object.insert(key, count.into());
        } else {
            answer.out.line(format_args!("{name} {count}"))?;
        }
    }
    if answer.json {
        answer.out.json(&json!({ "marginals": object }))?;
    }
    Ok(Status::Done)
}
