//! CSV that a spreadsheet opens without running anything in it.

/// Appends a line of texts.
pub(crate) fn push_texts<'a>(line: &mut String, texts: impl Iterator<Item = &'a str>) {
    for (at, text) in texts.enumerate() {
        line.push_str(if at > 0 { "," } else { "" });
        push_text(line, text);
    }
    line.push('\n');
}

/// The cell of a number that may be missing.
pub(crate) fn optional(number: Option<impl ToString>) -> String {
    number.map(|it| it.to_string()).unwrap_or_default()
}

/// A text that would be taken for a formula gets an apostrophe in front, as spreadsheets mark text.
pub(crate) fn push_text(line: &mut String, text: &str) {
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
