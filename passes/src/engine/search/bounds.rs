//! What a search for a count is sure of while it runs, in binary logarithms.

use super::{Branch, Search};
use crate::engine::output::Numbers;
use crate::number::amount::{Amount, log_sum};

const NOTHING: f64 = f64::NEG_INFINITY;

impl<N: Amount> Search<Numbers<N>> {
    /// The least and the most value of the clauses, as far as the frames show. That of a
    /// component which waits is at most one, and at least its model's. It spends up to `ticks`
    /// on finding that.
    pub(crate) fn bounds(&mut self, out: &Numbers<N>, ticks: u64) -> [f64; 2] {
        let has_model = ticks > 0 && !self.frames.is_empty() && self.has_model(ticks);
        // The top branch may not be open yet, and is taken as a whole.
        let (mut low, mut high) = (NOTHING, 0.0);
        let mut ends = None;
        for frame in self.frames.iter().rev() {
            let (conjuncts, parts) = ends.unwrap_or((self.conjuncts.len(), 0));
            let middle = match frame.branch {
                Branch::Second(_, middle) => middle,
                _ => frame.conjuncts,
            };
            let model_of = |part: usize| {
                let vars = self.components.vars(part);
                let weight = |var| out.log2(&self.emitter.literal(self.solver.phase(var)));
                if has_model {
                    vars.map(weight).sum()
                } else {
                    NOTHING
                }
            };
            if ends.is_none() {
                low = model_of(frame.component);
            } else {
                let done = out.log2(&self.conjuncts[middle..conjuncts]);
                low += done + (frame.next.min(parts)..parts).map(model_of).sum::<f64>();
                high += done;
                let waiting = match frame.branch {
                    Branch::First(lit) => Some(!lit),
                    Branch::Second(lit, _) => frame.fork.map(|_| lit),
                    Branch::Implied => None,
                };
                if let Some(lit) = waiting {
                    high = log_sum(high, out.log2(&self.emitter.literal(lit)));
                } else if let Branch::Second(..) = frame.branch {
                    let first = out.log2(&self.conjuncts[frame.conjuncts..middle]);
                    (low, high) = (log_sum(low, first), log_sum(high, first));
                }
            }
            high = high.min(0.0);
            ends = Some((frame.conjuncts, frame.parts));
        }
        [low, high]
    }
}
