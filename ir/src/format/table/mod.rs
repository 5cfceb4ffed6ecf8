//! Tables as spreadsheets save them: with any of four separators, decimal commas, a title above
//! the header, empty rows and empty columns.

mod amount;
mod columns;
mod meaning;
mod observations;
mod split;
mod units;

use amount::{Amount, Points};
use columns::Header;

use crate::format::shared::{Text, Word, excerpt};
use crate::{Error, Limits, Place, Result, Weight, bail};

/// A CSV file. Every row has as many cells as the header.
///
/// ```
/// use nnfc_ir::format::{Table, parse, parse_weight};
/// use nnfc_ir::{Dag, Limits, names::Scope};
///
/// let saved = b"Price list;\n;\noption;cost\nradio;399,50\n";
/// let table = Table::read("costs.csv", saved, &Limits::default())?;
/// let vars = parse(&mut Dag::new(), "radio")?.vars;
/// assert_eq!(table.costs(Scope::visible(&vars))?[0].1, parse_weight("399.5")?);
/// # Ok::<(), nnfc_ir::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Table<'a> {
    text: Text<'a>,
    /// The header, then the other rows. Short ones are not filled up, since under a wide header
    /// that would take memory quadratic in the file.
    rows: Vec<Row>,
    /// The lines above the header, which hold one entry each.
    titles: Vec<Row>,
    /// By column, what the decimal point is for a number that does not show it.
    points: Vec<Points>,
}

/// Each cell's content and place.
type Row = Vec<(String, usize)>;

/// One cell of a [`Table`].
#[derive(Clone, Copy, Debug)]
pub struct Cell<'a> {
    table: &'a Table<'a>,
    content: &'a str,
    at: usize,
    column: usize,
}

impl<'a> Table<'a> {
    /// Reads the content of a file called `name`.
    pub fn read(name: &str, bytes: &'a [u8], limits: &Limits) -> Result<Self> {
        limits.reading(name, |limits| {
            Self::of(Text::decode(name, bytes, limits)?, limits)
        })
    }

    fn of(text: Text<'a>, limits: &Limits) -> Result<Self> {
        let (separator, mut rows) = split::rows(&text, limits)?;
        let filled = |row: &Row| row.iter().filter(|cell| !cell.0.is_empty()).count();
        // Above the header, a row with one entry is a title.
        let mut header = rows.iter().position(|row| filled(row) > 1).unwrap_or(0);
        // But it is the header if it only leaves the labels of the rows without one: `,price`.
        if let [.., above, first] = &rows[..rows.len().min(header + 1)]
            && let Some(column) = above.iter().position(|cell| !cell.0.is_empty())
            && first.iter().take(column).any(|cell| !cell.0.is_empty())
            && first.get(column).is_some_and(|cell| is_value(&cell.0))
            && filled(first) == 2
        {
            header -= 1;
        }
        let titles = rows.drain(..header).collect();
        let Some(header) = rows.first() else {
            bail!(text.place(0), "empty: there is no table");
        };
        let width = header.len();
        let mut used = vec![false; width];
        for (column, (content, at)) in rows.iter().flat_map(|row| row.iter().enumerate()) {
            if column < width {
                used[column] |= !content.is_empty();
            } else if !content.is_empty() {
                let message = format!("{} lies beyond the {width} columns above", excerpt(content));
                return Err(text.error(*at, message));
            }
        }
        for row in &mut rows {
            let mut used = used.iter();
            row.retain(|_| used.next() == Some(&true));
        }
        Ok(Self {
            points: points(&rows, separator),
            text,
            rows,
            titles,
        })
    }

