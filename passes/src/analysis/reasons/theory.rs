//! Rules as clauses that know which rule they belong to.
//!
//! Helpers are defined in both directions by clauses that belong to no rule. So leaving a rule out
//! is leaving its clauses out, and a rule fails just if one of its clauses does.

use std::ops::Range;

use nnfc_ir::{Circuit, Clauses, Dag, Limits, Lit, Meter, NodeId, Stop, Var};

use crate::sat::{GateLits, Solver, domain_clauses};

#[derive(Default)]
pub(super) struct Theory {
    pub clauses: Clauses,
    /// By clause: its rule, or none if it always holds.
    pub owners: Vec<Option<u32>>,
    /// By rule: its clauses.
    pub spans: Vec<Range<usize>>,
    /// How many variables there are, with the helpers.
    pub vars: usize,
}

impl Theory {
    /// `rules` over the variables of `given`, which always holds.
    pub fn new(
        dag: &Dag,
        given: &Circuit,
        rules: &[NodeId],
        limits: &Limits,
    ) -> Result<Self, Stop> {
        let domains = domain_clauses(dag, given);
        let mut theory = Self {
            owners: vec![None; domains.clauses.len()],
            clauses: domains.clauses,
            spans: Vec::new(),
            vars: domains.roles.len(),
        };
        let (mut helpers, meter) = (GateLits::default(), Meter::new(limits));
        let owned = (0..).map(Some).zip(rules.iter().copied());
        for (owner, root) in [(None, given.root)].into_iter().chain(owned) {
            // The helpers come first, so that the clauses of the rule stand together.
            let (mut clauses, mut clause) = (Clauses::default(), Vec::new());
            for conjunct in dag.conjuncts(root) {
                for &member in dag.disjuncts(&conjunct) {
                    meter.spend(1)?;
                    clause.push(helpers.of(dag, member, |is_or, inputs| {
                        meter.spend(1)?;
                        Ok(theory.define(is_or, inputs))
                    })?);
                }
                clauses.push(clause.drain(..));
            }
            let start = theory.clauses.len();
            for clause in clauses.iter() {
                theory.push(clause.iter().copied(), owner);
            }
            let span = start..theory.clauses.len();
            theory.spans.extend(owner.map(|_| span));
        }
        Ok(theory)
    }

    /// A helper that is equivalent to the OR, or else the AND, of `inputs`.
    fn define(&mut self, is_or: bool, inputs: &[Lit]) -> Lit {
        let helper = Var::new(self.vars);
        self.vars += 1;
        // An AND is an OR with every literal negated.
        let inputs = inputs.iter().map(|&lit| if is_or { lit } else { !lit });
        for input in inputs.clone() {
            self.push([!input, helper.lit(is_or)], None);
        }
        self.push(inputs.chain([helper.lit(!is_or)]), None);
        helper.lit(true)
    }

    fn push(&mut self, clause: impl IntoIterator<Item = Lit>, owner: Option<u32>) {
        self.clauses.push(clause);
        self.owners.push(owner);
    }

    /// A solver with no clauses yet, which tries to leave every variable false.
    pub fn empty_solver(&self, limits: &Limits) -> Solver {
        let mut solver = Solver::new(limits);
        solver.declare((0..self.vars).map(|index| Var::new(index).lit(false)));
        solver
    }

    /// A solver that holds all the clauses.
    pub fn solver(&self, limits: &Limits) -> Solver {
        let mut solver = self.empty_solver(limits);
        solver.add_clauses(&self.clauses);
        solver
    }
}
