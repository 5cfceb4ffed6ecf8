//! A diagnosis problem as one set of clauses, and its division into independent parts.
//!
//! Each observation gets its own copy of the system; the copies share the health variables.

use indexmap::IndexMap;
use itertools::Itertools;
use nnfc_ir::{Circuit, Clauses, Dag, Limits, Lit, Properties, Result, Role, Var, Vars, bail};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxBuildHasher;

use super::Problem;
use crate::sat::{Propagator, Solver};
use crate::transform::clauses_of;

/// Clauses that share no variable with the rest, and the health variables among them.
#[derive(Clone, Default)]
pub(super) struct Part {
    pub clauses: Clauses,
    pub components: Vec<Var>,
}

impl Part {
    /// A solver that first tries the components as healthy.
    pub fn solver(&self, limits: &Limits) -> Solver {
        let mut solver = Solver::frugal(self.components.iter().copied(), limits);
        solver.add_clauses(&self.clauses);
        solver
    }
}

#[derive(Clone)]
pub(super) struct Instance {
    pub whole: Part,
    /// By variable: the value that has been propagated and taken out of the clauses.
    fixed: Vec<Option<bool>>,
    /// By variable of the system: whether all copies share it.
    shared: Vec<bool>,
    pub copies: usize,
}

impl Instance {
    /// The first copy keeps the variable numbers of `system`.
    pub fn new(
        dag: &mut Dag,
        system: &Circuit,
        problem: &Problem,
        limits: &Limits,
    ) -> Result<Self> {
        let (observations, components) = (&problem.observations, &problem.components);
        let system = clauses_of(dag, system, limits)?;
        let (width, copies) = (system.roles.len(), observations.len());
        if width.saturating_mul(copies) > Var::LIMIT / 2 {
            let limit = Var::LIMIT / 2;
            bail!("{copies} observations of {width} variables each pass the limit of {limit}");
        }
        let mut instance = Self {
            whole: Part::default(),
            fixed: vec![None; width * copies],
            shared: vec![false; width],
            copies,
        };
        for component in components {
            instance.shared[component.index()] = true;
        }
        let mut clauses = Clauses::default();
        for (copy, observation) in observations.iter().enumerate() {
            limits.check()?;
            let rename = |lit: &Lit| instance.wire(copy, lit.var()).lit(lit.is_positive());
            for clause in observation.chunks(1).chain(system.clauses.iter()) {
                clauses.push(clause.iter().map(rename));
            }
        }
        instance.whole.clauses = clauses;
        instance.whole.components.clone_from(components);
        Ok(instance)
    }

    /// The clauses of `part` as a circuit in which only the components are visible.
    pub fn to_circuit(&self, dag: &mut Dag, part: &Part) -> Result<Circuit> {
        let (root, mut vars) = (part.clauses.to_node(dag), Vars::new());
        vars.grow(self.fixed.len(), Role::Hidden)?;
        for &var in &part.components {
            vars.set_role(var, Role::Visible);
        }
        Ok(Circuit::new(root, vars, Properties::CNF))
    }

    /// What stands for a variable of the system in the observation numbered `copy`.
    pub fn wire(&self, copy: usize, var: Var) -> Var {
        match self.shared[var.index()] {
            true => var,
            false => Var::new(copy * self.shared.len() + var.index()),
        }
    }

    fn fresh(&mut self) -> Var {
        self.fixed.push(None);
        Var::new(self.fixed.len() - 1)
    }

    pub fn fixed(&self, var: Var) -> Option<bool> {
        self.fixed[var.index()]
    }

    /// Gives health variables a value, after which they are no longer components.
    pub fn settle(&mut self, lits: impl IntoIterator<Item = Lit>) {
        for lit in lits {
            self.fixed[lit.var().index()] = Some(lit.is_positive());
            self.whole.clauses.push([lit]);
        }
        let is_open = |var: &Var| self.fixed[var.index()].is_none();
        self.whole.components.retain(is_open);
    }

    /// Propagates units, and takes their values out of the clauses. Returns false on a conflict.
    pub fn propagate(&mut self, limits: &Limits) -> Result<bool> {
        limits.check()?;
        let mut units = Propagator::new(self.fixed.len());
        let is_consistent = units.load(std::mem::take(&mut self.whole.clauses));
        for lit in &units.trail {
            self.fixed[lit.var().index()] = Some(lit.is_positive());
        }
        self.whole.clauses = units.residual();
        Ok(is_consistent)
    }

    /// Adds clauses that leave only the diagnoses with the fewest faults. Returns false if there
    /// is no diagnosis. Components outside every core of the MaxSAT solver are then known to be
    /// healthy, so most wires become constants and the rest falls into parts.
    pub fn keep_smallest(&mut self, limits: &Limits) -> Result<bool> {
        let Some(parts) = self.split(&[], limits)? else {
            return Ok(false);
        };
        let mut whole = Part::default();
        for part in parts {
            let mut solver = part.solver(limits);
            let faults = part.components.iter().map(|var| var.lit(true));
            if !solver.minimize(faults, &mut whole.clauses, |_| self.fresh())? {
                return Ok(false);
            }
            for clause in part.clauses.iter() {
                whole.clauses.push(clause.iter().copied());
            }
            whole.components.extend(part.components);
        }
        whole.components.sort_unstable();
        self.whole = whole;
        Ok(true)
    }

    /// Propagates units and takes the clauses apart, keeping each of `links` together. The first
    /// part holds all that concerns no component. None if propagation finds a conflict.
    pub fn split(&mut self, links: &[Vec<Var>], limits: &Limits) -> Result<Option<Vec<Part>>> {
        if !self.propagate(limits)? {
            return Ok(None);
        }
        let mut rest = std::mem::take(&mut self.whole.clauses);
        let mut components = std::mem::take(&mut self.whole.components);
        components.retain(|&var| self.fixed(var) != Some(false));
        // A component that must be faulty stays one, so that it shows in its part's diagnoses.
        for &var in &components {
            if self.fixed[var.index()].take().is_some() {
                rest.push([var.lit(true)]);
            }
        }

        let mut groups = UnionFind::new(self.fixed.len());
        for clause in rest.iter() {
            for lit in &clause[1..] {
                groups.union(clause[0].var().index(), lit.var().index());
            }
        }
        for link in links {
            let open = link.iter().filter(|&&var| self.fixed(var).is_none());
            for (one, other) in open.tuple_windows() {
                groups.union(one.index(), other.index());
            }
        }
        let mut parts = IndexMap::<_, _, FxBuildHasher>::from_iter([(None, Part::default())]);
        for var in components {
            let group = Some(groups.find_mut(var.index()));
            parts.entry(group).or_default().components.push(var);
        }
        for clause in rest.iter() {
            let group = Some(groups.find_mut(clause[0].var().index()));
            let at = parts.get_index_of(&group).unwrap_or(0);
            parts[at].clauses.push(clause.iter().copied());
        }
        Ok(Some(parts.into_values().collect()))
    }
}
