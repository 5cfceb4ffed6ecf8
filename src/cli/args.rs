//! The grammar of the command line, which also reads the queries of a script.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand, ValueHint};
use nnfc_ir::format::Format;
use nnfc_ir::{Circuit, Error, names};

use super::{Query, diagnose, files, help, partial};

const ABOUT: &str = "\
A knowledge compiler: turns formulas into circuits on which questions are cheap.

Examples:
  nnfc count model.cnf                    count the models
  nnfc model.uvl -o model.nnfc            compile once ...
  nnfc marginals model.nnfc --assume gps  ... and ask often
  nnfc f.prop --passes tseitin,ftab,smooth,minimize --dump-dot stages/
  nnfc diagnose c432.bench --observations seen.csv
  nnfc hard.cnf --time-limit 60 -o partial.nnfc";

const EXIT: &str = "\
Exit status: 0 done or yes, 1 no, 2 bad usage or bad input, 3 stopped at a limit or by Ctrl-C;
sat gives 10 and 20.";

#[derive(Parser)]
#[command(name = "nnfc", version, about = ABOUT, after_help = EXIT, max_term_width = 100)]
#[command(
    override_usage = "nnfc [FILE] [--passes LIST] [-o OUT]\n       nnfc <COMMAND> [FILE] [OPTIONS]"
)]
pub(super) struct Cli {
    /// The formula, netlist or circuit to transform; standard input if absent or -
    #[arg(value_hint = ValueHint::FilePath)]
    file: Option<PathBuf>,
    /// Write the result here, in the format of its extension, instead of to standard output
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// The output format, where the extension does not tell
    #[arg(long, value_name = "FORMAT", value_parser = formats(Format::is_writable))]
    pub emit: Option<Format>,
    /// Run the lines of this file; - answers lines from standard input as they come
    #[arg(long, value_name = "FILE")]
    pub script: Option<PathBuf>,
    #[command(flatten)]
    pub options: Options,
    #[command(subcommand)]
    pub command: Option<Command>,
}

#[derive(Subcommand)]
pub(super) enum Command {
    #[command(flatten)]
    Query(Queries),
    /// Join the compiled jobs of a split
    Merge(partial::Merge),
    #[command(flatten)]
    Help(help::Command),
}

#[derive(Subcommand)]
pub(super) enum Queries {
    #[command(flatten)]
    Ask(super::ask::Command),
    #[command(flatten)]
    Logic(super::logic::Command),
    #[command(flatten)]
    Partial(partial::Command),
    #[command(flatten)]
    Diagnose(diagnose::Command),
}

impl Queries {
    pub fn as_query(&self) -> &dyn Query {
        match self {
            Self::Ask(query) => query,
            Self::Logic(query) => query,
            Self::Partial(query) => query,
            Self::Diagnose(query) => query,
        }
    }
}

// What every query takes besides the global options.
#[derive(Args)]
struct Subject {
    /// The formula, netlist or circuit; standard input if absent or -
    #[arg(value_hint = ValueHint::FilePath)]
    file: Option<PathBuf>,
    /// Consider only the models with these literals: a,-b,3,color=red
    #[arg(long, value_name = "LITS", allow_hyphen_values = true)]
    assume: Vec<String>,
}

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
    pub reading: Reading,
    /// Draw the circuit after every pass, into this folder
    #[arg(long, global = true, value_name = "DIR", value_hint = ValueHint::DirPath)]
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
    /// Stop at this many megabytes, keeping what was compiled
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
pub(super) struct Reading {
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
    pub fn memory_bytes(&self) -> Option<usize> {
        Some(self.memory_limit?.get().saturating_mul(1 << 20))
    }

    /// These options, with those of `outer` for what they leave out. Passes and the time limit
    /// are not inherited: they are spent once.
    pub fn within(&self, outer: &Self) -> Self {
        Self {
            json: self.json || outer.json,
            reading: self.reading.within(outer.reading),
            dump_dot: self.dump_dot.clone().or_else(|| outer.dump_dot.clone()),
            verify_each: self.verify_each || outer.verify_each,
            stats: self.stats || outer.stats,
            memory_limit: self.memory_limit.or(outer.memory_limit),
            threads: self.threads.or(outer.threads),
            seed: self.seed.or(outer.seed),
            ..self.clone()
        }
    }
}

