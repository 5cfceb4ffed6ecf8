//! The terms of the [guide](super::guide) in which a branch differs from its component.
//!
//! A term is hashed from the circuit's own literals, so it is the same in every search of a formula.

use nnfc_ir::{Lit, Var};

use super::guide::KINDS;
use crate::engine::prepare::Formula;
use crate::engine::search::components::Graph;
use crate::engine::search::components::bits::Word;

/// The last step of SplitMix64, which lets each bit reach all others.
fn mix(mut bits: u64) -> u64 {
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ bits >> 31
}

pub(super) struct Terms {
    /// By literal.
    hashes: Vec<u64>,
    /// Dense sets that are empty between calls: the component, what is open of it in the branch,
    /// and the clauses that the branch has shortened.
    before: Vec<u64>,
    after: Vec<u64>,
    shortened: Vec<u64>,
}

fn has(set: &[u64], lit: Lit) -> bool {
    !Word::of(lit.var().index()).within(set).is_empty()
}

impl Terms {
    pub(super) fn new(formula: &Formula, graph: &Graph) -> Self {
        let hash = |at| mix(1 + formula.name(Lit::from_index(at)).index() as u64);
        Self {
            hashes: (0..2 * formula.roles.len()).map(hash).collect(),
            before: vec![0; graph.words],
            after: vec![0; graph.words],
            shortened: vec![0; graph.words],
        }
    }

    /// Tells `add` what comes and goes when only the words `left` remain of `component`. Returns
    /// how many that is of each kind.
    pub(super) fn list<'a>(
        &mut self,
        graph: &Graph,
        component: &[Word],
        left: impl Iterator<Item = &'a Word>,
        add: &mut dyn FnMut(u64, f32),
    ) -> [f32; KINDS] {
        let Self {
            hashes,
            before,
            after,
            shortened,
        } = self;
        (component.iter()).for_each(|word| before[word.at()] = word.bits);
        left.for_each(|word| after[word.at()] |= word.bits);
        let (mut kinds, mut vars) = ([0.0; KINDS], 0.0);
        // A clause has a term for what is left of it, and a long one another for being there.
        let mut clause = |lits: &[Lit], within: &[u64], times: f32, whole: bool| {
            let (mut length, mut rest, mut all) = (0, 0, 1);
            for &lit in lits {
                all ^= hashes[lit.index()];
                if has(within, lit) {
                    (length, rest) = (length + 1, rest ^ hashes[lit.index()]);
                }
            }
            kinds[length.clamp(2, KINDS) - 1] += times;
            add(rest, times);
            if whole {
                add(mix(all), times);
            }
        };
        let gone = |word: &Word| Word::new(word.at(), word.bits & !after[word.at()]);
        for vertex in component.iter().flat_map(gone) {
            if let Some(lits) = graph.clause(vertex) {
                clause(lits, before, -1.0, true);
                continue;
            }
            for lit in [true, false].map(|value| Var::new(vertex).lit(value)) {
                for &other in graph.partners(lit) {
                    if has(before, other) && (has(after, other) || other > lit) {
                        clause(&[lit, other], before, -1.0, false);
                    }
                }
            }
            for word in graph.parts(graph.neighbours(vertex)).1 {
                let new = Word::new(word.at(), word.within(after).bits & !shortened[word.at()]);
                shortened[new.at()] |= new.bits;
                for lits in new.filter_map(|vertex| graph.clause(vertex)) {
                    clause(lits, before, -1.0, false);
                    clause(lits, after, 1.0, false);
                }
            }
        }
        for vertex in graph.parts(component).0.iter().flat_map(gone) {
            add(hashes[2 * vertex], -1.0);
            vars -= 1.0;
        }
        kinds[0] = vars;
        for at in component.iter().map(|word| word.at()) {
            (before[at], after[at], shortened[at]) = (0, 0, 0);
        }
        kinds
    }
}
