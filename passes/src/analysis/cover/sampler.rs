//! Finds models with given literals: from nothing, or by changing a known model a little.
//!
//! This is the engine's solver and not CaDiCaL, because nearly all the work is to try a few more
//! literals on top of those that are there, and to take them back.

use fastrand::Rng;
use fixedbitset::FixedBitSet;
use itertools::Itertools;
use nnfc_ir::{Cnf, Limits, Lit, Stop, Var};

use super::lumps::Lump;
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

    pub fn true_vars(&self) -> impl Iterator<Item = Var> {
        self.0.ones().map(Var::new)
    }

    /// The value of `lump` that it has.
    fn value_of(&self, lump: &Lump) -> Option<Var> {
        let mut taken = lump.domain.clone().filter(|_| self.holds(lump.any));
        taken.find(|&at| self.0.contains(at)).map(Var::new)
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
    /// Each with the value that was assumed last.
    lumps: Vec<(Lump, Var)>,
    /// By variable: the lump that it is in.
    lump_of: Vec<Option<u32>>,
    /// The variables that are in none, in the order of the last search.
    order: Vec<Var>,
    /// By literal, its clauses of three or more literals.
    long: Vec<Vec<&'a [Lit]>>,
    limits: &'a Limits,
}

impl<'a> Sampler<'a> {
    /// None if the clauses have no model.
    pub fn new(
        cnf: &'a Cnf,
        lumps: Vec<Lump>,
        limits: &'a Limits,
        seed: u64,
    ) -> Result<Option<Self>, Stop> {
        let count = cnf.roles.len();
        let mut lump_of = vec![None; count];
        for (at, lump) in (0..).zip(&lumps) {
            (lump.values.iter()).for_each(|var| lump_of[var.index()] = Some(at));
        }
        let mut sampler = Self {
            solver: Cdcl::new(count, Tuning::DEFAULT),
            rng: Rng::with_seed(seed),
            prober: Prober::new(count),
            order: lump_of
                .iter()
                .positions(Option::is_none)
                .map(Var::new)
                .collect(),
            lumps: Vec::from_iter(lumps.into_iter().map(|lump| {
                let last = lump.values[0];
                (lump, last)
            })),
            lump_of,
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
        let holds = lits.iter().all(|&lit| {
            let holds = !self.is_false(lit) && self.solver.assume(&[lit]).is_ok();
            if let Some(at) = self.lump_of[lit.var().index()].filter(|_| holds) {
                self.lumps[at as usize].1 = lit.var();
            }
            holds
        });
        if !holds {
            self.solver.backtrack(level);
        }
        holds
    }

    /// The value of a lump that is assumed.
    #[inline]
    fn taken(&self, lump: usize) -> Option<Var> {
        Some(self.lumps[lump].1).filter(|var| self.solver.is_true(var.lit(true)))
    }

    /// That of the lump of `var`.
    #[inline]
    pub fn taken_beside(&self, var: Var) -> Option<Var> {
        self.taken(self.lump_of[var.index()]? as usize)
    }

    /// Whether the assumptions refute `lit` by the unit rule. It is positive if it is in a lump.
    #[inline]
    pub fn is_false(&self, lit: Lit) -> bool {
        let taken = self.taken_beside(lit.var());
        taken.map_or(self.solver.is_false(lit), |var| var != lit.var())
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
        let mut model = Solution(FixedBitSet::with_capacity(self.lump_of.len()));
        (self.order.iter()).for_each(|&var| model.set(solver.phase(var)));
        for (at, (lump, _)) in self.lumps.iter().enumerate() {
            if model.holds(lump.any) {
                let value = self.taken(at).or_else(|| near?.value_of(lump));
                let any = || lump.values[self.rng.usize(..lump.values.len())];
                model.set(value.unwrap_or_else(any).lit(true));
            }
        }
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
        // The solver does not know that a lump has just one value.
        for (lump, last) in self
            .lumps
            .iter()
            .filter(|it| mended && solver.is_true(it.0.any))
        {
            match (model.value_of(lump), solver.is_true(last.lit(true))) {
                (Some(old), true) if old != *last => changes.push(old.lit(false)),
                (None, false) => changes.push(last.lit(true)),
                _ => {}
            }
        }
        solver.backtrack(level);
        mended
    }
}
