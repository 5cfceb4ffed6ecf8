//! The flags of the queries about product lines.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueHint};

use super::options::seconds;
use crate::passes::cover;
use crate::{Input, Question, request};

#[derive(Args)]
pub(super) struct Survey {
    /// Print every list in full, as --json does
    #[arg(long)]
    all: bool,
    /// Do without the numbers if counting takes longer than this [default: 20]
    #[arg(long, value_name = "S", value_parser = seconds)]
    count_time: Option<Duration>,
}

#[derive(Args)]
pub(super) struct Explain {
    /// Say why this formula holds in every model
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    goal: Option<String>,
    /// Print the fewest assumptions to give up
    #[arg(long, conflicts_with = "goal")]
    repair: bool,
}

#[derive(Args)]
pub(super) struct Diff {
    /// The new version
    #[arg(value_hint = ValueHint::FilePath, index = 2)]
    new: PathBuf,
    #[command(flatten)]
    survey: Survey,
}

#[derive(Args)]
pub(super) struct Table {
    /// Print a table for a spreadsheet
    #[arg(long)]
    pub csv: bool,
}

#[derive(Args)]
pub(super) struct Cover {
    /// How many values to combine, from 1 to 6
    #[arg(short = 't', long, value_name = "T")]
    #[arg(default_value_t = cover::CoverOptions::default().strength)]
    strength: usize,
    /// How much work to spend on shrinking the suite; 0 is none
    #[arg(long, value_name = "N", default_value_t = cover::CoverOptions::default().effort)]
    effort: u64,
    /// Combine and print only these variables; the others still constrain them
    #[arg(long, value_name = "VARS")]
    pub only: Vec<String>,
    #[command(flatten)]
    pub table: Table,
}

impl Cover {
    pub fn question(&self) -> Question {
        let mut options = cover::CoverOptions::default();
        (options.strength, options.effort) = (self.strength, self.effort);
        Question::Cover(options)
    }
}

impl Survey {
    pub fn options(&self) -> request::Survey {
        let default = request::Survey::default();
        request::Survey {
            shown: if self.all { usize::MAX } else { default.shown },
            count_time: self.count_time.unwrap_or(default.count_time),
        }
    }
}

impl Explain {
    pub fn question(&self) -> Question {
        match self.repair {
            true => Question::Repair,
            false => Question::Explain(self.goal.clone()),
        }
    }
}

impl Diff {
    pub fn question(&self) -> Question {
        Question::Diff(Input::file(&self.new), self.survey.options())
    }

    /// Makes the file that every query has the old version, which comes first.
    pub fn after_old(command: clap::Command) -> clap::Command {
        let help = "The old version; standard input if absent or -";
        command
            .mut_arg("file", |file| file.index(1).value_name("OLD").help(help))
            .allow_missing_positional(true)
    }
}
