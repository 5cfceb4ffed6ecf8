//! The formula as a graph on bit sets, which is how components are found and named.
//!
//! The vertices are the variables and then, from the next whole word on, the clauses of three or
//! more literals. A binary clause is just an edge: it is unsatisfied exactly when both of its
//! variables are open. So a set of vertices stands for one residual formula, and is its exact key.

use std::ops::Range;

use nnfc_ir::{Clauses, Lit, Role, Var};

use super::bits::{Rows, Word, meets, members, size};
use crate::engine::prepare::Formula;
use crate::engine::prepare::gates::{find_and, is_small_gate};
use crate::tuning::Tuning;

pub(crate) struct Graph {
    /// How many words the variables take.
    pub(crate) var_words: usize,
    /// How many words all vertices take.
    pub(crate) words: usize,
    long: Clauses,
    /// By vertex.
    neighbours: Rows,
    /// By literal: its long clauses, and the other variable of its binary ones.
    occurrences: Rows,
    /// By literal: how many words of that row are variables.
    binary_words: Vec<u32>,
    /// By literal: the other literal of its binary clauses.
    partners: Vec<Vec<Lit>>,
    /// For each positive occurrence of a hidden variable, the negative ones with which it has a
    /// resolvent that is no tautology.
    clashes: Rows,
    /// By variable: its rows of `clashes`.
    clashes_of: Vec<Range<usize>>,
    /// Dense sets: the visible variables, and those that [`Graph::can_drop`] may say yes to.
    pub(crate) visible: Vec<u64>,
    pub(crate) droppable: Vec<u64>,
    /// Whether a hidden variable that is dropped needs a value, which only a pure one has.
    pub(crate) needs_witnesses: bool,
}

impl Graph {
    /// Unit clauses are left out: they hold before the first split. That takes the rule for
    /// `units`, and without it every clause is a vertex.
    pub(crate) fn new(formula: &Formula, units: bool, tuning: &Tuning) -> Self {
        let vars = formula.roles.len();
        let var_words = vars.div_ceil(64);
        let mut long = Clauses::default();
        let mut partners = vec![Vec::new(); 2 * vars];
        let mut holders = vec![Vec::new(); 2 * vars];
        for clause in &formula.clauses {
            if units && let [first, second] = clause[..] {
                for (lit, other) in [(first, second), (second, first)] {
                    partners[lit.index()].push(other);
                    holders[lit.index()].push(other.var().index());
                }
            } else if clause.len() > 2 || !units {
                for lit in clause {
                    holders[lit.index()].push(var_words * 64 + long.len());
                }
                long.push(clause.iter().copied());
            }
        }
        let (mut neighbours, mut occurrences) = (Rows::new(), Rows::new());
        for pair in holders.chunks_mut(2) {
            for list in pair.iter_mut() {
                list.sort_unstable();
                occurrences.push(list.iter().copied());
            }
            let mut both = pair.concat();
            both.sort();
            neighbours.push(both);
        }
        (vars..var_words * 64).for_each(|_| neighbours.push([]));
        for clause in long.iter() {
            neighbours.push(clause.iter().map(|lit| lit.var().index()));
        }
        let mut graph = Self {
            var_words,
            words: var_words + long.len().div_ceil(64),
            long,
            neighbours,
            binary_words: Vec::from_iter((0..2 * vars).map(|lit| {
                occurrences
                    .row(lit)
                    .partition_point(|word| word.at() < var_words) as u32
            })),
            occurrences,
            partners,
            clashes: Rows::new(),
            clashes_of: vec![0..0; vars],
            visible: formula.dense_set(|role| role == Role::Visible),
            droppable: formula.dense_set(|role| role != Role::Visible),
            needs_witnesses: formula.proof.is_some(),
        };
        if graph.needs_witnesses {
            return graph;
        }
        // Beside hidden variables, saying that a gate is false could make two branches look alike.
        // A gate that is dropped in one branch also has no definition to complete it.
        let gates = formula.counting
            && formula.definitions.is_none()
            && graph.droppable.iter().all(|&word| word == 0);
        for var in formula
            .vars()
            .filter(|&var| gates && formula.may_drop(var) || !formula.is_visible(var))
        {
            if graph.find_clashes(var, tuning.drop_pairs) {
                graph.droppable[var.index() / 64] |= Word::of(var.index()).bits;
            }
        }
        graph
    }

