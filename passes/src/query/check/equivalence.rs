//! Whether two circuits mean the same: their variables are matched, and each must imply the other.

use std::sync::Arc;

use nnfc_ir::{Circuit, Clauses, Cnf, Dag, Lit, Node, NodeId, Properties, Result, Role, Stop};
use nnfc_ir::{Var, Vars, names, verify};
use rustc_hash::{FxHashMap, FxHashSet};

use super::descent::{self, Outcome};
use super::{Checker, Verdict, hidden};
use crate::number::semiring::Semiring;
use crate::query::evaluate::{Fold, Weights};
use crate::sat::{Solver, domain_clauses, mentioned};
use crate::tseitin;

/// The two circuits as plain formulas over one set of variables.
pub(super) struct Joint {
    pub sides: [Circuit; 2],
    /// For each variable, the side that names it and its variable there.
    pub origins: Vec<(usize, Var)>,
}

/// The name of `var` as a DIMACS comment has it, if it has one.
fn plain_name(vars: &Vars, var: Var) -> Option<String> {
    match vars.domain_of(var) {
        Some(domain) => Some(format!(
            "{}={}",
            domain.name(),
            domain.values()[domain.position(var)]
        )),
        None => vars.name(var).map(str::to_owned),
    }
}

/// For each visible variable of `source`, the one of `circuit` that stands for it. Names decide
/// if both have them. Otherwise numbers do, as a file that nnfc writes has them.
pub(super) fn counterparts(circuit: &Vars, source: &Vars) -> FxHashMap<Var, Var> {
    let has_names = |vars: &Vars| vars.visible().any(|var| plain_name(vars, var).is_some());
    let by_name = has_names(circuit) && has_names(source);
    let keys = |vars: &Vars| -> Vec<(Result<String, usize>, Var)> {
        let key = |(position, var): (usize, Var)| {
            let number = if vars.is_numbered() {
                var.index()
            } else {
                position
            };
            (plain_name(vars, var).filter(|_| by_name).ok_or(number), var)
        };
        vars.visible().enumerate().map(key).collect()
    };
    let own: FxHashMap<_, Var> = keys(circuit).into_iter().collect();
    let pair = |(key, var)| Some((var, *own.get(&key)?));
    keys(source).into_iter().filter_map(pair).collect()
}

impl Checker {
    /// Whether `circuit` and `source` have the same models. Each may hide variables of its own,
    /// and a visible variable that only one has is free in the other. Weights play no part.
    pub fn equivalence(
        &self,
        dag: &mut Dag,
        circuit: &Circuit,
        source: &Circuit,
    ) -> Result<Verdict> {
        let shared = counterparts(&circuit.vars, &source.vars);
        let Joint { sides, origins } = self.join(dag, circuit, source, &shared)?;
        let reasons = [
            "the circuit has a model that the source lacks",
            "the source has a model that the circuit lacks",
        ];
        let mut verdict = Verdict::Holds;
        for (at, reason) in reasons.into_iter().enumerate() {
            let (left, right) = (&sides[at], &sides[1 - at]);
            let mut solver = Solver::new(&self.limits);
            match self.finds_gap(dag, left, right, &mut solver)? {
                None => verdict = Verdict::Undecided,
                Some(false) => {}
                Some(true) => {
                    let word = |lit: Lit| {
                        let (side, var) = origins[lit.var().index()];
                        let vars = &[circuit, source][side].vars;
                        names::literal(vars, var.lit(lit.is_positive())).to_string()
                    };
                    let witness = solver.model(left.vars.visible()).into_iter().map(word);
                    return Ok(Verdict::Fails {
                        reason: reason.to_owned(),
                        witness: witness.collect(),
                    });
                }
            }
        }
        Ok(verdict)
    }

    /// The circuit keeps its numbers. Variables that only the source has come after them.
    pub(super) fn join(
        &self,
        dag: &mut Dag,
        circuit: &Circuit,
        source: &Circuit,
        shared: &FxHashMap<Var, Var>,
    ) -> Result<Joint> {
        let (mut vars, mut origins, mut roots) = (Vars::new(), Vec::new(), Vec::new());
        for (side, given) in [circuit, source].into_iter().enumerate() {
            let Cnf { clauses, roles, .. } = domain_clauses(dag, given);
            let mut renamed = Vec::new();
            for (index, role) in roles.into_iter().enumerate() {
                let var = Var::new(index);
                renamed.push(match shared.get(&var).filter(|_| side == 1) {
                    Some(&own) => {
                        if plain_name(&circuit.vars, own).is_none() {
                            origins[own.index()] = (side, var);
                        }
                        own
                    }
                    None => {
                        origins.push((side, var));
                        let hidden = role != Role::Visible;
                        vars.grow(1, if hidden { Role::Hidden } else { role })?
                    }
                });
            }
            let domains = clauses.to_node(dag);
            let root = dag.and([given.root, domains]);
            roots.push(dag.rewrite(root, |dag, id| match dag.node(id) {
                Node::Lit(lit) => Some(dag.lit(renamed[lit.var().index()].lit(lit.is_positive()))),
                _ => None,
            }));
        }
        let vars = Arc::new(vars);
        let mut sides = [0, 1].map(|at| Circuit::new(roots[at], vars.clone(), Properties::NONE));
        for side in &mut sides {
            if verify::is_cnf(dag, side.root) {
                side.properties = Properties::CNF;
            } else if verify::overlap(dag, side, &self.limits)?.is_none() {
                side.properties = Properties::DECOMPOSABLE;
            }
        }
        Ok(Joint { sides, origins })
    }

