//! Subsumption within a branch: a clause that has lost a literal removes those that now contain it.
//!
//! The key of a component names its clauses. Rules with many conditions and the same consequence
//! leave the same formula in many ways, each with another key, unless the needless ones go.

use nnfc_ir::Lit;

use super::bits::Word;
use super::graph::Graph;
use crate::tuning::Tuning;

#[derive(Default)]
pub(super) struct Subsumer {
    /// The clauses that hold all literals so far of the one at hand.
    supersets: Vec<Word>,
    /// The clauses that it has removed from the branch at hand.
    pub(super) removed: Vec<usize>,
    pub(super) ticks: u64,
}

impl Subsumer {
    /// Whether it is worth going on, now that it has `removed` so many clauses in all.
    pub(super) fn pays(&self, removed: u64, tuning: &Tuning) -> bool {
        self.ticks <= tuning.subsuming_start + tuning.ticks_per_subsumed * removed
    }

    /// Removes from `live` what is subsumed, now that the literals `implied` hold.
    pub(super) fn run(&mut self, graph: &Graph, implied: &[Lit], live: &mut [u64]) {
        self.removed.clear();
        for &lit in implied {
            for word in graph.long_occurrences(!lit) {
                for clause in word.within(live) {
                    if !Word::of(clause).within(live).is_empty() {
                        self.remove_supersets(graph, clause, live);
                    }
                }
            }
        }
    }

    #[inline]
    fn remove_supersets(&mut self, graph: &Graph, clause: usize, live: &mut [u64]) {
        let open = |clause: usize, live: &[u64]| {
            let lits = graph.clause(clause).unwrap_or_default().iter();
            lits.filter(|lit| !Word::of(lit.var().index()).within(live).is_empty())
                .count()
        };
        let own = Word::of(clause);
        live[own.at()] ^= own.bits;
        let mut length = 0;
        for &lit in graph.clause(clause).unwrap_or_default() {
            if Word::of(lit.var().index()).within(live).is_empty() {
                continue;
            }
            let mut row = graph.long_occurrences(lit);
            self.ticks += 2;
            if length == 0 {
                self.supersets.clear();
                (self.supersets).extend(
                    row.iter()
                        .map(|it| it.within(live))
                        .filter(|it| !it.is_empty()),
                );
            } else {
                self.supersets.retain_mut(|word| {
                    while let [first, rest @ ..] = row
                        && first.at < word.at
                    {
                        row = rest;
                    }
                    word.bits &= row
                        .first()
                        .filter(|it| it.at == word.at)
                        .map_or(0, |it| it.bits);
                    !word.is_empty()
                });
            }
            length += 1;
            if self.supersets.is_empty() {
                break;
            }
        }
        // Of equal clauses the first stays, whichever way the search has come.
        let mut kept = clause;
        for other in self.supersets.drain(..).flatten() {
            let gone = match other < kept && open(other, live) == length {
                true => std::mem::replace(&mut kept, other),
                false => other,
            };
            live[other / 64] ^= Word::of(other).bits;
            self.removed.push(gone);
        }
        live[kept / 64] |= Word::of(kept).bits;
    }
}
