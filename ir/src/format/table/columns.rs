//! Finds the column of names and the column of numbers, and whether the first row is a header.
//!
//! The words of the header decide. What the cells hold settles the rest, and where two readings
//! remain the table is refused.

use super::amount::Amount;
use super::{Cell, Table};
use crate::format::shared::{excerpt, is_among};
use crate::{Error, Result};

const NAMES: &str = "name variable var literal lit option feature component gate signal item";
const COSTS: &str = "cost price kosten preis prix coût precio coste costo prezzo";
const PROBABILITIES: &str = "probability probabilities prob prior p likelihood \
                             wahrscheinlichkeit probabilité probabilidad";
/// The last words of headers such as `part no` and `cost center`, whose numbers are no amounts.
const IDENTIFIERS: &str = "no nr num number id code sku ean center centre";
/// Headers of a column that only numbers the rows. pandas and R write none.
const INDICES: &str = "|#|index|idx|unnamed: 0|row|line|pos|pos.|position";
/// What a probability of working is called.
const WORKING: &str = "reliability reliabilities reliable availability available uptime yield \
                       ok okay good healthy health work working functioning operational success \
                       survival survive pass correct intact normal mtbf mttf zuverlässigkeit \
                       verfügbarkeit fiabilité disponibilité fiabilidad affidabilità";
/// How many rows are asked whether a column holds names.
const SAMPLE: usize = 64;

/// Whether a header announces the numbers that are wanted.
pub(super) type Quantity = fn(&Header) -> bool;

/// The words of a header, in lowercase.
pub(super) struct Header(Vec<String>);

impl Header {
    pub fn new(content: &str) -> Self {
        let words = content.split(|c: char| !c.is_alphanumeric());
        let words = words.filter(|word| !word.is_empty());
        Self(words.map(str::to_lowercase).collect())
    }

    /// Whether it has a word of `list`, or its plural.
    pub fn has(&self, list: &str) -> bool {
        let is_known = |word: &str| is_among(list, word);
        let mut words = self.0.iter();
        words.any(|word| is_known(word) || word.strip_suffix('s').is_some_and(is_known))
    }

    pub fn is_identifier(&self) -> bool {
        self.0 != ["number"] && self.0.last().is_some_and(|it| is_among(IDENTIFIERS, it))
    }

    /// Whether each of its words is in `list` or in `other`.
    pub fn is_within(&self, list: &str, other: &Self) -> bool {
        (self.0.iter()).all(|word| is_among(list, word) || other.0.contains(word))
    }

    /// Whether it speaks of working and not of failing: `reliability`, `p(no fault)`.
    pub fn means_working(&self) -> bool {
        self.has(WORKING) != self.has("no not non free without")
    }

    pub fn gives_costs(&self) -> bool {
        !self.is_identifier() && self.has(COSTS)
    }

    pub fn gives_probabilities(&self) -> bool {
        !self.is_identifier() && self.has(PROBABILITIES) && !self.means_working()
    }

    fn gives_numbers(&self) -> bool {
        !self.is_identifier() && (self.has(COSTS) || self.has(PROBABILITIES))
    }

    fn gives_names(&self) -> bool {
        self.has(NAMES) && !self.is_identifier()
    }
}

/// Whether a column under `header` may just number the rows.
pub(super) fn is_index(header: Cell) -> bool {
    (INDICES.split('|')).any(|it| it.eq_ignore_ascii_case(header.content))
}

/// Where the entries of a table are.
#[derive(Clone, Copy)]
pub(super) struct Columns {
    pub name: usize,
    pub number: usize,
    pub has_header: bool,
}

/// Whether a cell names a variable.
type Knows<'a> = &'a dyn Fn(&str) -> bool;

