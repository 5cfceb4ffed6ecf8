//! The set split: if j variables of an equality have only j values between them (a Hall set),
//! the equality falls into two, and the other variables lose those values.
//!
//! Trying every selection of variables would be exponential. Instead, as in Régin's filter for
//! all-different, one way to give each value its own variable is kept. There is none just if some
//! j variables have fewer than j values. Otherwise let a value lead to all the values that its
//! owner could take instead: the strongly connected parts are the finest split.

use super::domains::{Contradiction, Domains};
use super::set::Set;

/// `{variables} = values`.
pub(super) struct Equality<const W: usize> {
    pub variables: Vec<usize>,
    values: Set<W>,
    /// By value, a different variable for each. Backtracking leaves it valid, since domains grow.
    owners: Vec<usize>,
}

impl<const W: usize> Equality<W> {
    pub fn new(variables: Vec<usize>, values: Set<W>) -> Self {
        let mut owners = vec![0; values.iter().last().map_or(0, |last| last + 1)];
        for (value, &variable) in values.iter().zip(&variables) {
            owners[value] = variable;
        }
        Self {
            variables,
            values,
            owners,
        }
    }

    /// Splits the equality as far as it goes, and narrows each variable to the values of its part.
    pub fn split(&mut self, domains: &mut Domains<W>) -> Result<(), Contradiction> {
        for value in self.values.iter() {
            while !domains.sets[self.owners[value]].contains(value) {
                self.reassign(value, &domains.sets)?;
            }
        }
        let mut open = self.open_values(&domains.sets);
        while let Some(value) = open.first() {
            let part = self.part_of(value, open, &domains.sets);
            for value in part.iter() {
                domains.derive("set split", self.owners[value], part)?;
            }
            open = open - part;
        }
        Ok(())
    }

    /// The size and the first variable of each open part of an equality that has been split.
    pub fn parts(&self, sets: &[Set<W>]) -> impl Iterator<Item = (usize, usize)> {
        let mut open = self.open_values(sets);
        std::iter::from_fn(move || {
            let part = self.part_of(open.first()?, open, sets);
            open = open - part;
            Some((part.len(), part.iter().map(|it| self.owners[it]).min()?))
        })
    }

    fn open_values(&self, sets: &[Set<W>]) -> Set<W> {
        let is_open = |&value: &usize| sets[self.owners[value]] != Set::single(value);
        self.values.iter().filter(is_open).collect()
    }

    /// The values among `open` that `value` leads to and that lead back to it.
    fn part_of(&self, value: usize, open: Set<W>, sets: &[Set<W>]) -> Set<W> {
        let mut part = Set::single(value);
        let (mut hall_set, mut frontier) = (part, part);
        while !frontier.is_empty() && hall_set != open {
            let next = frontier.iter().map(|value| sets[self.owners[value]]);
            frontier = (next.fold(Set::EMPTY, |all, set| all | set) & open) - hall_set;
            hall_set = hall_set | frontier;
        }
        loop {
            let before = part;
            for value in (hall_set - part).iter() {
                if sets[self.owners[value]].meets(part) {
                    part = part | Set::single(value);
                }
            }
            if part == before {
                return part;
            }
        }
    }

    /// Finds a place for the owner of `lost`, who can no longer take it, by moving others along.
    fn reassign(&mut self, lost: usize, sets: &[Set<W>]) -> Result<(), Contradiction> {
        // Each value reached, with the entry whose owner would move to it.
        let mut reached = vec![(lost, 0)];
        let mut unseen = self.values;
        let mut at = 0;
        let end = 'search: loop {
            let &(from, _) = reached.get(at).ok_or(Contradiction)?;
            let choices = sets[self.owners[from]] & unseen;
            unseen = unseen - choices;
            for value in choices.iter() {
                reached.push((value, at));
                if !sets[self.owners[value]].contains(value) {
                    break 'search reached.len() - 1;
                }
            }
            at += 1;
        };
        // The last value had no rightful owner either: that one is left with `lost`.
        let displaced = self.owners[reached[end].0];
        let mover = std::mem::replace(&mut self.owners[lost], displaced);
        let (mut value, mut from) = reached[end];
        while from != 0 {
            self.owners[value] = self.owners[reached[from].0];
            (value, from) = reached[from];
        }
        self.owners[value] = mover;
        Ok(())
    }
}
