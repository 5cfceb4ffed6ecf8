//! Passes learned clauses from one solver to another with the same formula. Without that, threads
//! on two branches of a hard refutation each have to learn all of it.

use nnfc_ir::{Clauses, Lit};

use super::Cdcl;

impl Cdcl {
    /// Keeps the `clause` that was just learned for the others, if they listen and it is a good one.
    pub(super) fn offer(&mut self, clause: &[Lit], glue: usize) {
        if let Some(news) = self
            .news
            .as_mut()
            .filter(|_| glue <= self.tuning.shared_glue)
        {
            news.push(clause.iter().copied());
        }
    }

    /// Takes those of the clauses `news` that can be watched under the present trail.
    pub(crate) fn receive(&mut self, news: &Clauses) {
        let mut lits = Vec::new();
        for clause in news.iter() {
            lits.clear();
            lits.extend(clause.iter().filter(|&&lit| !self.is_false(lit)));
            if lits.len() < clause.len().min(2) {
                continue;
            }
            lits.extend(clause.iter().filter(|&&lit| self.is_false(lit)));
            if let Some(attached) = self.attach(&lits) {
                self.note_learned(attached, lits.len());
            }
            self.ticks += lits.len() as u64;
            self.received += 1;
        }
    }
}
