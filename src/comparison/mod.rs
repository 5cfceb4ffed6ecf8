//! Several lists of passes on several files: what is asked for, and what was measured.

mod plot;
mod table;

use std::fmt::{self, Write};
use std::path::PathBuf;

use serde::Serialize;

pub(crate) use table::Table;

/// In a mean, a shorter time counts as this many seconds, since it is mostly noise.
const LEAST_SECONDS: f64 = 0.01;

/// What to compare. Set the files and the lists, and take the rest from `Default`.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[cfg_attr(feature = "cli", command(about = None, long_about = None))]
pub struct Compare {
    /// The formulas, netlists or circuits.
    #[cfg_attr(feature = "cli", arg(required = true))]
    pub files: Vec<PathBuf>,
    /// A list of passes; repeat it for each. The others are measured against the first.
    #[cfg_attr(feature = "cli", arg(long, required = true, value_name = "LIST"))]
    pub passes: Vec<String>,
    /// Draw how many files each list finishes within a time into this .svg file.
    #[cfg_attr(feature = "cli", arg(long, value_name = "FILE"))]
    pub plot: Option<PathBuf>,
}

/// How a run has ended.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Ending {
    /// Every pass has finished.
    Done,
    /// It has reached a limit or a budget.
    Stopped,
    /// The file is bad, or the passes do not fit it.
    Error,
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// One list of passes on one file.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Measurement {
    /// The path as it was given.
    pub file: String,
    /// The list as it was given.
    pub passes: String,
    /// How it has ended.
    pub status: Ending,
    /// What reading and the passes took.
    pub seconds: f64,
    /// The nodes of the result, if it is done.
    pub nodes: Option<usize>,
    /// Its edges.
    pub edges: Option<usize>,
}

/// All that a comparison has measured.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// For each file, a row for each list.
    pub rows: Vec<Measurement>,
    #[serde(skip)]
    pub(crate) lists: Vec<String>,
}

impl Comparison {
    /// The rows of the list at this position.
    fn of_list(&self, list: usize) -> impl Iterator<Item = &Measurement> + Clone {
        self.rows.iter().skip(list).step_by(self.lists.len())
    }

    /// Whether a file was bad, or did not fit a list.
    pub fn has_errors(&self) -> bool {
        self.rows.iter().any(|row| row.status == Ending::Error)
    }

    /// A line for each list: how many files it has finished, and the geometric means of its time and
    /// size over those of the first list, on the files that both have finished.
    pub fn summary(&self) -> String {
        let (mut text, is_done) = (String::new(), |row: &Measurement| {
            row.status == Ending::Done
        });
        for (list, passes) in self.lists.iter().enumerate() {
            let rows = self.of_list(list);
            let (done, all) = (
                rows.clone().filter(|it| is_done(it)).count(),
                rows.clone().count(),
            );
            let pairs = rows
                .zip(self.of_list(0))
                .filter(|(a, b)| is_done(a) && is_done(b));
            let both = pairs.clone().count();
            let mean = |figure: fn(&Measurement) -> f64| {
                let logs = pairs
                    .clone()
                    .map(|(own, first)| (figure(own) / figure(first)).ln());
                (logs.sum::<f64>() / both as f64).exp()
            };
            let _ = write!(text, "{passes}: {done} of {all} done");
            if list > 0 && both > 0 {
                let time = mean(|row| row.seconds.max(LEAST_SECONDS));
                let edges = mean(|row| row.edges.unwrap_or(0).max(1) as f64);
                let _ = write!(
                    text,
                    "; on the {both} that the first has done too, {time:.2} times its time and \
                     {edges:.2} times its edges"
                );
            }
            text.push('\n');
        }
        text
    }
}
