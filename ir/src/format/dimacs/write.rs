//! Writes DIMACS with names, the visible variables, weights and the multiplier.

use rustc_hash::FxHashSet;

use super::names::comment;
use crate::format::shared::{Numbering, Sink, excerpt, show_weight};
use crate::{Circuit, Cnf, Dag, Error, Result, Vars, bail};

pub(crate) fn write(dag: &Dag, circuit: &Circuit, out: &mut Sink) -> Result<()> {
    let not_cnf = || Error::usage("DIMACS holds only a CNF: end the passes with `tseitin`");
    let cnf = Cnf::of(dag, circuit).ok_or_else(not_cnf)?;
    let vars = &*circuit.vars;
    let numbering = Numbering::new(vars, cnf.clauses.lits().iter().copied());
    let count = match vars.is_numbered() {
        true => numbering.count().max(vars.len()),
        false => numbering.count(),
    };
    let weighted = || vars.weighted().filter(|&var| vars.is_visible(var));
    // Without the task, the checkers of certificates pass over a projection and weights.
    match (vars.visible().count() < count, weighted().next().is_some()) {
        (false, false) => {}
        (false, true) => writeln!(out, "c t wmc")?,
        (true, false) => writeln!(out, "c t pmc")?,
        (true, true) => writeln!(out, "c t pwmc")?,
    }
    write_names(vars, &numbering, out)?;
    writeln!(out, "p cnf {count} {}", cnf.clauses.len())?;
    let shown = vars.visible().map(|var| numbering.of(var.lit(true)));
    out.line(b"c p show ", shown.chain([0]))?;
    for lit in weighted().flat_map(|var| [var.lit(true), var.lit(false)]) {
        if let Some(weight) = vars.weight(lit).map(show_weight) {
            writeln!(out, "c p weight {} {weight} 0", numbering.of(lit))?;
        }
    }
    if !vars.multiplier().is_one() {
        let multiplier = show_weight(vars.multiplier());
        writeln!(out, "c MUST MULTIPLY BY {multiplier} 0")?;
    }
    for clause in cnf.clauses.iter() {
        out.line(b"", clause.iter().map(|&lit| numbering.of(lit)).chain([0]))?;
    }
    if vars.visible_domains().next().is_some() {
        let warning = "DIMACS has no finite domains: each value became a variable";
        out.warnings.push(warning.into());
    }
    Ok(())
}

/// A name a line. Two may read alike, as `"x=1"` and the value `x=1` do.
fn write_names(vars: &Vars, numbering: &Numbering, out: &mut Sink) -> Result<()> {
    let mut written = FxHashSet::default();
    for var in vars.iter().filter(|&var| numbering.has(var)) {
        let Some(name) = vars.plain_name(var) else {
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
        bail!("DIMACS cannot hold the name {name}, since {cause}; .prop and .nnfc can");
    }
    Ok(())
}
