//! The text of a script. Its queries are read by the grammar of the command line.

use std::path::PathBuf;

use clap::{CommandFactory, Parser, Subcommand};

use super::args::{self, CompareFlags, Invocation, Merge};
use super::options::{ReadingFlags, formats};
use crate::ir::{bail, names};
use crate::passes::{Pipeline, Registry};
use crate::script::{Ask, Line};
use crate::{Error, Format, Input, Question, ReadOptions, Result};

#[derive(Parser)]
#[command(multicall = true, disable_help_subcommand = true)]
enum Statement {
    /// Read a file
    Read {
        file: PathBuf,
        #[command(flatten)]
        how: ReadingFlags,
    },
    /// Write the current circuit; - is standard output
    Write {
        file: PathBuf,
        #[arg(long, value_name = "FORMAT", value_parser = formats(Format::is_writable))]
        emit: Option<Format>,
    },
    /// Remember the current circuit
    Save { name: String },
    /// Go back to a remembered circuit
    Load { name: String },
    /// Make the joined jobs of a split the current circuit
    Merge(Merge),
    /// Run several lists of passes on several files, and compare them
    Compare(CompareFlags),
    /// Let every later query assume these literals
    #[command(disable_help_flag = true)]
    Assume {
        #[arg(required = true, allow_hyphen_values = true)]
        lits: Vec<String>,
    },
    /// Take the last `assume` back
    Undo,
    /// Print this list
    Help,
    /// End the script
    Quit,
}

impl Statement {
    fn lines(self, json: bool, help: impl FnOnce() -> String) -> Vec<Line> {
        match self {
            Self::Read { file, how } => vec![Line::Read(Input::File(file, (&how).into()))],
            Self::Write { file, emit } => vec![Line::Write(file, emit)],
            Self::Save { name } => vec![Line::Save(name)],
            Self::Load { name } => vec![Line::Load(name)],
            Self::Assume { lits } => vec![Line::Assume(lits.join(","))],
            Self::Compare(flags) => vec![Line::Compare(flags.options.clone(), flags.style(json))],
            Self::Undo => vec![Line::Undo],
            Self::Help => vec![Line::Print(help())],
            Self::Quit => vec![Line::Quit],
            Self::Merge(merge) => {
                let mut lines = vec![Line::Read(merge.input())];
                let (file, emit) = (merge.output.path(), merge.output.emit);
                lines.extend(file.map(|file| Line::Write(file, emit)));
                lines
            }
        }
    }
}

/// Reads the lines of a script as the `nnfc` command does. It needs the feature `cli`.
pub struct Grammar<'a> {
    command: clap::Command,
    registry: &'a Registry,
    json: bool,
}

impl<'a> Grammar<'a> {
    /// A grammar that knows the passes of `registry`. With `json`, every answer is JSON.
    pub fn new(registry: &'a Registry, json: bool) -> Self {
        Self {
            command: args::command(),
            registry,
            json,
        }
    }

    /// The steps that one line of text stands for: none if it is empty but for a comment.
    pub fn parse(&mut self, text: &str) -> Result<Vec<Line>> {
        let text = text.trim();
        let ends_word = |c: char| c.is_whitespace() || "#(,".contains(c);
        let first = text.split(ends_word).next().unwrap_or_default();
        let words = || shlex::split(text).ok_or_else(|| Error::usage("a closing quote is missing"));
        if Statement::has_subcommand(first) {
            let statement = Statement::try_parse_from(words()?).map_err(usage)?;
            return Ok(statement.lines(self.json, || self.help()));
        }
        if Question::has_subcommand(first) {
            let words = ["nnfc".to_owned()].into_iter().chain(words()?);
            let invocation = Invocation::parse(&mut self.command, words).map_err(usage)?;
            return Ok(vec![Line::Ask(Box::new(self.ask(invocation)?))]);
        }
        // The comment begins at the first `#` before which all quotes are closed.
        let mut heads = text.match_indices('#').map(|(at, _)| &text[..at]);
        let list = heads.find(|head| names::outside_quotes(head).is_ok());
        let list = list.unwrap_or(text);
        if list.is_empty() {
            return Ok(Vec::new());
        }
        if first != "none" && self.registry.find(first).is_err() {
            let statements = Statement::command();
            let known = self.queries().chain(statements.get_subcommands());
            let known = known.map(clap::Command::get_name);
            let known = known.chain(self.registry.iter().map(|entry| entry.name));
            return Err(names::unknown("pass or command", first, known));
        }
        Pipeline::parse(self.registry, list)?;
        Ok(vec![Line::Passes(list.to_owned())])
    }

    fn queries(&self) -> impl Iterator<Item = &clap::Command> {
        let commands = self.command.get_subcommands();
        commands.filter(|command| Question::has_subcommand(command.get_name()))
    }

    /// What a line can say.
    fn help(&self) -> String {
        let statements = Statement::command();
        let mut text = String::new();
        for command in statements.get_subcommands().chain(self.queries()) {
            let about = command.get_about().unwrap_or_default();
            text += &format!("{:<10} {about}\n", command.get_name());
        }
        let passes = Vec::from_iter(self.registry.iter().map(|entry| entry.name)).join(", ");
        text += &format!("Any other line is a list of passes: {passes}");
        match self.json {
            true => serde_json::json!({ "help": text }).to_string(),
            false => text,
        }
    }

    fn ask(&self, invocation: Invocation) -> Result<Ask> {
        let (style, input) = (invocation.style(self.json)?, invocation.input()?);
        let options = &invocation.cli.options;
        if input.is_none() && ReadOptions::from(&options.reading) != ReadOptions::default() {
            bail!(
                "options for reading, such as --from and --top, belong on the line that names the file"
            );
        }
        Ok(Ask {
            request: invocation.request.expect("its command is a query"),
            input,
            settings: options.settings(),
            style,
        })
    }
}

/// What clap has to say, on one line and without the usage of a whole command line.
fn usage(error: clap::Error) -> Error {
    let text = error.to_string();
    let Some(text) = text.strip_prefix("error: ") else {
        return Error::usage(text);
    };
    let is_advice = |line: &&str| line.starts_with("Usage:") || line.starts_with("For more");
    let lines = text.lines().take_while(|line| !is_advice(line));
    Error::usage(Vec::from_iter(lines.flat_map(str::split_whitespace)).join(" "))
}
