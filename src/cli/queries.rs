//! The subcommands that ask, and the requests that their flags stand for.

use std::path::PathBuf;

use clap::{Args, Subcommand, ValueEnum, ValueHint};

use super::lines::{self, Cover, Table};
use super::logic::{Prove, Sat};
use crate::passes::diagnosis::Minimal;
use crate::passes::query::EstimateOptions;
use crate::request::{self, Amounts};
use crate::{Input, Question, Request};

#[derive(Subcommand)]
pub(super) enum Queries {
    /// Count the models, or add up their weights
    Count {
        /// With weights, print a fraction instead of a decimal
        #[arg(long)]
        exact: bool,
        /// Print the lines of the Model Counting Competition
        #[arg(long)]
        mcc: bool,
    },
    /// Estimate the count within a time limit, 10 s by default; exact if it gets there
    Estimate {
        /// Stop after this many rounds, which repeats exactly for a seed
        #[arg(long, value_name = "N")]
        rounds: Option<u64>,
        /// How sure the lower bound `at_least` is to be
        #[arg(long, value_name = "P", default_value_t = EstimateOptions::default().confidence)]
        confidence: f64,
    },
    /// List the models, one a line
    Models {
        /// Stop after this many
        #[arg(long, value_name = "N")]
        limit: Option<u64>,
        #[command(flatten)]
        table: Table,
    },
    /// The fewest true variables in a model
    Mcard,
    /// Whether a formula holds in every model
    Entails {
        /// The formula, over the visible variables
        #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
        goal: String,
    },
    /// For each variable, count the models in which it is true
    Marginals {
        /// Divide by the count, which gives each variable's probability
        #[arg(long)]
        probability: bool,
        /// Print fractions instead of decimals
        #[arg(long)]
        exact: bool,
        #[command(flatten)]
        only: Only,
        #[command(flatten)]
        table: Table,
    },
    /// The literals that are true in every model
    Backbone(Only),
    /// Draw random models, uniformly or by weight
    Sample {
        /// How many
        #[arg(short, long = "samples", value_name = "N", default_value_t = 1)]
        n: u64,
        #[command(flatten)]
        only: Only,
        #[command(flatten)]
        table: Table,
    },
    /// Find few models that together hold every possible pair of values: a test suite
    Cover(Cover),
    /// The model of the greatest weight, or of the least cost
    Best {
        /// A table with the columns variable and cost
        #[arg(long, value_name = "CSV", value_hint = ValueHint::FilePath)]
        costs: Option<PathBuf>,
        /// Take the costs from this attribute of a feature model
        #[arg(long, value_name = "ATTRIBUTE", conflicts_with = "costs")]
        costs_from: Option<String>,
        /// Print a fraction instead of a decimal
        #[arg(long)]
        exact: bool,
        #[command(flatten)]
        only: Only,
    },
    /// Prove a circuit decomposable, deterministic, and equivalent to its source
    Check(Check),
    /// Find a model, or that there is none
    Sat(Sat),
    /// Refute the input, and the negation of a goal, by resolution
    Prove(Prove),
    /// Print DNNF pieces of the formula as they are finished, one a line
    Pieces {
        /// Stop after this many
        #[arg(long, value_name = "N")]
        limit: Option<u64>,
    },
    /// Cut the formula into jobs that can be compiled apart, for `merge`
    Split {
        /// The most jobs to make
        #[arg(short = 'n', long, value_name = "K")]
        jobs: usize,
        /// The folder for the job files
        #[arg(short, long, value_name = "DIR", value_hint = ValueHint::DirPath)]
        output: PathBuf,
    },
    /// List the minimal sets of faulty components that explain what was observed
    Diagnose(Diagnose),
    /// Report core, dead and false-optional features, atomic sets and redundant rules
    Analyze(lines::Survey),
    /// Name the rules that leave --assume no model, or from which --goal follows
    Explain(lines::Explain),
    /// Compare the features and the products of two versions
    Diff(lines::Diff),
}

#[derive(Args)]
pub(super) struct Only {
    /// Print only these variables; the others still count
    #[arg(long, value_name = "VARS")]
    only: Vec<String>,
}

#[derive(Args)]
pub(super) struct Check {
    /// Also prove that the circuit has the same models as this file
    #[arg(long, value_name = "SOURCE", value_hint = ValueHint::FilePath)]
    against: Option<PathBuf>,
    /// The properties that must hold, of decomposable, deterministic, smooth, linkless and cnf;
    /// or none
    #[arg(long, value_name = "LIST", default_values_t = [request::Check::default().require])]
    require: Vec<String>,
    /// Give up on a proof after this many conflicts of the SAT solver
    #[arg(long, value_name = "N", default_value_t = request::Check::default().conflicts)]
    conflicts: u32,
}

