//! What can be asked: a [`Question`] with its own options, inside a [`Request`] with those that
//! several questions share. Lists of literals and variables are text, as on the command line
//! (`a,-b,color=red,ab*`), or else typed [`Item`]s.
//!
//! These types are the only table of the options. With the feature `cli`, each question is also a
//! subcommand, each field a flag, and each doc comment its help.

mod describe;
mod options;
#[cfg(feature = "cli")]
pub(crate) mod parse;

use std::path::{Path, PathBuf};

use nnfc_ir::Weight;
pub use nnfc_ir::names::{Item, List};
#[cfg(feature = "cli")]
use nnfc_passes::{cover, query::EstimateOptions};

pub use options::{Amounts, Check, Cutsets, Diagnose, Method, Prove, Sat, Sense, Survey};

use crate::run::Input;

/// A question with its circumstances. Make one from a [`Question`], and set what else is wanted.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Request {
    /// What is asked.
    pub question: Question,
    /// Only the models with these literals are considered.
    pub assume: List,
    /// A file with more such literals: UAI evidence, an `.inst` file, or a list.
    pub evidence: Option<PathBuf>,
    /// Soft evidence: the weight of each of these literals is multiplied by its number.
    pub likelihood: Vec<(Item, Weight)>,
    /// Only the models are considered in which this formula, over the visible variables, holds.
    pub condition: Option<String>,
    /// Passes to run first. Whatever else a right answer needs follows by itself.
    pub passes: Option<String>,
    /// Marginals, backbones and samples show only these variables. The others still count. A cover
    /// combines only these, and an optimum is the best assignment to them.
    pub only: Option<List>,
    /// Whether numbers are exact fractions, where they would be rounded.
    pub exact: bool,
    /// The most models, pieces, diagnoses or cut sets to list. With this, the best models come as a list too.
    pub limit: Option<u64>,
    /// Whether a netlist gains health variables, as does one that [`Check`] compares with.
    pub faults: bool,
    /// An `.nnfc` file for what was compiled, whole or partial, without the assumptions.
    pub keep: Option<PathBuf>,
    /// The seed of samples, in the place of the session's. What is compiled does not depend on it.
    pub sample_seed: Option<u64>,
    /// Whether a formula that nothing has compiled yet is treated like a file: only what this
    /// answer needs is compiled, and none of it is kept.
    pub one_off: bool,
}

impl From<Question> for Request {
    fn from(question: Question) -> Self {
        Self {
            question,
            ..Self::default()
        }
    }
}

impl Request {
    /// Sets [`Request::assume`].
    #[must_use]
    pub fn assuming(mut self, literals: impl Into<List>) -> Self {
        self.assume = literals.into();
        self
    }

    /// Sets [`Request::condition`].
    #[must_use]
    pub fn given(mut self, formula: impl Into<String>) -> Self {
        self.condition = Some(formula.into());
        self
    }

    /// Whether it takes a netlist with health variables.
    pub(crate) fn needs_faults(&self) -> bool {
        self.faults || matches!(self.question, Question::Diagnose(_))
    }

    /// The files that it reads besides its input.
    pub(crate) fn files(&self) -> Vec<&Path> {
        let own = match &self.question {
            Question::Best { costs, .. } => costs.iter().flat_map(Amounts::file).collect(),
            Question::Check(check) => check.against.iter().flat_map(Input::files).collect(),
            Question::Diff { new, .. } => new.files(),
            Question::Diagnose(options) => {
                let tables = options.observations.iter().map(PathBuf::as_path);
                Vec::from_iter(tables.chain(options.priors.iter().flat_map(Amounts::file)))
            }
            _ => Vec::new(),
        };
        own.into_iter().chain(self.evidence.as_deref()).collect()
    }
}

impl Question {
    /// Whether it takes a network whole. Any other question is about the states that are possible.
    pub(crate) fn needs_parameters(&self) -> bool {
        use Question::*;
        match self {
            Best { costs, costs_from } => costs.is_none() && costs_from.is_none(),
            Count | Competition | Estimate { .. } | Marginals { .. } | Sample { .. } => true,
            _ => matches!(self, Check(_) | Split { .. }),
        }
    }

    /// Whether its answer depends only on the models, and not on how the formula is written.
    pub(crate) fn is_about_models(&self) -> bool {
        use Question::*;
        !matches!(
            self,
            Check(_) | Sat(_) | Prove(_) | Pieces | Split { .. } | Diagnose(_)
        )
    }
}