    /// Whether `left` has a model that `right` lacks, which `solver` then holds. None if the
    /// effort ran out.
    pub(super) fn finds_gap(
        &self,
        dag: &mut Dag,
        left: &Circuit,
        right: &Circuit,
        solver: &mut Solver,
    ) -> Result<Option<bool>> {
        let is_compiled = |side: &Circuit| side.properties == Properties::DECOMPOSABLE;
        let hides = mentioned(dag, right.root)
            .iter()
            .any(|&var| !right.vars.is_visible(var));
        let mut goals = dag.conjuncts(right.root);
        let mut groups = Vec::new();
        let mut hint = Vec::new();
        if hides {
            let (plain, grouped) = hidden::groups(&self.clauses(dag, right)?);
            goals = plain.iter().map(|clause| dag.clause(clause)).collect();
            groups = grouped;
        } else if is_compiled(right) && !is_compiled(left) {
            let premises = self.clauses(dag, left)?;
            match descent::prove(dag, &premises, right.root, self)? {
                Outcome::Proved => return Ok(Some(false)),
                Outcome::Suspect(lits) => hint = lits,
            }
            hint.retain(|lit| lit.var().index() < left.vars.len());
        }
        let stated = FxHashSet::from_iter(dag.conjuncts(left.root));
        goals.retain(|goal| !stated.contains(goal));
        if is_compiled(left) {
            goals = self.unentailed(dag, left, goals)?;
        }
        if goals.is_empty() && groups.is_empty() {
            return Ok(Some(false));
        }
        solver.declare_under(dag, left.root);
        solver.require(dag, left.root)?;
        if !hint.is_empty() {
            let violation = dag.negate(right.root);
            hint.push(solver.implying(dag, violation)?);
            if solver.solve_within(&hint, self.conflicts)? == Some(true) {
                return Ok(Some(true));
            }
        }
        for goal in goals {
            let violation = dag.negate(goal);
            let violation = solver.implying(dag, violation)?;
            match solver.solve_within(&[violation], self.conflicts)? {
                Some(false) => solver.add_clause([!violation]),
                other => return Ok(other),
            }
        }
        for group in groups {
            let found = group.finds_gap(solver, self)?;
            if found != Some(false) {
                return Ok(found);
            }
        }
        Ok(Some(false))
    }

    /// `side` as clauses, with helpers after its variables.
    fn clauses(&self, dag: &mut Dag, side: &Circuit) -> Result<Cnf> {
        let encoded = tseitin(dag, side, &self.limits)?;
        Ok(Cnf::of(dag, &encoded).expect("tseitin gives a CNF"))
    }

    /// Drops the goals that are clauses and that the DNNF `left` entails. One pass over it
    /// assumes the negations of many clauses, each in a bit of its own.
    fn unentailed(
        &self,
        dag: &Dag,
        left: &Circuit,
        goals: Vec<NodeId>,
    ) -> Result<Vec<NodeId>, Stop> {
        let (mut clauses, mut ids, mut rest) = (Clauses::default(), Vec::new(), Vec::new());
        for goal in goals {
            let members = match dag.node(goal) {
                Node::Or(children) => children,
                _ => std::slice::from_ref(&goal),
            };
            let lit = |&id: &NodeId| match dag.node(id) {
                Node::Lit(lit) => Some(lit),
                _ => None,
            };
            match members.iter().map(lit).collect::<Option<Vec<Lit>>>() {
                Some(lits) => {
                    clauses.push(lits);
                    ids.push(goal);
                }
                None => rest.push(goal),
            }
        }
        let nodes = dag.reachable(left.root);
        for (pass, ids) in ids.chunks(64 * WORDS).enumerate() {
            self.limits.check()?;
            let mut weights = Weights::new(left.vars.len(), |_| [Bits::one(); 2]);
            for bit in 0..ids.len() {
                for lit in &clauses[pass * 64 * WORDS + bit] {
                    weights.lits[lit.index()].0[bit / 64] &= !(1 << (bit % 64));
                }
            }
            let fold = Fold::new(dag, &nodes, &weights).with_open(Bits::one());
            let Bits(possible) = fold.total(&self.limits)?;
            let violated = (0..ids.len()).filter(|bit| possible[bit / 64] >> (bit % 64) & 1 == 1);
            rest.extend(violated.map(|bit| ids[bit]));
        }
        Ok(rest)
    }
}

const WORDS: usize = 8;

/// Satisfiability under many sets of assumptions at once.
#[derive(Clone, Copy, PartialEq)]
struct Bits([u64; WORDS]);

impl Semiring for Bits {
    fn zero() -> Self {
        Self([0; WORDS])
    }

    fn one() -> Self {
        Self([!0; WORDS])
    }

    fn add(&mut self, other: &Self) {
        self.0 = std::array::from_fn(|at| self.0[at] | other.0[at]);
    }

    fn mul(&mut self, other: &Self) {
        self.0 = std::array::from_fn(|at| self.0[at] & other.0[at]);
    }
}
