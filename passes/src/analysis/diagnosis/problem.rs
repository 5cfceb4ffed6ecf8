//! What a user knows and wants, and the form in which the ways of diagnosis take it.

use itertools::{Itertools, chain};
use nnfc_ir::netlist::Netlist;
use nnfc_ir::{Circuit, Lit, Result, Var, bail, names};

use crate::ftab;

/// Which diagnoses are wanted.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
#[non_exhaustive]
pub enum Minimal {
    /// Those with the fewest faults.
    #[default]
    Cardinality,
    /// Those of which no proper subset is a diagnosis.
    Subset,
}

/// What is known about a system that misbehaves.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Problem<'a> {
    /// The health variables: Boolean, and true for a faulty component.
    pub components: Vec<Var>,
    /// The same components are faulty in all of these; every other variable may differ. Hidden
    /// variables can be observed as long as the system is not compiled.
    pub observations: Vec<Vec<Lit>>,
    /// Literals that hold in every observation, such as the health of a component.
    pub assumed: Vec<Lit>,
    /// The sense of minimal.
    pub minimal: Minimal,
    /// The probabilities of independent faults; with any, the likeliest diagnosis comes first.
    /// A component that is not listed gets half the least one.
    pub priors: Vec<(Var, f64)>,
    /// The netlist that the system was lowered from, with faults. It only speeds up the search.
    pub netlist: Option<&'a Netlist>,
    /// Take the diagnoses from the pieces of a tableau with these options.
    pub ftab: Option<ftab::Options>,
}

impl Problem<'_> {
    /// The same problem with at least one observation, each holding what is assumed, and with the
    /// components sorted and open. Also returns those that are known to be faulty.
    pub(super) fn normalized(&self, system: &Circuit) -> Result<(Self, Vec<Var>)> {
        let mut problem = self.clone();
        problem.components = sorted_set(&self.components);
        let vars = &system.vars;
        let is_unfit = |var: &&Var| !vars.is_visible(**var) || vars.domain_of(**var).is_some();
        if let Some(&var) = problem.components.iter().find(is_unfit) {
            let name = names::name(vars, var);
            bail!("`{name}` cannot be a component: it is not a visible Boolean variable");
        }

        let stated = self.observations.iter().flatten().chain(&self.assumed);
        let known =
            sorted_set(stated.filter(|lit| problem.components.binary_search(&lit.var()).is_ok()));
        let is_open = |var: &Var| known.binary_search_by_key(var, |lit| lit.var()).is_err();
        problem.components.retain(is_open);
        let observations = self.observations.iter().map(Vec::as_slice);
        let observations = observations.pad_using(1, |_| &[]);
        let whole = |seen| sorted_set(chain!(seen, &self.assumed, &known));
        problem.observations = observations.map(whole).sorted().dedup().collect();
        // Reasoning about gates takes each to be a component or healthy, and any inputs to be allowed.
        let unconstrained = self.netlist.filter(|netlist| !netlist.is_constrained());
        problem.netlist = unconstrained.filter(|netlist| {
            let signals = netlist.signals().iter();
            let gates = signals.filter_map(|&signal| netlist.health(signal));
            let open = gates.filter(|var| known.binary_search(&var.lit(false)).is_err());
            open.sorted().collect_vec() == problem.components
                && known.iter().all(|lit| !lit.is_positive())
        });
        let faulty = known.iter().filter(|lit| lit.is_positive());
        let faulty = faulty.map(|lit| lit.var()).collect();
        Ok((problem, faulty))
    }

    /// The health variable of the gate that drives `signal`, if that is a component.
    pub(super) fn health(&self, signal: Var) -> Option<Var> {
        let health = self.netlist?.health(signal);
        health.filter(|var| self.components.binary_search(var).is_ok())
    }

    /// By variable, the logarithm of the odds against its fault, in fixed point so that equal
    /// sums are equal. None without priors.
    pub(super) fn costs(&self, system: &Circuit) -> Result<Option<Vec<i64>>> {
        let cost = |p: f64| (((1.0 - p) / p).ln().clamp(-1e3, 1e3) * f64::from(1 << 26)) as i64;
        let Some(least) = self.priors.iter().map(|prior| prior.1).reduce(f64::min) else {
            return Ok(None);
        };
        let mut costs = vec![cost(least / 2.0); system.vars.len()];
        for &(var, probability) in &self.priors {
            if !(0.0..=1.0).contains(&probability) {
                bail!("{probability} is not a probability");
            }
            costs[var.index()] = cost(probability);
        }
        Ok(Some(costs))
    }
}

fn sorted_set<'a, T: Copy + Ord + 'a>(items: impl IntoIterator<Item = &'a T>) -> Vec<T> {
    items.into_iter().copied().sorted().dedup().collect()
}
