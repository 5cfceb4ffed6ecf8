//! The one error type of nnfc, with the reasons for which work stops and the places in a text.

use std::fmt;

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
    #[error(transparent)]
    Stopped(#[from] Stop),
    /// A circuit lacks a property that it claims.
    #[error("verification failed: {0}")]
    Invalid(String),
    /// Reading or writing failed.
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

/// Returns an [`Error::Usage`] with a formatted message, or an [`Error::Input`] if a [`Place`]
/// comes first.
#[doc(hidden)]
#[macro_export]
macro_rules! bail {
    ($message:literal $($values:tt)*) => {
        return Err($crate::Error::usage(format!($message $($values)*)))
    };
    ($place:expr, $($message:tt)+) => {
        return Err($crate::Error::input($place, format!($($message)+)))
    };
}

impl Error {
    /// An [`Error::Usage`].
    #[cold]
    pub fn usage(message: impl Into<String>) -> Self {
        Self::Usage(message.into())
    }

    /// An [`Error::Input`].
    #[cold]
    pub fn input(place: Place, message: impl Into<String>) -> Self {
        Self::Input {
            place: Box::new(place),
            message: message.into(),
        }
    }

    /// Has a usage error begin with the `name` of its file or pass. Other errors stay as they are.
    #[doc(hidden)]
    #[must_use]
    pub fn within(self, name: &str) -> Self {
        match self {
            Self::Usage(cause) => Self::Usage(format!("{name}: {cause}")),
            other => other,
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

/// Why work ended early.
#[derive(Clone, PartialEq, Eq, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    /// The time limit passed.
    #[error("stopped at the time limit")]
    Time,
    /// The work outgrew the memory limit, or what the system can give.
    #[error("stopped at the memory limit")]
    Memory,
    /// The interrupt flag was set.
    #[error("interrupted")]
    Interrupt,
    /// A budget of decisions or steps was spent.
    #[error("stopped at the end of the budget")]
    Budget,
    /// A result outgrew a size limit. The text names the limit and the way round it.
    #[error("{0}")]
    Size(String),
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
        let offset = (0..=offset.min(text.len())).rfind(|&at| text.is_char_boundary(at));
        let offset = offset.unwrap_or(0);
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
