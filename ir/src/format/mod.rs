//! Reading and writing circuits, a file per format.
//!
//! ```
//! use nnfc_ir::Dag;
//! use nnfc_ir::format::{self, Format, ReadOptions, WriteOptions};
//!
//! let mut dag = Dag::new();
//! let dimacs = b"c 1 nav\nc 2 radio\np cnf 2 1\n-1 2 0\n";
//! let loaded = format::read(&mut dag, "car.cnf", dimacs, &ReadOptions::default())?;
//! let mut text = Vec::new();
//! format::write(&dag, &loaded.circuit, Format::Prop, &mut text, &WriteOptions::default())?;
//! assert_eq!(text, b"var nav, radio\n-nav | radio\n");
//! # Ok::<(), nnfc_ir::Error>(())
//! ```

mod attributes;
mod c2d;
mod compression;
mod d4;
mod detect;
mod dimacs;
mod export;
mod featureide;
mod features;
mod foreign;
mod kind;
mod load;
mod nnfc;
#[doc(hidden)]
pub mod picture;
mod prop;
mod room;
mod rules;
mod scanner;
mod table;
mod text;
mod uvl;
mod weight;
mod written;

use std::io::Write;

pub(crate) use export::{as_lit, plain_name};
#[doc(hidden)]
pub use foreign::foreign_extension;
pub use kind::Format;
pub use prop::formula;
pub use table::{Cell, Table};
pub use text::Text;
pub use weight::parse_weight;
#[doc(hidden)]
pub use {attributes::Attributes, rules::Feature, rules::Rule, rules::Rules, uvl::Fetch};

use crate::drawing::Drawing;
use crate::netlist::Netlist;
use crate::{Circuit, Dag, Error, Limits, NodeId, Properties, Result, Vars};
use export::{Bare, Sink};
use load::{Extras, read_text, read_with};
use rules::Ledger;

/// How to [`read`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format, if it is not to be told from the content and the name.
    pub format: Option<Format>,
    /// The number of variables of a d4 file, which does not state it. Other formats ignore it.
    pub vars: Option<usize>,
    /// Whether a netlist gains a health variable for each gate. Other formats ignore it.
    pub faults: bool,
    /// Whether the comments of a DIMACS file mean nothing, as to dsharp and d4: they then give no
    /// names, weights, projection or warnings. Other formats ignore it.
    pub plain_comments: bool,
    /// When to give up.
    pub limits: Limits,
}

/// What [`read`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// Unless it comes from an `.nnfc` file, it claims only what its structure shows.
    pub circuit: Circuit,
    /// The format that it was read as.
    pub format: Format,
    /// What was odd, and how it was taken.
    pub warnings: Vec<String>,
    /// The task of the model counting competition, such as `pmc`, if a DIMACS file states one.
    pub task: Option<&'static str>,
    /// The gates, if the file was a netlist.
    pub netlist: Option<Netlist>,
    /// The properties that a c2d or d4 file lacks as it is written, each with the place and the
    /// reason, where the circuit may not show it: reading merges what a file repeats.
    pub flaws: Vec<(Properties, String)>,
}

/// How to [`write()`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WriteOptions {
    /// The heading of a drawing.
    pub title: String,
    /// The most nodes that a drawing shows. Of a circuit with more, it shows a quarter as many.
    pub max_nodes: usize,
    /// When to give up.
    pub limits: Limits,
}

impl Default for WriteOptions {
    fn default() -> Self {
        Self {
            title: String::new(),
            max_nodes: Drawing::MAX_NODES,
            limits: Limits::default(),
        }
    }
}

/// Fails if a file that begins with `head` and has `length` bytes is too large to be read. Only
/// a stored circuit has no limit.
#[doc(hidden)]
pub fn check_length(name: &str, head: &[u8], length: u64) -> Result<()> {
    match length > text::MAX_BYTES && !head.starts_with(nnfc::MAGIC) {
        true => Err(text::too_large(name)),
        false => Ok(()),
    }
}