    /// Returns whether any of the variable's resolvents is a tautology.
    fn find_clashes(&mut self, var: Var, most_pairs: usize) -> bool {
        let count = |value| size(self.occurrences(var.lit(value))) as usize;
        if !(1..=most_pairs).contains(&(count(true) * count(false))) {
            return false;
        }
        // Two binary clauses over one pair of variables share a vertex, which then opposes nothing.
        let side = |lit: Lit| -> Vec<(usize, &[Lit])> {
            let other = |vertex: usize| {
                let mut all = self.partners[lit.index()]
                    .iter()
                    .filter(|l| l.var().index() == vertex);
                all.next()
                    .filter(|_| all.next().is_none())
                    .map_or(&[][..], std::slice::from_ref)
            };
            let lits = |vertex| (vertex, self.clause(vertex).unwrap_or_else(|| other(vertex)));
            members(self.occurrences(lit)).map(lits).collect()
        };
        let (positive, negative) = (side(var.lit(true)), side(var.lit(false)));
        let opposed = |one: &[Lit], other: &[Lit]| {
            let (short, long) = if one.len() < other.len() {
                (one, other)
            } else {
                (other, one)
            };
            short
                .iter()
                .any(|&lit| lit.var() != var && long.binary_search(&!lit).is_ok())
        };
        let clashes = |(_, first): &(usize, &[Lit])| -> Vec<usize> {
            let all = negative
                .iter()
                .filter(|(_, second)| !opposed(first, second));
            all.map(|&(vertex, _)| vertex).collect()
        };
        let rows: Vec<Vec<usize>> = positive.iter().map(clashes).collect();
        let any_tautology = rows.iter().any(|row| row.len() < negative.len());
        let start = self.clashes.len();
        rows.into_iter().for_each(|row| self.clashes.push(row));
        self.clashes_of[var.index()] = start..self.clashes.len();
        any_tautology
    }

    #[inline]
    pub(crate) fn neighbours(&self, vertex: usize) -> &[Word] {
        self.neighbours.row(vertex)
    }

    #[inline]
    pub(crate) fn occurrences(&self, lit: Lit) -> &[Word] {
        self.occurrences.row(lit.index())
    }

    /// Those of them that are long clauses.
    #[inline]
    pub(crate) fn long_occurrences(&self, lit: Lit) -> &[Word] {
        &self.occurrences(lit)[self.binary_words[lit.index()] as usize..]
    }

    pub(crate) fn partners(&self, lit: Lit) -> &[Lit] {
        &self.partners[lit.index()]
    }

    /// The literals of a vertex that is a clause.
    pub(crate) fn clause(&self, vertex: usize) -> Option<&[Lit]> {
        Some(&self.long[vertex.checked_sub(self.var_words * 64)?])
    }

    /// The vertices that are clauses.
    pub(crate) fn clause_vertices(&self) -> Range<usize> {
        self.var_words * 64..self.var_words * 64 + self.long.len()
    }

    /// The words of a component that hold its variables, and those that hold its clauses.
    #[inline]
    pub(crate) fn parts<'a>(&self, component: &'a [Word]) -> (&'a [Word], &'a [Word]) {
        let vars = component
            .iter()
            .take_while(|word| word.at() < self.var_words);
        component.split_at(vars.count())
    }

    /// Whether the hidden `var` can satisfy its clauses among the `live` vertices whatever the
    /// other variables are: it is pure, or all its resolvents are tautologies, as for a gate
    /// whose output nothing reads. A visible one must also have no choice in that.
    pub(crate) fn can_drop(&self, var: Var, live: &[u64]) -> bool {
        let positive = self.occurrences(var.lit(true));
        let rows = self.clashes_of[var.index()].clone();
        if rows.is_empty() {
            return !meets(positive, live) || !meets(self.occurrences(var.lit(false)), live);
        }
        let satisfiable = members(positive).zip(rows).all(|(vertex, row)| {
            Word::of(vertex).within(live).is_empty() || !meets(self.clashes.row(row), live)
        });
        satisfiable && (!self.is_visible(var) || self.is_gate(var, live))
    }

    pub(crate) fn is_visible(&self, var: Var) -> bool {
        !Word::of(var.index()).within(&self.visible).is_empty()
    }

    /// Whether its live clauses, whose resolvents are all tautologies, always force `var`.
    fn is_gate<'a>(&'a self, var: Var, live: &[u64]) -> bool {
        let is_live =
            |lit: &&Lit| lit.var() != var && !Word::of(lit.var().index()).within(live).is_empty();
        let long = |lit: Lit| {
            let vertices = self
                .occurrences(lit)
                .iter()
                .flat_map(|word| word.within(live));
            vertices.filter_map(|vertex| self.clause(vertex))
        };
        let binary = |lit: Lit| self.partners(lit).iter().filter(is_live);
        let inputs = |clause: &'a [Lit]| clause.iter().filter(is_live).copied();
        let both = [var.lit(true), var.lit(false)];
        if both.iter().any(|&lit| !meets(self.occurrences(lit), live)) {
            return false;
        }
        let is_and = |&lit: &Lit| find_and(long(lit).map(inputs), self.partners(!lit)).is_some();
        let all = |lit: Lit| long(lit).chain(binary(lit).map(std::slice::from_ref));
        both.iter().any(is_and) || is_small_gate(both.into_iter().flat_map(all).map(inputs))
    }
}
