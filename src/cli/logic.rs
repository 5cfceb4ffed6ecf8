//! The flags of `sat` and `prove`.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};

use crate::passes::classic::{Criterion, ProveOptions, Strategy};
use crate::{Question, request};

#[derive(Args)]
pub(super) struct Sat {
    /// How to search
    #[arg(long, value_enum, default_value_t = Method::Cdcl)]
    method: Method,
    /// How dpll picks a split; dpfs takes auto, frequency and rarest [default: auto]
    #[arg(long, value_name = "NAME", value_parser = one_of(Criterion::all().collect()))]
    heuristic: Option<Criterion>,
    /// Draw the search tree of dpll or dpfs into this .dot or .svg file
    #[arg(short = 'o', long, visible_alias = "output", value_name = "FILE")]
    trace: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Method {
    /// Clause learning, by CaDiCaL
    Cdcl,
    /// Unit, pure literal, subsumption and split, on the formula as it is
    Dpll,
    /// Davis-Putnam on finite sets and set equalities
    Dpfs,
}

#[derive(Args)]
pub(super) struct Prove {
    /// The formula that is to follow from the input
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    goal: Option<String>,
    /// Prove that the input itself is always true, by refuting its negation
    #[arg(long, conflicts_with = "goal")]
    valid: bool,
    /// Print all resolvents, level by level, also if there is no refutation
    #[arg(long, conflicts_with_all = ["strategy", "trace"])]
    closure: bool,
    /// Which pairs of clauses to resolve
    #[arg(long, value_name = "S", default_value = "support")]
    #[arg(value_parser = one_of(Strategy::ALL.to_vec()))]
    strategy: Strategy,
    /// Give up after this many resolvents
    #[arg(long, value_name = "N", default_value_t = ProveOptions::default().limit)]
    limit: u64,
    /// Draw the derivation into this .dot or .svg file
    #[arg(short = 'o', long, visible_alias = "output", value_name = "FILE")]
    trace: Option<PathBuf>,
}

impl Sat {
    pub fn question(&self) -> Question {
        Question::Sat(request::Sat {
            method: match self.method {
                Method::Cdcl => request::Method::Cdcl,
                Method::Dpll => request::Method::Dpll,
                Method::Dpfs => request::Method::Dpfs,
            },
            heuristic: self.heuristic,
            trace: self.trace.clone(),
        })
    }
}

impl Prove {
    pub fn question(&self) -> Question {
        let mut options = ProveOptions::default();
        (options.strategy, options.limit) = (self.strategy, self.limit);
        Question::Prove(request::Prove {
            goal: self.goal.clone(),
            valid: self.valid,
            closure: self.closure,
            options,
            trace: self.trace.clone(),
        })
    }
}

/// Reads the name of one of `choices`.
fn one_of<T>(choices: Vec<(&'static str, T)>) -> impl TypedValueParser<Value = T>
where
    T: Copy + Send + Sync + 'static,
{
    PossibleValuesParser::new(choices.iter().map(|choice| choice.0)).try_map(move |name| {
        let choice = choices.iter().find(|choice| choice.0 == name);
        choice.map(|choice| choice.1).ok_or("unknown name")
    })
}
