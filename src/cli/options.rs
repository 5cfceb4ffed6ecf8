//! The flags that every command takes, and the settings that they stand for.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use clap::builder::TypedValueParser;

use crate::request::parse::{one_of, seconds};
use crate::{Format, ReadOptions, Settings};

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Common options")]
pub(super) struct Options {
    /// The passes to run, such as tseitin,ftab,smooth; `nnfc passes` lists them
    #[arg(long, global = true, value_name = "LIST")]
    pub passes: Option<String>,
    /// Give the answer as one JSON object
    #[arg(long, global = true)]
    pub json: bool,
    #[command(flatten)]
    pub reading: ReadingFlags,
    /// Write a web page on which to browse every stage
    #[arg(long, global = true, value_name = "FILE.html")]
    pub report: Option<PathBuf>,
    /// Draw the circuit after every pass into this folder, as SVG
    #[arg(long, global = true, value_name = "DIR")]
    pub dump_svg: Option<PathBuf>,
    /// Draw the circuit after every pass into this folder, for Graphviz
    #[arg(long, global = true, value_name = "DIR")]
    pub dump_dot: Option<PathBuf>,
    /// Recompute the properties that each pass claims
    #[arg(long, global = true)]
    pub verify_each: bool,
    /// Report each pass's time, size and counters on standard error
    #[arg(long, global = true)]
    pub stats: bool,
    /// Stop after this many seconds, keeping what was compiled
    #[arg(long, global = true, value_name = "S", value_parser = seconds)]
    pub time_limit: Option<Duration>,
    /// Stop at this many megabytes, keeping what was compiled [default: what the system allows]
    #[arg(long, global = true, value_name = "MB")]
    pub memory_limit: Option<NonZeroUsize>,
    /// Use up to this many threads [default: 1]
    #[arg(long, global = true, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
    /// Seed the random choices [default: 0]
    #[arg(long, global = true, value_name = "N")]
    pub seed: Option<u64>,
}

#[derive(Args, Clone, Copy, Default)]
pub(super) struct ReadingFlags {
    /// The input format, where content and extension do not tell
    #[arg(long, global = true, value_name = "FORMAT", value_parser = formats(Format::is_readable))]
    pub from: Option<Format>,
    /// The number of variables of a d4 file, which does not state it
    #[arg(long, global = true, value_name = "N")]
    pub vars: Option<usize>,
    /// Give each gate of a netlist a health variable ab_SIGNAL, and hide the inner wires
    #[arg(long, global = true)]
    pub faults: bool,
    /// Take the ORs of a foreign circuit as disjoint where that is not evident
    #[arg(long, global = true)]
    pub trust_deterministic: bool,
}

impl Options {
    pub fn settings(&self) -> Settings {
        Settings {
            time_limit: self.time_limit,
            memory_limit: self.memory_limit.map(|mb| mb.get().saturating_mul(1 << 20)),
            threads: self.threads.map(usize::from),
            seed: self.seed,
            stats: self.stats,
            verify_each: self.verify_each,
            dump_dot: self.dump_dot.clone(),
            dump_svg: self.dump_svg.clone(),
            report: self.report.clone(),
            ..Settings::default()
        }
    }
}

impl From<ReadingFlags> for ReadOptions {
    fn from(flags: ReadingFlags) -> Self {
        let mut options = Self::default();
        (options.format, options.vars, options.faults) = (flags.from, flags.vars, flags.faults);
        options.trust_deterministic = flags.trust_deterministic;
        options
    }
}

/// Reads the name of one of the formats that are `allowed`.
pub(super) fn formats(allowed: fn(Format) -> bool) -> impl TypedValueParser<Value = Format> {
    let formats = Format::all().filter(move |&format| allowed(format));
    one_of(formats.map(|format| (format.name(), format)))
}