impl Reading {
    /// Fails if one of these flags would have no effect on `circuit`, read as `format` from `file`.
    pub fn check(self, file: &Path, format: Format, circuit: &Circuit) -> nnfc_ir::Result<()> {
        let (flag, kind) = if self.faults && !matches!(format, Format::Bench | Format::Aiger) {
            ("--faults", "netlists")
        } else if self.trust_deterministic && !matches!(format, Format::Nnf | Format::D4) {
            ("--trust-deterministic", "c2d and d4 files")
        } else if format != Format::D4 && self.vars.is_some_and(|n| n != circuit.vars.len()) {
            ("--vars", "d4 files")
        } else {
            return Ok(());
        };
        let file = files::name(file);
        Err(Error::usage(format!(
            "{flag} is for {kind}, but {file} was read as `{format}`"
        )))
    }

    pub fn within(self, outer: Self) -> Self {
        Self {
            from: self.from.or(outer.from),
            vars: self.vars.or(outer.vars),
            faults: self.faults || outer.faults,
            trust_deterministic: self.trust_deterministic || outer.trust_deterministic,
        }
    }
}

/// Reads the name of one of the formats that are `allowed`.
pub(super) fn formats(allowed: fn(Format) -> bool) -> impl TypedValueParser<Value = Format> {
    let names = Format::ALL
        .iter()
        .copied()
        .filter(|&format| allowed(format));
    PossibleValuesParser::new(names.map(|format| format.name()))
        .try_map(|name| name.parse::<Format>())
}

pub(super) fn seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text
        .parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.ok_or("expected a number of seconds, such as 30 or 0.5")
}

/// The whole grammar.
pub(super) fn command() -> clap::Command {
    Cli::command().mut_subcommands(
        |command| match Queries::has_subcommand(command.get_name()) {
            true => Subject::augment_args(command),
            false => command,
        },
    )
}

/// Refuses a bare first word that is neither a command nor a file. Clap would take it for a file
/// and complain of the next word.
pub(super) fn check_first_word(command: &clap::Command, words: &[OsString]) -> nnfc_ir::Result<()> {
    let word = words
        .get(1)
        .and_then(|word| word.to_str())
        .unwrap_or("help");
    let known = word == "help" || command.find_subcommand(word).is_some();
    if known || !word.chars().all(|c| c.is_ascii_lowercase()) || Path::new(word).exists() {
        return Ok(());
    }
    let commands = command.get_subcommands().map(clap::Command::get_name);
    Err(names::unknown("command or file", word, commands))
}

/// A command line that has been read.
pub(super) struct Invocation {
    pub file: Option<PathBuf>,
    /// Every `--assume`, as one list.
    pub assume: String,
    pub cli: Cli,
}

/// Why the top-level argument `id` can have no effect on this command line, if that is so.
fn obstacle(cli: &Cli, id: &str) -> Option<&'static str> {
    let reading = matches!(id, "from" | "vars" | "faults" | "trust_deterministic");
    match (&cli.command, id) {
        (None, "json") if cli.script.is_none() => {
            Some("is for the answers of queries; --emit gives the format of a circuit")
        }
        (None, _) => None,
        (Some(_), "output" | "emit" | "script")
        | (Some(Command::Merge(_) | Command::Help(_)), "file") => {
            Some("cannot stand before a command")
        }
        (Some(Command::Query(_)), _) | (Some(Command::Help(help::Command::Passes)), "json") => None,
        (Some(Command::Merge(_)), _) if !reading && id != "json" => None,
        (Some(_), _) => Some("has no effect on this command"),
    }
}

impl Invocation {
    /// Reads `words`, of which the first is the program's name, by the grammar of [`command`].
    pub fn parse(
        command: &mut clap::Command,
        words: impl IntoIterator<Item: Into<OsString> + Clone>,
    ) -> Result<Self, clap::Error> {
        let matches = command.try_get_matches_from_mut(words)?;
        let mut cli = Cli::from_arg_matches(&matches)?;
        let unheeded = command.get_arguments().find_map(|arg| {
            let id = arg.get_id().as_str();
            let given = matches.ids().any(|known| known == id)
                && matches.value_source(id) == Some(ValueSource::CommandLine);
            let obstacle = obstacle(&cli, id).filter(|_| given)?;
            let name = arg
                .get_long()
                .map_or("a file".to_owned(), |long| format!("--{long}"));
            Some(format!("{name} {obstacle}\n"))
        });
        if let Some(message) = unheeded {
            return Err(clap::Error::raw(ErrorKind::ArgumentConflict, message));
        }
        let (mut file, mut assume) = (cli.file.take(), String::new());
        if let (Some(Command::Query(_)), Some((_, matches))) = (&cli.command, matches.subcommand())
        {
            let subject = Subject::from_arg_matches(matches)?;
            if file.is_some() && subject.file.is_some() {
                return Err(command.error(ErrorKind::TooManyValues, "a query reads one file"));
            }
            (file, assume) = (file.or(subject.file), subject.assume.join(","));
        }
        Ok(Self { file, assume, cli })
    }
}