impl Table<'_> {
    /// The cells of each entry: its name and its number.
    pub(super) fn entries(&self, layout: Columns) -> impl Iterator<Item = (Cell<'_>, Cell<'_>)> {
        let rows = self.rows[usize::from(layout.has_header)..].iter();
        rows.map(move |row| (self.cell(row, layout.name), self.cell(row, layout.number)))
    }

    pub(super) fn layout(&self, quantity: Quantity, knows: Knows) -> Result<Columns> {
        let first = self.header();
        if first.len() < 2 {
            return Err(first[0].error("expected two columns: a name and a number"));
        }
        let headers: Vec<Header> = first.iter().map(|cell| Header::new(cell.content)).collect();
        let numeric = self.columns_with(|cell| Amount::new(cell.content).is_numeric());
        let is_swapped = numeric[0] && !numeric[1] && !Amount::new(first[1].content).is_numeric();
        let (name, number) = if is_swapped { (1, 0) } else { (0, 1) };
        let plain = Columns {
            name,
            number,
            has_header: !is_entry(&first, &headers, (name, number), knows),
        };
        match first.get(2) {
            Some(third) if !plain.has_header => {
                return Err(third.error("a table of more than two columns needs a header"));
            }
            _ if !plain.has_header => return Ok(plain),
            _ if self.rows.len() == 1 => {
                return Err(first[number].error("expected a number here, or rows below"));
            }
            _ => {}
        }

        // A first column of text holds names, even under a header such as `cost item`.
        let is_offered = |&at: &usize| quantity(&headers[at]) && (at > 0 || numeric[0]);
        let mut offered: Vec<usize> = (0..first.len()).filter(is_offered).collect();
        if offered.iter().any(|&at| numeric[at]) {
            offered.retain(|&at| numeric[at]);
        }
        let others = (0..first.len()).filter(|at| offered.binary_search(at).is_err());
        // Numbers in front may count the rows. Where they could be variables, so could the next.
        let is_numbered = numeric[0] && numeric[2..].contains(&true) && !offered.contains(&1);
        let has_index = numeric[0] && first.len() > 2 && is_index(first[0]);
        let is_key = is_numbered && headers[0].is_identifier();
        let names_all = |at| self.column(at).all(|it| knows(it.content));
        let usual = match has_index && is_numbered || is_key && !names_all(0) {
            true => 1,
            false => name,
        };
        let name = self.name_column(others, &headers, &numeric, usual, knows)?;
        if is_key && name == 0 && names_all(1) {
            return Err(two_readings(first[0], first[1], "names"));
        }
        if offered.is_empty() {
            let others = usize::from(has_index)..first.len();
            let others = others.filter(|&at| at != name && !headers[at].is_identifier());
            offered = others.clone().filter(|&at| numeric[at]).collect();
            if offered.is_empty() {
                offered.extend(others.take(1));
            }
        }
        offered.retain(|&at| at != name);
        match offered[..] {
            [number] => Ok(Columns {
                name,
                number,
                ..plain
            }),
            [one, other, ..] => Err(two_readings(first[one], first[other], "numbers")),
            [] => Err(first[number].error("no header says `cost`, `probability` or the like")),
        }
    }

    /// The best of `columns` to take names from; `usual` where nothing speaks for another.
    fn name_column(
        &self,
        columns: impl Iterator<Item = usize>,
        headers: &[Header],
        numeric: &[bool],
        usual: usize,
        knows: Knows,
    ) -> Result<usize> {
        // Any small number passes for a variable, so numbers alone show little.
        let rank = |at: usize| {
            let cells = self.below(at).take(SAMPLE);
            let known = cells.filter(|cell| knows(cell.content)).count();
            match (headers[at].gives_names(), known > 0, numeric[at]) {
                (true, true, false) => (5, known),
                (false, true, false) => (4, known),
                (true, true, true) => (3, known),
                (true, false, _) => (2, 0),
                _ => (u8::from(at == usual), 0),
            }
        };
        let mut ranked: Vec<_> = columns.map(|at| (rank(at), at)).collect();
        ranked.sort_by_key(|&(rank, _)| std::cmp::Reverse(rank));
        match ranked[..] {
            [(best, one), (next, other), ..] if best == next && best.1 > 0 => {
                let [one, other] = [one, other].map(|at| self.heading(at));
                Err(two_readings(one, other, "names"))
            }
            [(_, best), ..] => Ok(best),
            [] => Ok(usual),
        }
    }
}

/// Whether the `first` row is an entry rather than a header, given the `usual` columns.
fn is_entry(first: &[Cell], headers: &[Header], usual: (usize, usize), knows: Knows) -> bool {
    let (name, number) = usual;
    let is_amount = |at: usize| {
        Amount::new(first[at].content).leads_with_number() && !headers[at].gives_numbers()
    };
    let has_amount = (0..first.len()).any(is_amount);
    // pandas heads a series that has no name with `,0`.
    if first[0].content.is_empty() && first[1].content == "0" {
        return false;
    }
    let is_variable = knows(first[name].content);
    let gives_numbers = headers.iter().any(Header::gives_numbers);
    if has_amount {
        // A year may head a column, but only the other headers can show that.
        let is_titled = gives_numbers && (!is_amount(number) || headers[name].gives_names());
        return is_variable || first.len() == 2 && is_amount(number) || !is_titled;
    }
    // `motor,tbd` is an entry that lacks its number. `option,amount` is not, whatever the names.
    is_variable && !gives_numbers && !(headers[name].gives_names() && headers[name].0.len() == 1)
}

fn two_readings(one: Cell, other: Cell, what: &str) -> Error {
    let [first, second] = [one, other].map(|cell| excerpt(cell.content));
    other.error(format!(
        "the {what} could be those under {first} or those under {second}: keep one of the \
         columns, or say in the header which is meant"
    ))
}
