//! Core-guided MaxSAT (OLL): the models in which the fewest of some literals hold.
//!
//! All are assumed false; a refutation yields a core of assumptions, which are traded for one that
//! lets just one of them fail. Once the assumptions have a model, their models are exactly the
//! optimal ones.

use nnfc_ir::{Clauses, Lit, Stop, Var};

use super::Solver;

/// A unary counter that grows by a row when its bound is raised.
struct UnaryCounter {
    inputs: Vec<Lit>,
    /// In row `n`, entry `i` holds if `n` of the first `n + i` inputs do.
    row: Vec<Lit>,
}

impl UnaryCounter {
    /// Adds a row, and returns the literal that holds if that many inputs do.
    fn raise(&mut self, mut fresh: impl FnMut() -> Var, clauses: &mut Clauses) -> Option<Lit> {
        let below = std::mem::take(&mut self.row);
        let skipped = match below.len() {
            0 => 0,
            length => self.inputs.len() + 1 - length,
        };
        for (at, &input) in self.inputs[skipped..].iter().enumerate() {
            let reached = fresh().lit(false);
            let one_fewer = below.get(at).map(|&lit| !lit);
            clauses.push([!input, reached].into_iter().chain(one_fewer));
            if let Some(&earlier) = self.row.last() {
                clauses.push([!earlier, reached]);
            }
            self.row.push(reached);
        }
        self.row.last().copied()
    }
}

impl Solver {
    /// Finds a model in which the fewest of `costly` hold, if there is any model. Adds to `bound`
    /// the clauses that leave just such models, with helper variables from `fresh`.
    pub(crate) fn minimize(
        &mut self,
        costly: impl Iterator<Item = Lit>,
        bound: &mut Clauses,
        mut fresh: impl FnMut(&mut Self) -> Var,
    ) -> Result<bool, Stop> {
        // Each literal costs one if it holds. Some are the outputs of counters.
        let mut costs: Vec<(Lit, Option<UnaryCounter>)> = costly.map(|lit| (lit, None)).collect();
        loop {
            // Disjoint cores come first, since they are found without any counting.
            let mut cores = Vec::new();
            while !self.solve(&Vec::from_iter(costs.iter().map(|cost| !cost.0)))? {
                let core = Vec::from_iter(costs.extract_if(.., |cost| self.failed(!cost.0)));
                if core.is_empty() {
                    return Ok(false);
                }
                cores.push(core);
            }
            if cores.is_empty() {
                costs.iter().for_each(|cost| bound.push([!cost.0]));
                return Ok(true);
            }

            let known = bound.len();
            for core in cores {
                let (inputs, row) = (Vec::from_iter(core.iter().map(|cost| cost.0)), Vec::new());
                bound.push(inputs.iter().copied());
                let mut counter = UnaryCounter { inputs, row };
                counter.raise(|| fresh(self), bound);
                for mut counter in core.into_iter().filter_map(|cost| cost.1).chain([counter]) {
                    let next = counter.raise(|| fresh(self), bound);
                    costs.extend(next.map(|lit| (lit, Some(counter))));
                }
            }
            (known..bound.len()).for_each(|at| self.add_clause(bound[at].iter().copied()));
        }
    }
}
