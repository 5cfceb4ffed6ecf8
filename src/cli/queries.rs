//! The flags that several queries share, and so belong to a [`Request`]. Each [`Question`] brings
//! its own.

use std::path::PathBuf;

use clap::{Arg, ArgAction, ArgMatches, Command, arg, value_parser};

use crate::{Question, Request};

/// Adds to the subcommand of a question the shared flags that it takes.
pub(super) fn add_flags(query: Command) -> Command {
    let name = query.get_name().to_owned();
    let list = |arg: Arg| arg.action(ArgAction::Append);
    let flags = [
        (
            arg!(--exact "Print fractions instead of decimals"),
            &["count", "marginals", "best"][..],
        ),
        (
            arg!(--mcc "Print the lines of the Model Counting Competition"),
            &["count"],
        ),
        (
            arg!(--limit <N> "Stop after this many").value_parser(value_parser!(u64)),
            &["models", "pieces", "diagnose"],
        ),
        (
            list(arg!(--only <VARS> "Print only these variables; the others still count")),
            &["marginals", "backbone", "sample", "best"],
        ),
        (
            list(
                arg!(--only <VARS> "Combine and print only these; the others still constrain them"),
            ),
            &["cover"],
        ),
        (
            arg!(--csv "Print a table for a spreadsheet"),
            &["models", "marginals", "sample", "cover"],
        ),
    ];
    let taken = flags.into_iter().filter(|flag| flag.1.contains(&&*name));
    let assume =
        arg!(--assume <LITS> "Consider only the models with these literals: a,-b,3,color=red");
    let keep = arg!(--keep <FILE> "Store what was compiled, whole or partial, in this .nnfc file");
    let common = [list(assume), keep.value_parser(value_parser!(PathBuf))];
    query.args(taken.map(|flag| flag.0)).args(common)
}

/// Whether the query takes this switch, and was given it.
pub(super) fn is_set(matches: &ArgMatches, flag: &str) -> bool {
    matches!(matches.try_get_one(flag), Ok(Some(true)))
}

/// The request that a subcommand makes with `question` and the shared flags.
pub(super) fn request(question: &Question, matches: &ArgMatches) -> Request {
    let list = |flag| {
        let parts = matches.try_get_many::<String>(flag).ok().flatten()?;
        Some(Vec::from_iter(parts.cloned()).join(",").into())
    };
    Request {
        question: match is_set(matches, "mcc") {
            true => Question::Competition,
            false => question.clone(),
        },
        assume: list("assume").unwrap_or_default(),
        only: list("only"),
        exact: is_set(matches, "exact"),
        limit: matches.try_get_one("limit").ok().flatten().copied(),
        keep: matches.get_one("keep").cloned(),
        ..Request::default()
    }
}
