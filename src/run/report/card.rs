//! What the page says of one stage.

use nnfc_ir::{Error, Stop};
use nnfc_passes::{Record, Registry};
use serde::Serialize;

/// A text that is shortened keeps so many characters at each end.
const ENDS: usize = 1000;

#[derive(Default, Serialize)]
pub(crate) struct Card {
    /// A pass with its arguments, a question, or what else happened.
    pub title: String,
    /// What the pass does.
    about: Option<&'static str>,
    /// Its circumstances, each with a value unless it is a switch.
    pub given: Vec<(&'static str, String)>,
    /// What an answer comes to, in a line.
    pub verdict: Option<String>,
    /// The whole answer.
    pub text: String,
    /// `stopped` or `failed`, and why.
    pub(super) trouble: Option<[String; 2]>,
    pub(super) record: Option<Record>,
    /// Its position among the snapshots.
    pub(super) circuit: Option<usize>,
    /// How many nodes the pass was given.
    pub(super) before: Option<usize>,
}

fn shorten(text: &mut String) {
    let (start, end) = (
        text.char_indices().nth(ENDS),
        text.char_indices().nth_back(ENDS),
    );
    if let Some(((start, _), (end, _))) = start.zip(end).filter(|(start, end)| start < end) {
        text.replace_range(start..end, "\n… the middle is not in the report …\n");
    }
}

impl Card {
    pub fn new(title: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            ..Self::default()
        }
    }

    /// The same card, for the stage of this `record`.
    pub fn of(self, record: &Record) -> Self {
        let about = Registry::default()
            .find(&record.name)
            .ok()
            .map(|entry| entry.help);
        Self {
            about,
            record: Some(record.clone()),
            ..self
        }
    }

    /// Says that the work has ended early.
    pub fn stopped(self, stop: &Stop) -> Self {
        Self {
            trouble: Some(["stopped".to_owned(), stop.to_string()]),
            ..self
        }
    }

    /// Says that the work has ended in `error`.
    pub fn failed(self, error: &Error) -> Self {
        match error {
            Error::Stopped(stop) => self.stopped(stop),
            _ => Self {
                trouble: Some(["failed".to_owned(), error.to_string()]),
                ..self
            },
        }
    }

    /// Shortens its texts: the answer only if it is over the `room`, which it takes from.
    pub(super) fn fit(&mut self, room: &mut usize) {
        let given = self.given.iter_mut().map(|(_, value)| value);
        given
            .chain([&mut self.title])
            .chain(&mut self.verdict)
            .for_each(shorten);
        match room.checked_sub(self.text.len()) {
            Some(left) => *room = left,
            None => shorten(&mut self.text),
        }
    }
}
