//! How the engine's options are spelled in a pipeline.

use nnfc_ir::{Result, Vars, bail, names};

use crate::engine::options::{Heuristic, Options, Steer, Target};
use crate::{Arguments, Parameter};

pub(super) const PARAMETERS: &[Parameter] = &[
    Parameter::new(
        "target",
        "ddnnf|dnnf|linkless|obdd",
        "the kind of circuit (default ddnnf)",
    ),
    Parameter::new("order", "[VARS]", "decide these first, and in this order"),
    Parameter::new(
        "first",
        "[VARS]",
        "decide these before any other of their component",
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
        "units",
        "on|off",
        "apply the unit rule; off also stops learning and preprocessing",
    ),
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
    /// The options that `ftab(...)` has in a pipeline, for a circuit over `vars`.
    pub fn from_arguments(arguments: &Arguments, vars: &Vars) -> Result<Self> {
        let mut options = Self::without_names(arguments)?;
        if let Some(list) = arguments.list("initial") {
            options.initial = names::Scope::all(vars).literals(list)?;
        }
        let listed = |key| names::variables(vars, arguments.list(key).unwrap_or(""));
        (options.order, options.first) = (listed("order")?, listed("first")?);
        Ok(options)
    }

    /// The same for a search that hands out [pieces](crate::engine::Pieces).
    #[doc(hidden)]
    pub fn for_pieces(arguments: &Arguments, vars: &Vars) -> Result<Self> {
        let is_on = |key: &&str| arguments.text(key).is_some_and(|value| value == "on");
        if let Some(key) = ["components", "cache", "bottomup"].into_iter().find(is_on) {
            let cause = "a piece is one whole branch of a search";
            bail!("ftab: `{key}=on` cannot be obeyed: {cause}");
        }
        Self::from_arguments(arguments, vars)
    }

    /// All but the lists, which cannot be read before there is a circuit.
    pub(super) fn without_names(arguments: &Arguments) -> Result<Self> {
        let targets = [
            ("ddnnf", Target::Ddnnf),
            ("dnnf", Target::Dnnf),
            ("linkless", Target::Linkless),
            ("obdd", Target::Obdd),
        ];
        let steers = [
            ("polarity", Steer::Polarity),
            ("init", Steer::Init),
            ("hinit", Steer::Hinit),
        ];
        let whens = [("auto", None), ("on", Some(true)), ("off", Some(false))];
        let steer = arguments.choice("steer", &steers)?;
        if steer.is_some() && arguments.list("initial").is_none() {
            bail!("`steer` needs an interpretation: initial=[LITS]");
        }
        let switch = |key| arguments.switch(key).map(|on| on.unwrap_or(true));
        let units = switch("units")?;
        for key in ["learn", "preprocess"] {
            if !units && arguments.switch(key)? == Some(true) {
                bail!("`{key}` needs the unit rule");
            }
        }
        let options = Self {
            units,
            target: arguments.choice("target", &targets)?.unwrap_or_default(),
            heuristic: arguments
                .choice("heuristic", Heuristic::ALL)?
                .unwrap_or_default(),
            components: switch("components")?,
            cache: switch("cache")?,
            learn: switch("learn")?,
            preprocess: switch("preprocess")?,
            bottom_up: arguments.choice("bottomup", &whens)?.flatten(),
            steer: steer.unwrap_or_default(),
            budget: arguments.number("budget")?,
            trace: arguments.text("trace"),
            ..Self::default()
        };
        options.check(&Vars::new())?;
        Ok(options)
    }
}
