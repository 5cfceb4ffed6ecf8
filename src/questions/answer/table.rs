//! Answers as CSV that a spreadsheet opens without running anything in it.

use std::fmt::Write;

use nnfc_ir::{Lit, Var, Vars, names};

use super::kinds::Row;

/// The headings for models: one for each visible variable, and not for each value of a domain.
pub(crate) fn headings(vars: &Vars) -> Vec<String> {
    let heading = |var: Var| match vars.domain_of(var) {
        Some(domain) => (domain.var(0) == var).then(|| domain.name().to_owned()),
        None => Some(names::key(vars, var)),
    };
    vars.visible().filter_map(heading).collect()
}

/// Appends a line of texts.
pub(super) fn push_texts<'a>(line: &mut String, texts: impl Iterator<Item = &'a str>) {
    for (at, text) in texts.enumerate() {
        line.push_str(if at > 0 { "," } else { "" });
        push_text(line, text);
    }
    line.push('\n');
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

/// A text that would be taken for a formula gets an apostrophe in front, as spreadsheets mark text.
fn push_text(line: &mut String, text: &str) {
    const FORMULA: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
    let runs = text.starts_with(['\t', '\r', '\n']) || text.trim_start().starts_with(FORMULA);
    let mark = if runs && text.parse::<i64>().is_err() {
        "'"
    } else {
        ""
    };
    // Some locales split at `;` or a tab, which would let a formula begin inside a name.
    let is_plain = !text.is_empty() && !text.contains([',', ';', '"', '\t', '\r', '\n']);
    match is_plain {
        true => line.extend([mark, text]),
        false => line.extend(["\"", mark, &text.replace('"', "\"\""), "\""]),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_text_runs_or_breaks_its_line() {
        let mut line = String::new();
        let texts = [
            "a b", "=1+1", " @x", "-3", "-3+a", "a,\"b\"", "a;=b", "\t=c", "",
        ];
        push_texts(&mut line, texts.into_iter());
        let expected = "a b,'=1+1,' @x,-3,'-3+a,\"a,\"\"b\"\"\",\"a;=b\",\"'\t=c\",\"\"\n";
        assert_eq!(line, expected);
    }
}
