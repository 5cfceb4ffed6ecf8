//! Bibel's Isol and Isol* in a branch (Obermaier, *Partielle Wissenskompilation*, 4.3.3): a hidden
//! variable that has one sign in at most one clause gives way to its resolvents.
//!
//! A component is a set of the formula's own clauses, and cannot hold a resolvent. So the rules
//! work on a copy, anew in each branch. The copy says whether the branch is finished, and if not,
//! what a heuristic has to choose from.

use std::collections::BTreeSet;

use nnfc_ir::{Clauses, Lit, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::prepare::preprocess::resolve;

/// What the two rules leave of `clauses`; none if they do not apply, or find a contradiction.
pub(super) fn isolate(clauses: &Clauses, is_hidden: impl Fn(Var) -> bool) -> Option<Clauses> {
    // A clause that has gone is left empty.
    let mut all: Vec<Vec<Lit>> = Vec::new();
    let mut places: FxHashMap<Lit, Vec<usize>> = FxHashMap::default();
    let mut due = BTreeSet::new();
    let mut new: Vec<Vec<Lit>> = clauses.iter().map(<[Lit]>::to_vec).collect();
    let mut applied = false;
    loop {
        for clause in new.drain(..) {
            clause.first()?;
            for &lit in clause.iter().filter(|lit| is_hidden(lit.var())) {
                places.entry(lit).or_default().push(all.len());
                due.insert(lit.var());
            }
            all.push(clause);
        }
        let Some(var) = due.pop_first() else { break };
        let [with, against] = [true, false].map(|value| {
            let places = places.entry(var.lit(value)).or_default();
            places.retain(|&at| !all[at].is_empty());
            places.clone()
        });
        if with.len().min(against.len()) > 1 {
            continue;
        }
        for &one in &with {
            new.extend((against.iter()).filter_map(|&other| resolve(&all[one], &all[other], var)));
        }
        for at in with.into_iter().chain(against) {
            let vars = std::mem::take(&mut all[at]).into_iter().map(Lit::var);
            due.extend(vars.filter(|&other| other != var && is_hidden(other)));
            applied = true;
        }
    }
    all.sort_unstable();
    all.dedup();
    applied.then(|| all.iter().filter(|clause| !clause.is_empty()).collect())
}

/// Whether no two of `clauses` share a variable or, if `signs` count, hold complementary literals.
pub(super) fn are_apart(clauses: &Clauses, signs: bool) -> bool {
    let mut seen = FxHashSet::default();
    (clauses.lits().iter()).all(|&lit| (seen.insert(lit) || signs) && !seen.contains(&!lit))
}
