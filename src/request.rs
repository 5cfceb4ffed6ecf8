//! What can be asked. Lists of literals and variables are text, as on the command line
//! (`a,-b,color=red,ab*`), or else typed [`Item`]s.

use std::path::{Path, PathBuf};
use std::time::Duration;

use nnfc_ir::Weight;
pub use nnfc_ir::names::{Item, List};
use nnfc_passes::classic::{Criterion, ProveOptions};
use nnfc_passes::cover;
use nnfc_passes::diagnosis::Minimal;
use nnfc_passes::query::{Checker, EstimateOptions};

use crate::input::Input;

/// A question with its circumstances. Make one from a [`Question`], and set what else is wanted.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Request {
    /// What is asked.
    pub question: Question,
    /// Only the models with these literals are considered.
    pub assume: List,
    /// Passes to run first. Whatever else a right answer needs follows by itself.
    pub passes: Option<String>,
    /// Marginals, backbones, samples and optima show only these variables. The others still count.
    /// A cover shows and combines only these.
    pub only: Option<List>,
    /// Whether numbers are exact fractions, where they would be rounded.
    pub exact: bool,
    /// The most models, pieces or diagnoses to list.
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
            assume: List::default(),
            passes: None,
            only: None,
            exact: false,
            limit: None,
            faults: false,
            keep: None,
            sample_seed: None,
            one_off: false,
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

    /// The files that it reads besides its input.
    pub(crate) fn files(&self) -> Vec<&Path> {
        match &self.question {
            Question::Cheapest(Amounts::Table(path)) => vec![path],
            Question::Check(check) => check.against.iter().flat_map(Input::files).collect(),
            Question::Diff(new, _) => new.files(),
            Question::Diagnose(options) => {
                let mut files = Vec::from_iter(options.observations.iter().map(PathBuf::as_path));
                if let Some(Amounts::Table(path)) = &options.priors {
                    files.push(path);
                }
                files
            }
            _ => Vec::new(),
        }
    }
}

/// What is asked about a formula.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Question {
    /// How many models there are, or what they weigh together.
    Count,
    /// The count, with all that the Model Counting Competition wants to know besides.
    Competition,
    /// Each model, once.
    Models,
    /// The fewest true variables in a model.
    Mcard,
    /// Whether this formula holds in every model.
    Entails(String),
    /// For each variable, the count of the models in which it is true.
    Marginals,
    /// The marginals divided by the count.
    Probabilities,
    /// The literals that are true in every model.
    Backbone,
    /// This many random models, uniform or by weight.
    Sample(u64),
    /// A model of the greatest weight.
    Best,
    /// A model of the least cost.
    Cheapest(Amounts),
    /// Which properties hold, and whether the formula means what its source does.
    Check(Check),
    /// One model, or that there is none.
    Sat(Sat),
    /// A refutation by resolution.
    Prove(Prove),
    /// The minimal sets of faulty components that explain what was observed.
    Diagnose(Diagnose),
    /// DNNF pieces of the formula, as they are finished.
    Pieces,
    /// At most this many jobs that can be compiled apart, as files in this folder.
    Split(usize, PathBuf),
    /// A product of the least cost, where each feature costs what this attribute of it says.
    CheapestBy(String),
    /// The count, the core, dead and false-optional features, atomic sets and redundant rules.
    Analyze(Survey),
    /// Which rules and assumptions leave no model, or else make this formula hold in every model.
    Explain(Option<String>),
    /// The fewest assumptions without which there is a model.
    Repair,
    /// How this new version differs from the formula.
    Diff(Input, Survey),
    /// Few models that together hold every possible combination of values.
    Cover(cover::CoverOptions),
    /// The count if it comes within the limits, and otherwise an estimate of it. With neither a
    /// time limit nor a number of rounds, it takes 10 seconds at most.
    Estimate(EstimateOptions),
}

/// A number for each of some names: costs, or probabilities.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Amounts {
    /// A CSV file.
    Table(PathBuf),
    /// Each variable or literal with its number.
    List(Vec<(Item, Weight)>),
}

/// The options of [`Question::Analyze`] and [`Question::Diff`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Survey {
    /// How many entries of each list the text of the answer has. The answer itself has all.
    pub shown: usize,
    /// The answer does without its numbers if counting takes longer than this.
    pub count_time: Duration,
}

impl Default for Survey {
    fn default() -> Self {
        Self {
            shown: 10,
            count_time: Duration::from_secs(20),
        }
    }
}

/// The options of [`Question::Check`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Check {
    /// What the formula is to have the models of.
    pub against: Option<Input>,
    /// The properties that must hold, with commas between, or `none`.
    pub require: String,
    /// A proof is given up after this many conflicts of the SAT solver.
    pub conflicts: u32,
}

impl Default for Check {
    fn default() -> Self {
        Self {
            against: None,
            require: "decomposable,deterministic".to_owned(),
            conflicts: Checker::CONFLICTS,
        }
    }
}

/// The options of [`Question::Sat`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Sat {
    /// How to search.
    pub method: Method,
    /// How DPLL or DPFS picks a split.
    pub heuristic: Option<Criterion>,
    /// A `.dot` or `.svg` file for the search tree of DPLL or DPFS.
    pub trace: Option<PathBuf>,
}

/// A way to search for a model.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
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

/// The options of [`Question::Prove`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Prove {
    /// The formula that is to follow. Without one, the input itself is refuted.
    pub goal: Option<String>,
    /// Whether the input is the goal, and so is to be proved always true.
    pub valid: bool,
    /// Whether all resolvents are wanted, level by level, in the place of one refutation.
    pub closure: bool,
    /// The strategy, and the limit on work.
    pub options: ProveOptions,
    /// A `.dot` or `.svg` file for the derivation.
    pub trace: Option<PathBuf>,
}

/// The options of [`Question::Diagnose`]. In a netlist, inner wires can be observed, and a gate
/// goes by the name of its signal too.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Diagnose {
    /// Observations, each a list of literals.
    pub observe: Vec<List>,
    /// CSV files with a column for each signal and a row for each observation.
    pub observations: Vec<PathBuf>,
    /// Which diagnoses count as minimal.
    pub minimal: Minimal,
    /// Lists of the health variables. The default is the gates of a netlist, or else the names
    /// that are `ab` and then `_`, a digit or a capital.
    pub components: Vec<List>,
    /// Lists of the components that are known to work.
    pub healthy: Vec<List>,
    /// The components' probabilities of failure, which put the likeliest diagnosis first.
    pub priors: Option<Amounts>,
    /// Whether only their number is wanted.
    pub count: bool,
    /// A list of components, or `none`. Only whether they are a minimal diagnosis is wanted.
    pub test: Option<List>,
    /// A `.dot` or `.svg` file for the netlist with the suspects marked.
    pub drawing: Option<PathBuf>,
}
