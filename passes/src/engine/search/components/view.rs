//! One component, read as the clauses that are left of it under the trail.

use nnfc_ir::{Clauses, Lit, Var};

use super::bits::{Word, meets, members, size};
use super::graph::Graph;
use crate::sat::cdcl::Cdcl;

pub(crate) struct View<'a> {
    graph: &'a Graph,
    pub(crate) solver: &'a Cdcl,
    pub(crate) vars: &'a [Word],
    long: &'a [Word],
    /// The component as a dense set. The scratch array is zero again when the view ends.
    dense: &'a mut [u64],
}

impl<'a> View<'a> {
    #[inline]
    pub(super) fn new(
        graph: &'a Graph,
        solver: &'a Cdcl,
        component: &'a [Word],
        scratch: &'a mut [u64],
    ) -> Self {
        for word in component {
            debug_assert_eq!(scratch[word.at()], 0, "the scratch set is in use");
            scratch[word.at()] = word.bits;
        }
        let (vars, long) = graph.parts(component);
        Self {
            graph,
            solver,
            vars,
            long,
            dense: scratch,
        }
    }

    pub(crate) fn contains(&self, var: Var) -> bool {
        !Word::of(var.index()).within(self.dense).is_empty()
    }

    #[inline]
    pub(crate) fn has_visible(&self) -> bool {
        meets(self.vars, &self.graph.visible)
    }

    /// In how many clauses the variable with this index is.
    #[inline]
    pub(crate) fn degree(&self, var: usize) -> u32 {
        let row = self.graph.neighbours(var).iter();
        row.map(|word| word.within(self.dense).bits.count_ones())
            .sum()
    }

    /// Whether each long clause of `lit` holds by the trail or, where that is silent, by `model`.
    pub(crate) fn does_without(&self, lit: Lit, model: &[Lit]) -> bool {
        let holds = |&lit: &Lit| {
            self.solver.is_true(lit)
                || !self.solver.is_false(lit) && model[lit.var().index()] == lit
        };
        self.long_clauses(lit)
            .all(|clause| clause.iter().any(holds))
    }

    /// A long clause of `lit` whose literals are all false.
    pub(crate) fn false_clause(&self, lit: Lit) -> Option<Vec<Lit>> {
        let is_false = |clause: &&[Lit]| clause.iter().all(|&lit| self.solver.is_false(lit));
        self.long_clauses(lit).find(is_false).map(<[Lit]>::to_vec)
    }

    /// Its long clauses with `lit`, as they were before the trail cut them.
    pub(crate) fn long_clauses(&self, lit: Lit) -> impl Iterator<Item = &[Lit]> {
        let own = self.graph.parts(self.graph.occurrences(lit)).1.iter();
        let vertices = own.flat_map(|word| word.within(self.dense));
        vertices.filter_map(|vertex| self.graph.clause(vertex))
    }

    #[inline]
    pub(crate) fn has_hidden(&self) -> bool {
        let is_visible = |word: &Word| word.within(&self.graph.visible) == *word;
        !self.vars.iter().all(is_visible)
    }

    /// If the component is a single clause: its literals.
    #[inline]
    pub(crate) fn lone_clause(&self) -> Option<Vec<Lit>> {
        let few = match *self.long {
            [] => self.vars.len() <= 2 && size(self.vars) == 2,
            [word] => {
                word.bits.is_power_of_two() && members(self.vars).all(|v| self.degree(v) == 1)
            }
            _ => false,
        };
        let clauses = few.then(|| self.clauses())?;
        (clauses.len() == 1).then(|| clauses[0].to_vec())
    }

    /// Whether no variable occurs with both signs.
    pub(crate) fn is_linkless(&self) -> bool {
        let occurs = |lit: Lit| meets(self.graph.occurrences(lit), self.dense);
        members(self.vars)
            .map(Var::new)
            .all(|var| !occurs(var.lit(true)) || !occurs(var.lit(false)))
    }

    pub(crate) fn clauses(&self) -> Clauses {
        let mut clauses = Clauses::default();
        for &word in self.words() {
            self.add_clauses(word, &mut clauses);
        }
        clauses
    }

    pub(crate) fn words(&self) -> impl Iterator<Item = &Word> {
        self.vars.iter().chain(self.long)
    }

    /// Adds the clauses that belong to one of its words: a binary one to its lower variable's.
    pub(crate) fn add_clauses(&self, word: Word, clauses: &mut Clauses) {
        self.add_renamed(word, clauses, |var| var);
    }

    #[inline]
    pub(super) fn add_renamed(&self, word: Word, clauses: &mut Clauses, name: impl Fn(Var) -> Var) {
        let name = |lit: Lit| name(lit.var()).lit(lit.is_positive());
        for vertex in word {
            if let Some(clause) = self.graph.clause(vertex) {
                // A giant clause must not cost each small component its whole length.
                if clause.len() > 512 * self.vars.len() {
                    let lits = members(self.vars).map(Var::new).filter_map(|var| {
                        Some(clause[clause.binary_search_by_key(&var, |it| it.var()).ok()?])
                    });
                    clauses.push(lits.map(name));
                    continue;
                }
                let open = clause.iter().filter(|lit| self.contains(lit.var()));
                clauses.push(open.copied().map(name));
                continue;
            }
            for lit in [true, false].map(|value| Var::new(vertex).lit(value)) {
                for &other in self.graph.partners(lit) {
                    if other > lit && self.contains(other.var()) {
                        clauses.push([lit, other].map(name));
                    }
                }
            }
        }
    }
}

impl Drop for View<'_> {
    #[inline]
    fn drop(&mut self) {
        for word in self.vars.iter().chain(self.long) {
            self.dense[word.at()] = 0;
        }
    }
}
