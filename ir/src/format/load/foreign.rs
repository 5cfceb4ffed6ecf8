//! Names the formats that nnfc does not read, where a reader would only find a syntax error.
//!
//! This is asked after reading has failed, so a wrong guess never turns a good file away. Only
//! Clafer is looked for in a formula that was read, since its models can parse as one.

use super::detect;
use crate::format::kind::{Format, extension};
use crate::format::shared::{Text, is_markup};
use crate::{Error, Result};

/// A format with how to tell it, and what to do about it.
struct Foreign {
    name: &'static str,
    extensions: &'static [&'static str],
    /// How its first line that is no comment can begin. A `#` stands for a number.
    openings: &'static [&'static str],
    advice: &'static str,
}

const FROM_BLIF: &str = "convert it with `yosys-abc -c 'read IN; strash; write_aiger -s OUT.aig'`";
const FROM_VERILOG: &str = "convert it with `yosys -p 'read_verilog -sv IN; synth -flatten; \
                            async2sync; dffunmap; aigmap; write_aiger -symbols OUT.aig'`";
const FROM_SOURCE: &str = "give nnfc the CNF that it was compiled from";
const FROM_FEATURES: &str = "import it into FeatureIDE, and save it as XML or UVL";
const FROM_PLAN: &str = "the formula language writes a parameter as `var OS : {Linux, Mac}`";

#[rustfmt::skip]
const CLAFER: Foreign = foreign("a Clafer model", &["cfr", "clafer"], &[], "write it in UVL");
const AFM: Foreign = foreign("a feature model in AFM", &["afm"], &[], FROM_FEATURES);
const GUIDSL: Foreign = foreign("a GUIDSL grammar", &["m", "guidsl"], &[], FROM_FEATURES);
const PICT: Foreign = foreign("a test plan for PICT", &["pict"], &[], FROM_PLAN);

#[rustfmt::skip]
const FORMATS: &[Foreign] = &[
    foreign("a BLIF netlist", &["blif"], &[".model ", ".inputs "], FROM_BLIF),
    foreign("a PLA file", &["pla"], &[".i #", ".type f"], FROM_BLIF),
    foreign("an EQN netlist", &["eqn"], &["INORDER ="], FROM_BLIF),
    foreign("Verilog", &["v", "sv", "verilog"], &["module ", "`timescale "], FROM_VERILOG),
    foreign("BTOR2", &["btor", "btor2"], &["# sort bitvec"], "convert it with `btor2aiger`"),
    foreign("SMT-LIB", &["smt2", "smt"], &["(set-logic ", "(set-info ", "(set-option ", "(declare-"], ""),
    foreign("a pseudo-Boolean (OPB) file", &["opb", "wbo"],
        &["* #variable=", "min: ", "+# x#", "-# x#", "# x#", "+# ~x#"],
        "the formula language writes `2 x1 +3 x2 >= 4` as `at_least(4, {2*x1, 3*x2})`"),
    foreign("a sentential decision diagram (SDD)", &["sdd", "psdd"], &["sdd #", "psdd #"], FROM_SOURCE),
    foreign("a vtree or dtree", &["vtree", "dtree"], &["vtree #", "dtree #"], FROM_SOURCE),
    foreign("a decision diagram (DDDMP)", &["dddmp", "bdd"], &[".ver DDDMP"], FROM_SOURCE),
    foreign("a fault tree (Galileo)", &["dft"], &["toplevel "], "nnfc reads fault trees in Open-PSA"),
    foreign("JSON", &["json"], &["{\"", "{ \"", "[{", "[ {", "[["], ""),
    foreign("a table", &["csv", "tsv", "xlsx"], &[], "it can give costs, priors or observations"),
    foreign("a SPLOT model (SXFM)", &["sxfm", "splx"], &[":r "], FROM_FEATURES),
    foreign("a test plan for ACTS", &["acts"], &["[System]", "[Parameter]"], FROM_PLAN),
    foreign("VHDL", &["vhd", "vhdl"], &[], ""),
    foreign("a quantified formula (QDIMACS)", &["qdimacs", "qcir"], &[], ""),
    foreign("YAML", &["yaml", "yml"], &[], ""),
    AFM, CLAFER, GUIDSL, PICT,
    foreign("a Git LFS pointer", &[], &["version https://git-lfs"], "fetch its content with `git lfs pull`"),
];

/// Kinds of XML, by an element near the top.
#[rustfmt::skip]
const MARKUP: &[Foreign] = &[
    foreign("a SPLOT model (SXFM)", &[], &["<feature_model", "<feature_tree"], FROM_FEATURES),
    foreign("a test plan for ACTS (XML)", &[], &["<system"], FROM_PLAN),
    foreign("a web page (HTML)", &["html", "htm"], &["<html", "<!doctype html"], "download the raw file"),
    foreign("a drawing (SVG)", &[], &["<svg"], ""),
    foreign("XML", &["xml"], &["<"], ""),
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

/// What files with this `extension`, in lower case, hold, if it is that of another tool's format.
pub fn foreign_extension(extension: &str) -> Option<&'static str> {
    let mut kinds = FORMATS.iter().chain(MARKUP);
    let kind = kinds.find(|kind| kind.extensions.contains(&extension))?;
    Some(kind.name)
}

