//! Names the formats that nnfc does not read, where a reader would only find a syntax error.
//!
//! This is asked after reading has failed, so a wrong guess never turns a good file away.

use super::text::is_markup;
use super::{Format, Text, detect};
use crate::Error;

/// A format with how to tell it, and what to do about it.
struct Foreign {
    name: &'static str,
    extensions: &'static [&'static str],
    /// How its first line that is no comment can begin. A `#` stands for a number.
    openings: &'static [&'static str],
    advice: &'static str,
}

const FROM_BLIF: &str = "convert it with `abc -c 'read IN; strash; write_aiger -s OUT.aig'`";
const FROM_VERILOG: &str = "convert it with `yosys -p 'read_verilog IN; synth -flatten; \
                            dffunmap; aigmap; write_aiger -symbols OUT.aig'`";
const FROM_NETWORK: &str = "encode it as weighted DIMACS first, as Ace and bn2cnf do";
const FROM_SOURCE: &str = "give nnfc the CNF that it was compiled from";
const FROM_FEATURES: &str = "import it into FeatureIDE, and save it as XML or UVL";

#[rustfmt::skip]
const FORMATS: &[Foreign] = &[
    foreign("a BLIF netlist", &["blif"], &[".model ", ".inputs "], FROM_BLIF),
    foreign("a PLA file", &["pla"], &[".i #", ".type f"], FROM_BLIF),
    foreign("an EQN netlist", &["eqn"], &["INORDER ="], FROM_BLIF),
    foreign("Verilog", &["v", "sv"], &["module ", "`timescale "], FROM_VERILOG),
    foreign("BTOR2", &["btor", "btor2"], &["# sort bitvec"], "convert it with `btor2aiger`"),
    foreign("SMT-LIB", &["smt2"], &["(set-logic ", "(set-info ", "(set-option ", "(declare-"], ""),
    foreign("a pseudo-Boolean (OPB) file", &["opb", "wbo"],
        &["* #variable=", "min: ", "+# x#", "-# x#", "# x#", "+# ~x#"],
        "the formula language writes `2 x1 +3 x2 >= 4` as `at_least(4, {2*x1, 3*x2})`"),
    foreign("a Bayesian network (BIF)", &["bif"], &["network "], FROM_NETWORK),
    foreign("a Bayesian network (Hugin)", &["net"], &["net {"], FROM_NETWORK),
    foreign("a graphical model (UAI)", &["uai"], &["BAYES #", "MARKOV #"], FROM_NETWORK),
    foreign("a sentential decision diagram (SDD)", &["sdd", "psdd"], &["sdd #", "psdd #"], FROM_SOURCE),
    foreign("a vtree or dtree", &["vtree", "dtree"], &["vtree #", "dtree #"], FROM_SOURCE),
    foreign("a decision diagram (DDDMP)", &["dddmp"], &[".ver DDDMP"], FROM_SOURCE),
    foreign("a fault tree (Galileo)", &["dft"], &["toplevel "], ""),
    foreign("JSON", &["json"], &["{\"", "{ \"", "[{", "[ {", "[["], ""),
    foreign("a table", &["csv", "tsv"], &[], "it can give costs, priors or observations"),
    foreign("a Git LFS pointer", &[], &["version https://git-lfs"], "fetch its content with `git lfs pull`"),
];

/// Kinds of XML, by an element near the top.
#[rustfmt::skip]
const MARKUP: &[Foreign] = &[
    foreign("a SPLOT model (SXFM)", &[], &["<feature_model"], FROM_FEATURES),
    foreign("a fault tree (Open-PSA XML)", &[], &["<opsa-mef"], ""),
    foreign("a Bayesian network (XML)", &[], &["<bif", "<smile"], FROM_NETWORK),
    foreign("a web page (HTML)", &[], &["<html", "<!doctype html"], "download the raw file"),
    foreign("a drawing (SVG)", &[], &["<svg"], ""),
    foreign("XML", &[], &["<"], ""),
];

const fn foreign(
    name: &'static str,
    extensions: &'static [&'static str],
    openings: &'static [&'static str],
    advice: &'static str,
) -> Foreign {
    Foreign {
        name,
        extensions,
        openings,
        advice,
    }
}

/// The refusal of a `text` that is in another tool's format, or else `error` as it is.
pub(super) fn explain(text: &Text, error: Error) -> Error {
    let is_syntax = matches!(error, Error::Input { .. }) && !detect::is_featureide(text.as_str());
    let found = is_syntax.then(|| recognise(text.name(), text.as_str()));
    let Some(Foreign { name, advice, .. }) = found.flatten() else {
        return error;
    };
    let colon = if advice.is_empty() { "" } else { ": " };
    let message = format!("this is {name}, which nnfc does not read as a circuit{colon}{advice}");
    text.error(0, message)
}

fn recognise(file: &str, text: &str) -> Option<&'static Foreign> {
    let text = text.trim_start();
    if is_markup(text) {
        let top = text.chars().take(4096).collect::<String>().to_lowercase();
        let shows = |kind: &&Foreign| kind.openings.iter().any(|tag| top.contains(tag));
        return MARKUP.iter().find(shows);
    }
    let lowercase = file.to_lowercase();
    let stem = lowercase.trim_end_matches(".gz").trim_end_matches(".xz");
    let extension = stem.rsplit_once('.').map_or("", |parts| parts.1);
    // `module` and `network` may open a formula too, so a file that is named as one stays one.
    let opening = match Format::from_file_name(file) {
        Some(Format::Prop) => return None,
        _ => opening(text),
    };
    let opens = |kind: &&Foreign| kind.openings.iter().any(|start| begins(&opening, start));
    let is_named = |kind: &&Foreign| kind.extensions.contains(&extension);
    FORMATS.iter().find(opens).or(FORMATS.iter().find(is_named))
}

/// The first words past the comments of any format, with one blank between them and a `#` for
/// each number.
fn opening(text: &str) -> String {
    let is_comment = |line: &&str| {
        let marks = ["#", "//", "/*", "(*", "*", ";", "c ", "%"];
        *line == "c"
            || marks.iter().any(|mark| line.starts_with(mark)) && !line.starts_with("* #variable=")
    };
    let lines = text.lines().map(str::trim).filter(|line| !is_comment(line));
    let words = lines.flat_map(str::split_whitespace);
    let chars = words.flat_map(|word| word.chars().chain([' '])).take(64);
    let mut opening: Vec<char> = chars
        .map(|c| if c.is_ascii_digit() { '#' } else { c })
        .collect();
    opening.dedup_by(|one, other| *one == '#' && *other == '#');
    opening.into_iter().collect()
}

/// Whether `opening` begins with `start`, and does not go on as a formula would.
fn begins(opening: &str, start: &str) -> bool {
    let rest = opening.strip_prefix(start);
    rest.is_some_and(|rest| {
        !start.ends_with(' ') || !rest.starts_with(['&', '|', '=', '<', '>', '^'])
    })
}
