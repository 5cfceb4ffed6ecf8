//! Proving that clauses imply a DNNF, node by node from the root.
//!
//! One question to a SAT solver would take time exponential in what the circuit shares. Instead
//! each OR gets a duty: some clauses that must imply it. A decision passes its duty on to its two
//! branches. A branch proves its literals from the clauses, and deals the rest out to its ORs by
//! their variables. An OR that has a duty already gets no second one if the clauses at hand imply
//! the first, so a shared node is normally proved once.
//!
//! Every clause that is passed down is implied by those above, so the proof is sound whatever the
//! circuit is. It goes through if the circuit is equivalent to the clauses.

use std::cell::LazyCell;
use std::collections::BTreeMap;
use std::ops::ControlFlow::{self, Break, Continue};
use std::ops::Range;

use itertools::Itertools;
use nnfc_ir::verify::{Decisions, Supports};
use nnfc_ir::{Clauses, Cnf, Dag, Lit, Node, NodeId, Role, Stop, Var};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Checker;
use crate::sat::{Propagator, Solver};

/// How many literals may be read for each conflict of the effort.
const WORK_PER_CONFLICT: usize = 20_000;
/// What a call of the solver counts as, besides its literals.
const WORK_PER_CALL: usize = 5000;
/// How many of an OR's duties are tried before it gets another.
const DUTIES_TRIED: usize = 4;
const NO_CLASS: u32 = u32::MAX;

/// A step of the proof, which breaks with the assignment on which it failed.
type ProofStep = Result<ControlFlow<Vec<Lit>>, Stop>;

struct Duty {
    clauses: Clauses,
    /// The last decision on the way to it, as a position in `Proof::paths`.
    path: Option<usize>,
}

struct Proof<'a> {
    checker: &'a Checker,
    roles: &'a [Role],
    /// The clauses of the duty at hand, and a solver for them once the unit rule is not enough.
    premises: Propagator,
    solver: Option<Solver>,
    /// Parents have greater ids, so the last OR has all its duties.
    duties: BTreeMap<NodeId, Vec<Duty>>,
    /// Each decision with the one before it, and the last of those that led here.
    paths: Vec<(Lit, Option<usize>)>,
    path: Option<usize>,
    /// The variables of each OR, as positions in `order`.
    scopes: FxHashMap<NodeId, Vec<Range<usize>>>,
    order: Vec<Var>,
    /// By variable, while clauses are being dealt out.
    class: Vec<u32>,
}

/// Tries to prove that `cnf` implies the DNNF `root`, which mentions only visible variables. If
/// that fails, it returns literals: if the circuit lacks a model, one is likely to hold them.
pub(super) fn prove(
    dag: &mut Dag,
    cnf: &Cnf,
    root: NodeId,
    checker: &Checker,
) -> Result<Option<Vec<Lit>>, Stop> {
    let mut supports = Supports::new(dag, root, |_| true);
    let mut scopes = FxHashMap::default();
    while let Some(id) = supports.advance(dag, &checker.limits)? {
        if matches!(dag.node(id), Node::Or(_)) {
            scopes.insert(id, supports.difference(id, NodeId::FALSE));
        }
    }
    let mut proof = Proof {
        checker,
        roles: &cnf.roles,
        premises: Propagator::new(cnf.roles.len()),
        solver: None,
        duties: BTreeMap::new(),
        paths: Vec::new(),
        path: None,
        scopes,
        order: supports.order().to_vec(),
        class: vec![NO_CLASS; cnf.roles.len()],
    };
    let Break(mut lits) = proof.run(dag, cnf.clauses.clone(), root)? else {
        return Ok(None);
    };
    let path = std::iter::successors(proof.path, |&at| proof.paths[at].1);
    lits.extend(path.map(|at| proof.paths[at].0));
    Ok(Some(lits))
}

/// The variables at the positions `spans` of `order`.
fn scope(spans: &[Range<usize>], order: &[Var]) -> impl Iterator<Item = Var> {
    spans.iter().flat_map(|span| &order[span.clone()]).copied()
}

