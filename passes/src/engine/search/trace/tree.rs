//! How a search is drawn, be it a tableau, DPLL or DPFS: a box for each case, with the rules that
//! applied, how it ended, and the clauses that were left. All are written in the formula language.

use nnfc_ir::drawing::{Drawing, Handle, Line, Shape, Tone};

/// The most literals in one line, and the most clauses in one box.
const MAX_ITEMS: usize = 8;

/// How a case ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ending {
    Split,
    /// What is left falls into this many components.
    Components(usize),
    Conflict,
    Satisfied,
    /// What is left needs no split.
    Finished,
    Reused,
    Open,
    GivenUp,
}

impl Ending {
    fn look(self) -> (String, Shape, Tone) {
        let (word, shape, tone) = match self {
            Self::Components(count) => {
                return (format!("{count} components"), Shape::Box, Tone::Blue);
            }
            Self::Split => ("split", Shape::Round, Tone::Yellow),
            Self::Conflict => ("conflict", Shape::Round, Tone::Red),
            Self::Satisfied => ("satisfied", Shape::Round, Tone::Green),
            Self::Finished => ("finished", Shape::Round, Tone::Green),
            Self::Reused => ("reused", Shape::Round, Tone::Grey),
            Self::Open => ("open", Shape::Box, Tone::Red),
            Self::GivenUp => ("given up", Shape::Round, Tone::Plain),
        };
        (word.to_owned(), shape, tone)
    }
}

/// Adds the box of a case. `left` has a line for each clause.
pub(crate) fn case(drawing: &mut Drawing, rules: &[String], ending: Ending, left: &str) -> Handle {
    let (word, shape, tone) = ending.look();
    let node = drawing.node([rules, &[word]].concat().join("\n"), shape, tone);
    drawing.detail(node, left);
    node
}

/// Adds the legend, once all cases are there.
pub(crate) fn explain(drawing: &mut Drawing) {
    for (ending, meaning) in [
        (Ending::Split, "one case or the other"),
        (Ending::Components(0), "all of these independent parts"),
        (Ending::Conflict, "no model"),
        (Ending::Satisfied, "has a model"),
        (Ending::Reused, "compiled before"),
        (Ending::Open, "still to be compiled"),
    ] {
        let (_, shape, tone) = ending.look();
        drawing.explain_nodes(shape, tone, meaning);
    }
}

/// The first few of `items`, and how many more there are.
pub(crate) fn list(mut items: impl ExactSizeIterator<Item = String>, separator: &str) -> String {
    let count = items.len();
    let room = MAX_ITEMS - usize::from(count > MAX_ITEMS);
    let mut listed: Vec<String> = items.by_ref().take(room).collect();
    listed.extend((count > room).then(|| format!("… {} more", count - room)));
    listed.join(separator)
}

/// The stroke of the arrow to a component, which tells it from the case of a split.
pub(crate) const TO_COMPONENT: Line = Line::Bold;
