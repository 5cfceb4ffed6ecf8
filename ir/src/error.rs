//! The one error type of nnfc.

use std::fmt;

use crate::Stop;

/// The result of anything in nnfc that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why something was not done.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A request or an input that is wrong as a whole.
    #[error("{0}")]
    Usage(String),
    /// An input that is wrong at one place.
    #[error("{place}: {message}{}", place.excerpt())]
    Input {
        /// Where.
        place: Box<Place>,
        /// What is wrong.
        message: String,
    },
    /// The work reached a limit.
    #[error("{0}")]
    Stopped(Stop),
    /// A circuit lacks a property that it claims.
    #[error("verification failed: {0}")]
    Invalid(String),
    /// Reading or writing failed.
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

impl Error {
    /// An [`Error::Usage`].
    pub fn usage(message: impl Into<String>) -> Self {
        Self::Usage(message.into())
    }

    /// An [`Error::Input`].
    pub fn input(place: Place, message: impl Into<String>) -> Self {
        Self::Input {
            place: Box::new(place),
            message: message.into(),
        }
    }

    /// Gives a usage error the place that caused it. Other errors stay as they are.
    #[must_use]
    pub fn at(self, place: Place) -> Self {
        match self {
            Self::Usage(message) => Self::input(place, message),
            other => other,
        }
    }
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

/// A position in a text. It shows as `file:line:column`.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Place {
    /// The name of the text.
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    /// In characters, counted from 1.
    pub column: usize,
    /// The line itself.
    pub text: String,
}

impl Place {
    /// How much of a long line is shown on each side of the column, in characters.
    const CONTEXT: usize = 60;

    /// The place of the byte at `offset` in `text`, whose lines end in `\n`. This reads all the
    /// text before it, so readers keep offsets and ask only when they report.
    pub fn new(file: &str, text: &str, offset: usize) -> Self {
        let mut offset = offset.min(text.len());
        while !text.is_char_boundary(offset) {
            offset -= 1;
        }
        let start = text[..offset].rfind('\n').map_or(0, |at| at + 1);
        Self {
            file: file.to_owned(),
            line: text[..start].bytes().filter(|&byte| byte == b'\n').count() + 1,
            column: text[start..offset].chars().count() + 1,
            text: text[start..].lines().next().unwrap_or("").to_owned(),
        }
    }

    /// The line, cut to fit a terminal, with a caret under the column.
    fn excerpt(&self) -> String {
        let before = self.column.saturating_sub(1);
        let skipped = before.saturating_sub(Self::CONTEXT);
        let shown = self.text.chars().skip(skipped).take(2 * Self::CONTEXT);
        let shown: String = shown
            .map(|c| if c.is_control() { ' ' } else { c })
            .collect();
        let number = self.line.to_string();
        let (margin, indent) = (number.len(), before - skipped);
        format!("\n {number} | {shown}\n {:margin$} | {:indent$}^", "", "")
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}
