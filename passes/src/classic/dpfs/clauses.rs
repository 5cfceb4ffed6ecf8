//! Clauses over atoms `x ∈ M`, indexed by what can make an atom false.

use std::cmp::Reverse;
use std::ops::Range;

use super::set::Set;

/// An atom is filed under at most this many values, or an order would take quadratic space.
const MAX_EXCLUDED: usize = 256;

/// `variable ∈ set`.
#[derive(Clone, Copy)]
pub(super) struct Atom<const W: usize> {
    pub variable: usize,
    pub set: Set<W>,
}

/// Where a variable occurs.
#[derive(Clone, Copy)]
struct Occurrence {
    atom: u32,
    clause: u32,
    /// How many of the variable's values the atom excludes.
    excluded: u32,
}

#[derive(Default)]
pub(super) struct Clauses<const W: usize> {
    atoms: Vec<Atom<W>>,
    /// By clause, where its atoms end.
    ends: Vec<usize>,
    /// By variable, the atoms that exclude most of its values, or very many.
    narrow: Vec<Vec<Occurrence>>,
    /// By variable and value, the other atoms that exclude the value, the narrowest first.
    wide: Vec<Vec<Vec<Occurrence>>>,
}

impl<const W: usize> Clauses<W> {
    /// Merges the atoms of each variable. Drops empty sets, and a clause with a full one.
    pub fn add(&mut self, clause: &mut Vec<Atom<W>>, domains: &[Set<W>]) {
        clause.retain(|atom| !atom.set.is_empty());
        clause.sort_by_key(|atom| atom.variable);
        clause.dedup_by(|next, kept| {
            let same = next.variable == kept.variable;
            if same {
                kept.set = kept.set | next.set;
            }
            same
        });
        if clause.iter().all(|atom| atom.set != domains[atom.variable]) {
            self.atoms.append(clause);
            self.ends.push(self.atoms.len());
        }
    }

    /// Files the atoms, once all clauses are there.
    pub fn index(&mut self, domains: &[Set<W>]) {
        let lists = |domain: &Set<W>| vec![Vec::new(); domain.iter().last().map_or(0, |v| v + 1)];
        self.narrow = vec![Vec::new(); domains.len()];
        self.wide = domains.iter().map(lists).collect();
        for clause in 0..self.ends.len() {
            for atom in self.span(clause) {
                let Atom { variable, set } = self.atoms[atom];
                let excluded = domains[variable] - set;
                let occurrence = Occurrence {
                    atom: atom as u32,
                    clause: clause as u32,
                    excluded: excluded.len() as u32,
                };
                if excluded.len() > set.len().min(MAX_EXCLUDED) {
                    self.narrow[variable].push(occurrence);
                } else {
                    for value in excluded.iter() {
                        self.wide[variable][value].push(occurrence);
                    }
                }
            }
        }
        for list in self.wide.iter_mut().flatten() {
            list.sort_by_key(|occurrence| Reverse(occurrence.excluded));
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &[Atom<W>]> {
        (0..self.ends.len()).map(|clause| &self.atoms[self.span(clause)])
    }

    fn span(&self, clause: usize) -> Range<usize> {
        clause.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[clause]
    }

    /// The clauses with an atom of `variable` that holds none of `values`. Such an atom excludes
    /// the first of them, and at least as many as there are, so few have to be looked at.
    pub fn excluding(&self, variable: usize, values: Set<W>) -> impl Iterator<Item = &[Atom<W>]> {
        let count = values.len() as u32;
        let wide = values.first().map(|first| &self.wide[variable][first][..]);
        let wide = wide.unwrap_or_default().iter();
        wide.take_while(move |occurrence| occurrence.excluded >= count)
            .chain(&self.narrow[variable])
            .filter(move |occurrence| !self.atoms[occurrence.atom as usize].set.meets(values))
            .map(|occurrence| &self.atoms[self.span(occurrence.clause as usize)])
    }
}
