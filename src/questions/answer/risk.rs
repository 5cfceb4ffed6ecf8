//! The answers about fault trees: cut sets, and the importance of events.

use std::fmt::{self, Display, Formatter};

use nnfc_passes::query::Number;
use serde::{Serialize, Serializer};

use super::parts::Variable;

/// How many digits the text of importance measures shows. CSV and JSON have all.
const SHOWN_DIGITS: u32 = 6;

/// A minimal set of events that brings the top event about. It shows as their names.
#[derive(Clone, PartialEq, Debug, Serialize)]
#[non_exhaustive]
pub struct CutSet {
    /// In the order of their declarations.
    pub events: Vec<Variable>,
    /// How likely it is that they all occur. None without weights.
    pub probability: Option<Number>,
}

impl Display for CutSet {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut events = self.events.iter().enumerate();
        events.try_for_each(|(at, event)| write!(f, "{}{event}", if at > 0 { " " } else { "" }))
    }
}

/// How many cut sets have one number of events.
#[derive(Clone, PartialEq, Debug, Serialize)]
#[non_exhaustive]
pub struct Order {
    /// That number of events.
    pub order: usize,
    /// How many cut sets have it.
    pub count: Number,
}

/// The [importance measures](nnfc_passes::query::Importance) of one event.
#[derive(Clone, PartialEq, Debug, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "they are those of the query")]
pub struct Measures {
    pub event: Variable,
    pub birnbaum: Number,
    pub criticality: Number,
    pub diagnosis: Number,
    pub raw: Number,
    #[serde(serialize_with = "or_infinite")]
    pub rrw: Option<Number>,
}

const INFINITE: &str = "inf";

fn or_infinite<S: Serializer>(number: &Option<Number>, out: S) -> Result<S::Ok, S::Error> {
    match number {
        Some(number) => number.serialize(out),
        None => out.serialize_str(INFINITE),
    }
}

impl Measures {
    pub(super) const HEADINGS: [&str; 6] = [
        "event",
        "birnbaum",
        "criticality",
        "diagnosis",
        "raw",
        "rrw",
    ];

    /// The five measures, each as `spell` gives it.
    pub(super) fn cells(&self, spell: fn(&Number) -> String) -> [String; 5] {
        let finite = [
            &self.birnbaum,
            &self.criticality,
            &self.diagnosis,
            &self.raw,
        ];
        std::array::from_fn(|at| {
            finite
                .get(at)
                .copied()
                .or(self.rrw.as_ref())
                .map_or(INFINITE.to_owned(), spell)
        })
    }
}

/// A table with a line for each event.
pub(super) fn table(f: &mut Formatter<'_>, all: &[Measures]) -> fmt::Result {
    let spell = |number: &Number| match number.as_exact() {
        Some(_) => number.to_string(),
        None => number.to_decimal(SHOWN_DIGITS),
    };
    let mut rows = vec![Vec::from(Measures::HEADINGS.map(str::to_owned))];
    rows.extend(all.iter().map(|it| {
        [it.event.to_string()]
            .into_iter()
            .chain(it.cells(spell))
            .collect()
    }));
    let width = |column: usize| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .max()
            .unwrap_or(0)
    };
    let widths: [usize; 5] = std::array::from_fn(width);
    rows.iter().try_for_each(|row| {
        for (cell, width) in row.iter().zip(widths) {
            write!(f, "{cell}{}", " ".repeat(width + 2 - cell.chars().count()))?;
        }
        writeln!(f, "{}", row[widths.len()])
    })
}
