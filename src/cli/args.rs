//! The grammar of the command line, which also reads the queries of a script.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand, ValueHint};

use super::lines::Diff;
use super::options::{Options, formats};
use super::queries::Queries;
use crate::ir::{Dag, format, names};
use crate::{Error, Format, Input, Reading, Request};

const ABOUT: &str = "\
A knowledge compiler: turns formulas into circuits on which questions are cheap.

Examples:
  nnfc count model.cnf                    count the models
  nnfc prove --valid -e 'p | -p'          a formula in the place of a file
  nnfc model.uvl -o model.nnfc            compile once ...
  nnfc marginals model.nnfc --assume gps  ... and ask often
  nnfc f.prop --passes tseitin,ftab,smooth,minimize --dump-svg stages/
  nnfc model.uvl --report model.html      browse what each pass did
  nnfc diagnose c432.bench --observations seen.csv
  nnfc hard.cnf --time-limit 60 -o partial.nnfc";

const EXIT: &str = "\
Exit status: 0 done or yes, 1 no, 2 bad usage or bad input, 3 stopped by a limit or a signal;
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
    /// A formula in the place of FILE; repeat it for several lines
    #[arg(short = 'e', long, allow_hyphen_values = true)]
    formula: Vec<String>,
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
    Merge(Merge),
    #[command(flatten)]
    Help(Help),
}

#[derive(Subcommand)]
pub(super) enum Help {
    /// List the passes with their options, needs and results
    Passes {
        /// Explain only this pass
        name: Option<String>,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    Man,
}

#[derive(Args)]
pub(super) struct Merge {
    /// Every job of one split, in any order
    #[arg(required = true, value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// Write the result here instead of to standard output
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// The output format, where the extension does not tell
    #[arg(long, value_name = "FORMAT", value_parser = formats(Format::is_writable))]
    pub emit: Option<Format>,
}

impl Merge {
    pub fn input(&self) -> Input {
        Input::Jobs(self.files.iter().map(Input::file).collect())
    }
}

// What every query takes besides the global options.
#[derive(Args, Default)]
struct Subject {
    /// The formula, netlist or circuit; standard input if absent or -
    #[arg(value_hint = ValueHint::FilePath)]
    file: Option<PathBuf>,
    /// A formula in the place of FILE; repeat it for several lines
    #[arg(short = 'e', long, allow_hyphen_values = true)]
    formula: Vec<String>,
    /// Consider only the models with these literals: a,-b,3,color=red
    #[arg(long, value_name = "LITS", allow_hyphen_values = true)]
    assume: Vec<String>,
    /// Store what was compiled, whole or partial, in this .nnfc file
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    keep: Option<PathBuf>,
}

/// The whole grammar.
pub(super) fn command() -> clap::Command {
    Cli::command()
        .mut_subcommands(
            |command| match Queries::has_subcommand(command.get_name()) {
                true => Subject::augment_args(command),
                false => command,
            },
        )
        .mut_subcommand("diff", Diff::after_old)
}

/// Refuses a bare first word that is neither a command nor a file. Clap would take it for a file
/// and complain of the next word.
pub(super) fn check_first_word(command: &clap::Command, words: &[OsString]) -> crate::Result<()> {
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

/// The text of `path`, if no file has that name and it reads as a formula with an operator.
fn mistaken_formula(path: &Path) -> Option<&str> {
    let word = path.to_str().filter(|_| !path.exists())?;
    let is_name = word.chars().all(|c| c.is_alphanumeric() || c == '_');
    (!is_name && format::parse(&mut Dag::new(), word).is_ok()).then_some(word)
}

/// A command line that has been read.
pub(super) struct Invocation {
    pub file: Option<PathBuf>,
    /// The lines given with `-e`.
    formula: Vec<String>,
    subject: Subject,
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
        | (Some(Command::Merge(_) | Command::Help(_)), "file" | "formula") => {
            Some("cannot stand before a command")
        }
        (Some(Command::Query(_)), _) | (Some(Command::Help(Help::Passes { .. })), "json") => None,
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
        let mut subject = Subject::default();
        if let (Some(Command::Query(_)), Some((_, matches))) = (&cli.command, matches.subcommand())
        {
            subject = Subject::from_arg_matches(matches)?;
        }
        if cli.file.is_some() && subject.file.is_some() {
            return Err(command.error(ErrorKind::TooManyValues, "a query reads one file"));
        }
        let file = cli.file.take().or(subject.file.take());
        let mut formula = std::mem::take(&mut cli.formula);
        formula.append(&mut subject.formula);
        if file.is_some() && !formula.is_empty() {
            let message = "give either a file or a formula with -e, not both";
            return Err(command.error(ErrorKind::ArgumentConflict, message));
        }
        Ok(Self {
            file,
            formula,
            subject,
            cli,
        })
    }

    /// The file or the formula that it names, if any.
    pub fn input(&self, mut reading: Reading) -> crate::Result<Option<Input>> {
        if !self.formula.is_empty() {
            reading.format.get_or_insert(Format::Prop);
            let text = self.formula.join("\n").into_bytes();
            return Ok(Some(Input::Bytes("-e".to_owned(), text.into(), reading)));
        }
        if let Some(word) = self.file.as_deref().and_then(mistaken_formula) {
            let quoted = shlex::try_quote(word).unwrap_or(word.into());
            return Err(Error::usage(format!(
                "there is no file `{word}`; if that is a formula, write -e {quoted}"
            )));
        }
        Ok(self.file.clone().map(|file| Input::File(file, reading)))
    }

    /// What `query`, its command, asks; and how the file is to be read for that.
    pub fn request(&self, query: &Queries) -> crate::Result<(Request, Reading)> {
        let options = &self.cli.options;
        if options.json && matches!(query, Queries::Count { mcc: true, .. }) {
            return Err(Error::usage("--mcc cannot be used with --json"));
        }
        let (mut request, mut reading) = (query.request(), Reading::from(options.reading));
        request.assume = self.subject.assume.join(",").into();
        request.keep.clone_from(&self.subject.keep);
        request.passes.clone_from(&options.passes);
        // It may be meant for a second file, or for a netlist that a script has read before.
        request.faults = std::mem::take(&mut reading.faults);
        Ok((request, reading))
    }
}
