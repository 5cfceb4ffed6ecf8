//! The rows of a comparison, printed as they come.

use std::io::{self, Write};

use super::{Compare, Measurement};
use crate::answer::Style;
use crate::files::csv;

const HEADINGS: [&str; 6] = ["file", "passes", "status", "seconds", "nodes", "edges"];

pub(crate) struct Table<'a> {
    out: &'a mut dyn Write,
    style: Style,
    /// Of the first two columns of a text, in characters.
    widths: [usize; 2],
    is_begun: bool,
}

impl<'a> Table<'a> {
    pub fn new(out: &'a mut dyn Write, style: Style, options: &Compare) -> Self {
        let files = (options.files.iter()).map(|it| it.to_string_lossy().chars().count());
        let lists = options.passes.iter().map(|it| it.chars().count());
        Self {
            out,
            style,
            widths: [
                files.fold(HEADINGS[0].len(), usize::max),
                lists.fold(HEADINGS[1].len(), usize::max),
            ],
            is_begun: false,
        }
    }

    pub fn row(&mut self, row: &Measurement) -> io::Result<()> {
        let is_first = !std::mem::replace(&mut self.is_begun, true);
        if self.style == Style::Json {
            let before = if is_first { "{\"rows\":[" } else { "," };
            write!(self.out, "{before}{}", serde_json::to_string(row)?)?;
            return self.out.flush();
        } else if is_first {
            self.line(HEADINGS)?;
        }
        let (status, seconds) = (row.status.to_string(), format!("{:.3}", row.seconds));
        let [nodes, edges] = [row.nodes, row.edges].map(csv::optional);
        self.line([&row.file, &row.passes, &status, &seconds, &nodes, &edges])
    }

    fn line(
        &mut self,
        cells @ [file, passes, status, seconds, nodes, edges]: [&str; 6],
    ) -> io::Result<()> {
        let ([first, second], mut line) = (self.widths, String::new());
        match self.style {
            Style::Csv => csv::push_texts(&mut line, cells.into_iter()),
            _ => {
                line = format!(
                    "{file:first$}  {passes:second$}  {status:7} {seconds:>8} {nodes:>10} {edges:>11}"
                )
            }
        }
        writeln!(self.out, "{}", line.trim_end())?;
        self.out.flush()
    }

    pub fn close(&mut self) -> io::Result<()> {
        match self.style {
            Style::Json if self.is_begun => writeln!(self.out, "]}}"),
            _ => Ok(()),
        }
    }
}
