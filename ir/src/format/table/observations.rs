//! A table of observations: a column a signal, and a row an observation. Other columns are passed
//! over only where they cannot be a signal whose name is misspelt.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::amount::Amount;
use super::columns::{Header, is_index};
use super::meaning::Lookup;
use super::{Cell, Row, Table};
use crate::format::shared::excerpt;
use crate::names::Scope;
use crate::{Lit, Result, bail};

/// Headers of a column that says which observation a row is.
const LABELS: &str = "test run trial case sample step time observation obs vector pattern";
/// Words for the values of a signal that are not read, since they may mean either truth value.
const LEVELS: [&str; 8] = ["high", "low", "hi", "lo", "h", "l", "on", "off"];

impl Table<'_> {
    /// The literals of each row, under a header that names the signals. `notes` tells which columns
    /// were passed over as remarks.
    pub fn observations(&self, scope: Scope, notes: &mut Vec<String>) -> Result<Vec<Vec<Lit>>> {
        let (lookup, header) = (Lookup::new(scope), self.header());
        let is_named = |cell: &Cell| lookup.knows(cell.content);
        let has_truth = self.columns_with(|cell| {
            let is_level = |level: &&str| cell.content.eq_ignore_ascii_case(level);
            cell.as_truth().is_some() || LEVELS.iter().any(is_level)
        });
        let (mut signals, mut remarks) = (Vec::new(), Vec::new());
        for &cell in &header {
            if is_named(&cell) {
                signals.push(cell);
            } else if has_truth[cell.column] && !self.labels_rows(cell) {
                // The name is unknown, which is an error below.
                signals.push(cell);
                break;
            } else if !has_truth[cell.column] && !is_index(cell) {
                remarks.push(cell);
            }
        }
        signals.extend(header.first().filter(|_| signals.is_empty()));
        let mut columns = IndexMap::new();
        for cell in signals {
            if cell.content.is_empty() {
                return Err(cell.error("expected the name of a signal above this column"));
            }
            if (columns.insert(lookup.variable(cell)?, cell.column)).is_some() {
                bail!(cell.place(), "this signal has a column already");
            }
        }
        if self.rows.len() == 1 {
            bail!(header[0].place(), "no observation follows this header");
        }
        if let Some(first) = remarks.first() {
            let names: Vec<String> = remarks.iter().map(|cell| excerpt(cell.content)).collect();
            notes.push(format!(
                "{}: passed over as remarks, with no signal of that name and no truth value: {}",
                first.place(),
                names.join(", ")
            ));
        }
        let observation = |row: &Row| {
            let present = columns.iter().take_while(|it| *it.1 < row.len());
            let lits = present.map(|(var, &column)| {
                Ok(self.cell(row, column).truth()?.map(|value| var.lit(value)))
            });
            lits.filter_map(Result::transpose).collect()
        };
        self.rows[1..].iter().map(observation).collect()
    }

    /// Whether the column under `header` numbers the rows, though it holds a 0 or a 1.
    fn labels_rows(&self, header: Cell) -> bool {
        let (words, mut seen) = (Header::new(header.content), FxHashSet::default());
        let is_titled = is_index(header) || words.is_identifier() || words.has(LABELS);
        let cells = self.below(header.column);
        let is_number = |cell: Cell| Amount::new(cell.content).is_numeric();
        if !cells.clone().all(is_number) {
            return false;
        }
        let is_distinct = cells.clone().all(|cell| seen.insert(cell.content));
        let is_wide = cells.clone().any(|cell| cell.as_truth().is_none());
        is_titled && (is_wide || is_distinct && header.column == 0) || is_wide && is_distinct
    }
}
