//! Rules as clauses that know which rule they belong to.
//!
//! Helpers are defined in both directions by clauses that belong to no rule. So leaving a rule out
//! is leaving its clauses out, and a rule fails just if one of its clauses does.

use std::ops::Range;

use nnfc_ir::{Circuit, Clauses, Dag, Limits, Lit, Meter, Node, NodeId, Stop, Var};
use rustc_hash::FxHashMap;

use crate::sat::{Solver, domain_clauses};

pub(super) struct Theory {
    pub clauses: Clauses,
    /// By clause: its rule, or none if it always holds.
    pub owners: Vec<Option<u32>>,
    /// By rule: its clauses.
    pub spans: Vec<Range<usize>>,
    /// How many variables there are, with the helpers.
    pub vars: usize,
}

struct Encoder<'a> {
    theory: Theory,
    dag: &'a Dag,
    helpers: FxHashMap<NodeId, Lit>,
    meter: Meter,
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
        let mut encoder = Encoder {
            theory: Self {
                owners: vec![None; domains.clauses.len()],
                clauses: domains.clauses,
                spans: Vec::new(),
                vars: domains.roles.len(),
            },
            dag,
            helpers: FxHashMap::default(),
            meter: Meter::new(limits),
        };
        encoder.require(given.root, None)?;
        for (&rule, index) in rules.iter().zip(0..) {
            let span = encoder.require(rule, Some(index))?;
            encoder.theory.spans.push(span);
        }
        Ok(encoder.theory)
    }

    fn push(&mut self, clause: impl IntoIterator<Item = Lit>, owner: Option<u32>) {
        self.clauses.push(clause);
        self.owners.push(owner);
    }

    fn all(&self) -> impl Iterator<Item = Var> + use<> {
        (0..self.vars).map(Var::new)
    }

    /// A solver with no clauses yet, which tries to leave every variable false.
    pub fn empty_solver(&self, limits: &Limits) -> Solver {
        let mut solver = Solver::new(limits);
        solver.declare(self.all().map(|var| var.lit(false)));
        solver
    }

    /// A solver that holds all the clauses.
    pub fn solver(&self, limits: &Limits) -> Solver {
        let mut solver = self.empty_solver(limits);
        solver.add_clauses(&self.clauses);
        solver
    }

    /// By variable, the model that `solver` has just found.
    pub fn model(&self, solver: &Solver) -> Vec<bool> {
        self.all().map(|var| solver.value(var.lit(true))).collect()
    }
}

impl Encoder<'_> {
    /// Adds the clauses that say that `root` holds, and returns where they are.
    fn require(&mut self, root: NodeId, owner: Option<u32>) -> Result<Range<usize>, Stop> {
        let (dag, conjuncts) = (self.dag, self.dag.conjuncts(root));
        for &member in conjuncts.iter().flat_map(|it| members(dag, it)) {
            self.define(member)?;
        }
        let start = self.theory.clauses.len();
        for conjunct in &conjuncts {
            let lits = members(dag, conjunct).iter();
            let lits = lits.filter_map(|&id| known(dag, &self.helpers, id));
            self.theory.push(lits, owner);
        }
        Ok(start..self.theory.clauses.len())
    }

    /// Makes sure that a literal is equivalent to `root`.
    fn define(&mut self, root: NodeId) -> Result<(), Stop> {
        let (dag, mut stack, mut next) = (self.dag, Vec::new(), Some((root, false)));
        while let Some((id, is_ready)) = next.take().or_else(|| stack.pop()) {
            self.meter.spend(1)?;
            if known(dag, &self.helpers, id).is_some() {
                continue;
            }
            let children = dag.children(id).iter();
            if !is_ready {
                stack.push((id, true));
                stack.extend(children.map(|&child| (child, false)));
                continue;
            }
            let helper = Var::new(self.theory.vars);
            self.theory.vars += 1;
            // An AND is an OR with every literal negated.
            let is_or = matches!(dag.node(id), Node::Or(_));
            let inputs = children.filter_map(|&child| known(dag, &self.helpers, child));
            let inputs = inputs.map(|lit| if is_or { lit } else { !lit });
            for input in inputs.clone() {
                self.theory.push([!input, helper.lit(is_or)], None);
            }
            self.theory.push(inputs.chain([helper.lit(!is_or)]), None);
            self.helpers.insert(id, helper.lit(true));
        }
        Ok(())
    }
}

/// The formulas of which one has to hold for `conjunct` to.
fn members<'a>(dag: &'a Dag, conjunct: &'a NodeId) -> &'a [NodeId] {
    match dag.node(*conjunct) {
        Node::Lit(_) => std::slice::from_ref(conjunct),
        _ => dag.children(*conjunct),
    }
}

fn known(dag: &Dag, helpers: &FxHashMap<NodeId, Lit>, id: NodeId) -> Option<Lit> {
    match dag.node(id) {
        Node::Lit(lit) => Some(lit),
        _ => helpers.get(&id).copied(),
    }
}
