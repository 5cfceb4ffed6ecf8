//! Tables as spreadsheets save them: with any of four separators, decimal commas, a title above
//! the header, empty rows and empty columns.

use super::parse_weight;
use super::text::{Text, excerpt};
use crate::{Error, Limits, Place, Result, Weight};

/// In the order of preference. A comma comes last, since it may also be a decimal point.
const SEPARATORS: [u8; 4] = *b"\t;|,";

/// A CSV file. Every row has as many cells as the header.
///
/// ```
/// use nnfc_ir::Limits;
/// use nnfc_ir::format::{Table, parse_weight};
///
/// let saved = b"Price list;\n;\noption;cost\nradio;399,50\n";
/// let table = Table::read("costs.csv", saved, &Limits::default())?;
/// let (name, cost) = &table.pairs()?[0];
/// assert_eq!((name.text(), cost), ("radio", &parse_weight("399.5")?));
/// # Ok::<(), nnfc_ir::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Table<'a> {
    text: Text<'a>,
    /// The header, then the other rows. Short ones are not filled up, since under a wide header
    /// that would take memory quadratic in the file.
    rows: Vec<Row>,
    /// What the numbers in the table show their decimal point to be.
    point: Option<char>,
}

/// Each cell's content and place.
type Row = Vec<(String, usize)>;

/// One cell of a [`Table`].
#[derive(Clone, Copy, Debug)]
pub struct Cell<'a> {
    table: &'a Table<'a>,
    content: &'a str,
    at: usize,
}

impl<'a> Table<'a> {
    /// Reads the content of a file called `name`.
    pub fn read(name: &str, bytes: &'a [u8], limits: &Limits) -> Result<Self> {
        let text = Text::decode(name, bytes, limits)?;
        let (separator, start) = match text.as_str().as_bytes() {
            &[b's', b'e', b'p', b'=', separator @ ..0x80, b'\n', ..] => (separator, 6),
            _ => (guess_separator(text.as_str()), 0),
        };
        let mut rows = Vec::new();
        for row in split(text.as_str(), start, separator) {
            limits.poll(rows.len())?;
            rows.push(row);
        }
        let filled = |row: &Row| row.iter().filter(|cell| !cell.0.is_empty()).count();
        // Above the header, a row with one entry is a title.
        let header = rows.iter().position(|row| filled(row) > 1).unwrap_or(0);
        rows.drain(..header);
        let Some(header) = rows.first() else {
            return Err(text.error(0, "empty: there is no table"));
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
        let mut points = rows
            .iter()
            .flatten()
            .filter_map(|cell| evident_point(&cell.0));
        let point = points.next().or((separator == b',').then_some('.'));
        Ok(Self { text, rows, point })
    }

    /// The cells of the first row.
    pub fn header(&self) -> Vec<Cell<'_>> {
        self.cells(&self.rows[0])
    }

    /// The rows below the header, without the empty ones.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = Vec<Cell<'_>>> {
        self.rows[1..].iter().map(|row| self.cells(row))
    }

    /// The names in the first column with the numbers in the second, whether or not the table
    /// has a header. If only the first holds numbers, the two change places.
    pub fn pairs(&self) -> Result<Vec<(Cell<'_>, Weight)>> {
        let header = self.header();
        if header.len() < 2 {
            return Err(header[0].error("expected two columns: a name and a number"));
        }
        let last = &self.rows[self.rows.len() - 1];
        let holds_numbers = |at: usize| {
            self.rows
                .iter()
                .any(|row| is_numeric(self.cell(row, at).content))
        };
        let swapped = is_numeric(&last[0].0) && !holds_numbers(1);
        let (name, number) = if swapped { (1, 0) } else { (0, 1) };
        let is_data = is_numeric(header[number].content);
        match header.get(2) {
            Some(third) if is_data => {
                return Err(third.error("a table of more than two columns needs a header"));
            }
            _ if !is_data && self.rows.len() == 1 => {
                return Err(header[number].error("expected a number here, or rows below"));
            }
            _ => {}
        }
        let pair = |row| Ok((self.cell(row, name), self.cell(row, number).number()?));
        self.rows[usize::from(!is_data)..]
            .iter()
            .map(pair)
            .collect()
    }

    /// What had to be guessed.
    pub fn warnings(&self) -> &[String] {
        self.text.warnings()
    }

    fn cells<'t>(&'t self, row: &'t Row) -> Vec<Cell<'t>> {
        let columns = 0..self.rows[0].len();
        columns.map(|column| self.cell(row, column)).collect()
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
        }
    }
}

