//! Answers as the rows of a table.

use std::fmt::Write;

use nnfc_ir::{Lit, Var, Vars, names};

use super::kinds::{Answer, Row};
use super::risk::Measures;
use crate::files::csv::{optional, push_text, push_texts};

/// The headings for models: one for each visible variable, and not for each value of a domain.
pub(crate) fn headings(vars: &Vars) -> Vec<String> {
    let heading = |var: Var| match vars.domain_of(var) {
        Some(domain) => (domain.var(0) == var).then(|| domain.name().to_owned()),
        None => Some(names::key(vars, var)),
    };
    vars.shown().filter_map(heading).collect()
}

/// Appends the line of a model, a marginal or a cut set. Any other row has none, and gives false.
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
        Row::CutSet(one) => {
            let (order, probability) = (
                one.events.len().to_string(),
                optional(one.probability.as_ref()),
            );
            push_texts(line, [&*order, &probability, &one.to_string()].into_iter());
        }
        Row::Diagnosis(_) | Row::Piece(_) => return false,
    }
    true
}

/// What follows the rows of `answer`: a table of its own if it makes one, and else its text.
pub(super) fn rest(answer: &Answer) -> String {
    let mut text = String::new();
    match answer {
        Answer::Orders { orders } => {
            text += "order,count\n";
            text.extend(
                orders
                    .iter()
                    .map(|it| format!("{},{}\n", it.order, it.count)),
            );
        }
        Answer::Importance { importance } => {
            push_texts(&mut text, Measures::HEADINGS.into_iter());
            for one in importance {
                push_text(&mut text, one.event.name());
                text.extend([",", &one.cells(ToString::to_string).join(","), "\n"]);
            }
        }
        _ => text = answer.to_string(),
    }
    text
}
