//! Says what the search finds in the circuit's own variables: hidden literals are dropped, and
//! literals that preprocessing merged or fixed are put back.

use std::iter::{once, repeat_n};

use nnfc_ir::{Clauses, Lit, Var};

use super::components::View;
use super::components::bits::members;
use crate::engine::options::{Options, Target};
use crate::engine::output::{Id, Output};
use crate::engine::prepare::Formula;
use crate::number::segments::Segments;

pub(crate) struct Emitter {
    /// By literal: itself, and the conjunction of its equivalents. Either may be true.
    lits: Vec<[Id; 2]>,
    /// By variable: what is left to say when it is free, which is that its equivalents follow it.
    free: Vec<Id>,
    /// Whether the output keeps nodes, in which a reader wants to see each decision.
    keeps_nodes: bool,
}

impl Emitter {
    pub(crate) fn new(out: &mut impl Output, formula: &Formula) -> Self {
        let (mut lits, mut free) = (Vec::new(), Vec::new());
        for var in formula.vars() {
            let both = [var.lit(true), var.lit(false)].map(|lit| match formula.is_stated(var) {
                true => {
                    let own = out.literal(formula.name(lit));
                    let others = Vec::from_iter(formula.equivalents(lit).map(|it| out.literal(it)));
                    match out.prover() {
                        Some(prover) => [own, prover.implied_by(formula.name(lit), &others)],
                        None => [own, out.and(&others)],
                    }
                }
                false => [Id::TRUE; 2],
            });
            lits.extend(both);
            free.push(match both {
                [[_, Id::TRUE], _] => Id::TRUE,
                [mut yes, mut no] => out.decision(&mut yes, &mut no),
            });
        }
        Self {
            lits,
            free,
            keeps_nodes: out.footprint().nodes.is_some(),
        }
    }

    pub(crate) fn ids_mut(&mut self) -> impl Iterator<Item = &mut Id> {
        self.lits
            .as_flattened_mut()
            .iter_mut()
            .chain(&mut self.free)
    }

    /// Appends the conjuncts that say that `implied` holds and `free` is free.
    #[inline]
    pub(crate) fn assignment(&self, implied: &[Lit], free: &[Var], parts: &mut Vec<Id>) {
        let implied = implied.iter().flat_map(|lit| self.lits[lit.index()]);
        let all = implied.chain(free.iter().map(|var| self.free[var.index()]));
        parts.extend(all.filter(|&id| id != Id::TRUE));
    }

    /// By literal: the conjuncts that say that it holds.
    pub(crate) fn literals(&self) -> &[[Id; 2]] {
        &self.lits
    }

    /// The conjuncts that say that `lit` holds.
    pub(super) fn literal(&self, lit: Lit) -> [Id; 2] {
        self.lits[lit.index()]
    }

    /// The same as one part.
    pub(crate) fn conjunct(&self, out: &mut impl Output, lit: Lit) -> Id {
        let [own, equivalents] = self.literal(lit);
        both(out, own, equivalents)
    }

    /// A clause of visible variables that nothing else mentions.
    pub(super) fn lone_clause(
        &self,
        out: &mut impl Output,
        formula: &Formula,
        clause: &[Lit],
        options: &Options,
    ) -> Id {
        let (target, longest_chain) = (options.target, options.tuning.longest_chain);
        let free = |lit: Lit| self.free[lit.var().index()];
        if target != Target::Ddnnf && clause.iter().all(|&lit| free(lit) == Id::TRUE) {
            let named = clause.iter().map(|&lit| formula.name(lit));
            return out.clauses(once(Clauses::from_iter([named])), false);
        }
        if !self.keeps_nodes && clause.len() > longest_chain {
            return self.by_halves(out, clause);
        }
        // From the last literal back: it holds and the later ones are free, or one of those holds.
        let (mut rest, mut rest_free) = (Id::FALSE, Id::TRUE);
        for &lit in clause.iter().rev() {
            let [mut holds, mut fails] = [(lit, rest_free), (!lit, rest)].map(|(lit, then)| {
                let [own, equivalents] = self.lits[lit.index()];
                [own, equivalents, then]
            });
            rest = out.decision(&mut holds, &mut fails);
            rest_free = both(out, rest_free, free(lit));
        }
        rest
    }

    /// A lone clause holds if its first half does, or else its second. In a chain of decisions, the
    /// numbers of a long one would take quadratic time.
    fn by_halves(&self, out: &mut impl Output, clause: &[Lit]) -> Id {
        // For each stretch of literals: that one holds, that none does, and that they are free.
        let mut stretches = Vec::from_iter(clause.iter().map(|&lit| {
            let [holds, fails] = [lit, !lit].map(|lit| self.conjunct(out, lit));
            [holds, fails, self.free[lit.var().index()]]
        }));
        while stretches.len() > 1 {
            let joined = stretches.chunks(2).map(|pair| match *pair {
                [[holds, fails, free], [then, neither, rest]] => [
                    out.decision(&mut [holds, rest], &mut [fails, then]),
                    both(out, fails, neither),
                    both(out, free, rest),
                ],
                _ => pair[0],
            });
            stretches = joined.collect();
        }
        stretches[0][0]
    }

    /// What is left to say of stretches of `line` that are free.
    pub(crate) fn gaps(&self, out: &mut impl Output, line: &[Var]) -> Segments<Id> {
        let leaves = line.iter().map(|var| self.free[var.index()]);
        Segments::new(leaves.collect(), |&a, &b| both(out, a, b))
    }

    /// Whether any variable of the component has equivalents.
    pub(super) fn has_equivalents(&self, view: &View) -> bool {
        members(view.vars).any(|var| self.free[var] != Id::TRUE)
    }
}

/// The clauses of a component, with those that tie its equivalents to it. They are grouped by the
/// word that they belong to, so that components that differ little share most groups.
pub(super) fn residual<'a>(formula: &'a Formula, view: &'a View) -> impl Iterator<Item = Clauses> {
    view.words().map(|&word| {
        let (mut own, mut named) = (Clauses::default(), Clauses::default());
        view.add_clauses(word, &mut own);
        for clause in own.iter() {
            named.push(clause.iter().map(|&lit| formula.name(lit)));
        }
        for var in word
            .filter(|&vertex| vertex < formula.roles.len())
            .map(Var::new)
        {
            formula.tie_equivalents(var, &mut named);
        }
        named
    })
}

/// All of `formula`, given its `clauses`: those, and the literals that preprocessing took out.
pub(crate) fn with_fixed(out: &mut impl Output, formula: &Formula, clauses: Id) -> Id {
    let mut parts = Vec::from_iter(formula.fixed.iter().map(|&lit| out.literal(lit)));
    if !formula.promoted.is_empty() {
        // A count has given such a helper's one value half the weight, which a factor of two undoes.
        let two = out.decision(&mut [Id::TRUE], &mut [Id::TRUE]);
        parts.extend(repeat_n(two, formula.promoted.len()));
    }
    parts.push(clauses);
    out.and(&parts)
}

#[inline]
fn both(out: &mut impl Output, first: Id, second: Id) -> Id {
    match (first, second) {
        (Id::TRUE, only) | (only, Id::TRUE) => only,
        _ => out.and(&[first, second]),
    }
}
