//! The unit rule. A long clause is read only when one of its two watched literals turns false.

use nnfc_ir::Lit;

use super::{Cdcl, Conflict, HEADER, Reason};

impl Cdcl {
    /// Applies the unit rule until nothing follows or a clause is false.
    pub(crate) fn propagate(&mut self) -> Result<(), Conflict> {
        while let Some(&lit) = self.trail.get(self.head) {
            self.head += 1;
            let falsified = !lit;
            let count = self.binaries[falsified.index()].len();
            self.ticks += 2 + count as u64 / 4;
            for at in 0..count {
                let other = self.binaries[falsified.index()][at];
                match self.values[other.index()] {
                    1 => {}
                    0 => self.assign(other, Reason::Binary(falsified)),
                    _ => return Err(Conflict::Binary([falsified, other])),
                }
            }
            if !self.watches[falsified.index()].is_empty() {
                self.visit_watches(falsified)?;
            }
        }
        Ok(())
    }

    /// Keeps the implied literal of a reason first in its clause.
    #[inline]
    fn visit_watches(&mut self, falsified: Lit) -> Result<(), Conflict> {
        let mut list = std::mem::take(&mut self.watches[falsified.index()]);
        let mut result = Ok(());
        let (mut read, mut kept) = (0, 0);
        self.ticks += list.len() as u64 / 4;
        while let Some(&watch) = list.get(read) {
            read += 1;
            list[kept] = watch;
            kept += 1;
            if self.values[watch.blocker.index()] > 0 {
                continue;
            }
            self.ticks += 2;
            let at = watch.clause.0 as usize;
            let length = self.arena[at].index();
            let (header, lits) = self.arena[at..at + HEADER + length].split_at_mut(HEADER);
            debug_assert!(lits[..2].contains(&falsified), "a watch is out of date");
            let other = Lit::from_index(lits[0].index() ^ lits[1].index() ^ falsified.index());
            list[kept - 1].blocker = other;
            let value = self.values[other.index()];
            if value > 0 {
                continue;
            }
            lits[0] = other;
            let values = &self.values;
            // Going on where the last search ended keeps a long clause from costing its square.
            let (from, open) = (header[2].index(), |lit: &Lit| values[lit.index()] >= 0);
            let later = lits[from..]
                .iter()
                .position(open)
                .map(|offset| from + offset);
            if let Some(found) = later.or_else(|| Some(2 + lits[2..from].iter().position(open)?)) {
                header[2] = Lit::from_index(found);
                lits[1] = std::mem::replace(&mut lits[found], falsified);
                kept -= 1;
                self.watches[lits[1].index()].push(list[kept]);
                continue;
            }
            lits[1] = falsified;
            self.ticks += length as u64 / 8;
            if value < 0 {
                result = Err(Conflict::Long(watch.clause));
                break;
            }
            self.assign(other, Reason::Long(watch.clause));
        }
        list.drain(kept..read);
        self.watches[falsified.index()] = list;
        result
    }
}
