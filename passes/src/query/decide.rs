//! Questions of yes or no: satisfiability, entailment and the backbone.
//!
//! A compiled circuit answers them in linear time. For any other the SAT solver does, which is
//! nearly always far quicker than compiling it.

use nnfc_ir::{Cnf, Lit, Node, NodeId, Properties, Result, Stop, Var};

use super::best::Cost;
use super::evaluate::{Fold, Weights};
use super::marginals::by_literal;
use super::tracker::Tracker;
use super::walk::term;
use super::{Model, Query, require_visible, weights};
use crate::number::semiring::Semiring;
use crate::sat::Solver;

impl Query<'_> {
    /// One model, if there is any. This never compiles.
    pub fn model(&mut self) -> Result<Option<Model>> {
        if self.is_finished(Properties::LINKLESS) {
            return Ok(self.compiled_model(&[])?);
        }
        if self.known.solver.is_none()
            && let Some(mut slice) = self.slice()?
            && slice.solve(&self.assumed)?
        {
            let value = |var: Var| slice.value(var.lit(true));
            return Ok(Some(Model::new(&self.circuit.vars, value)));
        }
        self.solved_model(NodeId::TRUE)
    }

    /// A model in which `goal`, a formula over the visible variables, is false. If there is
    /// none, the circuit entails the goal. This never compiles.
    pub fn counter_model(&mut self, goal: NodeId) -> Result<Option<Model>> {
        for id in self.dag.reachable(goal) {
            if let Node::Lit(lit) = self.dag.node(id) {
                require_visible(&self.circuit.vars, lit.var())?;
            }
        }
        if self.is_finished(Properties::LINKLESS)
            && let Some(goal) = Cnf::of_node(self.dag, goal, &self.circuit.vars)
        {
            for clause in goal.clauses.iter() {
                self.context.limits.check()?;
                let violation: Vec<Lit> = clause.iter().map(|&lit| !lit).collect();
                if let Some(model) = self.compiled_model(&violation)? {
                    return Ok(Some(model));
                }
            }
            return Ok(None);
        }
        let violation = self.dag.negate(goal);
        self.solved_model(violation)
    }

    /// Whether `goal` holds in every model. See [`Query::counter_model`].
    pub fn entails(&mut self, goal: NodeId) -> Result<bool> {
        Ok(self.counter_model(goal)?.is_none())
    }

    /// The literals that are true in every model, in the order of their variables; none if there
    /// is no model. This never compiles.
    pub fn backbone(&mut self) -> Result<Option<Vec<Lit>>> {
        if !self.is_finished(Properties::DNNF) {
            return self.solved_backbone();
        }
        let (prepared, limits) = (&*self.known.prepared(), &self.context.limits);
        let weights = weights::truths(&prepared.circuit.vars).assuming(&self.assumed);
        let gaps = prepared.gaps(self.dag, limits)?;
        let fold = Fold::new(self.dag, &prepared.nodes, &weights).padded(gaps);
        let (satisfiable, possible) = by_literal(&fold, limits)?;
        let lits = self
            .circuit
            .vars
            .visible()
            .flat_map(|var| [var.lit(true), var.lit(false)]);
        Ok(satisfiable.then(|| lits.filter(|&lit| !possible[(!lit).index()]).collect()))
    }

    /// A model of the prepared circuit in which `more` holds besides the assumptions.
    fn compiled_model(&mut self, more: &[Lit]) -> Result<Option<Model>, Stop> {
        let mut assumed = [&self.assumed, more].concat();
        assumed.sort_unstable();
        let (prepared, vars) = (self.known.prepared(), &self.circuit.vars);
        let (slot, circuit) = (&mut prepared.truths, (&*self.dag, &prepared.nodes[..]));
        let weights = || weights::truths(vars);
        let truths = Tracker::of(slot, circuit, weights, &assumed, &self.context.limits)?;
        if !truths.total() {
            return Ok(None);
        }
        let mut model = Model::new(vars, |_| false);
        assumed.iter().for_each(|&lit| model.set(lit));
        for leaf in term(self.dag, prepared.circuit.root, |_, child| {
            truths.values[child]
        }) {
            if let Node::Lit(lit) = self.dag.node(leaf) {
                model.set(lit);
            }
        }
        Ok(Some(model))
    }

    /// For a partial circuit, a solver that holds one way through its compiled part, with the few
    /// open branches on that way. Its models are models of the circuit, and it is far smaller.
    pub(super) fn slice(&mut self) -> Result<Option<Solver>, Stop> {
        let partial = Properties::LINKLESS | Properties::PARTIAL;
        if !self.circuit.properties.contains(partial) || !self.has(partial) {
            return Ok(None);
        }
        let var_count = self.known.prepared().circuit.vars.len();
        let free = Weights::new(var_count, |_| [Cost::one(); 2]).assuming(&self.assumed);
        let leaves = self.cheapest_term(&free, Cost(1))?;
        let root = leaves.map_or(NodeId::FALSE, |leaves| self.dag.and(leaves));
        let mut solver = Solver::new(&self.context.limits);
        solver.require(self.dag, root)?;
        Ok(Some(solver))
    }

    pub(super) fn new_solver(&self) -> Result<Solver, Stop> {
        Solver::of_circuit(self.dag, &self.circuit, &self.context.limits)
    }

    /// Takes the kept solver, or makes one. It heeds the present limits.
    fn load_solver(&mut self) -> Result<Solver, Stop> {
        let mut solver = self
            .known
            .solver
            .take()
            .map_or_else(|| self.new_solver(), Ok)?;
        solver.set_limits(&self.context.limits);
        Ok(solver)
    }

    /// A model in which `formula` holds too.
    fn solved_model(&mut self, formula: NodeId) -> Result<Option<Model>> {
        let solver = self.load_solver()?;
        let solver = self.known.solver.insert(solver);
        let assumed = [&self.assumed[..], &[solver.implying(self.dag, formula)?]].concat();
        let found = solver.solve(&assumed)?;
        Ok(found.then(|| Model::new(&self.circuit.vars, |var| solver.value(var.lit(true)))))
    }

    /// Starts from the literals of one model and tries to flip them, more at a time while that
    /// works and fewer when it does not.
    fn solved_backbone(&mut self) -> Result<Option<Vec<Lit>>> {
        let solver = self.load_solver()?;
        let solver = self.known.solver.insert(solver);
        if !solver.solve(&self.assumed)? {
            return Ok(None);
        }
        let visible = self.circuit.vars.visible();
        let mut candidates = solver.model(visible.filter(|&var| solver.has_met(var)));
        let mut backbone = Vec::new();
        let mut batch = 1;
        while !candidates.is_empty() {
            let start = candidates.len().saturating_sub(batch);
            let flips = candidates[start..].iter().map(|&lit| !lit);
            let assumed: Vec<Lit> = self.assumed.iter().copied().chain(flips).collect();
            if solver.solve(&assumed)? {
                candidates.retain(|&lit| solver.value(lit));
                batch *= 2;
                continue;
            }
            let blamed = (start..candidates.len()).filter(|&at| solver.failed(!candidates[at]));
            match blamed.collect::<Vec<_>>()[..] {
                [only] => backbone.push(candidates.remove(only)),
                _ if batch == 1 => backbone.extend(candidates.pop()),
                _ => {}
            }
            batch = batch.div_ceil(2);
        }
        backbone.sort_unstable();
        Ok(Some(backbone))
    }
}
