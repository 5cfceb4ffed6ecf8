//! The flags that several queries share, and so belong to a [`Request`]. Each [`Question`] brings
//! its own.

use std::path::PathBuf;

use clap::{ArgAction, ArgMatches, Command, arg, value_parser};

use crate::{Question, Request};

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
    let [only, assume] = [only, assume].map(|list| list.action(ArgAction::Append));
    let taken = match query.get_name() {
        "count" => vec![exact, mcc],
        "models" => vec![limit, csv],
        "marginals" => vec![exact, only, csv],
        "backbone" => vec![only],
        "sample" => vec![only, csv],
        "cover" => vec![only.help(combined), csv],
        "best" => vec![exact, only],
        "pieces" | "diagnose" => vec![limit],
        _ => Vec::new(),
    };
    let keep = keep.value_parser(value_parser!(PathBuf));
    query.args(taken).args([assume, keep])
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
