//! The diagram of a disjunction of conjunctions, with what they share taken out.
//!
//! An operation costs at least the size of its larger operand. So `a & x | b & x` goes through `x`
//! three times, and `(a | b) & x` once. Votes that are spelled out in gates are full of such terms.

use rustc_hash::FxHashMap;

use super::diagram::{Diagrams, Edge};

/// Counting this many factors takes as long as a step.
const FACTORS_PER_STEP: usize = 8;

/// The conjunction of `factor` with a disjunction of `terms`.
struct Bracket {
    factor: Edge,
    terms: Vec<Vec<Edge>>,
}

impl Bracket {
    /// Takes out the terms with the factor that most of them have, unless they share none.
    fn take_inner(&mut self) -> Option<Self> {
        let mut counts = FxHashMap::<Edge, usize>::default();
        for &factor in self.terms.iter().flatten() {
            *counts.entry(factor).or_default() += 1;
        }
        let shared = counts.into_iter().filter(|&(_, count)| count > 1);
        // Later diagrams tend to be larger.
        let (factor, _) = shared.max_by_key(|&(factor, count)| (count, factor))?;
        let take_factor = |term: &mut Vec<Edge>| {
            let length = term.len();
            term.retain(|&other| other != factor);
            term.len() < length
        };
        let terms = self.terms.extract_if(.., take_factor).collect();
        Some(Self { factor, terms })
    }
}

/// The disjunction of `terms`, each of which is a conjunction.
pub(crate) fn disjoin_terms(diagrams: &mut Diagrams, terms: Vec<Vec<Edge>>) -> Option<Edge> {
    let factor = Edge::TRUE;
    let (mut bracket, mut around) = (Bracket { factor, terms }, Vec::new());
    loop {
        diagrams.spend(bracket.terms.iter().map(Vec::len).sum::<usize>() / FACTORS_PER_STEP)?;
        if let Some(inner) = bracket.take_inner() {
            around.push(std::mem::replace(&mut bracket, inner));
            continue;
        }
        let fails = |term| Some(!diagrams.conjoin_all(term)?);
        let all_fail = bracket
            .terms
            .into_iter()
            .map(fails)
            .collect::<Option<_>>()?;
        let any = !diagrams.conjoin_all(all_fail)?;
        let edge = diagrams.conjoin([bracket.factor, any], &[])?;
        let Some(outer) = around.pop() else {
            return Some(edge);
        };
        bracket = outer;
        bracket.terms.push(vec![edge]);
    }
}
