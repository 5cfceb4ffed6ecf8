//! A minimal set of rules and assumptions that have no model.
//!
//! A refutation names some that suffice. Each of those is then left out on trial, in a solver that
//! holds nothing else and so answers at once.

use std::sync::Arc;

use nnfc_ir::{Circuit, Dag, Limits, Lit, Meter, NodeId, Properties, Stop, Vars};

use super::rotation::{Need, Rotation};
use crate::sat::nearby::{Finding, Nearby};
use crate::sat::{Solver, Theory};

/// A model to guide the search may take this many conflicts.
const GUIDE_CONFLICTS: u32 = 10_000;

/// Rules and assumptions that have no model, but would have one without any of them.
#[derive(Clone, Default)]
pub struct Culprits {
    /// Positions among the rules, in order.
    pub rules: Vec<usize>,
    /// In the order in which they were given.
    pub assumptions: Vec<Lit>,
}

/// Explains any number of conflicts with one list of rules. Every call takes the same DAG.
pub struct Explainer {
    given: Circuit,
    rules: Vec<NodeId>,
    /// None if no model of the rules is known.
    nearby: Option<Nearby>,
}

impl Explainer {
    /// `given` has the variables, and always holds. It is no part of any reason.
    pub fn new(
        dag: &Dag,
        given: Circuit,
        rules: Vec<NodeId>,
        limits: &Limits,
    ) -> Result<Self, Stop> {
        let theory = Theory::new(dag, &given, &rules, limits)?;
        let mut solver = theory.solver(limits);
        let has_model = solver.solve_within(&[], GUIDE_CONFLICTS)? == Some(true);
        let mut nearby = has_model.then(|| Nearby::new(theory, &solver));
        nearby.iter_mut().for_each(|it| it.explains = true);
        Ok(Self {
            given,
            rules,
            nearby,
        })
    }

    /// Why the rules have no model in which `assumed` holds; none if they have one.
    pub fn explain(
        &mut self,
        dag: &Dag,
        assumed: &[Lit],
        limits: &Limits,
    ) -> Result<Option<Culprits>, Stop> {
        let outcome = match &mut self.nearby {
            Some(nearby) => nearby.search(assumed, &Meter::new(limits))?,
            None => Finding::Unknown,
        };
        let mut suspects = Culprits {
            rules: Vec::new(),
            assumptions: assumed.to_vec(),
        };
        match outcome {
            Finding::Model(_) => return Ok(None),
            Finding::Refuted(mut blame) => {
                blame.lits.sort_unstable();
                (suspects.assumptions).retain(|lit| blame.lits.binary_search(lit).is_ok());
                (suspects.rules).extend(blame.rules.iter().map(|&rule| rule as usize));
            }
            Finding::Unknown => {
                suspects.rules.extend(0..self.rules.len());
                let (_, mut solver, switches) = self.load(dag, &suspects, limits)?;
                if solver.solve(&switches)? {
                    return Ok(None);
                }
                suspects.retain(switches.iter().map(|&switch| solver.failed(switch)));
            }
        }
        self.shrink(dag, &mut suspects, limits)?;
        Ok(Some(suspects))
    }

    /// The `suspects` as a theory, first the rules. Also a solver, with a literal that switches on
    /// each of them.
    fn load(
        &self,
        dag: &Dag,
        suspects: &Culprits,
        limits: &Limits,
    ) -> Result<(Theory, Solver, Vec<Lit>), Stop> {
        let rules = Vec::from_iter(suspects.rules.iter().map(|&rule| self.rules[rule]));
        let mut theory = Theory::new(dag, &self.given, &rules, limits)?;
        (suspects.assumptions.iter()).for_each(|&lit| theory.assume(lit));
        let mut solver = Solver::new(limits);
        let switches = Vec::from_iter(theory.spans.iter().map(|_| solver.fresh().lit(true)));
        for (clause, owner) in theory.clauses.iter().zip(&theory.owners) {
            let off = owner.map(|rule| !switches[rule as usize]);
            solver.add_clause(clause.iter().copied().chain(off));
        }
        Ok((theory, solver, switches))
    }

    fn shrink(&self, dag: &Dag, suspects: &mut Culprits, limits: &Limits) -> Result<(), Stop> {
        let (theory, mut solver, switches) = self.load(dag, suspects, limits)?;
        let (mut rotation, meter) = (Rotation::new(theory), Meter::new(limits));
        // Any rule may go, so nothing is taken to hold.
        rotation.nearby.units.undo(0);
        let mut untried = Vec::from_iter(0..switches.len());
        while let Some(rule) = untried.pop() {
            let assumed = Vec::from_iter(untried.iter().map(|&other| switches[other]));
            if solver.solve(&assumed)? {
                rotation.rotate(&rotation.nearby.differences(&solver), rule, &meter)?;
            } else {
                let unused = (untried.iter().copied()).filter(|&it| !solver.failed(switches[it]));
                unused.chain([rule]).for_each(|it| rotation.drop_rule(it));
            }
            let settled = untried.extract_if(.., |&mut it| rotation.needs[it] != Need::Unknown);
            for rule in settled.chain([rule]) {
                let is_needed = rotation.needs[rule] == Need::Needed;
                solver.add_clause([switches[rule].var().lit(is_needed)]);
            }
        }
        suspects.retain(rotation.needs.iter().map(|&need| need == Need::Needed));
        Ok(())
    }
}

impl Culprits {
    /// Why `goal` holds wherever `rules` and `assumed` do; none if it does not. A rule that is
    /// equivalent to the goal explains nothing, and so is the reason only if there is no other.
    pub fn for_goal(
        dag: &mut Dag,
        vars: &Arc<Vars>,
        mut rules: Vec<NodeId>,
        goal: NodeId,
        assumed: &[Lit],
        limits: &Limits,
    ) -> Result<Option<Self>, Stop> {
        let circuit = |root| Circuit::new(root, Arc::clone(vars), Properties::NONE);
        let (denial, mut itself) = (circuit(dag.negate(goal)), None);
        loop {
            let mut explainer = Explainer::new(dag, denial.clone(), rules.clone(), limits)?;
            let reason = explainer.explain(dag, assumed, limits)?;
            let rule = match &reason {
                Some(it) if it.rules.len() == 1 && it.assumptions.is_empty() => rules[it.rules[0]],
                _ => return Ok(reason.or(itself)),
            };
            let violation = dag.negate(rule);
            let weaker = circuit(dag.and([goal, violation]));
            if Solver::of_circuit(dag, &weaker, limits)?.solve(&[])? {
                return Ok(reason);
            }
            itself = itself.or(reason);
            (rules.iter_mut().filter(|it| **it == rule)).for_each(|it| *it = NodeId::TRUE);
        }
    }

    /// `keep` has a verdict for each rule, and then for each assumption.
    fn retain(&mut self, mut keep: impl Iterator<Item = bool>) {
        self.rules.retain(|_| keep.next() == Some(true));
        self.assumptions.retain(|_| keep.next() == Some(true));
    }
}
