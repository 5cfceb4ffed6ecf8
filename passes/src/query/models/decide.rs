//! Questions of yes or no: satisfiability, entailment and the backbone.
//!
//! A compiled circuit answers them in linear time. For any other the SAT solver does, which is
//! nearly always far quicker than compiling it.

use itertools::Itertools;
use nnfc_ir::{Cnf, Dag, Lit, Meter, NodeId, Properties, Result, Stop, Var};

use super::cost::Cost;
use super::shortest::cheapest_term;
use super::walk::term;
use crate::engine::Aside;
use crate::number::semiring::Semiring;
use crate::query::fold::tracker::Tracker;
use crate::query::fold::weights::{self, Weights};
use crate::query::{Model, Query, require_visible};
use crate::sat::{Backbone, Solver, Theory, unless_spent};
use crate::tuning::Tuning;
use crate::{Context, conjoin};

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
        for lit in self.dag.lits_among(&self.dag.reachable(goal)) {
            require_visible(&self.circuit.vars, lit.var())?;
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
    /// is no model. If the SAT solver does not find them soon, it takes turns with a compilation.
    pub fn backbone(&mut self) -> Result<Option<Vec<Lit>>> {
        if !self.is_finished(Properties::DNNF) {
            let source = conjoin(self.dag, &self.circuit, &self.assumed);
            let mut theory = Theory::new(self.dag, &source, &[], &self.context.limits)?;
            let (names, size) = (theory.close_gaps(), theory.clauses.lits().len());
            let is_visible =
                |var: &Var| var.index() < source.vars.len() && source.vars.is_visible(*var);
            let wanted = names.iter().positions(is_visible).map(Var::new);
            let search = Backbone::new(theory, wanted, &self.context.limits);
            let mut solved = SolvedBackbone {
                search,
                found: None,
            };
            let may_compile = self.source_for_aside(Properties::DNNF).is_some();
            let tuning = Tuning::DEFAULT;
            let start = tuning.first_effort + tuning.solver_start * size as u64;
            solved.run(
                if may_compile { start } else { u64::MAX },
                self.dag,
                self.context,
            )?;
            if !solved.has_ended() {
                self.finish_beside(Properties::DNNF, &mut solved)?;
            }
            if let Some(found) = solved.found {
                let named = |lit: Lit| names[lit.var().index()].lit(lit.is_positive());
                return Ok(found.map(|lits| lits.into_iter().map(named).collect()));
            }
        }
        let on = self.evaluator();
        let (satisfiable, possible) = on.padded(weights::truths(&on.circuit.vars))?.by_literal()?;
        let lits = weights::lits_of(self.circuit.vars.visible());
        Ok(satisfiable.then(|| lits.filter(|&lit| !possible[(!lit).index()]).collect()))
    }

    /// A model of the prepared circuit in which `more` holds besides the assumptions.
    fn compiled_model(&mut self, more: &[Lit]) -> Result<Option<Model>, Stop> {
        let mut assumed = [&self.assumed, more].concat();
        assumed.sort_unstable();
        let vars = self.circuit.vars.clone();
        let (mut on, trackers) = self.tracking();
        on.assumed = &assumed;
        let truths = Tracker::of(&mut trackers.truths, on)?;
        if !truths.total() {
            return Ok(None);
        }
        let mut model = Model::new(&vars, |_| false);
        assumed.iter().for_each(|&lit| model.set(lit));
        let leaves = term(on, |_, child| truths.values[child]);
        Ok(Some(model.with_leaves(on.dag, &leaves)))
    }

    /// For a partial circuit, a solver that holds one way through its compiled part, with the few
    /// open branches on that way. Its models are models of the circuit, and it is far smaller.
    pub(crate) fn slice(&mut self) -> Result<Option<Solver>, Stop> {
        let partial = Properties::LINKLESS | Properties::PARTIAL;
        if !self.circuit.properties.contains(partial) || !self.has(partial) {
            return Ok(None);
        }
        let on = self.evaluator();
        let mut fold = on.fold(Weights::new(on.circuit.vars.len(), |_| [Cost::one(); 2]));
        fold.open = Cost(1);
        let leaves = cheapest_term(&fold)?;
        let root = leaves.map_or(NodeId::FALSE, |leaves| self.dag.and(leaves));
        let mut solver = Solver::new(&self.context.limits);
        solver.require(self.dag, root)?;
        Ok(Some(solver))
    }

    pub(crate) fn new_solver(&self) -> Result<Solver, Stop> {
        Solver::of_circuit(self.dag, &self.circuit, &self.context.limits)
    }

    /// The kept solver, which is made if there is none, if it finds a model in which `formula`
    /// holds besides the assumptions.
    fn solve(&mut self, formula: NodeId) -> Result<Option<&mut Solver>, Stop> {
        let solver = self.known.solver.take();
        let solver = solver.map_or_else(|| self.new_solver(), Ok)?;
        let solver = self.known.solver.insert(solver);
        solver.set_limits(&self.context.limits);
        let mut assumed = self.assumed.clone();
        assumed.push(solver.implying(self.dag, formula)?);
        Ok(solver.solve(&assumed)?.then_some(solver))
    }

    /// A model in which `formula` holds too.
    fn solved_model(&mut self, formula: NodeId) -> Result<Option<Model>> {
        let vars = self.circuit.vars.clone();
        let solver = self.solve(formula)?;
        Ok(solver.map(|solver| Model::new(&vars, |var| solver.value(var.lit(true)))))
    }
}

struct SolvedBackbone {
    search: Backbone,
    found: Option<Option<Vec<Lit>>>,
}

impl Aside for SolvedBackbone {
    fn run(&mut self, ticks: u64, _: &mut Dag, context: &mut Context) -> Result<(), Stop> {
        self.search.solver.allow(ticks);
        self.found = unless_spent(self.search.run(&Meter::new(&context.limits), |_| {}))?;
        Ok(())
    }

    fn has_ended(&self) -> bool {
        self.found.is_some()
    }
}
