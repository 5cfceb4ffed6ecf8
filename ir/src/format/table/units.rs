//! The unit of a column of numbers. It may stand in the header, in the cells or in a column of its
//! own, and all of these have to agree: nothing is converted.

use super::amount::{Amount, currencies, is_same_unit};
use super::columns::{Columns, Header};
use super::{Cell, Table};
use crate::format::shared::excerpt;
use crate::{Result, bail};

const HEADERS: &str =
    "unit uom currency cur curr ccy einheit währung unité devise unidad moneda valuta";
/// Units that are known as such under any header.
const UNITS: &str =
    "% ‰ ppm mg g kg t lb lbs oz mm cm m km ms s min h W kW Wh kWh ml l kB MB GB ct";

fn is_unit(word: &str) -> bool {
    UNITS.split(' ').chain(currencies()).any(|it| it == word)
}

impl Table<'_> {
    /// Fails unless all the numbers are in one unit.
    pub(super) fn require_one_unit(&self, layout: Columns) -> Result<()> {
        let mut units: Vec<String> = Vec::new();
        let mut state = |cell: Cell, unit: &str| {
            if let Some(other) = units.iter().find(|other| !is_same_unit(unit, other)) {
                let [unit, other] = [unit, other].map(excerpt);
                bail!(
                    cell.place(),
                    "a number in {unit}, among numbers in {other}: convert them to one unit or \
                     currency"
                );
            }
            if !units.iter().any(|known| known == unit) {
                units.push(unit.to_owned());
            }
            Ok(())
        };
        let header = self.heading(layout.number);
        let mut words = header.content.split([' ', '(', ')', '[', ']', '_', ',']);
        let last = words.rfind(|word| !word.is_empty());
        let titled = last.filter(|it| layout.has_header && is_unit(it));
        titled.map_or(Ok(()), |unit| state(header, unit))?;
        let columns = self.unit_columns(layout);
        // A currency goes without saying, but beside `2 kg` a bare 500 may well be grams.
        let (mut bare, mut measured) = (None, None);
        for row in &self.rows[usize::from(layout.has_header)..] {
            let beside = columns.iter().take_while(|&&column| column < row.len());
            let beside = beside.map(|&column| self.cell(row, column));
            for cell in beside.filter(|cell| !matches!(cell.content, "" | "-")) {
                state(cell, cell.content)?;
            }
            let cell = self.cell(row, layout.number);
            let amount = Amount::new(cell.content);
            (amount.currency).map_or(Ok(()), |unit| state(cell, unit))?;
            // Another word may be a factor, as in `5k`, or a slip.
            if amount.unit.as_deref().is_some_and(|unit| !is_unit(unit)) {
                cell.number()?;
            }
            match amount.unit.as_deref().or(amount.percent.then_some("%")) {
                Some(unit) => measured = state(cell, unit).map(|()| Some(cell))?,
                None if bare.is_some() || cell.amount()?.is_zero() => {}
                None => bare = Some(cell),
            }
        }
        match bare.zip(measured).filter(|_| titled.is_none()) {
            Some((bare, measured)) => bail!(
                bare.place(),
                "a number without a unit, beside {}: give all of them the same",
                excerpt(measured.content)
            ),
            None => Ok(()),
        }
    }

    /// Whether probabilities that have no percent sign are percentages all the same.
    pub(super) fn is_in_percent(&self, layout: Columns) -> Result<bool> {
        if !layout.has_header {
            return Ok(false);
        }
        let header = self.heading(layout.number);
        let words = Header::new(header.content);
        let refusal = |cell: Cell| {
            let unit = excerpt(cell.content);
            Err(cell.error(format!(
                "a probability is a fraction or a percentage, not {unit}"
            )))
        };
        if header.content.contains('‰') || words.has("ppm ppb fit permille promille") {
            return refusal(header);
        }
        let mut in_percent = header.content.contains('%') || words.has("percent percentage pct");
        for column in self.unit_columns(layout) {
            let mut cells = self.column(column).filter(|cell| cell.content != "-");
            let is_other = |it: &Cell| !matches!(it.content, "%" | "percent");
            if let Some(cell) = cells.clone().find(is_other) {
                return refusal(cell);
            }
            match (cells.next(), cells.count() + 2 == self.rows.len()) {
                (Some(cell), false) => bail!(cell.place(), "only some rows have this unit"),
                (first, _) => in_percent |= first.is_some(),
            }
        }
        Ok(in_percent)
    }

    /// The columns that give the unit of the numbers, row by row.
    fn unit_columns(&self, layout: Columns) -> Vec<usize> {
        let headers = Vec::from_iter(self.rows[0].iter().map(|cell| Header::new(&cell.0)));
        let numeric = self.columns_with(|cell| Amount::new(cell.content).is_numeric());
        let other_words = self.columns_with(|cell| !is_unit(cell.content));
        let filled = self.columns_with(|_| true);
        let money = self.columns_with(|cell| currencies().any(|it| it == cell.content));
        let fillers = format!("{HEADERS} units of measure measurement code");
        let gives_units = |&at: &usize| {
            let is_titled = headers[at].has(HEADERS)
                && headers[at].is_within(&fillers, &headers[layout.number]);
            // In `price,weight,unit` the unit is that of the weight.
            let is_taken = at > layout.number + 1 && numeric[at - 1] && !money[at];
            let is_plain = filled[at] && !other_words[at];
            at != layout.name && !numeric[at] && !is_taken && (is_titled || is_plain)
        };
        let columns = (0..headers.len()).filter(|&at| at != layout.number);
        columns.filter(gives_units).collect()
    }
}
