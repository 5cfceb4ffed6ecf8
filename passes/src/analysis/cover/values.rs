//! The values that are to be combined, numbered so that those of one variable are neighbours.

use std::cmp::Reverse;
use std::ops::Range;

use itertools::Itertools;
use nnfc_ir::{Lit, Meter, Stop, Vars};

use super::sampler::{Sampler, Solution};

pub(super) struct Values {
    lits: Vec<Lit>,
    /// By value, the first value of the next variable.
    ends: Vec<usize>,
    /// The values that are negative literals.
    negative: Vec<usize>,
    /// By literal.
    numbers: Vec<Option<u32>>,
}

impl Values {
    /// Those of the visible variables, less what needs no care: a value that the unit rule
    /// refutes, a variable that has only one left, and one that it shows to follow another.
    pub fn new(vars: &Vars, sampler: &mut Sampler, meter: &Meter) -> Result<Self, Stop> {
        let mut values = Self {
            lits: Vec::new(),
            ends: Vec::new(),
            negative: Vec::new(),
            numbers: vec![None; 2 * vars.len()],
        };
        let mut done = vec![false; vars.len()];
        for var in vars.visible() {
            if done[var.index()] {
                continue;
            }
            let domain = vars.domain_of(var);
            let mut lits = match domain {
                Some(domain) => domain.vars().map(|var| var.lit(true)).collect(),
                None => vec![var.lit(true), var.lit(false)],
            };
            lits.iter().for_each(|lit| done[lit.var().index()] = true);
            let mut when_true = Vec::new();
            lits.retain(|&lit| {
                let possible = sampler.assume_only(&[lit]);
                if lit == var.lit(true) {
                    when_true = sampler.consequences().to_vec();
                }
                possible
            });
            meter.spend(lits.len() * (1 + when_true.len()))?;
            if lits.len() < 2 {
                continue;
            }
            if domain.is_none() {
                // The solver is left with the variable false.
                when_true.retain(|&lit| sampler.solver.is_false(lit));
                for twin in when_true.iter().map(|lit| lit.var()) {
                    if twin.index() < vars.len() && vars.domain_of(twin).is_none() {
                        done[twin.index()] = true;
                    }
                }
            }
            let end = values.len() + lits.len();
            for lit in lits {
                values.numbers[lit.index()] = Some(values.len() as u32);
                let value = values.len();
                (values.negative).extend((!lit.is_positive()).then_some(value));
                values.lits.push(lit);
                values.ends.push(end);
            }
        }
        Ok(values)
    }

    pub fn len(&self) -> usize {
        self.lits.len()
    }

    pub fn variables(&self) -> usize {
        self.ends.iter().dedup().count()
    }

    /// The values of each of the `count` variables that have the most.
    pub fn widest(&self, count: usize) -> Vec<Range<usize>> {
        let ends = [0].into_iter().chain(self.ends.iter().copied().dedup());
        let all = ends.tuple_windows().map(|(start, end)| start..end);
        all.sorted_by_key(|it| Reverse(it.len()))
            .take(count)
            .collect()
    }

    /// The values that the assumptions of `sampler` leave possible.
    pub fn possible(&self, sampler: &Sampler) -> impl Iterator<Item = usize> {
        let mut next = 0;
        std::iter::from_fn(move || {
            while let Some(&lit) = self.lits.get(next) {
                next += 1;
                if let Some(taken) = sampler.taken_beside(lit.var()) {
                    next = self.after(next - 1);
                    return self.of(taken.lit(true));
                } else if !sampler.solver.is_false(lit) {
                    return Some(next - 1);
                }
            }
            None
        })
    }

    /// The values that `model` has.
    pub fn held_by(&self, model: &Solution) -> impl Iterator<Item = usize> {
        let positive = model.true_vars().filter_map(|var| self.of(var.lit(true)));
        positive.chain((self.negative.iter().copied()).filter(|&it| model.holds(self.lit(it))))
    }

    #[inline]
    pub fn lit(&self, value: usize) -> Lit {
        self.lits[value]
    }

    /// The value that `lit` stands for, if it is one.
    #[inline]
    pub fn of(&self, lit: Lit) -> Option<usize> {
        Some((*self.numbers.get(lit.index())?)? as usize)
    }

    /// The first value of the variables after that of `value`.
    pub fn after(&self, value: usize) -> usize {
        self.ends[value]
    }
}