#[derive(Args)]
pub(super) struct Diagnose {
    /// One observation, such as a,-b,out; repeat it for several
    #[arg(long, value_name = "LITS", allow_hyphen_values = true)]
    observe: Vec<String>,
    /// A table with a column a signal and a row an observation; an empty cell is unobserved
    #[arg(long, value_name = "CSV", value_hint = ValueHint::FilePath)]
    observations: Vec<PathBuf>,
    /// Which diagnoses count as minimal
    #[arg(long, value_name = "SENSE", default_value = "cardinality")]
    minimal: Sense,
    /// The health variables, true for a faulty component [default: ab and then _, a digit or a capital]
    #[arg(long, value_name = "VARS")]
    components: Vec<String>,
    /// Components that are known to work
    #[arg(long, value_name = "VARS")]
    healthy: Vec<String>,
    /// A table of components and their probabilities of failure; the likeliest comes first
    #[arg(long, value_name = "CSV", value_hint = ValueHint::FilePath)]
    priors: Option<PathBuf>,
    /// Print only how many there are
    #[arg(long, conflicts_with = "limit")]
    count: bool,
    /// Say only whether these components are a diagnosis of which no subset is one
    #[arg(long, value_name = "VARS", conflicts_with_all = ["count", "limit", "priors"])]
    test: Option<String>,
    /// Stop after N diagnoses
    #[arg(long, value_name = "N")]
    limit: Option<u64>,
    /// Draw the netlist with the suspects marked, as .dot or .svg
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Sense {
    /// Those with the fewest faults
    Cardinality,
    /// Those of which no subset is a diagnosis
    Subset,
}

impl Queries {
    /// The request, as far as the subcommand's own flags tell it.
    pub fn request(&self) -> Request {
        let mut request = Request::from(self.question());
        if let Self::Count { exact, .. }
        | Self::Marginals { exact, .. }
        | Self::Best { exact, .. } = self
        {
            request.exact = *exact;
        }
        match self {
            Self::Models { limit, .. } | Self::Pieces { limit } => request.limit = *limit,
            Self::Diagnose(flags) => request.limit = flags.limit,
            Self::Marginals {
                only: Only { only },
                ..
            }
            | Self::Backbone(Only { only })
            | Self::Sample {
                only: Only { only },
                ..
            }
            | Self::Cover(Cover { only, .. })
            | Self::Best {
                only: Only { only },
                ..
            } => {
                request.only = (!only.is_empty()).then(|| only.join(",").into());
            }
            _ => {}
        }
        request
    }

    /// Whether the answer is to be a table.
    pub fn is_csv(&self) -> bool {
        match self {
            Self::Models { table, .. }
            | Self::Marginals { table, .. }
            | Self::Sample { table, .. }
            | Self::Cover(Cover { table, .. }) => table.csv,
            _ => false,
        }
    }

    fn question(&self) -> Question {
        match self {
            Self::Count { mcc: false, .. } => Question::Count,
            Self::Count { mcc: true, .. } => Question::Competition,
            Self::Estimate { rounds, confidence } => {
                let mut options = EstimateOptions::default();
                (options.rounds, options.confidence) = (*rounds, *confidence);
                Question::Estimate(options)
            }
            Self::Models { .. } => Question::Models,
            Self::Mcard => Question::Mcard,
            Self::Entails { goal } => Question::Entails(goal.clone()),
            Self::Marginals { probability, .. } if *probability => Question::Probabilities,
            Self::Marginals { .. } => Question::Marginals,
            Self::Backbone(_) => Question::Backbone,
            Self::Sample { n, .. } => Question::Sample(*n),
            Self::Cover(flags) => flags.question(),
            Self::Best {
                costs, costs_from, ..
            } => match (costs, costs_from) {
                (Some(path), _) => Question::Cheapest(Amounts::Table(path.clone())),
                (_, Some(attribute)) => Question::CheapestBy(attribute.clone()),
                _ => Question::Best,
            },
            Self::Analyze(flags) => Question::Analyze(flags.options()),
            Self::Explain(flags) => flags.question(),
            Self::Diff(flags) => flags.question(),
            Self::Check(flags) => Question::Check(request::Check {
                against: flags.against.as_ref().map(Input::file),
                require: flags.require.join(","),
                conflicts: flags.conflicts,
            }),
            Self::Sat(flags) => flags.question(),
            Self::Prove(flags) => flags.question(),
            Self::Pieces { .. } => Question::Pieces,
            Self::Split { jobs, output } => Question::Split(*jobs, output.clone()),
            Self::Diagnose(flags) => Question::Diagnose(request::Diagnose {
                observe: flags.observe.iter().map(Into::into).collect(),
                observations: flags.observations.clone(),
                minimal: match flags.minimal {
                    Sense::Cardinality => Minimal::Cardinality,
                    Sense::Subset => Minimal::Subset,
                },
                components: flags.components.iter().map(Into::into).collect(),
                healthy: flags.healthy.iter().map(Into::into).collect(),
                priors: flags.priors.clone().map(Amounts::Table),
                count: flags.count,
                test: flags.test.as_ref().map(Into::into),
                drawing: flags.output.clone(),
            }),
        }
    }
}
