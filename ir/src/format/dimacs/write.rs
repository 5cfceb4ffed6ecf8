//! Writes DIMACS with names, the visible variables and weights.

use std::io::Write;

use rustc_hash::FxHashSet;

use super::names::is_clause;
use crate::format::export::{Numbering, Sink, plain_name};
use crate::format::text::{excerpt, is_unprintable};
use crate::format::weight::show_weight;
use crate::{Circuit, Cnf, Dag, Error, Result, Vars};

pub(in crate::format) fn write(
    dag: &Dag,
    circuit: &Circuit,
    out: &mut Sink,
    warnings: &mut Vec<String>,
) -> Result<()> {
    let not_cnf = || Error::usage("DIMACS holds only a CNF: end the passes with `tseitin`");
    let cnf = Cnf::of(dag, circuit).ok_or_else(not_cnf)?;
    let vars = &*circuit.vars;
    let numbering = Numbering::new(vars, cnf.clauses.lits().iter().copied());
    let count = match vars.is_numbered() {
        true => numbering.count().max(vars.len()),
        false => numbering.count(),
    };
    write_names(vars, &numbering, out, warnings)?;
    writeln!(out, "p cnf {count} {}", cnf.clauses.len())?;
    out.write_all(b"c p show ")?;
    out.list(vars.visible().map(|var| numbering.of(var.lit(true))))?;
    for lit in vars
        .visible()
        .flat_map(|var| [var.lit(true), var.lit(false)])
    {
        if let Some(weight) = vars.weight(lit) {
            writeln!(
                out,
                "c p weight {} {} 0",
                numbering.of(lit),
                show_weight(weight)
            )?;
        }
    }
    for clause in cnf.clauses.iter() {
        out.list(clause.iter().map(|&lit| numbering.of(lit)))?;
    }
    if vars
        .domains()
        .iter()
        .any(|domain| vars.is_visible(domain.var(0)))
    {
        warnings.push("DIMACS has no finite domains: each value became a variable".into());
    }
    Ok(())
}

/// A name a line. Where two would read alike, as `"x=1"` and the value `x=1` do, the later one
/// gains its number.
fn write_names(
    vars: &Vars,
    numbering: &Numbering,
    out: &mut Sink,
    warnings: &mut Vec<String>,
) -> Result<()> {
    let (mut written, mut renamed) = (FxHashSet::default(), None);
    for var in vars.iter().filter(|&var| numbering.has(var)) {
        let Some(name) = plain_name(vars, var) else {
            continue;
        };
        let number = numbering.of(var.lit(true));
        let mut name = name.replace(is_unprintable, " ");
        while !written.insert(name.trim().to_owned()) {
            name += &format!("_{number}");
            renamed = Some((number, excerpt(&name)));
        }
        let keyword = if is_clause(&name) { "varname " } else { "" };
        writeln!(out, "c {keyword}{number} {name}")?;
    }
    warnings.extend(renamed.map(|(number, name)| {
        format!("DIMACS would give two variables one name, so variable {number} is called {name}")
    }));
    Ok(())
}