/// What is asked about a formula.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "cli", derive(clap::Subcommand))]
#[non_exhaustive]
pub enum Question {
    /// Count the models, or add up their weights.
    #[default]
    Count,
    /// Count, and say all that the Model Counting Competition wants to know besides.
    #[cfg_attr(feature = "cli", command(skip))]
    Competition,
    /// Estimate the count within a time limit, 10 s by default; exact if it gets there.
    Estimate {
        /// Stop after this many rounds, which repeats exactly for a seed.
        #[cfg_attr(feature = "cli", arg(long, value_name = "N"))]
        rounds: Option<u64>,
        /// How sure the lower bound `at_least` is to be.
        #[cfg_attr(feature = "cli", arg(long, value_name = "P"))]
        #[cfg_attr(feature = "cli", arg(default_value_t = EstimateOptions::default().confidence))]
        confidence: f64,
    },
    /// List the models, one a line.
    Models,
    /// The fewest true variables in a model.
    Mcard,
    /// Whether a formula holds in every model.
    Entails {
        /// The formula, over the visible variables.
        #[cfg_attr(feature = "cli", arg(long, value_name = "FORMULA"))]
        goal: String,
    },
    /// For each variable, count the models in which it is true.
    Marginals {
        /// Divide by the count, which gives each variable's probability.
        #[cfg_attr(feature = "cli", arg(long))]
        probability: bool,
    },
    /// The literals that are true in every model.
    Backbone,
    /// Draw random models, uniformly or by weight.
    Sample {
        /// How many.
        #[cfg_attr(feature = "cli", arg(short = 'n', long, value_name = "N"))]
        #[cfg_attr(feature = "cli", arg(default_value_t = 1))]
        samples: u64,
    },
    /// Find few models that together hold every possible pair of values: a test suite.
    Cover {
        /// How many values to combine, from 1 to 6.
        #[cfg_attr(feature = "cli", arg(short = 't', long, value_name = "T"))]
        #[cfg_attr(feature = "cli", arg(default_value_t = cover::CoverOptions::default().strength))]
        strength: usize,
        /// How much work to spend on shrinking the suite; 0 is none.
        #[cfg_attr(feature = "cli", arg(long, value_name = "N"))]
        #[cfg_attr(feature = "cli", arg(default_value_t = cover::CoverOptions::default().effort))]
        effort: u64,
    },
    /// The model of the greatest weight, or of the least cost.
    Best {
        /// A table with the columns variable and cost.
        #[cfg_attr(feature = "cli", arg(long, value_name = "CSV"))]
        costs: Option<Amounts>,
        /// Take the costs from this attribute of a feature model.
        #[cfg_attr(feature = "cli", arg(long, value_name = "ATTRIBUTE"))]
        #[cfg_attr(feature = "cli", arg(conflicts_with = "costs"))]
        costs_from: Option<String>,
    },
    /// Prove a circuit decomposable, deterministic, and equivalent to its source.
    Check(Check),
    /// Find a model, or that there is none.
    Sat(Sat),
    /// Refute the input, and the negation of a goal, by resolution.
    Prove(Prove),
    /// Print DNNF pieces of the formula as they are finished, one a line.
    Pieces,
    /// Cut the formula into jobs that can be compiled apart, for `merge`.
    Split {
        /// The most jobs to make.
        #[cfg_attr(feature = "cli", arg(short = 'n', long, value_name = "K"))]
        jobs: usize,
        /// The folder for the job files.
        #[cfg_attr(feature = "cli", arg(short, long, value_name = "DIR"))]
        output: PathBuf,
    },
    /// List the minimal sets of faulty components that explain what was observed.
    Diagnose(Diagnose),
    /// List the minimal sets of failures that bring a fault tree's top event about.
    Cutsets(Cutsets),
    /// Say how much each event matters to the probability of a fault tree's top event.
    Importance,
    /// Report core, dead and false-optional features, atomic sets and redundant rules.
    Analyze(Survey),
    /// Name the rules that leave --assume no model, or from which --goal follows.
    Explain {
        /// Say why this formula holds in every model.
        #[cfg_attr(feature = "cli", arg(long, value_name = "FORMULA"))]
        goal: Option<String>,
        /// Print the fewest assumptions to give up.
        #[cfg_attr(feature = "cli", arg(long, conflicts_with = "goal"))]
        repair: bool,
    },
    /// Compare the features and the products of two versions.
    Diff {
        /// The new version.
        #[cfg_attr(feature = "cli", arg(index = 2, value_parser = parse::input()))]
        new: Input,
        /// How much is counted and shown.
        #[cfg_attr(feature = "cli", command(flatten))]
        survey: Survey,
    },
}
