//! The options of the questions that have many. Set some, and take the rest from `Default`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use nnfc_ir::Weight;
use nnfc_ir::names::{Item, List};
use nnfc_passes::classic::{Criterion, ProveOptions, Strategy};
use nnfc_passes::query::Checker;

#[cfg(feature = "cli")]
use super::parse;
use crate::run::Input;

/// A number for each of some names: costs, or probabilities.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Amounts {
    /// A CSV file.
    Table(PathBuf),
    /// Each variable or literal with its number.
    List(Vec<(Item, Weight)>),
}

impl From<OsString> for Amounts {
    fn from(path: OsString) -> Self {
        Self::Table(path.into())
    }
}

impl Amounts {
    pub(crate) fn file(&self) -> Option<&Path> {
        match self {
            Self::Table(path) => Some(path),
            Self::List(_) => None,
        }
    }
}

/// The options of `analyze` and `diff`.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
pub struct Survey {
    /// Print every list in full, as --json does.
    #[cfg_attr(feature = "cli", arg(long))]
    pub all: bool,
    /// Do without the numbers if counting takes longer than this, or else than 20 s.
    #[cfg_attr(feature = "cli", arg(long, value_name = "S"))]
    #[cfg_attr(feature = "cli", arg(value_parser = parse::seconds))]
    pub count_time: Option<Duration>,
}

/// The options of `check`.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
pub struct Check {
    /// Also prove that the circuit has the same models as this file.
    #[cfg_attr(feature = "cli", arg(long, value_name = "SOURCE"))]
    #[cfg_attr(feature = "cli", arg(value_parser = parse::input()))]
    pub against: Option<Input>,
    /// The properties that must hold, of decomposable, deterministic, smooth, linkless and cnf;
    /// or none.
    #[cfg_attr(feature = "cli", arg(long, value_name = "LIST"))]
    #[cfg_attr(feature = "cli", arg(default_values_t = Check::default().require))]
    pub require: Vec<String>,
    /// Give up on a proof after this many conflicts of the SAT solver.
    #[cfg_attr(feature = "cli", arg(long, value_name = "N"))]
    #[cfg_attr(feature = "cli", arg(default_value_t = Checker::CONFLICTS))]
    pub conflicts: u32,
}

impl Default for Check {
    fn default() -> Self {
        Self {
            against: None,
            require: vec!["decomposable,deterministic".to_owned()],
            conflicts: Checker::CONFLICTS,
        }
    }
}

/// The options of `sat`.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
pub struct Sat {
    /// How to search.
    #[cfg_attr(feature = "cli", arg(long, value_enum, default_value_t))]
    pub method: Method,
    /// How dpll picks a split; dpfs takes auto, frequency and rarest. The default is auto.
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME"))]
    #[cfg_attr(feature = "cli", arg(value_parser = parse::one_of(Criterion::all())))]
    pub heuristic: Option<Criterion>,
    /// Draw the search tree of dpll or dpfs into this .dot or .svg file.
    #[cfg_attr(feature = "cli", arg(short = 'o', long, value_name = "FILE"))]
    #[cfg_attr(feature = "cli", arg(visible_alias = "output"))]
    pub trace: Option<PathBuf>,
}

/// A way to search for a model.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Method {
    /// Clause learning, by CaDiCaL.
    #[default]
    Cdcl,
    /// Unit, pure literal, subsumption and split, on the formula as it is.
    Dpll,
    /// Davis-Putnam on finite sets and set equalities.
    Dpfs,
}

