//! Reading and writing circuits, with a module for each family of formats.
//!
//! `load` tells the format of a file and calls its reader, and `shared` holds what readers and
//! writers have in common. Nothing here opens a file: bytes come in, and go to a writer.
//!
//! ```
//! use nnfc_ir::{Dag, Limits};
//! use nnfc_ir::format::{self, Format, ReadOptions};
//!
//! let mut dag = Dag::new();
//! let dimacs = b"c 1 nav\nc 2 radio\np cnf 2 1\n-1 2 0\n";
//! let loaded = format::read(&mut dag, "car.cnf", dimacs, &ReadOptions::default())?;
//! let mut text = Vec::new();
//! format::write(&dag, &loaded.circuit, Format::Prop, &mut text, &Limits::default())?;
//! assert_eq!(text, b"var nav, radio\n-nav | radio\n");
//! # Ok::<(), nnfc_ir::Error>(())
//! ```

mod dimacs;
mod fault_tree;
mod features;
mod kind;
mod load;
mod netlist;
mod network;
mod nnf;
mod nnfc;
mod prop;
mod shared;
mod table;

use std::io::Write;
use std::path::PathBuf;

pub use kind::Format;
pub use prop::formula;
pub use shared::{Text, parse_weight};
// For nnfc's own front ends, and no part of the interface.
#[doc(hidden)]
pub use {
    dimacs::PlainCnf,
    features::Fetch,
    load::{Loader, foreign_extension},
    network::evidence::read_evidence,
    shared::{Attributes, Feature, Rule, Rules},
    table::{Cell, Table},
};

use crate::netlist::Netlist;
use crate::{Circuit, Dag, Limits, NodeId, Properties, Result, Vars, Weight, bail};
use shared::Sink;

/// How to read a file. A format ignores the options that are not meant for it.
#[derive(Clone, PartialEq, Eq, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format, if it is not to be told from the content and the name.
    pub format: Option<Format>,
    /// The number of variables of a d4 file, which does not state it.
    pub vars: Option<usize>,
    /// Whether a netlist gains a health variable for each gate.
    pub faults: bool,
    /// Whether the comments of a DIMACS file mean nothing, as to dsharp and d4: they then give no
    /// names, weights, projection or warnings.
    pub plain_comments: bool,
    /// Whether the ORs of a c2d or d4 file are taken as disjoint where that is not evident.
    pub trust_deterministic: bool,
    /// The gate or sequence of a fault tree that is read, if the file has several.
    pub top: Option<String>,
    /// The mission time of a fault tree in hours, if it is not 8760.
    pub mission_time: Option<Weight>,
    /// Further files of the same fault tree.
    pub with: Vec<PathBuf>,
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

/// Fails if a file that begins with `head` and has `length` bytes is too large to be read. Only
/// a stored circuit has no limit.
#[doc(hidden)]
pub fn check_length(name: &str, head: &[u8], length: u64) -> Result<()> {
    match head.starts_with(nnfc::MAGIC) {
        true => Ok(()),
        false => shared::check_length(name, length),
    }
}

/// Reads the content of a file called `name`, in any format, encoding and compression.
/// It opens no other file, and so refuses a UVL model with imports.
pub fn read(dag: &mut Dag, name: &str, bytes: &[u8], options: &ReadOptions) -> Result<Loaded> {
    Loader::new(options.clone(), &Limits::default(), None).read(dag, name, bytes)
}

/// Reads a text in the formula language.
///
/// ```
/// let circuit = nnfc_ir::format::parse(&mut nnfc_ir::Dag::new(), "nav => radio; var roof")?;
/// assert_eq!(circuit.vars.len(), 3);
/// # Ok::<(), nnfc_ir::Error>(())
/// ```
pub fn parse(dag: &mut Dag, text: &str) -> Result<Circuit> {
    let (text, mut loader) = (Text::new("formula", text), Loader::default());
    Ok(loader.read_text(dag, &text, Format::Prop)?.circuit)
}

/// Reads a formula over the visible variables of `vars`. Errors call it `name`. Where the
/// variables go by number, a number stands for one, and so `1` is not the constant.
pub fn parse_formula(dag: &mut Dag, vars: &Vars, name: &str, text: &str) -> Result<NodeId> {
    prop::read_formula(dag, vars, &Text::new(name, text))
}

/// The same, but the text may add variables of its own, unless it goes by number.
#[doc(hidden)]
pub fn parse_beside(dag: &mut Dag, vars: &Vars, name: &str, text: &str) -> Result<Circuit> {
    prop::read_beside(dag, vars, &Text::new(name, text))
}

/// Writes `circuit`, node for node, and returns warnings about labels that `format` lacks. It fails
/// if the file would have other models or another count. The output needs no buffer of its own.
/// Only a CNF can be written as [`Format::Cnf`], AIGER takes no hidden variable, and DOT and SVG
/// come from a [`Drawing`](crate::drawing::Drawing).
pub fn write(
    dag: &Dag,
    circuit: &Circuit,
    format: Format,
    out: &mut dyn Write,
    limits: &Limits,
) -> Result<Vec<String>> {
    format.check_holds(&circuit.vars)?;
    let mut out = Sink::new(out, limits);
    match format {
        Format::Prop => prop::write(dag, circuit, &mut out)?,
        Format::Cnf => dimacs::write(dag, circuit, &mut out)?,
        Format::Nnf | Format::D4 => nnf::write(dag, circuit, format, &mut out)?,
        Format::Nnfc => nnfc::write(dag, circuit, &mut out.bytes)?,
        Format::Aiger | Format::Aag => netlist::write_aiger(dag, circuit, format, &mut out)?,
        Format::Dot | Format::Svg => bail!("the format `{format}` is written by a drawing"),
        _ => bail!("the format `{format}` is read, but not written"),
    }
    if circuit.properties.contains(Properties::PARTIAL) && format.is_source() {
        let warning = "only .nnfc marks the open branches, so that compiling can resume";
        out.warnings.push(warning.into());
    }
    if circuit.vars.has_parameters() && format != Format::Nnfc {
        let warning = "only .nnfc knows a network: here its parameters become plain weighted \
                       variables, which keeps counts and marginals, but not `best`";
        out.warnings.push(warning.into());
    }
    out.bytes.flush()?;
    Ok(out.warnings)
}