impl<'a> Cell<'a> {
    /// Its content, trimmed.
    pub fn text(&self) -> &'a str {
        self.content
    }

    /// Its content as a number, which may have a decimal comma, grouped digits, and a
    /// currency or percent sign.
    /// `1.234` and `1,234` are refused unless the table shows which of the two is its point.
    pub fn number(&self) -> Result<Weight> {
        if self.content.is_empty() {
            return Err(self.error("expected a number, found an empty cell"));
        }
        let number = bare(self.content);
        let point = match evident_point(number).or(self.table.point) {
            Some(point) => point,
            None if !number.contains(['.', ',']) => '.',
            None => {
                let number = excerpt(number);
                return Err(self.error(format!(
                    "{number} may hold a decimal point or a thousands separator: write it \
                     with no separator, or with one more decimal"
                )));
            }
        };
        let (whole, fraction) = number.split_at(number.find(point).unwrap_or(number.len()));
        let is_mark = |c| matches!(c, '.' | ',' | ' ' | '\'' | '’');
        let grouped = whole.split(is_mark).skip(1).all(|group| group.len() == 3);
        let whole = if grouped {
            whole.replace(is_mark, "")
        } else {
            whole.to_owned()
        };
        let number = parse_weight(&(whole + &fraction.replacen(point, ".", 1)));
        let scale = Weight::from(if self.content.ends_with('%') { 100 } else { 1 });
        Ok(number.map_err(|error| error.at(self.place()))? / scale)
    }

    /// Its content as a truth value; none if it is empty.
    pub fn truth(&self) -> Result<Option<bool>> {
        match self.content.to_lowercase().as_str() {
            "" => Ok(None),
            "true" | "yes" | "t" | "y" | "wahr" | "vrai" | "verdadero" => Ok(Some(true)),
            "false" | "no" | "f" | "n" | "falsch" | "faux" | "falso" => Ok(Some(false)),
            _ => match self.number() {
                Ok(number) if number.is_zero() || number.is_one() => Ok(Some(number.is_one())),
                _ => {
                    let found = excerpt(self.content);
                    Err(self.error(format!(
                        "expected 1, 0, TRUE, FALSE or nothing, found {found}"
                    )))
                }
            },
        }
    }

    /// Where it begins. This takes time linear in the file.
    pub fn place(&self) -> Place {
        self.table.text.place(self.at)
    }

    /// An error at this cell.
    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::input(self.place(), message)
    }
}

/// The rows from `start` on that are not empty.
fn split(text: &str, start: usize, separator: u8) -> impl Iterator<Item = Row> {
    let mut builder = csv::ReaderBuilder::new();
    builder
        .delimiter(separator)
        .has_headers(false)
        .flexible(true);
    // Records of any width, from UTF-8 in memory, cannot fail.
    let records = builder
        .from_reader(&text.as_bytes()[start..])
        .into_records()
        .flatten();
    let rows = records.map(move |record| {
        let mut at = start
            + record
                .position()
                .map_or(0, |position| position.byte() as usize);
        let bytes = text.as_bytes();
        at += bytes[at..]
            .iter()
            .take_while(|&&byte| byte == b'\n')
            .count();
        let cell = |content: &str| {
            let cell = (content.trim().to_owned(), at);
            let quoted = bytes.get(at) == Some(&b'"');
            at += content.len()
                + 1
                + if quoted {
                    2 + content.matches('"').count()
                } else {
                    0
                };
            cell
        };
        record.iter().map(cell).collect::<Row>()
    });
    rows.filter(|row| row.iter().any(|cell| !cell.0.is_empty()))
}

/// The separator that splits the most of the first rows.
fn guess_separator(text: &str) -> u8 {
    let score = |&separator: &u8| {
        let rows = split(text, 0, separator).take(50);
        rows.filter(|row| row.iter().skip(1).any(|cell| !cell.0.is_empty()))
            .count()
    };
    SEPARATORS
        .into_iter()
        .rev()
        .filter(|s| score(s) > 0)
        .max_by_key(score)
        .unwrap_or(b',')
}

/// Whether a cell is meant as a number, well formed or not.
fn is_numeric(content: &str) -> bool {
    let is_text = |c: char| c.is_alphabetic() && !matches!(c, 'e' | 'E');
    content.contains(char::is_numeric) && !content.contains(is_text)
}

/// A number without the signs that a spreadsheet shows round it.
fn bare(number: &str) -> &str {
    number
        .trim_matches(['$', '€', '£', '¥', ' '])
        .trim_end_matches(['%', ' '])
}

/// The decimal point of the convention that `number` is written in, where it alone shows that.
fn evident_point(number: &str) -> Option<char> {
    let digits = bare(number).trim_start_matches(['-', '+']);
    if !digits
        .chars()
        .all(|c| c.is_ascii_digit() || ".,'’ eE+-".contains(c))
    {
        return None;
    }
    let at = digits.rfind(['.', ','])?;
    let (before, mark, after) = (
        &digits[..at],
        char::from(digits.as_bytes()[at]),
        &digits[at + 1..],
    );
    if before.contains(mark) {
        return Some(if mark == '.' { ',' } else { '.' });
    }
    let may_group = after.len() == 3 && after.bytes().all(|byte| byte.is_ascii_digit());
    let may_lead = matches!(before.len(), 1..=3) && !before.starts_with('0');
    (!(may_group && may_lead)).then_some(mark)
}
