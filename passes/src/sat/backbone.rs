//! The literals that hold in every model. Each is first put to a [search near a known
//! model](Nearby), and those that this leaves undecided to the SAT solver, by the chunking of
//! Janota, Lynce and Marques-Silva (2015).

use nnfc_ir::{Limits, Lit, Meter, Stop, Var};

use super::nearby::{Finding, Nearby};
use super::{Solver, Theory};

/// The search near a model is left off once it has failed this often more than it has succeeded.
const FAILURES: usize = 32;

/// A search that can be taken up again after its solver has run out of ticks.
pub(crate) struct Backbone {
    pub solver: Solver,
    pub nearby: Nearby,
    /// The variables that have not been looked at, the next one last.
    waiting: Vec<Var>,
    /// By variable: whether a model has flipped it. None until there is a first model.
    varies: Option<Vec<bool>>,
    /// How often the search near a model may still fail.
    credit: usize,
    /// The literals that are left for the solver, and how many it tries to flip at once.
    undecided: Vec<Lit>,
    batch: usize,
    found: Vec<Lit>,
}

impl Backbone {
    /// One for the `wanted` variables of `theory`.
    pub(crate) fn new(theory: Theory, wanted: impl Iterator<Item = Var>, limits: &Limits) -> Self {
        let mut waiting = Vec::from_iter(wanted);
        waiting.reverse();
        Self {
            solver: theory.solver(limits),
            nearby: Nearby::unguided(theory),
            waiting,
            varies: None,
            credit: FAILURES,
            undecided: Vec::new(),
            batch: 1,
            found: Vec::new(),
        }
    }

    /// Whether there is a model. The first one becomes the guide.
    pub(crate) fn has_model(&mut self) -> Result<bool, Stop> {
        if self.varies.is_none() && self.solver.solve(&[])? {
            self.nearby.take_guide(&self.solver);
            self.varies = Some(vec![false; self.nearby.guide.len()]);
        }
        Ok(self.varies.is_some())
    }

    /// The backbone in order, or none if there is no model. Each model on the way is shown to
    /// `on_model`, as the variables in which it differs from an earlier one.
    pub(crate) fn run(
        &mut self,
        meter: &Meter,
        mut on_model: impl FnMut(&[Var]),
    ) -> Result<Option<Vec<Lit>>, Stop> {
        self.has_model()?;
        let Some(varies) = &mut self.varies else {
            return Ok(None);
        };
        let mut note = |flipped: &[Var], varies: &mut [bool]| {
            flipped.iter().for_each(|var| varies[var.index()] = true);
            on_model(flipped);
        };
        let (nearby, solver) = (&mut self.nearby, &mut self.solver);
        while let Some(var) = self.waiting.pop() {
            let lit = var.lit(nearby.guide[var.index()]);
            let finding = match self.credit > 0 || nearby.units.holds(lit) {
                _ if varies[var.index()] => continue,
                true => nearby.search(&[!lit], meter)?,
                false => Finding::Unknown,
            };
            match finding {
                Finding::Model(flipped) => {
                    note(&flipped, varies);
                    nearby.follow(&flipped);
                    self.credit += 1;
                }
                Finding::Refuted(_) => {
                    nearby.grant(lit);
                    solver.add_clause([lit]);
                    self.found.push(lit);
                }
                Finding::Unknown => {
                    self.undecided.push(lit);
                    self.credit = self.credit.saturating_sub(1);
                }
            }
        }
        let candidates = &mut self.undecided;
        loop {
            candidates.retain(|lit| !varies[lit.var().index()]);
            if candidates.is_empty() {
                self.found.sort_unstable();
                return Ok(Some(std::mem::take(&mut self.found)));
            }
            let start = candidates.len().saturating_sub(self.batch);
            if solver.solve(&Vec::from_iter(candidates[start..].iter().map(|&lit| !lit)))? {
                note(&nearby.differences(solver), varies);
                self.batch *= 2;
                continue;
            }
            let blamed = (start..candidates.len()).filter(|&at| solver.failed(!candidates[at]));
            let proved = match blamed.collect::<Vec<_>>()[..] {
                [only] => Some(candidates.remove(only)),
                _ => candidates.pop_if(|_| self.batch == 1),
            };
            if let Some(lit) = proved {
                nearby.grant(lit);
                solver.add_clause([lit]);
                self.found.push(lit);
                // What the unit rule makes of it needs no call of its own.
                (self.found).extend(candidates.extract_if(.., |lit| nearby.units.holds(*lit)));
            }
            self.batch = self.batch.div_ceil(2);
        }
    }
}
