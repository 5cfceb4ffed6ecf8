//! The formats, with their names and extensions.

use std::fmt;
use std::str::FromStr;

use crate::{Error, Vars};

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
    /// An and-inverter graph; only read.
    Aiger,
    /// A feature model in the Universal Variability Language; only read.
    Uvl,
    /// A drawing for Graphviz; only written.
    Dot,
    /// A drawing that is laid out; only written.
    Svg,
    /// A feature model as FeatureIDE stores it, in XML; only read.
    FeatureIde,
}

impl Format {
    /// Every format.
    pub const ALL: &[Self] = &[
        Self::Prop,
        Self::Cnf,
        Self::Nnf,
        Self::D4,
        Self::Nnfc,
        Self::Bench,
        Self::Aiger,
        Self::Uvl,
        Self::Dot,
        Self::Svg,
        Self::FeatureIde,
    ];

    /// Its name, then its other extensions.
    fn spellings(self) -> &'static [&'static str] {
        match self {
            Self::Prop => &["prop"],
            Self::Cnf => &["cnf", "dimacs", "wcnf", "pcnf"],
            Self::Nnf => &["nnf", "c2d"],
            Self::D4 => &["d4"],
            Self::Nnfc => &["nnfc"],
            Self::Bench => &["bench"],
            Self::Aiger => &["aiger", "aig", "aag"],
            Self::Uvl => &["uvl"],
            Self::FeatureIde => &["featureide"],
            Self::Dot => &["dot", "gv"],
            Self::Svg => &["svg"],
        }
    }

    /// The name that a command line gives it.
    pub fn name(self) -> &'static str {
        self.spellings()[0]
    }

    /// The format that the extension of `name` stands for, looking through `.gz` and `.xz`.
    pub fn from_file_name(name: &str) -> Option<Self> {
        let name = name.to_ascii_lowercase();
        let name = name
            .strip_suffix(".gz")
            .or(name.strip_suffix(".xz"))
            .unwrap_or(&name);
        Self::spelled(name.rsplit_once('.')?.1)
    }

    fn spelled(word: &str) -> Option<Self> {
        Self::ALL
            .iter()
            .copied()
            .find(|format| format.spellings().contains(&word))
    }

    /// Whether [`read`](super::read) takes it.
    pub fn is_readable(self) -> bool {
        !matches!(self, Self::Dot | Self::Svg)
    }

    /// Whether [`write`](super::write()) gives it.
    pub fn is_writable(self) -> bool {
        !matches!(
            self,
            Self::Bench | Self::Aiger | Self::Uvl | Self::FeatureIde
        )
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
        let file = if self.is_bare() {
            "a c2d or d4 file"
        } else {
            "formula text"
        };
        let lost = if self.is_bare() && vars.weighted().any(is_weighted) {
            "weights"
        } else if (self.is_bare() || self == Self::Prop) && !vars.multiplier().is_one() {
            "the multiplier (`c MUST MULTIPLY BY`)"
        } else {
            return Ok(());
        };
        Err(Error::usage(format!(
            "{file} cannot hold {lost}, and would count wrongly: write .nnfc or .cnf, or begin \
             the passes with `unweighted` to keep the models alone"
        )))
    }

    /// Whether it is meant for problems, rather than for compiled circuits or drawings.
    pub fn is_source(self) -> bool {
        matches!(
            self,
            Self::Prop | Self::Cnf | Self::Bench | Self::Aiger | Self::Uvl | Self::FeatureIde
        )
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(word: &str) -> Result<Self, Error> {
        let known = Self::ALL.iter().map(|format| format.name());
        let format = Self::spelled(&word.to_ascii_lowercase());
        format.ok_or_else(|| crate::names::unknown("format", word, known))
    }
}