impl Proof<'_> {
    fn run(&mut self, dag: &mut Dag, clauses: Clauses, root: NodeId) -> ProofStep {
        let allowance = WORK_PER_CONFLICT.saturating_mul(self.checker.conflicts as usize);
        let mut decisions = Decisions::default();
        let mut step = match self.premises.load(clauses) {
            true => self.branch(dag, root)?,
            false => Continue(()),
        };
        while step.is_continue()
            && let Some(mut entry) = self.duties.last_entry()
        {
            let or = *entry.key();
            let Some(Duty { clauses, path }) = entry.get_mut().pop() else {
                entry.remove();
                continue;
            };
            self.checker.limits.check()?;
            if self.premises.work > allowance {
                return Ok(Break(Vec::new()));
            }
            (self.path, self.solver) = (path, None);
            if self.premises.load(clauses) {
                step = match decisions.variable(dag, or) {
                    Some(var) => self.decision(dag, or, var)?,
                    None => self.at_once(dag, or)?,
                };
            }
        }
        Ok(step)
    }

    fn decision(&mut self, dag: &mut Dag, or: NodeId, var: Var) -> ProofStep {
        let [first, second] = [0, 1].map(|at| dag.children(or)[at]);
        let positive = dag.lit(var.lit(true));
        let lit = var.lit(dag.conjuncts(first).contains(&positive));
        let (path, before) = (self.path, self.premises.trail.len());
        for (lit, child) in [(lit, first), (!lit, second)] {
            self.path = Some(self.paths.len());
            self.paths.push((lit, path));
            if self.premises.assume(lit)
                && let Break(lits) = self.branch(dag, child)?
            {
                return Ok(Break(lits));
            }
            self.premises.undo(before);
        }
        Ok(Continue(()))
    }

    /// Leaves an OR that is no decision to the solver.
    fn at_once(&mut self, dag: &mut Dag, or: NodeId) -> ProofStep {
        let violation = dag.negate(or);
        let mut solver = Solver::of_clauses(&self.premises.clauses, &self.checker.limits);
        solver.require(dag, violation)?;
        self.premises.work += 100 * self.roles.len();
        let scope = scope(&self.scopes[&or], &self.order);
        Ok(match solver.solve_within(&[], self.checker.conflicts)? {
            Some(false) => Continue(()),
            Some(true) => Break(solver.model(scope)),
            None => Break(Vec::new()),
        })
    }

    /// Proves the literals of the conjunction `node`, and sees that its ORs have duties.
    fn branch(&mut self, dag: &Dag, node: NodeId) -> ProofStep {
        let mut ors = Vec::new();
        for conjunct in dag.conjuncts(node) {
            if let Node::Or(_) = dag.node(conjunct) {
                ors.push(conjunct);
                continue;
            }
            let lit = dag.as_lit(conjunct);
            if let Some(model) = self.refute(lit.as_slice())? {
                return Ok(Break(model));
            }
            if !lit.is_some_and(|lit| self.premises.assume(lit)) {
                return Ok(Continue(()));
            }
        }
        if ors.is_empty() {
            return Ok(Continue(()));
        }
        let residual = self.premises.residual();
        let at_hand = LazyCell::new(|| FxHashSet::from_iter(residual.iter()));
        let (duties, mut needy) = (std::mem::take(&mut self.duties), Vec::new());
        'ors: for or in ors {
            // An OR needs no new duty if the premises imply one that it has.
            let own = duties.get(&or).into_iter().flatten();
            'duties: for duty in own.rev().take(DUTIES_TRIED) {
                for clause in duty.clauses.iter().filter(|it| !at_hand.contains(it)) {
                    if self.refute(clause)?.is_some() {
                        continue 'duties;
                    }
                }
                continue 'ors;
            }
            needy.push(or);
        }
        self.duties = duties;
        match needy.is_empty() {
            true => Ok(Continue(())),
            false => self.deal(&residual, &needy),
        }
    }

    /// None if the premises and the assignment imply `clause`. Otherwise a model of theirs that
    /// falsifies it, or no literals if the solver gave up.
    fn refute(&mut self, clause: &[Lit]) -> Result<Option<Vec<Lit>>, Stop> {
        let (units, Checker { limits, conflicts }) = (&mut self.premises, self.checker);
        let before = units.trail.len();
        let consistent = clause.iter().all(|&lit| units.assume(!lit));
        let assumptions = consistent.then(|| units.trail.clone());
        units.undo(before);
        let Some(assumptions) = assumptions else {
            return Ok(None);
        };
        units.work += WORK_PER_CALL + units.clauses.lits().len();
        let solver =
            (self.solver).get_or_insert_with(|| Solver::of_clauses(&units.clauses, limits));
        Ok(match solver.solve_within(&assumptions, *conflicts)? {
            Some(false) => None,
            Some(true) => Some(solver.model(solver.vars())),
            None => Some(Vec::new()),
        })
    }

    /// Gives each of `ors` a duty, made from the `residual` clauses.
    fn deal(&mut self, residual: &Clauses, ors: &[NodeId]) -> ProofStep {
        let members = self.classify(residual, ors);
        let mut hands = vec![Clauses::default(); ors.len()];
        let mut classes = std::mem::take(&mut self.class);
        let step = self.fill(residual, &classes, &mut hands)?;
        for or in ors {
            // ORs that hidden variables connect hold the same hand.
            let first = self.order[self.scopes[or][0].start];
            let clauses = hands[classes[first.index()] as usize].clone();
            let (duties, path) = (self.duties.entry(*or).or_default(), self.path);
            duties.push(Duty { clauses, path });
        }
        for var in members {
            classes[var.index()] = NO_CLASS;
        }
        self.class = classes;
        Ok(step)
    }

    /// Puts the variables of each of `ors` in the class with its position, along with all that
    /// clauses with hidden variables connect them to. Returns the variables that have a class.
    fn classify(&mut self, residual: &Clauses, ors: &[NodeId]) -> Vec<Var> {
        let mut members = Vec::new();
        for (class, or) in ors.iter().enumerate() {
            for var in scope(&self.scopes[or], &self.order) {
                self.class[var.index()] = class as u32;
                members.push(var);
            }
        }
        let mut classes = UnionFind::<u32>::new(ors.len());
        let is_hidden = |lit: &Lit| self.roles[lit.var().index()] != Role::Visible;
        for clause in residual.iter().filter(|it| it.iter().any(is_hidden)) {
            for var in clause.iter().map(|lit| lit.var()) {
                if self.class[var.index()] == NO_CLASS {
                    self.class[var.index()] = classes.new_set();
                    members.push(var);
                }
                classes.union(self.class[clause[0].var().index()], self.class[var.index()]);
            }
        }
        let mut renamed = vec![NO_CLASS; classes.len()];
        (0..ors.len() as u32).for_each(|class| renamed[classes.find_mut(class) as usize] = class);
        for var in &members {
            let class = &mut self.class[var.index()];
            *class = renamed[classes.find_mut(*class) as usize];
        }
        members
    }

    /// Deals each clause to the hand of its class. A clause that spans classes is cut down to
    /// one if a fixed model falsifies the rest of it: where the classes are independent, as a
    /// right circuit has them, the cut clause is implied too, and such clauses are enough.
    fn fill(&mut self, residual: &Clauses, classes: &[u32], hands: &mut [Clauses]) -> ProofStep {
        let class = |lit: &Lit| classes[lit.var().index()] as usize;
        for lit in &self.premises.trail {
            if let Some(hand) = hands.get_mut(class(lit)) {
                hand.push([*lit]);
            }
        }
        let mut spanning = Vec::new();
        for clause in residual.iter() {
            if !clause.iter().map(class).all_equal() {
                spanning.push(clause);
            } else if let Some(hand) = hands.get_mut(class(&clause[0])) {
                hand.push(clause.iter().copied());
            }
        }
        if spanning.is_empty() {
            return Ok(Continue(()));
        }
        let model: FxHashSet<Lit> = match self.refute(&[])? {
            Some(model) => model.into_iter().collect(),
            None => {
                hands.iter_mut().for_each(|hand| hand.push([]));
                return Ok(Continue(()));
            }
        };
        for clause in spanning {
            let satisfying = clause.iter().filter(|lit| model.contains(lit));
            if let Ok(only) = satisfying.map(class).all_equal_value()
                && only < hands.len()
            {
                let mut cut = clause.to_vec();
                cut.retain(|lit| class(lit) == only);
                if let Some(model) = self.refute(&cut)? {
                    return Ok(Break(model));
                }
                hands[only].push(cut);
            }
        }
        Ok(Continue(()))
    }
}
