//! The settings of the engine.

use nnfc_ir::{Lit, Properties, Result, Role, Var, Vars, bail, names};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::tuning::Tuning;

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
    /// A reduced ordered decision diagram, which is a d-DNNF too. It is built from the bottom up,
    /// with no search.
    Obdd,
}

impl Target {
    pub(crate) fn properties(self) -> Properties {
        match self {
            Self::Ddnnf | Self::Obdd => Properties::DDNNF,
            Self::Dnnf => Properties::DNNF,
            Self::Linkless => Properties::LINKLESS,
        }
    }
}

/// A rule for choosing the variable to split on, and its first branch. Ties go to the variable
/// declared first.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
#[non_exhaustive]
pub enum Heuristic {
    /// Depth in a tree decomposition, mixed with occurrences and recent conflicts. On a plain list
    /// of clauses it is `Jw2`.
    #[default]
    Auto,
    /// The variable in the most clauses; a coin picks the first branch.
    Frequency,
    /// The variable in the most clauses, its more frequent literal first.
    Dlcs,
    /// The literal in the most clauses.
    Dlis,
    /// The most occurrences in the shortest clauses.
    Moms,
    /// Böhm's: the most occurrences in the shortest clauses, then in the next longer, and so on.
    Bohm,
    /// One-sided Jeroslow-Wang: the literal with the greatest sum of 2^-length over its clauses.
    Jw1,
    /// Two-sided Jeroslow-Wang: the variable whose two literals have the greatest such sum.
    Jw2,
    /// The literal that leaves the most unit clauses.
    Unit,
    /// The literal that seems likeliest to hold in every model.
    Backbone,
    /// The first variable.
    First,
    /// Any literal, by the seed.
    Random,
}

impl Heuristic {
    /// Each heuristic with the name that it has in a pipeline.
    pub const ALL: &[(&str, Self)] = &[
        ("auto", Self::Auto),
        ("frequency", Self::Frequency),
        ("dlcs", Self::Dlcs),
        ("dlis", Self::Dlis),
        ("moms", Self::Moms),
        ("bohm", Self::Bohm),
        ("jw1", Self::Jw1),
        ("jw2", Self::Jw2),
        ("unit", Self::Unit),
        ("backbone", Self::Backbone),
        ("first", Self::First),
        ("random", Self::Random),
    ];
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
    /// Whether to apply the unit rule. Without it there is no learning or preprocessing either.
    pub units: bool,
    /// Whether to try compiling from the clauses up, through a decision diagram: before any search
    /// (true), never (false), or with a share of the work once the default search proves hard.
    pub bottom_up: Option<bool>,
    /// Visible variables that are decided before any other of their component, in this order.
    pub order: Vec<Var>,
    /// Those that are decided next, in an order of the engine's choice.
    pub first: Vec<Var>,
    /// An initial interpretation; empty for none.
    pub initial: Vec<Lit>,
    /// What to do with `initial`.
    pub steer: Steer,
    /// How many splits to make before stopping with a partial circuit.
    pub budget: Option<u64>,
    /// The name under which to hand a drawing of the tableau to the context.
    pub trace: Option<String>,
    pub(crate) tuning: &'static Tuning,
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
            units: true,
            bottom_up: None,
            order: Vec::new(),
            first: Vec::new(),
            initial: Vec::new(),
            steer: Steer::default(),
            budget: None,
            trace: None,
            tuning: Tuning::DEFAULT,
        }
    }
}

impl Options {
    /// Fails unless all of them can be obeyed on a circuit over `vars`.
    pub(crate) fn check(&self, vars: &Vars) -> Result<()> {
        if self.bottom_up == Some(true) && (self.budget.is_some() || self.trace.is_some()) {
            let cause = "a diagram has no splits that `budget` could count or `trace` could draw";
            bail!("`bottomup=on` cannot be obeyed: {cause}");
        }
        if self.target == Target::Obdd && self.is_about_splits() {
            let cause = "it makes no splits, so it takes only `order`, `first` and `preprocess`";
            bail!("`target=obdd` cannot be obeyed: {cause}");
        } else if self.bottom_up == Some(true) && self.is_ordered() && self.target != Target::Obdd {
            bail!("`bottomup=on` chooses its own order; `target=obdd` keeps to a given one");
        }
        let initial = FxHashSet::from_iter(&self.initial);
        for lit in &self.initial {
            let fault = if initial.contains(&!*lit) {
                "has both values"
            } else if self.target == Target::Ddnnf && vars.role(lit.var()) == Role::Hidden {
                "is hidden, and only `target=dnnf` or `linkless` splits on such a variable"
            } else {
                continue;
            };
            let name = names::name(vars, lit.var());
            bail!("`{name}` in `initial` {fault}");
        }
        Ok(())
    }

    /// Whether they say anything that only a search can do.
    fn is_about_splits(&self) -> bool {
        let switches = self.components && self.cache && self.learn && self.units;
        let is_chosen = self.heuristic != Heuristic::Auto || !self.initial.is_empty();
        !(switches && self.allows_help()) || is_chosen || self.bottom_up == Some(false)
    }

    /// Whether some variables have to be decided before others.
    pub(crate) fn is_ordered(&self) -> bool {
        !(self.order.is_empty() && self.first.is_empty())
    }

    /// The place of each variable; one with a lower place is decided earlier. Those that are not
    /// listed have the greatest.
    pub(crate) fn places(&self) -> impl Fn(Var) -> u32 + use<> {
        let first = self.first.iter().map(|&var| (var, self.order.len() as u32));
        let listed = self.order.iter().copied().zip(0..).chain(first);
        // A variable that is listed twice keeps its first place.
        let places = FxHashMap::from_iter(Vec::from_iter(listed).into_iter().rev());
        move |var| places.get(&var).copied().unwrap_or(u32::MAX)
    }

    /// Whether they ask for something that a circuit which is compiled already does not show.
    pub(crate) fn need_a_search(&self) -> bool {
        self.heuristic != Heuristic::Auto
            || !self.initial.is_empty()
            || self.is_ordered()
            || self.target == Target::Obdd
            || self.bottom_up == Some(true)
            || self.trace.is_some()
    }

    /// Whether Isol is tried on a component of so many variables. It reads all the clauses, which
    /// the textbook heuristics do anyway. In a d-DNNF it gains nothing.
    #[inline]
    pub(crate) fn isolates(&self, vars: u32) -> bool {
        self.target != Target::Ddnnf
            && (vars <= self.tuning.isol_vars || self.heuristic != Heuristic::Auto)
    }

    /// Whether other methods and threads may join the search. Under a budget every split has to
    /// stay in the result, and a trace is of one search.
    pub(crate) fn allows_help(&self) -> bool {
        self.budget.is_none() && self.trace.is_none()
    }

    /// Whether a diagram may be tried.
    pub(crate) fn allows_diagrams(&self) -> bool {
        self.bottom_up.unwrap_or_else(|| self.is_default_search())
    }

    /// Whether the user has left it to the engine how to search.
    pub(crate) fn is_default_search(&self) -> bool {
        let switches = self.components && self.cache && self.learn && self.preprocess;
        switches
            && self.heuristic == Heuristic::Auto
            && self.initial.is_empty()
            && !self.is_ordered()
    }
}
