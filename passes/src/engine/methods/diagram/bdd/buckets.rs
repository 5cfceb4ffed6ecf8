//! Bucket elimination: the diagrams that have a hidden variable give way to their conjunction
//! without it. What is left at the end is over visible variables, and is conjoined too.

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
        let mut edge = Edge::TRUE;
        for mut part in parts {
            part.levels.retain(|&level| {
                self.counts[level as usize] -= 1;
                self.counts[level as usize] == 0 && self.hidden[level as usize]
            });
            edge = diagrams.conjoin([edge, part.edge], &part.levels)?;
        }
        self.add(diagrams, edge);
        Some(())
    }

    pub(crate) fn conjoin(self, diagrams: &mut Diagrams) -> Option<Edge> {
        diagrams.conjoin_all(self.parts.iter().flatten().map(|part| part.edge).collect())
    }
}