/// The refusal of a `text` that is in another tool's format, or else `error` as it is.
pub(super) fn explain(text: &Text, error: Error) -> Error {
    let is_syntax = matches!(error, Error::Input { .. }) && detect::evident(text).is_none();
    let found = is_syntax.then(|| recognise(text));
    found.flatten().map_or(error, |kind| refusal(text, kind))
}

/// Refuses a `text` that was taken for a formula only because nothing says what it is.
pub(super) fn refuse_lookalike(text: &Text) -> Result<()> {
    // Formula text that nnfc has written is read whatever its file is called.
    let content = text.as_str();
    let openings = ["var ", "hidden ", "true\n", "false\n"];
    let is_written = openings.iter().any(|it| content.starts_with(it));
    let is_named = CLAFER.extensions.contains(&&*extension(text.name()));
    match !is_written && (is_named || is_clafer(content)) {
        true => Err(refusal(text, &CLAFER)),
        false => Ok(()),
    }
}

fn refusal(text: &Text, Foreign { name, advice, .. }: &Foreign) -> Error {
    let colon = if advice.is_empty() { "" } else { ": " };
    let message = format!("this is {name}, which nnfc does not read as a circuit{colon}{advice}");
    text.error(0, message)
}

fn recognise(whole: &Text) -> Option<&'static Foreign> {
    let (file, text) = (whole.name(), whole.as_str().trim_start());
    if is_markup(text) {
        let top = text.chars().take(4096).collect::<String>().to_lowercase();
        let shows = |kind: &&Foreign| kind.openings.iter().any(|tag| top.contains(tag));
        return MARKUP.iter().find(shows);
    }
    // `module` may open a formula too, so a file that is named as one stays one.
    let (opening, extension) = match Format::from_file_name(file) {
        Some(Format::Prop) => return None,
        _ => (opening(text), extension(file)),
    };
    let opens = |kind: &&Foreign| kind.openings.iter().any(|start| begins(&opening, start));
    let is_named = |kind: &&Foreign| kind.extensions.contains(&&*extension);
    let found = FORMATS.iter().find(opens).or(FORMATS.iter().find(is_named));
    // A broken UVL file can look much like Clafer.
    let is_unknown = detect::textual(whole, Format::from_file_name(file)) == Format::Prop;
    found.or_else(|| by_lines(text).filter(|_| is_unknown))
}

/// The formats that open with a name of the user's, and show only by the shape of their lines.
fn by_lines(text: &str) -> Option<&'static Foreign> {
    if text.lines().any(|line| line.trim() == "%Relationships") {
        return Some(&AFM);
    } else if is_clafer(text) {
        return Some(&CLAFER);
    }
    let (head, rest) = statements(text).next()?.split_once(':')?;
    let mut words = head.split_whitespace();
    let is_name =
        words.clone().all(is_identifier) && !matches!(words.next()?, "var" | "hidden" | "c");
    match () {
        () if !is_name || rest.contains('{') => None,
        () if text.contains("::") || rest.trim_end().ends_with(';') => Some(&GUIDSL),
        () => rest.contains(',').then_some(&PICT),
    }
}

/// The lines that are not empty, without their comments.
fn statements(text: &str) -> impl Iterator<Item = &str> {
    let lines = text.lines().filter_map(|line| line.split("//").next());
    lines.filter(|line| !line.trim().is_empty() && !line.starts_with('#'))
}

fn is_identifier(word: &str) -> bool {
    word.chars().all(|c| c.is_alphanumeric() || c == '_')
}

/// Whether each line names one feature or is a constraint in brackets, some line is indented
/// below another with no operator between them, and some line has a mark of Clafer's.
fn is_clafer(text: &str) -> bool {
    let (mut is_nested, mut is_marked, mut before) = (false, false, usize::MAX);
    for line in statements(text) {
        let (body, indent) = (line.trim(), line.len() - line.trim_start().len());
        let marks = ["abstract ", "xor ", "or ", "mux ", "opt "];
        let grouped = marks.iter().find_map(|mark| body.strip_prefix(mark));
        let feature = grouped.unwrap_or(body);
        let name = feature.split([':', '?']).next().unwrap_or("");
        let name = name.trim_end_matches(['*', '+']);
        if (name.is_empty() || !is_identifier(name.trim())) && !body.starts_with('[') {
            return false;
        }
        is_nested |= indent > before && grouped.is_none();
        is_marked |= grouped.is_some() || feature.ends_with(['?', '*', '+', ']']);
        before = indent;
    }
    is_nested && is_marked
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
