//! Shared flags. Those that every command takes stand for [`Settings`], and those that several
//! queries take belong to a [`Request`]. Each [`Question`] brings its own.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::TypedValueParser;
use clap::{ArgAction, ArgMatches, Args, Command, arg, value_parser};

use crate::ir::Weight;
use crate::ir::format::parse_weight;
use crate::request::Item;
use crate::request::parse::{likelihoods, one_of, seconds};
use crate::{Format, Question, ReadOptions, Request, Settings};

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
    /// Write a proof that the compiled circuit is right, for an SCPOG checker
    #[arg(long, global = true, value_name = "FILE")]
    pub certify: Option<PathBuf>,
    /// Recompute the properties that each pass claims
    #[arg(long, global = true)]
    pub verify_each: bool,
    /// Report each pass's time, size and counters on standard error
    #[arg(long, global = true)]
    pub stats: bool,
    /// Write the same into this file, as CSV if its name ends in .csv, and else as JSON
    #[arg(long, global = true, value_name = "FILE")]
    pub stats_file: Option<PathBuf>,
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

#[derive(Args, Clone, Default)]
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
    /// The gate or sequence of a fault tree to ask about
    #[arg(long, global = true, value_name = "NAME")]
    pub top: Option<String>,
    /// The mission time of a fault tree [default: 8760]
    #[arg(long, global = true, value_name = "HOURS", value_parser = parse_weight)]
    pub mission_time: Option<Weight>,
    /// A further file of the same fault tree; repeat it for several
    #[arg(long, global = true, value_name = "FILE")]
    pub with: Vec<PathBuf>,
}

impl Options {
    pub fn settings(&self) -> Settings {
        Settings {
            time_limit: self.time_limit,
            memory_limit: self.memory_limit.map(|mb| mb.get().saturating_mul(1 << 20)),
            threads: self.threads.map(usize::from),
            seed: self.seed,
            stats: self.stats,
            stats_file: self.stats_file.clone(),
            verify_each: self.verify_each,
            dump_dot: self.dump_dot.clone(),
            dump_svg: self.dump_svg.clone(),
            report: self.report.clone(),
            certify: self.certify.clone(),
            ..Settings::default()
        }
    }
}

impl From<&ReadingFlags> for ReadOptions {
    fn from(flags: &ReadingFlags) -> Self {
        let mut options = Self::default();
        (options.format, options.vars, options.faults) = (flags.from, flags.vars, flags.faults);
        options.trust_deterministic = flags.trust_deterministic;
        (options.top, options.with) = (flags.top.clone(), flags.with.clone());
        options.mission_time.clone_from(&flags.mission_time);
        options
    }
}

/// Reads the name of one of the formats that are `allowed`.
pub(super) fn formats(allowed: fn(Format) -> bool) -> impl TypedValueParser<Value = Format> {
    let formats = Format::all().filter(move |&format| allowed(format));
    one_of(formats.map(|format| (format.name(), format)))
}

/// Adds to the subcommand of a question the shared flags that it takes.
pub(super) fn add_flags(query: Command) -> Command {
    let exact = arg!(--exact "Print fractions instead of decimals");
    let mcc = arg!(--mcc "Print the lines of the Model Counting Competition");
    let limit = arg!(--limit <N> "Stop after this many").value_parser(value_parser!(u64));
    let only = arg!(--only <VARS> "Print only these variables; the others still count");
    let combined = "Combine and print only these variables; the others still constrain them";
    let csv = arg!(--csv "Print a table for a spreadsheet");
    let assume =
        arg!(--assume <LITS> "Consider only the models with these literals: a,-b,3,color=red");
    let keep = arg!(--keep <FILE> "Store what was compiled, whole or partial, in this .nnfc file");
    let condition = arg!(--where <FORMULA> "Consider only the models in which this formula holds");
    let ranked = "List this many of the best, in order";
    let ranked = arg!(limit: -n <K>)
        .help(ranked)
        .value_parser(value_parser!(u64));
    let summed = "Find the best values of these; weights are summed over the others";
    let likeliest = "List only this many of the likeliest, in order";
    let evidence =
        arg!(--evidence <FILE> "Assume what this file says: UAI evidence, .inst, or a list");
    let soft = arg!(--likelihood <LITS> "Multiply the weights of these states: x=a:0.8,x=b:0.1");
    let [only, assume, condition, soft] = [only, assume, condition, soft.value_parser(likelihoods)]
        .map(|list| list.action(ArgAction::Append));
    let taken = match query.get_name() {
        "count" => vec![exact, mcc, soft],
        "estimate" => vec![soft],
        "models" => vec![limit, csv],
        "marginals" | "importance" => vec![exact, only, csv, soft],
        "backbone" => vec![only],
        "sample" => vec![only, csv, soft],
        "cover" => vec![only.help(combined), csv],
        "best" => vec![ranked, exact, only.help(summed), soft],
        "cutsets" => vec![limit.help(likeliest), csv],
        "pieces" | "diagnose" => vec![limit],
        _ => Vec::new(),
    };
    let [evidence, keep] = [evidence, keep].map(|file| file.value_parser(value_parser!(PathBuf)));
    query.args(taken).args([assume, evidence, condition, keep])
}

/// Whether the query takes this switch, and was given it.
pub(super) fn is_set(matches: &ArgMatches, flag: &str) -> bool {
    matches!(matches.try_get_one(flag), Ok(Some(true)))
}

/// The request that a subcommand makes with `question` and the shared flags.
pub(super) fn request(question: &Question, matches: &ArgMatches) -> Request {
    let joined = |flag, between| {
        let parts = matches.try_get_many::<String>(flag).ok().flatten()?;
        Some(Vec::from_iter(parts.cloned()).join(between))
    };
    let list = |flag| joined(flag, ",").map(Into::into);
    let soft = matches
        .try_get_many::<Vec<(Item, Weight)>>("likelihood")
        .ok()
        .flatten();
    Request {
        question: match is_set(matches, "mcc") {
            true => Question::Competition,
            false => question.clone(),
        },
        assume: list("assume").unwrap_or_default(),
        evidence: matches.get_one("evidence").cloned(),
        likelihood: soft.into_iter().flatten().flatten().cloned().collect(),
        condition: joined("where", "\n"),
        only: list("only"),
        exact: is_set(matches, "exact"),
        limit: matches.try_get_one("limit").ok().flatten().copied(),
        keep: matches.get_one("keep").cloned(),
        ..Request::default()
    }
}
