//! The grammar of the command line, which also reads the queries of a script.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{Arg, Args, CommandFactory, FromArgMatches, Parser, Subcommand, ValueHint};

use super::options::{self, Options, formats};
use crate::ir::{Dag, bail, format, names};
use crate::{Compare, Error, Format, Input, Question, ReadOptions, Request, Style, Target};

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
    #[command(flatten)]
    pub input: InputFlags,
    #[command(flatten)]
    pub output: OutputFlags,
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
    Query(Question),
    /// Join the compiled jobs of a split
    Merge(Merge),
    /// Run several lists of passes on several files, and compare their times and sizes
    Compare(CompareFlags),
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
    #[arg(required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    pub output: OutputFlags,
}

impl Merge {
    pub fn input(&self) -> Input {
        Input::Jobs(self.files.iter().map(Input::file).collect())
    }
}

#[derive(Args)]
pub(super) struct CompareFlags {
    #[command(flatten)]
    pub options: Compare,
    /// Print a table for a spreadsheet
    #[arg(long)]
    csv: bool,
}

impl CompareFlags {
    pub fn style(&self, json: bool) -> Style {
        match (self.csv, json) {
            (true, _) => Style::Csv,
            (_, true) => Style::Json,
            _ => Style::Text,
        }
    }
}

// A doc comment on these would replace the help of the command that takes them.
#[derive(Args)]
pub(super) struct InputFlags {
    /// The formula, netlist or circuit; standard input if absent or -
    pub file: Option<PathBuf>,
    /// A formula in the place of FILE; repeat it for several lines
    #[arg(short = 'e', long)]
    formula: Vec<String>,
}

#[derive(Args)]
pub(super) struct OutputFlags {
    /// Write the result here, in the format of its extension, instead of to standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// The output format, where the extension does not tell
    #[arg(long, value_name = "FORMAT", value_parser = formats(Format::is_writable))]
    pub emit: Option<Format>,
}

impl OutputFlags {
    /// The path to write to, if either flag is given.
    pub fn path(&self) -> Option<PathBuf> {
        self.output.clone().or(self.emit.map(|_| "-".into()))
    }

    pub fn target(&self) -> crate::Result<Target> {
        Target::file(self.path().unwrap_or("-".into()), self.emit)
    }
}

/// The whole grammar.
pub(super) fn command() -> clap::Command {
    let complete = |command: clap::Command| match Question::has_subcommand(command.get_name()) {
        true => InputFlags::augment_args(options::add_flags(command)).mut_args(by_value_name),
        false => command.mut_args(by_value_name),
    };
    // The file that every query has is the old version, which comes first.
    let help = "The old version; standard input if absent or -";
    let old = |file: Arg| file.index(1).value_name("OLD").help(help);
    let command = Cli::command().mut_args(by_value_name);
    (command.mut_subcommands(complete)).mut_subcommand("diff", |diff| {
        diff.mut_arg("file", old).allow_missing_positional(true)
    })
}

/// What a value is called tells whether it may begin with `-`, and how a shell completes it.
fn by_value_name(arg: Arg) -> Arg {
    match arg.get_value_names().map_or("", |names| &names[0]) {
        _ if !arg.get_action().takes_values() => arg,
        "FORMULA" | "LITS" => arg.allow_hyphen_values(true),
        "FILE" | "FILES" | "FILE.html" | "CSV" | "SOURCE" | "NEW" => {
            arg.value_hint(ValueHint::FilePath)
        }
        "DIR" => arg.value_hint(ValueHint::DirPath),
        _ => arg,
    }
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
    /// With the file and the formulas that stand after the command, too.
    pub cli: Cli,
    /// What it asks, if its command is a query.
    pub request: Option<Request>,
    csv: bool,
}

/// Why the top-level argument `id` can have no effect on this command line, if that is so.
fn obstacle(cli: &Cli, id: &str) -> Option<&'static str> {
    let reading = matches!(
        id,
        "from" | "vars" | "faults" | "trust_deterministic" | "top" | "mission_time" | "with"
    );
    match (&cli.command, id) {
        (None, "json") if cli.script.is_none() => {
            Some("is for the answers of queries; --emit gives the format of a circuit")
        }
        (None, "certify") if cli.script.is_some() => Some("belongs on a query of the script"),
        (Some(Command::Merge(_) | Command::Compare(_)), "certify") => {
            Some("has no effect on this command")
        }
        (None, _) => None,
        (Some(_), "output" | "emit" | "script")
        | (Some(Command::Merge(_) | Command::Compare(_) | Command::Help(_)), "file" | "formula") => {
            Some("cannot stand before a command")
        }
        (Some(Command::Compare(flags)), "json") if flags.csv => Some("cannot be used with --csv"),
        (Some(Command::Compare(_)), _) => None,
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
        let (mut request, mut csv) = (None, false);
        if let (Some(Command::Query(query)), Some((_, own))) = (&cli.command, matches.subcommand())
        {
            let InputFlags { file, formula } = InputFlags::from_arg_matches(own)?;
            if cli.input.file.is_some() && file.is_some() {
                return Err(command.error(ErrorKind::TooManyValues, "a query reads one file"));
            }
            cli.input.file = cli.input.file.or(file);
            cli.input.formula.extend(formula);
            csv = options::is_set(own, "csv");
            request = Some(Request {
                passes: cli.options.passes.clone(),
                // It may be meant for a second file, or for a netlist that a script has read before.
                faults: std::mem::take(&mut cli.options.reading.faults),
                ..options::request(query, own)
            });
        }
        if cli.input.file.is_some() && !cli.input.formula.is_empty() {
            let message = "give either a file or a formula with -e, not both";
            return Err(command.error(ErrorKind::ArgumentConflict, message));
        }
        Ok(Self { cli, request, csv })
    }

    /// The file or the formula that it names, if any.
    pub fn input(&self) -> crate::Result<Option<Input>> {
        let InputFlags { file, formula } = &self.cli.input;
        let mut reading = ReadOptions::from(&self.cli.options.reading);
        if !formula.is_empty() {
            reading.format.get_or_insert(Format::Prop);
            let text = formula.join("\n").into_bytes();
            return Ok(Some(Input::Bytes("-e".to_owned(), text.into(), reading)));
        }
        if let Some(word) = file.as_deref().and_then(mistaken_formula) {
            let quoted = shlex::try_quote(word).unwrap_or(word.into());
            bail!("there is no file `{word}`; if that is a formula, write -e {quoted}");
        }
        Ok(file.clone().map(|file| Input::File(file, reading)))
    }

    /// How the answer is printed, in a script that may want every answer as `json`.
    pub fn style(&self, json: bool) -> crate::Result<Style> {
        let is_mcc = (self.request.iter()).any(|it| matches!(it.question, Question::Competition));
        match (self.cli.options.json, self.csv) {
            (true, _) if is_mcc => Err(Error::usage("--mcc cannot be used with --json")),
            (own, true) if own || json => Err(Error::usage("--csv cannot be used with --json")),
            (_, true) => Ok(Style::Csv),
            (own, false) if own || json => Ok(Style::Json),
            _ => Ok(Style::Text),
        }
    }

    /// Standard input, read as the flags say.
    pub fn standard_input(&self) -> Input {
        Input::File("-".into(), (&self.cli.options.reading).into())
    }
}
