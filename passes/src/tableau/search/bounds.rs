//! What a search that keeps numbers is sure of while it runs, in binary logarithms.

use nnfc_ir::{NodeId, Var};

use super::{Search, Stage};
use crate::tableau::components::bits::members;
use crate::tableau::guide::log_sum;

const NOTHING: f64 = f64::NEG_INFINITY;

impl Search {
    /// The worth of the conjunction of `entries`.
    pub(crate) fn log2(&self, entries: &[NodeId]) -> f64 {
        let ledger = self.ledger.as_ref().expect("it keeps numbers");
        entries.iter().map(|&entry| ledger.log2(entry)).sum()
    }

    /// The least and the most that the formula can be worth, as far as the frames show. A
    /// component that waits is worth at most one, and at least its model. It spends up to `ticks`
    /// on finding that.
    pub(crate) fn bounds(&mut self, ticks: u64) -> [f64; 2] {
        let has_model = ticks > 0 && !self.frames.is_empty() && self.has_model(ticks);
        // The top branch may not be open yet, and is taken as a whole.
        let (mut low, mut high) = (NOTHING, 0.0);
        let mut ends = None;
        for frame in self.frames.iter().rev() {
            let (conjuncts, parts) = ends.unwrap_or((self.conjuncts.len(), 0));
            let middle = match frame.stage {
                Stage::Second(_, middle) => middle,
                _ => frame.conjuncts,
            };
            let model_of = |part: usize| {
                let vars = members(self.graph.parts(self.components.get(part)).0).map(Var::new);
                let worth = |var| self.log2(&self.emitter.literal(self.solver.phase(var)));
                if has_model {
                    vars.map(worth).sum()
                } else {
                    NOTHING
                }
            };
            if ends.is_none() {
                low = model_of(frame.component);
            } else {
                let done = self.log2(&self.conjuncts[middle..conjuncts]);
                low += done + (frame.next.min(parts)..parts).map(model_of).sum::<f64>();
                high += done;
                let waiting = match frame.stage {
                    Stage::First(lit) => Some(!lit),
                    Stage::Second(lit, _) => frame.fork.map(|_| lit),
                    Stage::Implied => None,
                };
                if let Some(lit) = waiting {
                    high = log_sum(high, self.log2(&self.emitter.literal(lit)));
                } else if let Stage::Second(..) = frame.stage {
                    let first = self.log2(&self.conjuncts[frame.conjuncts..middle]);
                    (low, high) = (log_sum(low, first), log_sum(high, first));
                }
            }
            high = high.min(0.0);
            ends = Some((frame.conjuncts, frame.parts));
        }
        [low, high]
    }
}
