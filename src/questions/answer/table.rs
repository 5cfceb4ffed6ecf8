//! Answers as the rows of a table.

use std::fmt::Write;

use nnfc_ir::{Lit, Var, Vars, names};

use super::kinds::Row;
use crate::files::csv::{push_text, push_texts};

/// The headings for models: one for each visible variable, and not for each value of a domain.
pub(crate) fn headings(vars: &Vars) -> Vec<String> {
    let heading = |var: Var| match vars.domain_of(var) {
        Some(domain) => (domain.var(0) == var).then(|| domain.name().to_owned()),
        None => Some(names::key(vars, var)),
    };
    vars.visible().filter_map(heading).collect()
}

/// Appends the line of a model or a marginal. Any other row has none, and gives false.
pub(super) fn push_row(line: &mut String, row: &Row) -> bool {
    match row {
        Row::Model(model) | Row::Sample(model) => {
            let vars = model.vars();
            let cell = |lit: Lit| match vars.domain_of(lit.var()) {
                Some(domain) => &*domain.values()[domain.position(lit.var())],
                None if lit.is_positive() => "1",
                None => "0",
            };
            push_texts(line, model.choices().map(cell));
        }
        Row::Marginal(var, number) => {
            push_text(line, var.name());
            writeln!(line, ",{number}").expect("a string takes any text");
        }
        Row::Diagnosis(_) | Row::Piece(_) => return false,
    }
    true
}