    /// The cell of the first row in `column`.
    fn heading(&self, column: usize) -> Cell<'_> {
        self.cell(&self.rows[0], column)
    }

    fn header(&self) -> Vec<Cell<'_>> {
        Vec::from_iter((0..self.rows[0].len()).map(|column| self.heading(column)))
    }

    /// The cells of a column below the header.
    fn below(&self, column: usize) -> impl Iterator<Item = Cell<'_>> + Clone {
        self.rows[1..].iter().map(move |row| self.cell(row, column))
    }

    /// Those of them that are not empty.
    fn column(&self, column: usize) -> impl Iterator<Item = Cell<'_>> + Clone {
        self.below(column).filter(|cell| !cell.content.is_empty())
    }

    /// By column, whether one of its cells passes `test`. The first row counts only if it is all.
    fn columns_with(&self, test: impl Fn(Cell) -> bool) -> Vec<bool> {
        let mut found = vec![false; self.rows[0].len()];
        for row in &self.rows[usize::from(self.rows.len() > 1)..] {
            for (column, found) in found.iter_mut().enumerate().take(row.len()) {
                *found = *found || !row[column].0.is_empty() && test(self.cell(row, column));
            }
        }
        found
    }

    fn cell<'t>(&'t self, row: &'t Row, column: usize) -> Cell<'t> {
        let (content, at) = match row.get(column) {
            Some((content, at)) => (content.as_str(), *at),
            None => ("", row[row.len() - 1].1),
        };
        Cell {
            table: self,
            content,
            at,
            column,
        }
    }
}

impl Cell<'_> {
    /// Its content as a number, which may have a decimal comma, grouped digits, a currency or
    /// percent sign, and parentheses for a minus.
    /// `1.234` and `1,234` are refused unless the table shows which of the two is its point.
    fn number(&self) -> Result<Weight> {
        match Amount::new(self.content).unit.as_deref().map(excerpt) {
            Some(unit) => bail!(
                self.place(),
                "expected a number, without the word or unit {unit}"
            ),
            None => self.amount(),
        }
    }

    /// Its content as a number, whatever its unit.
    fn amount(&self) -> Result<Weight> {
        if self.content.is_empty() {
            bail!(self.place(), "expected a number, found an empty cell");
        }
        let value = Amount::new(self.content).value(self.table.points[self.column]);
        value.map_err(|error| error.at(self.place()))
    }

    /// Its content as a truth value; none if it is empty.
    fn truth(&self) -> Result<Option<bool>> {
        let (truth, what) = (self.as_truth(), "1, 0, TRUE, FALSE or nothing");
        if truth.is_none() && !self.content.is_empty() {
            let word = Word::new(self.content, self.at);
            return Err(self.table.text.expected(what, word));
        }
        Ok(truth)
    }

    fn as_truth(&self) -> Option<bool> {
        truth_word(self.content).or_else(|| {
            // An error would take time to find its place.
            let amount = Some(Amount::new(self.content)).filter(Amount::is_numeric)?;
            let number = amount.value(self.table.points[self.column]).ok()?;
            (number.is_zero() || number.is_one()).then(|| number.is_one())
        })
    }

    /// Where it begins. This takes time linear in the file.
    pub fn place(&self) -> Place {
        self.table.text.place(self.at)
    }

    /// An error at this cell.
    fn error(&self, message: impl Into<String>) -> Error {
        Error::input(self.place(), message)
    }
}

fn truth_word(content: &str) -> Option<bool> {
    match content.to_lowercase().as_str() {
        "1" | "true" | "yes" | "t" | "y" | "wahr" | "vrai" | "verdadero" => Some(true),
        "0" | "false" | "no" | "f" | "n" | "falsch" | "faux" | "falso" => Some(false),
        _ => None,
    }
}

/// Whether `content` is what the body of a table holds: a number or a truth value.
fn is_value(content: &str) -> bool {
    Amount::new(content).is_numeric() || truth_word(content).is_some()
}

/// The decimal points that each column shows. One that shows none goes by the separator and the
/// other columns, though not by part numbers, which follow no convention.
fn points(rows: &[Row], separator: u8) -> Vec<Points> {
    let mut own = vec![Points::empty(); rows[0].len()];
    for (column, (content, _)) in rows.iter().flat_map(|row| (0..).zip(row)) {
        if content.contains(['.', ',']) {
            own[column] |= Amount::new(content).point();
        }
    }
    let mut all = Points::empty();
    all.set(Points::DOT, separator == b',');
    for (&points, (header, _)) in own.iter().zip(&rows[0]) {
        if !Header::new(header).is_identifier() {
            all |= points;
        }
    }
    own.into_iter().map(|points| points.or(all)).collect()
}
