//! Which literal DPLL splits on. Outside a CNF, the literals directly under one gate count as a
//! clause.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use fastrand::Rng;
use itertools::Itertools;
use nnfc_ir::{Lit, Var};

use super::residual::Siblings;
use crate::engine::{self, Heuristic};

/// How DPLL picks the literal of a split.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Criterion {
    /// One of the compiler's heuristics. `first` and `frequency` are among them.
    Engine(Heuristic),
    /// The atom that is most frequent in the shortest clauses.
    Shortest,
    /// The atom whose clauses have the least length in all.
    Length,
    /// The atom whose positive and negative occurrences in the shortest clauses differ most.
    Difference,
    /// The atom that occurs least often.
    Rarest,
}

impl Default for Criterion {
    fn default() -> Self {
        Self::Engine(Heuristic::default())
    }
}

impl Criterion {
    /// Each criterion with its name.
    pub fn all() -> impl Iterator<Item = (&'static str, Self)> {
        let engine = Heuristic::ALL
            .iter()
            .map(|&(name, one)| (name, Self::Engine(one)));
        engine.chain([
            ("shortest", Self::Shortest),
            ("length", Self::Length),
            ("difference", Self::Difference),
            ("rarest", Self::Rarest),
        ])
    }

    /// The literal to try first. The textbook criteria try true, and break ties by declaration.
    pub(super) fn choose(self, groups: &[Siblings], rng: &mut Rng) -> Lit {
        let clauses = groups.iter().map(|group| &group.lits[..]);
        if let Self::Engine(heuristic) = self {
            return engine::choose(heuristic, &Vec::from_iter(clauses), rng);
        }
        let counted = match self {
            Self::Shortest | Self::Difference => clauses.min_set_by_key(|clause| clause.len()),
            _ => clauses.collect(),
        };
        let mut scores = BTreeMap::<Var, i64>::new();
        for clause in counted {
            for lit in clause {
                *scores.entry(lit.var()).or_default() += match self {
                    Self::Length => clause.len() as i64,
                    Self::Difference if !lit.is_positive() => -1,
                    _ => 1,
                };
            }
        }
        let best = match self {
            Self::Length | Self::Rarest => scores.iter().min_by_key(|&(_, &total)| total),
            _ => scores.iter().min_by_key(|&(_, total)| Reverse(total.abs())),
        };
        let (var, _) = best.expect("a formula that is not constant has a literal");
        var.lit(true)
    }
}
