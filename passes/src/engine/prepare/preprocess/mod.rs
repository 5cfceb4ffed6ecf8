//! Simplification before the search, and the `simplify` pass. Every step keeps the models over
//! the visible variables, and every step has a budget in ticks, so that runs repeat.

mod backbone;
mod budget;
mod definitions;
mod eliminate;
mod equivalences;
mod matrix;
mod parity;
mod pigeons;
mod subsume;
mod vivify;

use std::cell::Cell;

use nnfc_ir::{Limits, Meter, Role};

use super::Formula;
use crate::tuning::Tuning;
use budget::Budget;
use eliminate::Scope;
pub(crate) use eliminate::resolve;
pub(crate) use vivify::confirm_lemmas;

/// What the simplified formula is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Purpose {
    /// Whether redundant clauses may become lemmas, which a search only has when it learns.
    pub(crate) lemmas: bool,
    /// Whether to find out which hidden variables are defined.
    pub(crate) definitions: bool,
}

/// Simplifies `formula`, spending about `ticks` on each step. A limit only cuts the work short.
/// Returns whether the ticks were enough.
pub(crate) fn preprocess(
    formula: &mut Formula,
    purpose: Purpose,
    ticks: u64,
    tuning: &'static Tuning,
    limits: &Limits,
) -> bool {
    let ticks = ticks + tuning.ticks_per_literal * formula.size() as u64;
    let short = &Cell::new(false);
    let budget = Budget {
        ticks,
        tuning,
        meter: &Meter::new(limits),
        short,
    };
    // The steps that have no proof stand aside for a certificate.
    let is_unproved = formula.proof.is_none();
    let eliminate = |formula: &mut Formula, scope| {
        if is_unproved {
            eliminate::eliminate(formula, scope, budget);
        }
    };
    let solve_xors = |formula: &mut Formula| {
        if is_unproved {
            parity::eliminate(formula, budget);
        }
    };
    let mut step = |run: &dyn Fn(&mut Formula)| {
        if !formula.refuted && limits.check().is_ok() {
            run(formula);
            formula.compact();
            debug_assert!(formula.refuted || formula.is_well_formed());
        }
    };
    // Looking for cycles again is of use only once the binary clauses have changed.
    let merged = Cell::new(None);
    let merge = |formula: &mut Formula| {
        let shape =
            |formula: &Formula| Some(formula.with_lemmas().filter(|it| it.len() == 2).count());
        if merged.get() != shape(formula) {
            equivalences::merge(formula, tuning);
            merged.set(shape(formula));
        }
    };
    // It comes first, as units would break the squares. Its clauses are of use only to a search.
    if purpose.lemmas && is_unproved {
        step(&|formula| pigeons::complete(formula, budget));
    }
    step(&merge);
    step(&|formula| eliminate(formula, Scope::Unread));
    step(&|formula| backbone::probe(formula, budget.share(tuning.failed_literal_share)));
    step(&merge);
    step(&solve_xors);
    step(&|formula| subsume::subsume(formula, budget));
    // Most variables of a projection leave here, which makes each SAT question far cheaper.
    step(&|formula| {
        if formula.roles.contains(&Role::Hidden) {
            eliminate(formula, Scope::All);
        }
    });
    step(&|formula| backbone::search(formula, budget));
    step(&merge);
    step(&|formula| {
        if purpose.definitions && is_unproved && formula.roles.contains(&Role::Hidden) {
            definitions::mark_defined(formula, budget);
        }
    });
    step(&|formula| eliminate(formula, Scope::All));
    step(&|formula| subsume::subsume(formula, budget));
    // An XOR that was spelled with other gates shows only now.
    step(&solve_xors);
    step(&|formula| vivify::vivify(formula, purpose.lemmas, budget));
    step(&|formula| backbone::propagate(formula, budget));
    step(&merge);
    step(&|formula| eliminate(formula, Scope::All));
    step(&|formula| backbone::propagate(formula, budget));
    formula.promote();
    !short.get()
}