/// The options of `prove`. With neither a goal nor `valid`, the input itself is refuted.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
pub struct Prove {
    /// The formula that is to follow from the input.
    #[cfg_attr(feature = "cli", arg(long, value_name = "FORMULA"))]
    pub goal: Option<String>,
    /// Prove that the input itself is always true, by refuting its negation.
    #[cfg_attr(feature = "cli", arg(long, conflicts_with = "goal"))]
    pub valid: bool,
    /// Print all resolvents, level by level, also if there is no refutation.
    #[cfg_attr(feature = "cli", arg(long, conflicts_with_all = ["strategy", "trace"]))]
    pub closure: bool,
    /// Which pairs of clauses to resolve.
    #[cfg_attr(
        feature = "cli",
        arg(long, value_name = "S", default_value = "support")
    )]
    #[cfg_attr(feature = "cli", arg(value_parser = parse::one_of(Strategy::ALL.to_vec())))]
    pub strategy: Strategy,
    /// Give up after this many resolvents.
    #[cfg_attr(feature = "cli", arg(long = "limit", value_name = "N"))]
    #[cfg_attr(feature = "cli", arg(default_value_t = Prove::default().resolvents))]
    pub resolvents: u64,
    /// Draw the derivation into this .dot or .svg file.
    #[cfg_attr(feature = "cli", arg(short = 'o', long, value_name = "FILE"))]
    #[cfg_attr(feature = "cli", arg(visible_alias = "output"))]
    pub trace: Option<PathBuf>,
}

impl Default for Prove {
    fn default() -> Self {
        Self {
            goal: None,
            valid: false,
            closure: false,
            strategy: Strategy::default(),
            resolvents: ProveOptions::default().limit,
            trace: None,
        }
    }
}

/// The options of `diagnose`. In a netlist, inner wires can be observed, the gates are the
/// components, and a gate goes by the name of its signal too.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
pub struct Diagnose {
    /// One observation, such as a,-b,out; repeat it for several.
    #[cfg_attr(feature = "cli", arg(long, value_name = "LITS"))]
    pub observe: Vec<List>,
    /// A table with a column a signal and a row an observation; an empty cell is unobserved.
    #[cfg_attr(feature = "cli", arg(long, value_name = "CSV"))]
    pub observations: Vec<PathBuf>,
    /// Which diagnoses count as minimal.
    #[cfg_attr(feature = "cli", arg(long, value_name = "SENSE"))]
    #[cfg_attr(feature = "cli", arg(value_enum, default_value_t))]
    pub minimal: Sense,
    /// The health variables, true for a faulty component; by default, the names that are ab and
    /// then _, a digit or a capital.
    #[cfg_attr(feature = "cli", arg(long, value_name = "VARS"))]
    pub components: Vec<List>,
    /// Components that are known to work.
    #[cfg_attr(feature = "cli", arg(long, value_name = "VARS"))]
    pub healthy: Vec<List>,
    /// A table of components and their probabilities of failure; the likeliest comes first.
    #[cfg_attr(feature = "cli", arg(long, value_name = "CSV"))]
    pub priors: Option<Amounts>,
    /// Print only how many there are.
    #[cfg_attr(feature = "cli", arg(long, conflicts_with = "limit"))]
    pub count: bool,
    /// Say only whether these components are a diagnosis of which no subset is one.
    #[cfg_attr(feature = "cli", arg(long, value_name = "VARS"))]
    #[cfg_attr(feature = "cli", arg(conflicts_with_all = ["count", "limit", "priors"]))]
    pub test: Option<List>,
    /// Draw the netlist with the suspects marked, as .dot or .svg.
    #[cfg_attr(feature = "cli", arg(short, long, value_name = "FILE"))]
    pub output: Option<PathBuf>,
}

/// The options of `cutsets`.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
pub struct Cutsets {
    /// Print only how many there are.
    #[cfg_attr(feature = "cli", arg(long, conflicts_with_all = ["limit", "by_order"]))]
    pub count: bool,
    /// Print only how many there are with each number of events.
    #[cfg_attr(feature = "cli", arg(long, conflicts_with = "limit"))]
    pub by_order: bool,
    /// Take only those of up to this many events.
    #[cfg_attr(feature = "cli", arg(long, value_name = "K"))]
    pub max_order: Option<usize>,
}

/// A sense in which a diagnosis is minimal.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Sense {
    /// Those with the fewest faults.
    #[default]
    Cardinality,
    /// Those of which no subset is a diagnosis.
    Subset,
}
