//! What a line of a script says. Queries are read by the grammar of the command line.

use std::path::{Path, PathBuf};

use clap::{Parser, Subcommand};
use nnfc_ir::format::Format;
use nnfc_ir::{Error, Result, names};
use nnfc_passes::{Pipeline, Registry};

use crate::cli::args::{self, Command, Invocation, Options, Queries, Reading};
use crate::cli::partial::Merge;

#[derive(Parser)]
#[command(multicall = true, disable_help_subcommand = true)]
pub(super) enum Statement {
    /// Read a file
    Read {
        file: PathBuf,
        #[command(flatten)]
        how: Reading,
    },
    /// Write the current circuit; - is standard output
    Write {
        file: PathBuf,
        #[arg(long, value_name = "FORMAT", value_parser = args::formats(Format::is_writable))]
        emit: Option<Format>,
    },
    /// Remember the current circuit
    Save { name: String },
    /// Go back to a remembered circuit
    Load { name: String },
    /// Make the joined jobs of a split the current circuit
    Merge(Merge),
}

pub(super) enum Line {
    Passes(Pipeline),
    Query {
        query: Box<Queries>,
        file: Option<PathBuf>,
        assume: String,
        options: Box<Options>,
    },
    Statement(Statement),
}

impl Line {
    /// None for a line that is empty but for a comment. `grammar` is that of [`args::command`].
    pub fn parse(
        text: &str,
        grammar: &mut clap::Command,
        registry: &Registry,
    ) -> Result<Option<Self>> {
        let text = text.trim();
        let ends_word = |c: char| c.is_whitespace() || "#(,".contains(c);
        let first = text.split(ends_word).next().unwrap_or_default();
        let words = || shlex::split(text).ok_or_else(|| Error::usage("a closing quote is missing"));
        if Statement::has_subcommand(first) {
            let statement = Statement::try_parse_from(words()?).map_err(usage)?;
            return Ok(Some(Self::Statement(statement)));
        }
        if Queries::has_subcommand(first) {
            let words = ["nnfc".to_owned()].into_iter().chain(words()?);
            let Invocation { file, assume, cli } =
                Invocation::parse(grammar, words).map_err(usage)?;
            if let Some(Command::Query(query)) = cli.command {
                let (query, options) = (Box::new(query), Box::new(cli.options));
                return Ok(Some(Self::Query {
                    query,
                    file,
                    assume,
                    options,
                }));
            }
        }
        // The comment begins at the first `#` before which all quotes are closed.
        let mut heads = text.match_indices('#').map(|(at, _)| &text[..at]);
        let list = heads.find(|head| names::outside_quotes(head).is_ok());
        let list = list.unwrap_or(text);
        if list.is_empty() {
            return Ok(None);
        }
        if first != "none" && registry.find(first).is_err() {
            let commands = grammar.get_subcommands().map(clap::Command::get_name);
            let known = commands.filter(|name| Queries::has_subcommand(name));
            let known = known.chain(["read", "write", "save", "load", "merge"]);
            let known = known.chain(registry.iter().map(|entry| entry.name));
            return Err(names::unknown("pass or command", first, known));
        }
        Ok(Some(Self::Passes(Pipeline::parse(registry, list)?)))
    }

    /// The file that it reads a circuit from.
    pub fn reads(&self) -> Option<&Path> {
        match self {
            Self::Statement(Statement::Read { file, .. }) => Some(file),
            Self::Query { file, .. } => file.as_deref(),
            _ => None,
        }
    }

    /// Whether it brings a circuit of its own.
    pub fn has_input(&self) -> bool {
        self.reads().is_some() || matches!(self, Self::Statement(Statement::Merge(_)))
    }

    /// Whether it asks or writes.
    pub fn has_output(&self) -> bool {
        match self {
            Self::Query { .. } | Self::Statement(Statement::Write { .. }) => true,
            Self::Statement(Statement::Merge(merge)) => {
                merge.output.is_some() || merge.emit.is_some()
            }
            _ => false,
        }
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
