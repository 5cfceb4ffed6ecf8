//! The answer to each question. Its fields are those of its JSON.

use std::fmt::Display;
use std::path::PathBuf;

use nnfc_ir::Stop;
use nnfc_passes::classic::{Closure, Derivation};
use nnfc_passes::query::{Count, Estimate, Number};
use serde::{Serialize, Serializer};

use super::lines::{Analysis, Change, Difference, Explanation};
use super::parts::{self, Assignment, Finding, Literal, Variable};
use super::risk::{CutSet, Measures, Order};
use super::{estimate, proofs};
use crate::run::Record;

/// What a request has led to. It shows as the text that the command prints, and serialises as
/// its JSON.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reply {
    /// The answer, or as much of it as there is.
    pub answer: Answer,
    /// Why it is incomplete, if it is. A limit is an ordinary outcome, and no error.
    pub stopped: Option<Stop>,
    /// What was done for it. These serialise on their own.
    pub stages: Vec<Record>,
}

/// The one place where JSON tells of a stop.
impl Serialize for Reply {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Object<'a> {
            #[serde(flatten)]
            answer: &'a Answer,
            #[serde(skip_serializing_if = "Option::is_none")]
            stopped: Option<serde_json::Value>,
        }
        let stopped = match &self.answer {
            // Programs rely on a truth value here.
            Answer::Diagnoses { .. } => Some(self.stopped.is_some().into()),
            _ => self.stopped.as_ref().map(|stop| stop.to_string().into()),
        };
        let answer = &self.answer;
        Object { answer, stopped }.serialize(serializer)
    }
}

/// A typed answer. Numbers that can be large serialise as strings.
#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant describes its fields")]
pub enum Answer {
    /// The work stopped before there was anything to say.
    Unknown,
    /// The number of models, or their weight.
    Count { count: Number },
    /// What a stopped count is sure to lie between.
    Bounds { low: Number, high: Number },
    /// A count or its bounds for the Model Counting Competition, with the name of its track.
    Competition {
        #[serde(serialize_with = "shown")]
        count: Count,
        satisfiable: Option<bool>,
        track: &'static str,
    },
    /// The models.
    Models { models: Vec<Assignment> },
    /// Random models; none if there is no model.
    Samples { samples: Vec<Assignment> },
    /// The rows of a test suite, and whether they hold every combination. Its JSON has no name
    /// in quotes.
    Cover {
        models: Vec<Assignment>,
        complete: bool,
    },
    /// The fewest true variables in a model; none if there is no model.
    Mcard { mcard: Option<usize> },
    /// Whether the goal follows, or else a model in which it is false.
    Entails {
        entails: bool,
        #[serde(skip_serializing_if = "Option::is_none")]
        counter_model: Option<Assignment>,
    },
    /// Each variable with its count, or its probability.
    Marginals {
        #[serde(serialize_with = "by_variable")]
        marginals: Vec<(Variable, Number)>,
    },
    /// The literals that are true in every model; none if there is no model.
    Backbone { backbone: Option<Vec<Literal>> },
    /// The greatest weight and a model that has it; none if there is no model.
    Best {
        weight: Option<Number>,
        model: Option<Assignment>,
    },
    /// The least cost and a model that has it; none if there is no model.
    Cheapest {
        cost: Option<Number>,
        model: Option<Assignment>,
    },
    /// The best few in order, each an [`Answer::Best`] or an [`Answer::Cheapest`].
    Ranking { best: Vec<Answer> },
    /// A finding for each property.
    Check {
        #[serde(flatten, serialize_with = "parts::findings")]
        findings: Vec<Finding>,
    },
    /// Whether there is a model, unless the search stopped, and one if so. Its text has DIMACS
    /// numbers if the input is `numbered`.
    Sat {
        satisfiable: Option<bool>,
        model: Option<Assignment>,
        #[serde(skip)]
        numbered: bool,
    },
    /// Whether there is a refutation, and its steps.
    Proof {
        proved: bool,
        #[serde(serialize_with = "proofs::steps")]
        steps: Option<Derivation>,
    },
    /// The levels of resolution, and whether they end in the empty clause.
    Closure {
        proved: bool,
        #[serde(serialize_with = "proofs::levels")]
        levels: Closure,
    },
    /// The faulty components of each diagnosis; if they come from a tableau, the branch that gave
    /// each; and whether there is proved to be `none`.
    Diagnoses {
        diagnoses: Vec<Vec<Variable>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        branches: Option<Vec<u64>>,
        #[serde(skip)]
        none: bool,
    },
    /// How many diagnoses there are, and the components that are faulty in any of them.
    Census {
        count: Number,
        suspects: Vec<Variable>,
    },
    /// Pieces as formula text, and whether the last one is among them.
    Pieces { pieces: Vec<String>, complete: bool },
    /// The files of a split.
    Jobs {
        #[serde(serialize_with = "paths")]
        jobs: Vec<PathBuf>,
    },
    /// The report on a model.
    Analysis(Box<Analysis>),
    /// Whether there is anything to explain, and the explanation if so.
    Explanation {
        explained: bool,
        #[serde(flatten)]
        explanation: Explanation,
    },
    /// The fewest assumptions to give up; none if that cannot help.
    Repair { repair: Option<Vec<Literal>> },
    /// How two versions differ.
    Difference(Box<Difference>),
    /// A count, or an estimate with what is certain about it.
    #[serde(serialize_with = "estimate::fields")]
    Estimate(Box<Estimate>),
    /// Whether some components are a diagnosis that is minimal by inclusion. If they are not, a
    /// smaller one that is, unless there is no diagnosis among them.
    Tested {
        minimal: bool,
        smaller: Option<Vec<Variable>>,
    },
    /// The minimal cut sets.
    CutSets { cutsets: Vec<CutSet> },
    /// How many of them have each number of events that any has.
    Orders { orders: Vec<Order> },
    /// The measures of each event, the most critical first.
    Importance { importance: Vec<Measures> },
}

