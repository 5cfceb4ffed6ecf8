//! Clauses over atoms `x ∈ M`, indexed by what can make an atom false.

use std::cmp::Reverse;

use nnfc_ir::{Limits, Result};

use super::reader::{Atom, Reader};
use super::set::Set;

/// An atom is filed under at most this many values, or an order would take quadratic space.
const MAX_EXCLUDED: usize = 256;

/// Where a variable occurs.
#[derive(Clone, Copy)]
struct Occurrence {
    atom: u32,
    clause: u32,
    /// How many of the variable's values the atom excludes.
    excluded: u32,
}

pub(super) struct Clauses<const W: usize> {
    atoms: Vec<Atom<W>>,
    starts: Vec<usize>,
    /// By variable, the atoms that exclude most of its values, or very many.
    narrow: Vec<Vec<Occurrence>>,
    /// By variable and value, the other atoms that exclude the value, the narrowest first.
    wide: Vec<Vec<Vec<Occurrence>>>,
}

impl<const W: usize> Clauses<W> {
    pub fn read(mut reader: Reader<W>, limits: &Limits) -> Result<Self> {
        let mut clauses = Self {
            atoms: Vec::new(),
            starts: vec![0],
            narrow: Vec::new(),
            wide: Vec::new(),
        };
        let mut clause = Vec::new();
        while reader.next_clause(&mut clause) {
            limits.poll(clauses.starts.len())?;
            clauses.add(&mut clause, reader.domains);
        }
        clauses.index(reader.domains);
        Ok(clauses)
    }

    /// Merges the atoms of each variable. Drops empty sets, and a clause with a full one.
    fn add(&mut self, clause: &mut Vec<Atom<W>>, domains: &[Set<W>]) {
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
            self.starts.push(self.atoms.len());
        }
    }

    fn index(&mut self, domains: &[Set<W>]) {
        let lists = |domain: &Set<W>| vec![Vec::new(); domain.iter().last().map_or(0, |v| v + 1)];
        self.narrow = vec![Vec::new(); domains.len()];
        self.wide = domains.iter().map(lists).collect();
        for clause in 0..self.starts.len() - 1 {
            for atom in self.starts[clause]..self.starts[clause + 1] {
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
        (0..self.starts.len() - 1).map(|clause| self.get(clause))
    }

    fn get(&self, clause: usize) -> &[Atom<W>] {
        &self.atoms[self.starts[clause]..self.starts[clause + 1]]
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
            .map(|occurrence| self.get(occurrence.clause as usize))
    }
}
