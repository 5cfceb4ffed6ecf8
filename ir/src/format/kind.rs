//! The formats, with their names and extensions.

use std::fmt;
use std::str::FromStr;

use crate::{Error, Result, Vars, bail};

/// A file format.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[non_exhaustive]
pub enum Format {
    /// The formula language.
    Prop,
    /// DIMACS CNF.
    Cnf,
    /// The `.nnf` of c2d and dsharp.
    Nnf,
    /// The `.nnf` of d4.
    D4,
    /// nnfc's own binary format, which holds all that a circuit has.
    Nnfc,
    /// An ISCAS netlist; only read.
    Bench,
    /// An and-inverter graph. Both its forms are read, and the binary one is written.
    Aiger,
    /// A feature model in the Universal Variability Language; only read.
    Uvl,
    /// A drawing for Graphviz; only written.
    Dot,
    /// A drawing that is laid out; only written.
    Svg,
    /// A feature model as FeatureIDE stores it, in XML; only read.
    FeatureIde,
    /// The same as [`Format::Aiger`], but written as text.
    Aag,
    /// A Bayesian network in the Bayesian Interchange Format; only read.
    Bif,
    /// A Bayesian network in Hugin's NET language; only read.
    Hugin,
    /// A Bayesian network in XMLBIF; only read.
    XmlBif,
    /// A Bayesian network as GeNIe stores it; only read.
    Xdsl,
    /// A Bayesian or Markov network of the UAI competitions; only read.
    Uai,
    /// Fault trees and event trees in the Open-PSA Model Exchange Format; only read.
    OpenPsa,
}

/// Each format in the order of its declaration, with its name and then its other extensions.
const SPELLINGS: &[(Format, &[&str])] = &[
    (Format::Prop, &["prop"]),
    (Format::Cnf, &["cnf", "dimacs", "wcnf", "pcnf"]),
    (Format::Nnf, &["nnf", "c2d"]),
    (Format::D4, &["d4"]),
    (Format::Nnfc, &["nnfc"]),
    (Format::Bench, &["bench"]),
    (Format::Aiger, &["aiger", "aig"]),
    (Format::Uvl, &["uvl"]),
    (Format::Dot, &["dot", "gv"]),
    (Format::Svg, &["svg"]),
    (Format::FeatureIde, &["featureide"]),
    (Format::Aag, &["aag"]),
    (Format::Bif, &["bif"]),
    (Format::Hugin, &["net"]),
    (Format::XmlBif, &["xmlbif", "bifxml"]),
    (Format::Xdsl, &["xdsl"]),
    (Format::Uai, &["uai"]),
    (Format::OpenPsa, &["open-psa", "opsa"]),
];

impl Format {
    /// Every format.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        SPELLINGS.iter().map(|&(format, _)| format)
    }

    /// The name that a command line gives it.
    pub fn name(self) -> &'static str {
        SPELLINGS[self as usize].1[0]
    }

    /// The format that the extension of `name` stands for, looking through `.gz` and `.xz`.
    pub fn from_file_name(name: &str) -> Option<Self> {
        Self::spelled(&extension(name))
    }

    fn spelled(word: &str) -> Option<Self> {
        Self::all().find(|&format| SPELLINGS[format as usize].1.contains(&word))
    }

    /// Whether [`read`](super::read) takes it.
    pub fn is_readable(self) -> bool {
        !matches!(self, Self::Dot | Self::Svg)
    }

    /// Whether [`write`](super::write()) or a drawing gives it.
    pub fn is_writable(self) -> bool {
        !self.is_source() || matches!(self, Self::Prop | Self::Cnf) || self.is_aiger()
    }

    /// Whether it is either form of AIGER.
    #[doc(hidden)]
    pub fn is_aiger(self) -> bool {
        matches!(self, Self::Aiger | Self::Aag)
    }

    /// Whether it holds nodes and numbered literals, and nothing else.
    #[doc(hidden)]
    pub fn is_bare(self) -> bool {
        matches!(self, Self::Nnf | Self::D4)
    }

    /// Fails if a file of this format would count otherwise than a circuit over `vars`.
    #[doc(hidden)]
    pub fn check_holds(self, vars: &Vars) -> Result<(), Error> {
        let is_weighted = |var| vars.is_visible(var) && vars.has_weight(var);
        let file = match self {
            Self::Prop => "formula text",
            Self::Nnf | Self::D4 => "a c2d or d4 file",
            Self::Aiger | Self::Aag => "AIGER",
            _ => return Ok(()),
        };
        let lost = if self != Self::Prop && vars.weighted().any(is_weighted) {
            "weights"
        } else if !vars.multiplier().is_one() {
            "the multiplier (`c MUST MULTIPLY BY`)"
        } else {
            return Ok(());
        };
        bail!(
            "{file} cannot hold {lost}, and would count wrongly: write .nnfc or .cnf, or begin \
             the passes with `unweighted` to keep the models alone"
        )
    }

    /// Whether it is meant for problems, rather than for compiled circuits or drawings.
    pub fn is_source(self) -> bool {
        self.is_readable() && !self.is_bare() && self != Self::Nnfc
    }
}

/// The extension of a `file` in lower case, looking through `.gz` and `.xz`.
pub(super) fn extension(file: &str) -> String {
    let lowercase = file.to_lowercase();
    let stem = lowercase.trim_end_matches(".gz").trim_end_matches(".xz");
    stem.rsplit_once('.').map_or("", |parts| parts.1).to_owned()
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(word: &str) -> Result<Self, Error> {
        let format = Self::spelled(&word.to_ascii_lowercase());
        format.ok_or_else(|| crate::names::unknown("format", word, Self::all().map(Self::name)))
    }
}
