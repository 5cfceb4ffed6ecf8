//! The settings of the engine, and their spelling in a pipeline.

use nnfc_ir::{Error, Lit, Properties, Result, Vars, names};

use super::Heuristic;
use crate::{Arguments, Parameter};

/// The kind of circuit to make.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
#[non_exhaustive]
pub enum Target {
    /// Decomposable and deterministic: every query is a single pass.
    #[default]
    Ddnnf,
    /// Decomposable: a branch is finished once its clauses share no variable, and hidden
    /// variables may be split on.
    Dnnf,
    /// Linkless: a branch is finished once its clauses hold no complementary literals.
    Linkless,
}

impl Target {
    pub(super) fn properties(self) -> Properties {
        match self {
            Self::Ddnnf => Properties::DDNNF,
            Self::Dnnf => Properties::DNNF,
            Self::Linkless => Properties::LINKLESS,
        }
    }
}

/// How an initial interpretation steers the search.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
#[non_exhaustive]
pub enum Steer {
    /// It only says which branch comes first.
    Polarity,
    /// Its literals are split on before any other, in their order.
    #[default]
    Init,
    /// It chooses among the variables that the heuristic rates best.
    Hinit,
}

/// How to compile. With all four switches off, the engine is the plain FTab calculus.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The kind of circuit to make.
    pub target: Target,
    /// How to choose the variable to split on.
    pub heuristic: Heuristic,
    /// Whether to compile independent parts of a branch apart.
    pub components: bool,
    /// Whether to reuse finished components.
    pub cache: bool,
    /// Whether to learn clauses from closed branches, and jump back.
    pub learn: bool,
    /// Whether to simplify the clauses first.
    pub preprocess: bool,
    /// Whether to try compiling from the clauses up, through a decision diagram: before any search
    /// (true), never (false), or with a share of the work once the default search proves hard.
    pub bottom_up: Option<bool>,
    /// An initial interpretation; empty for none.
    pub initial: Vec<Lit>,
    /// What to do with `initial`.
    pub steer: Steer,
    /// How many splits to make before stopping with a partial circuit.
    pub budget: Option<u64>,
    /// The name under which to hand a drawing of the tableau to the context.
    pub trace: Option<String>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            target: Target::default(),
            heuristic: Heuristic::default(),
            components: true,
            cache: true,
            learn: true,
            preprocess: true,
            bottom_up: None,
            initial: Vec::new(),
            steer: Steer::default(),
            budget: None,
            trace: None,
        }
    }
}

pub(super) const PARAMETERS: &[Parameter] = &[
    Parameter::new(
        "target",
        "ddnnf|dnnf|linkless",
        "the kind of circuit (default ddnnf)",
    ),
    Parameter::new(
        "heuristic",
        "auto|frequency|dlcs|dlis|moms|bohm|jw1|jw2|unit|backbone|first|random",
        "how to choose the variable to split on (default auto)",
    ),
    Parameter::new("components", "on|off", "compile independent parts apart"),
    Parameter::new("cache", "on|off", "reuse finished components"),
    Parameter::new(
        "learn",
        "on|off",
        "learn from closed branches and jump back",
    ),
    Parameter::new("preprocess", "on|off", "simplify the clauses first"),
    Parameter::new(
        "bottomup",
        "auto|on|off",
        "try a decision diagram: once the search proves hard (auto), first, or never",
    ),
    Parameter::new(
        "initial",
        "[LITS]",
        "an interpretation that steers the search",
    ),
    Parameter::new(
        "steer",
        "polarity|init|hinit",
        "how it steers (default init)",
    ),
    Parameter::new("budget", "N", "stop with a partial circuit after N splits"),
    Parameter::new("trace", "FILE", "draw the tableau"),
];

impl Options {
    /// Whether the user has left it to the engine how to search.
    pub(super) fn is_default_search(&self) -> bool {
        let switches = self.components && self.cache && self.learn && self.preprocess;
        switches && self.heuristic == Heuristic::Auto && self.initial.is_empty()
    }

    /// The options that `ftab(...)` has in a pipeline, for a circuit over `vars`.
    pub fn from_arguments(arguments: &Arguments, vars: &Vars) -> Result<Self> {
        let mut options = Self::without_names(arguments)?;
        if let Some(list) = arguments.list("initial") {
            options.initial = names::Scope::all(vars).literals(list)?;
        }
        Ok(options)
    }

    /// All but `initial`, which cannot be read before there is a circuit.
    pub(super) fn without_names(arguments: &Arguments) -> Result<Self> {
        let targets = [
            ("ddnnf", Target::Ddnnf),
            ("dnnf", Target::Dnnf),
            ("linkless", Target::Linkless),
        ];
        let steers = [
            ("polarity", Steer::Polarity),
            ("init", Steer::Init),
            ("hinit", Steer::Hinit),
        ];
        let whens = [("auto", None), ("on", Some(true)), ("off", Some(false))];
        let steer = arguments.choice("steer", &steers)?;
        if steer.is_some() && arguments.list("initial").is_none() {
            return Err(Error::usage(
                "`steer` needs an interpretation: initial=[LITS]",
            ));
        }
        let switch = |key| arguments.switch(key).map(|on| on.unwrap_or(true));
        Ok(Self {
            target: arguments.choice("target", &targets)?.unwrap_or_default(),
            heuristic: arguments
                .choice("heuristic", Heuristic::ALL)?
                .unwrap_or_default(),
            components: switch("components")?,
            cache: switch("cache")?,
            learn: switch("learn")?,
            preprocess: switch("preprocess")?,
            bottom_up: arguments.choice("bottomup", &whens)?.flatten(),
            initial: Vec::new(),
            steer: steer.unwrap_or_default(),
            budget: arguments.number("budget")?,
            trace: arguments.text("trace"),
        })
    }
}
