//! Writes DIMACS with names, the visible variables, weights and the multiplier.

use std::io::Write;

use rustc_hash::FxHashSet;

use super::names::comment;
use crate::format::export::{Numbering, Sink, plain_name};
use crate::format::text::excerpt;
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
    write_names(vars, &numbering, out)?;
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
    if !vars.multiplier().is_one() {
        writeln!(
            out,
            "c MUST MULTIPLY BY {} 0",
            show_weight(vars.multiplier())
        )?;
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

/// A name a line. Two may read alike, as `"x=1"` and the value `x=1` do.
fn write_names(vars: &Vars, numbering: &Numbering, out: &mut Sink) -> Result<()> {
    let mut written = FxHashSet::default();
    for var in vars.iter().filter(|&var| numbering.has(var)) {
        let Some(name) = plain_name(vars, var) else {
            continue;
        };
        let cause = match comment(numbering.of(var.lit(true)), &name) {
            Some(line) if written.insert(name.clone()) => {
                writeln!(out, "{line}")?;
                continue;
            }
            Some(_) => "a variable and a value would share it",
            None => "it is empty, or has a line break or a blank that would not read back",
        };
        let name = excerpt(&name);
        return Err(Error::usage(format!(
            "DIMACS cannot hold the name {name}, since {cause}; .prop and .nnfc can"
        )));
    }
    Ok(())
}
