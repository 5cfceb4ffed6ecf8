//! The rules of DPFS that need no case split.

use super::clauses::{Atom, Clauses};
use super::domains::{Agenda, Contradiction, Domains};
use super::equality::Equality;
use super::set::Set;

pub(super) struct Constraints<'a, const W: usize> {
    pub domains: Domains<'a, W>,
    pub clauses: Clauses<W>,
    pub equalities: Vec<Equality<W>>,
    /// By variable.
    equalities_of: Vec<Vec<usize>>,
    /// The equalities in which a domain has changed.
    touched: Agenda,
}

impl<'a, const W: usize> Constraints<'a, W> {
    pub fn new(domains: Domains<'a, W>, clauses: Clauses<W>, equalities: Vec<Equality<W>>) -> Self {
        let mut equalities_of = vec![Vec::new(); domains.sets.len()];
        for (index, equality) in equalities.iter().enumerate() {
            for &variable in &equality.variables {
                equalities_of[variable].push(index);
            }
        }
        Self {
            touched: Agenda::full(equalities.len()),
            domains,
            clauses,
            equalities,
            equalities_of,
        }
    }

    /// Applies the unit rule to the clauses as they were read.
    pub fn start(&mut self) -> Result<(), Contradiction> {
        if self.domains.sets.iter().any(|set| set.is_empty()) {
            return Err(Contradiction);
        }
        (self.clauses.iter()).try_for_each(|clause| unit(clause, &mut self.domains))
    }

    /// Applies the unit rule and the set split until neither does.
    pub fn propagate(&mut self) -> Result<(), Contradiction> {
        loop {
            while let Some(variable) = self.domains.changed.pop() {
                let values = self.domains.sets[variable];
                for clause in self.clauses.excluding(variable, values) {
                    unit(clause, &mut self.domains)?;
                }
                for &equality in &self.equalities_of[variable] {
                    self.touched.push(equality);
                }
            }
            match self.touched.pop() {
                Some(equality) => self.equalities[equality].split(&mut self.domains)?,
                None => return Ok(()),
            }
        }
    }

    pub fn undo(&mut self, mark: usize) {
        self.domains.undo(mark);
        self.touched.clear();
    }

    /// If `variable` is isolated, a value that all its atoms in open clauses have in common.
    pub fn isolated(&self, variable: usize) -> Option<usize> {
        if !self.equalities_of[variable].is_empty() {
            return None;
        }
        self.domains.sets[variable].iter().find(|&value| {
            let mut against = self.clauses.excluding(variable, Set::single(value));
            against.all(|clause| self.is_satisfied(clause))
        })
    }

    /// Narrows each isolated variable to the values that all its open atoms share, which
    /// satisfies their clauses. Returns whether there was one.
    pub fn narrow_isolated(&mut self) -> bool {
        let mut shared = self.domains.sets.clone();
        for Atom { variable, set } in self.open_atoms() {
            shared[variable] = shared[variable] & set;
        }
        let before = self.domains.mark();
        for (variable, set) in shared.into_iter().enumerate() {
            if self.equalities_of[variable].is_empty() {
                // This fails just where the atoms share no value, and then changes nothing.
                let _ = self.domains.derive("isolated", variable, set);
            }
        }
        self.domains.mark() > before
    }

    /// The atoms that can still hold in the clauses that do not yet, with the values that are left.
    pub fn open_atoms(&self) -> impl Iterator<Item = Atom<W>> {
        let open = self.clauses.iter().filter(|it| !self.is_satisfied(it));
        open.flatten().filter_map(|&Atom { variable, set }| {
            let set = set & self.domains.sets[variable];
            (!set.is_empty()).then_some(Atom { variable, set })
        })
    }

    fn is_satisfied(&self, clause: &[Atom<W>]) -> bool {
        let holds = |atom: &Atom<W>| (self.domains.sets[atom.variable] - atom.set).is_empty();
        clause.iter().any(holds)
    }
}

/// If all atoms of `clause` but one are false, that one narrows its variable's domain.
#[inline]
fn unit<const W: usize>(clause: &[Atom<W>], domains: &mut Domains<W>) -> Result<(), Contradiction> {
    let mut left = (clause.iter()).filter(|atom| atom.set.meets(domains.sets[atom.variable]));
    match (left.next(), left.next()) {
        (None, _) => {
            clause
                .iter()
                .for_each(|atom| domains.blame[atom.variable] += 1);
            Err(Contradiction)
        }
        (Some(atom), None) => domains.derive("unit", atom.variable, atom.set),
        _ => Ok(()),
    }
}
