//! Bucket elimination: the diagrams that have a hidden variable give way to their conjunction
//! without it. What is left at the end is conjoined too.

use std::cmp::Reverse;

use super::diagram::{Diagrams, Edge};

struct Conjunct {
    edge: Edge,
    size: usize,
    levels: Vec<u32>,
}

/// A conjunction of diagrams.
pub(crate) struct Buckets {
    /// None once it has given way.
    parts: Vec<Option<Conjunct>>,
    /// By level: the parts that were made with it, and how many of those are left.
    holders: Vec<Vec<usize>>,
    counts: Vec<u32>,
    hidden: Vec<bool>,
}

impl Buckets {
    /// `hidden` is by level.
    pub(crate) fn new(hidden: Vec<bool>) -> Self {
        Self {
            parts: Vec::new(),
            holders: vec![Vec::new(); hidden.len()],
            counts: vec![0; hidden.len()],
            hidden,
        }
    }

    pub(crate) fn add(&mut self, diagrams: &mut Diagrams, edge: Edge) {
        let (size, levels) = diagrams.measure(edge);
        for &level in &levels {
            self.holders[level as usize].push(self.parts.len());
            self.counts[level as usize] += 1;
        }
        self.parts.push(Some(Conjunct { edge, size, levels }));
    }

    /// Forgets the hidden variable of `level`, and with it any other that nothing else has.
    pub(crate) fn eliminate(&mut self, diagrams: &mut Diagrams, level: u32) -> Option<()> {
        let holders = std::mem::take(&mut self.holders[level as usize]).into_iter();
        let mut parts: Vec<Conjunct> = holders.filter_map(|at| self.parts[at].take()).collect();
        parts.sort_by_key(|part| part.size);
        let edge = self.join(diagrams, parts)?;
        self.add(diagrams, edge);
        Some(())
    }

    /// The diagrams that have not given way.
    pub(crate) fn edges(&mut self) -> impl Iterator<Item = &mut Edge> {
        self.parts.iter_mut().flatten().map(|part| &mut part.edge)
    }

    /// All that is left, from the bottom up, so that each part changes only the top of the result.
    pub(crate) fn conjoin(mut self, diagrams: &mut Diagrams) -> Option<Edge> {
        let mut parts: Vec<Conjunct> = self.parts.drain(..).flatten().collect();
        parts.sort_by_key(|part| Reverse(diagrams.level(part.edge)));
        self.join(diagrams, parts)
    }

    /// Conjoins `parts` in turn. A hidden variable is forgotten with the last part that has it.
    fn join(&mut self, diagrams: &mut Diagrams, parts: Vec<Conjunct>) -> Option<Edge> {
        parts.into_iter().try_fold(Edge::TRUE, |edge, mut part| {
            part.levels.retain(|&level| {
                self.counts[level as usize] -= 1;
                self.counts[level as usize] == 0 && self.hidden[level as usize]
            });
            diagrams.conjoin([edge, part.edge], &part.levels)
        })
    }
}
