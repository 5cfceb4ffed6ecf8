//! Core-guided MaxSAT (OLL, after Morgado, Dodaro and Marques-Silva): the models in which some
//! literals cost the least.
//!
//! All are assumed false; a refutation yields a core of assumptions, which are traded for one that
//! lets just one of them fail. Once the assumptions have a model, their models are exactly the
//! optimal ones. The dearest literals are assumed first, since their cores raise the bound most.

use nnfc_ir::{Clauses, Lit, Stop, Var};

use super::Solver;

/// A unary counter that grows by a row when its bound is raised.
struct UnaryCounter {
    inputs: Vec<Lit>,
    /// In row `n`, entry `i` holds if `n` of the first `n + i` inputs do.
    row: Vec<Lit>,
    /// What each input that holds costs, but for the first.
    cost: i128,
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

/// A literal that costs something if it holds.
struct Soft {
    lit: Lit,
    cost: i128,
    /// The counter whose highest output it is.
    counter: Option<UnaryCounter>,
}

/// A search that can be taken up again after its solver has run out of ticks.
pub(crate) struct MaxSat {
    softs: Vec<Soft>,
    /// Only the literals that cost this much are assumed false so far.
    stratum: i128,
    /// The counters that are due for another row, once no more disjoint cores are found.
    due: Vec<UnaryCounter>,
}

impl MaxSat {
    /// The `costs` are positive.
    pub(crate) fn new(costs: impl Iterator<Item = (Lit, i128)>) -> Self {
        let softs = Vec::from_iter(costs.map(|(lit, cost)| Soft {
            lit,
            cost,
            counter: None,
        }));
        Self {
            stratum: softs.iter().map(|soft| soft.cost).max().unwrap_or(0),
            softs,
            due: Vec::new(),
        }
    }

    /// Lets `solver` find a cheapest model, if there is any model. Adds to `bound` the clauses that
    /// leave just such models, with helper variables from `fresh`.
    pub(crate) fn run(
        &mut self,
        solver: &mut Solver,
        bound: &mut Clauses,
        mut fresh: impl FnMut(&mut Solver) -> Var,
    ) -> Result<bool, Stop> {
        loop {
            // Disjoint cores come first, since they are found without any counting.
            while !solver.solve(&self.assumptions())? {
                if !self.relax(solver) {
                    return Ok(false);
                }
            }
            let known = bound.len();
            for mut counter in std::mem::take(&mut self.due) {
                if counter.row.is_empty() {
                    bound.push(counter.inputs.iter().copied());
                    counter.raise(|| fresh(solver), bound);
                }
                let next = counter.raise(|| fresh(solver), bound);
                self.softs.extend(next.map(|lit| Soft {
                    lit,
                    cost: counter.cost,
                    counter: Some(counter),
                }));
            }
            if bound.len() > known {
                (known..bound.len()).for_each(|at| solver.add_clause(bound[at].iter().copied()));
                continue;
            }
            let costs = self.softs.iter().map(|soft| soft.cost);
            match costs.filter(|&cost| cost < self.stratum).max() {
                Some(dearest) => self.stratum = dearest - dearest / 2,
                None => break,
            }
        }
        self.softs.iter().for_each(|soft| bound.push([!soft.lit]));
        Ok(true)
    }

    fn assumptions(&self) -> Vec<Lit> {
        let dear = self.softs.iter().filter(|soft| soft.cost >= self.stratum);
        dear.map(|soft| !soft.lit).collect()
    }

    /// Pays for the core that `solver` has just found. False if it is empty.
    fn relax(&mut self, solver: &Solver) -> bool {
        let is_blamed = |soft: &&mut Soft| soft.cost >= self.stratum && solver.failed(!soft.lit);
        let core = Vec::from_iter(self.softs.iter_mut().filter(is_blamed));
        let Some(cost) = core.iter().map(|soft| soft.cost).min() else {
            return false;
        };
        let (inputs, row) = (core.iter().map(|soft| soft.lit).collect(), Vec::new());
        for soft in core {
            soft.cost -= cost;
            self.due.extend(soft.counter.take());
        }
        self.due.push(UnaryCounter { inputs, row, cost });
        self.softs.retain(|soft| soft.cost > 0);
        true
    }
}

impl Solver {
    /// [`MaxSat::run`] for the fewest of `costly`.
    pub(crate) fn minimize(
        &mut self,
        costly: impl Iterator<Item = Lit>,
        bound: &mut Clauses,
        fresh: impl FnMut(&mut Self) -> Var,
    ) -> Result<bool, Stop> {
        MaxSat::new(costly.map(|lit| (lit, 1))).run(self, bound, fresh)
    }
}