/// One entry of an answer that is a list.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Row {
    /// Of [`Answer::Models`] or [`Answer::Cover`].
    Model(Assignment),
    /// Of [`Answer::Samples`].
    Sample(Assignment),
    /// Of [`Answer::Marginals`].
    Marginal(Variable, Number),
    /// Of [`Answer::Diagnoses`].
    Diagnosis(Vec<Variable>),
    /// Of [`Answer::Pieces`].
    Piece(String),
    /// Of [`Answer::CutSets`].
    CutSet(CutSet),
}

impl Answer {
    /// Whether it says no: the goal does not follow, a check fails, there is no diagnosis or
    /// nothing to explain, or two versions differ.
    pub fn is_no(&self) -> bool {
        match self {
            Self::Entails { entails: yes, .. } | Self::Proof { proved: yes, .. } => !yes,
            Self::Closure { proved, levels } => !proved && levels.stopped.is_none(),
            Self::Check { findings } => findings.iter().any(Finding::fails_check),
            Self::Diagnoses { none, .. } => *none,
            Self::Census { count, .. } => count.is_zero(),
            Self::Tested { minimal, .. } => !minimal,
            Self::Explanation { explained, .. } => !explained,
            Self::Repair { repair } => repair.as_ref().is_none_or(Vec::is_empty),
            Self::Difference(difference) => difference.verdict != Change::Same,
            _ => false,
        }
    }

    /// Puts a row that was handed out into its list.
    pub(crate) fn push(&mut self, row: Row) {
        match (self, row) {
            (
                Self::Models { models: list } | Self::Cover { models: list, .. },
                Row::Model(model),
            )
            | (Self::Samples { samples: list }, Row::Sample(model)) => list.push(model),
            (Self::Marginals { marginals }, Row::Marginal(var, n)) => marginals.push((var, n)),
            (Self::Diagnoses { diagnoses, .. }, Row::Diagnosis(faults)) => diagnoses.push(faults),
            (Self::Pieces { pieces, .. }, Row::Piece(piece)) => pieces.push(piece),
            (Self::CutSets { cutsets }, Row::CutSet(one)) => cutsets.push(one),
            (answer, row) => unreachable!("{row:?} is no part of {answer:?}"),
        }
    }
}

fn shown<S: Serializer>(number: &impl Display, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(number)
}

fn by_variable<S: Serializer>(all: &[(Variable, Number)], out: S) -> Result<S::Ok, S::Error> {
    out.collect_map(all.iter().map(|(var, number)| (var, number)))
}

/// A path that is not Unicode is no reason to lose the answer.
fn paths<S: Serializer>(all: &[PathBuf], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(all.iter().map(|path| path.to_string_lossy()))
}
