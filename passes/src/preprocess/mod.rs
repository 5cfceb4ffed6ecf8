//! Simplification before the search, and the `simplify` pass. Every step keeps the models over
//! the visible variables, and every step has a budget in ticks, so that runs repeat.

mod backbone;
mod definitions;
mod eliminate;
mod equivalences;
mod subsume;
mod vivify;

use std::cell::Cell;

use nnfc_ir::{Limits, Role};

use crate::formula::Formula;
use eliminate::Scope;

/// What the simplified formula is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Purpose {
    /// Whether redundant clauses may become lemmas, which a search only has when it learns.
    pub(crate) lemmas: bool,
    /// Whether to find out which hidden variables are defined.
    pub(crate) definitions: bool,
}

/// How much work one step may do.
#[derive(Clone, Copy)]
struct Budget<'a> {
    ticks: u64,
    limits: &'a Limits,
    /// Set once a step has run out.
    short: &'a Cell<bool>,
}

impl Budget<'_> {
    fn share(self, divisor: u64) -> Self {
        let ticks = self.ticks / divisor;
        Self { ticks, ..self }
    }

    /// Whether a step that has `spent` ticks may go on to its next item.
    fn allows(self, spent: u64, item: usize) -> bool {
        self.short.set(self.short.get() || spent >= self.ticks);
        spent < self.ticks && (!item.is_multiple_of(64) || self.limits.check().is_ok())
    }
}

/// Simplifies `formula`, spending about `ticks` on each step. A limit only cuts the work short.
/// Returns whether the ticks were enough.
pub(crate) fn preprocess(
    formula: &mut Formula,
    purpose: Purpose,
    ticks: u64,
    limits: &Limits,
) -> bool {
    let ticks = ticks + 8 * formula.size() as u64;
    let short = &Cell::new(false);
    let budget = Budget {
        ticks,
        limits,
        short,
    };
    let mut step = |run: &dyn Fn(&mut Formula)| {
        if !formula.refuted && limits.check().is_ok() {
            run(formula);
            formula.compact();
        }
    };
    // Looking for cycles again is of use only once the binary clauses have changed.
    let merged = Cell::new(None);
    let merge = |formula: &mut Formula| {
        let shape = |formula: &Formula| {
            Some(
                formula
                    .clauses
                    .iter()
                    .chain(&formula.lemmas)
                    .filter(|clause| clause.len() == 2)
                    .count(),
            )
        };
        if merged.get() != shape(formula) {
            equivalences::merge(formula);
            merged.set(shape(formula));
        }
    };
    step(&merge);
    step(&|formula| eliminate::eliminate(formula, Scope::Unread, budget));
    step(&|formula| backbone::probe(formula, budget.share(2)));
    step(&merge);
    step(&|formula| subsume::subsume(formula, budget));
    step(&|formula| backbone::search(formula, budget));
    step(&merge);
    step(&|formula| {
        if purpose.definitions && formula.roles.contains(&Role::Hidden) {
            definitions::mark_defined(formula, budget);
        }
    });
    step(&|formula| eliminate::eliminate(formula, Scope::All, budget));
    step(&|formula| subsume::subsume(formula, budget));
    step(&|formula| vivify::vivify(formula, purpose.lemmas, budget));
    step(&backbone::propagate);
    step(&merge);
    step(&|formula| eliminate::eliminate(formula, Scope::All, budget));
    step(&backbone::propagate);
    formula.promote();
    !short.get()
}
