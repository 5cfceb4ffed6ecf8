//! Where an answer goes while it is found: to a caller, or onto a stream.

use std::fmt::Write as _;
use std::io::{self, Write};

use nnfc_ir::Result;
use serde::Serialize;
use serde_json::json;

use super::kinds::{Answer, Reply, Row};
use super::table;
use crate::files::csv;

/// How an answer is printed.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
#[non_exhaustive]
pub enum Style {
    /// Lines of text.
    #[default]
    Text,
    /// One JSON object on one line.
    Json,
    /// A table with a header, for models, samples, covers, marginals, cut sets and importance. Any other answer is text.
    Csv,
}

/// Takes the rows of an answer as they come, and then the rest of it. An error ends the work.
pub(crate) trait Receiver {
    fn row(&mut self, row: Row) -> Result<()>;

    /// The rows that follow make a table with these headings.
    fn columns(&mut self, _headings: &dyn Fn() -> Vec<String>) -> Result<()> {
        Ok(())
    }

    /// The next row may take long.
    fn pause(&mut self) -> Result<()> {
        Ok(())
    }

    /// The lists of `reply` are empty.
    fn close(&mut self, _reply: &Reply) -> Result<()> {
        Ok(())
    }
}

impl<F: FnMut(Row) -> Result<()>> Receiver for F {
    fn row(&mut self, row: Row) -> Result<()> {
        self(row)
    }
}

/// The JSON `object`, which is not empty, with the number of the `line` that it answers.
pub(crate) fn with_line(object: &str, line: usize) -> String {
    format!("{},\"line\":{line}}}", &object[..object.len() - 1])
}

/// Prints the bytes that the whole reply would give, without ever holding all its rows.
pub(crate) struct Printer<'a> {
    out: &'a mut dyn Write,
    style: Style,
    /// For a server, the number of the line that asked.
    served: Option<usize>,
    /// The JSON that stands before the first row, once that is printed.
    opening: &'static str,
    line: String,
}

impl<'a> Printer<'a> {
    pub fn new(out: &'a mut dyn Write, style: Style, served: Option<usize>) -> Self {
        Self {
            out,
            style,
            served,
            opening: "",
            line: String::new(),
        }
    }

    fn json(&mut self, value: &impl Serialize) -> io::Result<()> {
        self.out.write_all(&serde_json::to_vec(value)?)
    }

    /// Begins an entry of the list that `opening` opens.
    fn entry(&mut self, opening: &'static str, value: &impl Serialize) -> io::Result<()> {
        let is_first = std::mem::replace(&mut self.opening, opening).is_empty();
        let before = if is_first { opening } else { "," };
        self.out.write_all(before.as_bytes())?;
        self.json(value)
    }
}

impl Receiver for Printer<'_> {
    fn row(&mut self, row: Row) -> Result<()> {
        self.line.clear();
        match (self.style, &row) {
            (Style::Text, Row::Model(model) | Row::Sample(model)) => {
                model.push_to(&mut self.line);
                self.line.push('\n');
            }
            (Style::Csv, _) if table::push_row(&mut self.line, &row) => {}
            (Style::Text | Style::Csv, _) => {
                write!(self.line, "{row}").expect("a string takes any text")
            }
            (Style::Json, Row::Model(model)) => self.entry(r#"{"models":["#, model)?,
            (Style::Json, Row::Sample(model)) => self.entry(r#"{"samples":["#, model)?,
            (Style::Json, Row::Diagnosis(faults)) => self.entry(r#"{"diagnoses":["#, faults)?,
            (Style::Json, Row::Piece(piece)) => self.entry(r#"{"pieces":["#, piece)?,
            (Style::Json, Row::CutSet(one)) => self.entry(r#"{"cutsets":["#, one)?,
            (Style::Json, Row::Marginal(var, number)) => {
                self.entry(r#"{"marginals":{"#, var)?;
                self.line = format!(":\"{number}\"");
            }
        }
        Ok(self.out.write_all(self.line.as_bytes())?)
    }

    fn columns(&mut self, headings: &dyn Fn() -> Vec<String>) -> Result<()> {
        if self.style == Style::Csv {
            self.line.clear();
            csv::push_texts(&mut self.line, headings().iter().map(String::as_str));
            self.out.write_all(self.line.as_bytes())?;
        }
        Ok(())
    }

    fn pause(&mut self) -> Result<()> {
        Ok(self.out.flush()?)
    }

    fn close(&mut self, reply: &Reply) -> Result<()> {
        match (self.style, &reply.answer, self.served) {
            (Style::Text, ..) => write!(self.out, "{reply}")?,
            (Style::Csv, answer, _) => self.out.write_all(table::rest(answer).as_bytes())?,
            // A server's client knows a line without an answer by these two keys.
            (Style::Json, Answer::Unknown, Some(line)) => {
                let mut object = json!(reply);
                (object["error"], object["line"]) = (object["stopped"].clone(), line.into());
                writeln!(self.out, "{object}")?;
            }
            (Style::Json, ..) => {
                let mut whole = serde_json::to_string(reply).map_err(io::Error::from)?;
                if let Some(line) = self.served {
                    whole = with_line(&whole, line);
                }
                debug_assert!(whole.starts_with(self.opening));
                writeln!(self.out, "{}", &whole[self.opening.len()..])?;
            }
        }
        self.pause()
    }
}
