//! Rules as clauses that know which rule they belong to.
//!
//! Helpers are defined in both directions by clauses that belong to no rule. So leaving a rule out
//! is leaving its clauses out, and a rule fails just if one of its clauses does.

use std::ops::Range;

use itertools::Itertools;
use nnfc_ir::{Circuit, Clauses, Dag, Limits, Lit, Meter, NodeId, Stop, Var};

use super::{GateLits, Solver, domain_clauses};

/// The most literals of a clause.
const WIDEST: usize = 256;

pub(crate) struct Theory {
    pub clauses: Clauses,
    /// By clause: its rule, or none if it always holds.
    pub owners: Vec<Option<u32>>,
    /// By rule: its clauses.
    pub clauses_of: Vec<Vec<usize>>,
    /// By rule: its clauses, and those of the helpers that it was the first to need.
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
            owners: Vec::new(),
            clauses: Clauses::default(),
            clauses_of: vec![Vec::new(); rules.len()],
            spans: Vec::new(),
            vars: domains.roles.len(),
        };
        for clause in domains.clauses.iter() {
            let clause = theory.narrowed(true, clause.to_vec());
            theory.push(clause, None);
        }
        let (mut helpers, meter) = (GateLits::default(), Meter::new(limits));
        let owned = (0..).map(Some).zip(rules.iter().copied());
        for (owner, root) in [(None, given.root)].into_iter().chain(owned) {
            let (mut clause, start) = (Vec::new(), theory.clauses.len());
            for conjunct in dag.conjuncts(root) {
                for &member in dag.disjuncts(&conjunct) {
                    meter.spend(1)?;
                    clause.push(helpers.of(dag, member, |is_or, inputs| {
                        meter.spend(1)?;
                        let inputs = theory.narrowed(is_or, inputs.to_vec());
                        Ok(theory.define(is_or, &inputs))
                    })?);
                }
                clause = theory.narrowed(true, clause);
                theory.push(clause.drain(..), owner);
            }
            (theory.spans).extend(owner.map(|_| start..theory.clauses.len()));
        }
        Ok(theory)
    }

    /// Numbers the variables of its clauses without gaps. Returns what each was before.
    pub fn close_gaps(&mut self) -> Vec<Var> {
        let vars = self.clauses.lits().iter().map(|lit| lit.var());
        let vars = Vec::from_iter(vars.sorted_unstable().dedup());
        let own =
            |lit: &Lit| Var::new(vars.partition_point(|&it| it < lit.var())).lit(lit.is_positive());
        if vars.len() < self.vars {
            self.clauses = self.clauses.iter().map(|it| it.iter().map(own)).collect();
        }
        self.vars = vars.len();
        vars
    }

    /// Adds the rule that `lit` holds.
    pub fn assume(&mut self, lit: Lit) {
        self.spans.push(self.clauses.len()..self.clauses.len() + 1);
        self.clauses_of.push(Vec::new());
        self.push([lit], Some(self.clauses_of.len() as u32 - 1));
    }

    /// Few literals whose OR, or else whose AND, is that of `lits`. A search near a model reads a
    /// clause for each question that touches it, so a long one becomes a tree.
    fn narrowed(&mut self, is_or: bool, mut lits: Vec<Lit>) -> Vec<Lit> {
        while lits.len() > WIDEST {
            lits = Vec::from_iter(lits.chunks(WIDEST / 8 + 2).map(|it| self.define(is_or, it)));
        }
        lits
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
        // It comes first, so that a search mends this clause by the helper, and not by an input.
        self.push([helper.lit(!is_or)].into_iter().chain(inputs), None);
        helper.lit(true)
    }

    fn push(&mut self, clause: impl IntoIterator<Item = Lit>, owner: Option<u32>) {
        if let Some(rule) = owner {
            self.clauses_of[rule as usize].push(self.clauses.len());
        }
        self.clauses.push(clause);
        self.owners.push(owner);
    }

    /// A solver that holds all the clauses.
    pub fn solver(&self, limits: &Limits) -> Solver {
        let mut solver = Solver::frugal((0..self.vars).map(Var::new), limits);
        solver.add_clauses(&self.clauses);
        solver
    }
}
