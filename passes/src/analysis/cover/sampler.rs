//! Finds models with given literals: from nothing, or by changing a known model a little.
//!
//! This is the engine's solver and not CaDiCaL, because nearly all the work is to try a few more
//! literals on top of those that are there, and to take them back.

use fastrand::Rng;
use fixedbitset::FixedBitSet;
use nnfc_ir::{Cnf, Limits, Lit, Stop, Var};

use crate::sat::cdcl::{Cdcl, Probed, Prober};
use crate::tuning::Tuning;

/// A value for every variable of the clauses, helpers included.
#[derive(Clone)]
pub(super) struct Solution(FixedBitSet);

impl Solution {
    #[inline]
    pub fn holds(&self, lit: Lit) -> bool {
        self.0.contains(lit.var().index()) == lit.is_positive()
    }

    pub fn set(&mut self, lit: Lit) {
        self.0.set(lit.var().index(), lit.is_positive());
    }

    /// Its literals that are false in `old`.
    pub fn changes_from(&self, old: &Self) -> Vec<Lit> {
        let changed = self.0.symmetric_difference(&old.0);
        changed.map(|at| Var::new(at).lit(self.0[at])).collect()
    }
}

pub(super) struct Sampler<'a> {
    pub solver: Cdcl,
    /// The one source of chance for a suite.
    pub rng: Rng,
    prober: Prober,
    /// All variables, in the order of the last search.
    order: Vec<Var>,
    /// By literal, its clauses of three or more literals.
    long: Vec<Vec<&'a [Lit]>>,
    limits: &'a Limits,
}

impl<'a> Sampler<'a> {
    /// None if the clauses have no model.
    pub fn new(cnf: &'a Cnf, limits: &'a Limits, seed: u64) -> Result<Option<Self>, Stop> {
        let count = cnf.roles.len();
        let mut sampler = Self {
            solver: Cdcl::new(count, Tuning::DEFAULT),
            rng: Rng::with_seed(seed),
            prober: Prober::new(count),
            order: (0..count).map(Var::new).collect(),
            long: vec![Vec::new(); 2 * count],
            limits,
        };
        for (step, clause) in cnf.clauses.iter().enumerate() {
            limits.poll(step)?;
            if clause.is_empty() {
                return Ok(None);
            }
            if sampler.solver.attach(clause).is_some() {
                (clause.iter()).for_each(|lit| sampler.long[lit.index()].push(clause));
            }
        }
        let has_model = sampler.solver.settle_for_good().is_ok() && sampler.solve(None)?.is_ok();
        Ok(has_model.then_some(sampler))
    }

    /// Takes all assumptions back, and then makes these like [`Sampler::assume`].
    pub fn assume_only(&mut self, lits: &[Lit]) -> bool {
        self.solver.backtrack(0);
        (self.solver.settle_for_good()).expect("the clauses have a model");
        self.assume(lits)
    }

    /// Adds assumptions, unless the unit rule refutes them.
    pub fn assume(&mut self, lits: &[Lit]) -> bool {
        let level = self.solver.level();
        let refuted = self.solver.assume(lits).is_err();
        if refuted {
            self.solver.backtrack(level);
        }
        !refuted
    }

    /// What the unit rule has made of the assumptions.
    pub fn consequences(&self) -> &[Lit] {
        &self.solver.trail()[self.solver.end_of(0)..]
    }

    /// A model of the assumptions that is `near` another, or else random. If there is none, the
    /// error is a level whose assumptions have none already, and the caller has to leave it.
    pub fn solve(&mut self, near: Option<&Solution>) -> Result<Result<Solution, usize>, Stop> {
        let (solver, rng) = (&mut self.solver, &mut self.rng);
        rng.shuffle(&mut self.order);
        solver.ticks += self.order.len() as u64;
        for &var in &self.order {
            if solver.is_open(var) {
                let value = near.map_or_else(|| rng.bool(), |it| it.holds(var.lit(true)));
                solver.set_phase(var.lit(value));
            }
        }
        // Each slice starts the search again, so they grow for one of them to finish it.
        let mut slice = Tuning::DEFAULT.slice;
        loop {
            self.limits.check()?;
            match self.prober.solve(solver, &self.order, slice) {
                Probed::Unknown => slice += Tuning::DEFAULT.slice / 16,
                Probed::Unsat(conflict) => return Ok(Err(solver.conflict_level(conflict))),
                Probed::Sat => break,
            }
        }
        let mut model = Solution(FixedBitSet::with_capacity(self.order.len()));
        (self.order.iter()).for_each(|&var| model.set(solver.phase(var)));
        Ok(Ok(model))
    }

    /// Finds the `changes` that make `model` one of the assumptions, by mending each clause that
    /// an earlier change breaks, if possible with a literal that `is_free`. This is quick, and may
    /// fail.
    pub fn repair(
        &mut self,
        model: &Solution,
        is_free: impl Fn(Lit) -> bool,
        changes: &mut Vec<Lit>,
    ) -> bool {
        let (solver, rng) = (&mut self.solver, &mut self.rng);
        let (level, mut next) = (solver.level(), solver.end_of(0));
        changes.clear();
        let mended = 'mend: loop {
            let Some(&lit) = solver.trail().get(next) else {
                break true;
            };
            next += 1;
            if model.holds(lit) {
                continue;
            }
            changes.push(lit);
            for &clause in &self.long[(!lit).index()] {
                solver.ticks += 1 + clause.len() as u64 / 4;
                let holds =
                    |&it: &Lit| solver.is_true(it) || !solver.is_false(it) && model.holds(it);
                if clause.iter().any(holds) {
                    continue;
                }
                let open = clause.iter().filter(|it| solver.is_open(it.var()));
                let choice = open.max_by_key(|&&it| (is_free(it), rng.u32(..)));
                if choice.is_none_or(|&choice| solver.assume(&[choice]).is_err()) {
                    break 'mend false;
                }
            }
        };
        solver.ticks += (next - solver.end_of(0)) as u64 / 2;
        solver.backtrack(level);
        mended
    }
}