/// Reads the content of a file called `name`, in any format, encoding and compression.
/// It opens no other file, and so refuses a UVL model with imports.
pub fn read(dag: &mut Dag, name: &str, bytes: &[u8], options: &ReadOptions) -> Result<Loaded> {
    read_with(dag, name, bytes, options, &mut Extras::default())
}

/// Like [`read`], with a way to the files that this one imports.
#[doc(hidden)]
pub fn read_importing(
    dag: &mut Dag,
    name: &str,
    bytes: &[u8],
    options: &ReadOptions,
    fetch: Option<Fetch>,
) -> Result<Loaded> {
    let ledger = Ledger::default();
    read_with(dag, name, bytes, options, &mut Extras { fetch, ledger })
}

/// Reads a formula, a DIMACS file or a feature model rule by rule. Other formats have no rules.
#[doc(hidden)]
pub fn read_rules(name: &str, bytes: &[u8], options: &ReadOptions, fetch: Fetch) -> Result<Rules> {
    let (mut dag, fetch, ledger) = (Dag::new(), Some(fetch), Ledger::on());
    let mut extras = Extras { fetch, ledger };
    let loaded = read_with(&mut dag, name, bytes, options, &mut extras)?;
    Ok(extras.ledger.close(dag, loaded.circuit))
}

/// Reads a text in the formula language.
///
/// ```
/// let circuit = nnfc_ir::format::parse(&mut nnfc_ir::Dag::new(), "nav => radio; var roof")?;
/// assert_eq!(circuit.vars.len(), 3);
/// # Ok::<(), nnfc_ir::Error>(())
/// ```
pub fn parse(dag: &mut Dag, text: &str) -> Result<Circuit> {
    let (text, options) = (Text::new("formula", text), ReadOptions::default());
    Ok(read_text(dag, &text, Format::Prop, &options, &mut Extras::default())?.circuit)
}

/// Reads a formula over the visible variables of `vars`. Errors call it `name`. Where the
/// variables go by number, a number stands for one, and so `1` is not the constant.
pub fn parse_formula(dag: &mut Dag, vars: &Vars, name: &str, text: &str) -> Result<NodeId> {
    prop::read_formula(dag, vars, &Text::new(name, text))
}

/// Writes `circuit`, node for node, and returns warnings about labels that `format` lacks. It fails
/// if the file would have other models or another count. The output needs no buffer of its own.
/// Only a CNF can be written as [`Format::Cnf`].
pub fn write(
    dag: &Dag,
    circuit: &Circuit,
    format: Format,
    out: &mut dyn Write,
    options: &WriteOptions,
) -> Result<Vec<String>> {
    format.check_holds(&circuit.vars)?;
    let (mut warnings, out) = (Vec::new(), &mut Sink::new(out, &options.limits));
    match format {
        Format::Prop => prop::write(dag, circuit, out)?,
        Format::Cnf => dimacs::write(dag, circuit, out, &mut warnings)?,
        Format::Nnf => c2d::write(&Bare::new(dag, circuit, format, &mut warnings)?, out)?,
        Format::D4 => d4::write(&Bare::new(dag, circuit, format, &mut warnings)?, out)?,
        Format::Nnfc => nnfc::write(dag, circuit, out)?,
        Format::Dot | Format::Svg => {
            let mut view = picture::View::new(dag, circuit);
            (view.overview(&options.title, options.max_nodes)).write(format, out)?;
        }
        Format::Bench | Format::Aiger | Format::Uvl | Format::FeatureIde => {
            return Err(Error::usage(format!(
                "the format `{format}` is read, but not written"
            )));
        }
    }
    if circuit.properties.contains(Properties::PARTIAL) && format.is_source() {
        warnings.push("only .nnfc marks the open branches, so that compiling can resume".into());
    }
    out.flush()?;
    Ok(warnings)
}
