//! Subsumption and self-subsuming resolution: a clause removes its supersets, and shortens those
//! that are supersets but for one negated literal.

use std::collections::VecDeque;

use itertools::Itertools;
use nnfc_ir::Lit;

use super::budget::Budget;
use crate::engine::prepare::Formula;

/// The variables of a clause, folded into a word: a subset's bits are a subset.
fn signature(clause: &[Lit]) -> u64 {
    clause
        .iter()
        .fold(0, |bits, lit| bits | 1 << (lit.var().index() % 64))
}

/// If `small` is within `large` with at most one literal negated: the position of that one.
fn embed(small: &[Lit], large: &[Lit]) -> Option<Option<usize>> {
    let mut negated = None;
    let mut rest = large.iter().enumerate();
    for lit in small {
        let (at, other) = rest.find(|(_, other)| other.var() >= lit.var())?;
        if other != lit && (*other != !*lit || negated.replace(at).is_some()) {
            return None;
        }
    }
    Some(negated)
}

pub(super) fn subsume(formula: &mut Formula, budget: Budget) {
    let occurrences = formula.occurrences();
    let clauses = &mut formula.clauses;
    let mut signatures: Vec<u64> = clauses.iter().map(|clause| signature(clause)).collect();
    let mut queue = VecDeque::from_iter((0..clauses.len()).sorted_by_key(|&at| clauses[at].len()));
    let mut ticks = 0;
    while let Some(at) = queue.pop_front().filter(|_| budget.allows(ticks)) {
        let lists = |lit: Lit| [&occurrences[lit.index()], &occurrences[(!lit).index()]];
        let cost = |lit: &Lit| lists(*lit).iter().map(|list| list.len()).sum::<usize>();
        let Some(rarest) = clauses[at].iter().copied().min_by_key(cost) else {
            continue;
        };
        ticks += cost(&rarest) as u64;
        for &other in lists(rarest).into_iter().flatten() {
            let other = other as usize;
            if signatures[at] & !signatures[other] != 0 || other == at {
                continue;
            }
            ticks += 4 + clauses[other].len() as u64 / 4;
            match embed(&clauses[at], &clauses[other]) {
                None => continue,
                Some(None) => clauses[other].clear(),
                Some(Some(position)) => {
                    let lit = clauses[other].remove(position);
                    if let Some(proof) = &formula.proof {
                        let before = [&clauses[other][..], &[lit]].concat();
                        proof.derive(&formula.names, &clauses[other], &[&clauses[at], &before]);
                    }
                    formula.refuted |= clauses[other].is_empty();
                    queue.push_back(other);
                }
            }
            signatures[other] = signature(&clauses[other]);
        }
    }
    clauses.retain(|clause| !clause.is_empty());
}
