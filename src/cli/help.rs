//! What nnfc says about itself: the list of passes, shell completions and the man page.

use std::io::Write;

use nnfc_ir::Result;
use nnfc_passes::{Entry, Registry};
use serde_json::{Value, json};

use super::args::{self, Help};
use super::console::output::Output;
use super::console::status::Status;

pub(super) fn run(command: &Help, json: bool, out: &mut Output) -> Result<Status> {
    let registry = Registry::default();
    match command {
        Help::Passes { name } => {
            let entries = match name {
                Some(name) => vec![registry.find(name)?],
                None => registry.iter().collect(),
            };
            if json {
                let passes: Vec<Value> = entries.into_iter().map(describe).collect();
                writeln!(out, "{}", json!({ "passes": passes }))?;
            } else {
                entries.iter().try_for_each(|entry| list(entry, out))?;
                // The details are too long for the whole list.
                if name.is_some() && !entries[0].details.is_empty() {
                    writeln!(out)?;
                    for line in entries[0].details.lines() {
                        writeln!(out, "{}", format!("    {line}").trim_end())?;
                    }
                }
            }
        }
        Help::Completions { shell } => {
            // The generator panics if it cannot write, as into a closed pipe.
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut args::command(), "nnfc", &mut script);
            out.write_all(&script)?;
        }
        Help::Man => man_page(out)?,
    }
    Ok(Status::Done)
}

/// Prints the help of the query that was named, or else that of nnfc.
pub(super) fn instead_of_waiting() -> Result<()> {
    let mut command = args::command();
    command.build();
    let query = std::env::args_os()
        .skip(1)
        .find_map(|word| command.find_subcommand(word));
    Ok(query.unwrap_or(&command).clone().print_help()?)
}

fn list(entry: &Entry, out: &mut impl Write) -> Result<()> {
    match entry.operands {
        "" => writeln!(out, "{}", entry.name)?,
        operands => writeln!(out, "{}({operands})", entry.name)?,
    }
    writeln!(out, "    {}", entry.help)?;
    for (label, text) in [
        ("needs", &*entry.describe_needs()),
        ("result", entry.result),
    ] {
        if !text.is_empty() {
            writeln!(out, "    {label}: {text}")?;
        }
    }
    for option in entry.options {
        writeln!(
            out,
            "    {}={}\n        {}",
            option.name, option.values, option.help
        )?;
    }
    Ok(())
}

fn describe(entry: &Entry) -> Value {
    let options = entry.options.iter();
    let options =
        options.map(|it| json!({ "name": it.name, "values": it.values, "help": it.help }));
    json!({
        "name": entry.name,
        "operands": entry.operands,
        "help": entry.help,
        "details": entry.details,
        "needs": entry.describe_needs(),
        "result": entry.result,
        "options": options.collect::<Vec<_>>(),
    })
}

/// One page, with each command and each pass on it.
fn man_page(out: &mut Output) -> Result<()> {
    use clap_mangen::roff::{Roff, roman};

    let mut command = args::command().disable_help_subcommand(true);
    command.build();
    let mut page = Roff::new();
    let mut verbatim = |heading: &str, text: &str| {
        page.control("SH", [heading]).control("nf", []);
        page.text([roman(text.trim_end())]).control("fi", []);
    };
    let about = command
        .get_about()
        .map(ToString::to_string)
        .unwrap_or_default();
    let (summary, examples) = about.split_once("\n\nExamples:\n").unwrap_or((&about, ""));
    verbatim("EXAMPLES", examples);
    for command in command.get_subcommands() {
        let name = format!("nnfc {}", command.get_name());
        let own = command.clone().mut_args(|arg| match arg.is_global_set() {
            true => arg.hide(true),
            false => arg,
        });
        let help = own.term_width(72).render_help();
        verbatim(&name.to_uppercase(), &help.to_string());
    }
    let mut passes = Vec::new();
    Registry::default()
        .iter()
        .try_for_each(|entry| list(entry, &mut passes))?;
    verbatim("PASSES", &String::from_utf8_lossy(&passes));

    let man = clap_mangen::Man::new(command.clone().about(summary.to_owned()));
    man.render_title(out)?;
    man.render_name_section(out)?;
    man.render_synopsis_section(out)?;
    man.render_options_section(out)?;
    page.to_writer(out)?;
    Ok(man.render_extra_section(out)?)
}
