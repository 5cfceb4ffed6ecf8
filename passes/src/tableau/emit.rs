//! Writes what the search finds as nodes of the DAG, in the circuit's own variables: hidden
//! literals are dropped, and literals that preprocessing merged are put back.

use nnfc_ir::{Clauses, Dag, Lit, Node, NodeId, Var};

use super::components::View;
use super::components::bits::members;
use super::ledger::Arithmetic;
use super::options::Target;
use crate::formula::Formula;
use crate::segments::Segments;

pub(crate) struct Emitter {
    /// By literal: its node, and the conjunction of its equivalents. Either may be true.
    lits: Vec<[NodeId; 2]>,
    /// By variable: what is left to say when it is free, which is that its equivalents follow it.
    free: Vec<NodeId>,
    parts: Parts,
}

/// What the two branches of a split have alone, and what they share.
pub(super) type Parts = [Vec<NodeId>; 3];

/// Deals the conjuncts of two branches out to `parts`.
pub(super) fn deal(a: &mut [NodeId], b: &mut [NodeId], parts: &mut Parts) {
    a.sort_unstable();
    b.sort_unstable();
    parts.iter_mut().for_each(Vec::clear);
    let [first, second, shared] = parts;
    let mut others = b.iter().copied().peekable();
    for &node in &*a {
        second.extend(std::iter::from_fn(|| others.next_if(|&other| other < node)));
        match others.next_if_eq(&node) {
            Some(_) => shared.push(node),
            None => first.push(node),
        }
    }
    second.extend(others);
}

/// The node of a split whose conjuncts were dealt out.
pub(super) fn join(dag: &mut Dag, [first, second, shared]: [&[NodeId]; 3]) -> NodeId {
    let cases = [first, second].map(|case| dag.and(case.iter().copied()));
    let either = match cases.map(|case| dag.node(case)) {
        [Node::Lit(one), Node::Lit(other)] if one == !other => None,
        _ => Some(dag.or(cases)),
    };
    dag.and(shared.iter().copied().chain(either))
}

impl Emitter {
    pub(crate) fn new(dag: &mut Dag, formula: &Formula) -> Self {
        let (mut lits, mut free) = (Vec::new(), Vec::new());
        for var in formula.vars() {
            let both = [var.lit(true), var.lit(false)].map(|lit| match formula.is_visible(var) {
                true => {
                    let equivalents: Vec<Lit> = formula.equivalents(lit).collect();
                    [dag.lit(formula.name(lit)), dag.cube(&equivalents)]
                }
                false => [NodeId::TRUE; 2],
            });
            lits.extend(both);
            free.push(match both[0][1] {
                NodeId::TRUE => NodeId::TRUE,
                _ => {
                    let cases = both.map(|nodes| dag.and(nodes));
                    dag.or(cases)
                }
            });
        }
        let parts = Default::default();
        Self { lits, free, parts }
    }

    /// Appends the conjuncts that say that `implied` holds and `free` is free.
    #[inline]
    pub(crate) fn assignment(&self, implied: &[Lit], free: &[Var], nodes: &mut Vec<NodeId>) {
        let implied = implied.iter().flat_map(|lit| self.lits[lit.index()]);
        let all = implied.chain(free.iter().map(|var| self.free[var.index()]));
        nodes.extend(all.filter(|&node| node != NodeId::TRUE));
    }

    /// By literal: the conjuncts that say that it holds.
    pub(crate) fn literals(&self) -> &[[NodeId; 2]] {
        &self.lits
    }

    /// The conjuncts that say that `lit` holds.
    pub(super) fn literal(&self, lit: Lit) -> [NodeId; 2] {
        self.lits[lit.index()]
    }

    /// The disjunction of two branches, each a list of conjuncts. What they share is said once.
    pub(crate) fn split(&mut self, dag: &mut Dag, a: &mut [NodeId], b: &mut [NodeId]) -> NodeId {
        deal(a, b, &mut self.parts);
        join(dag, self.parts.each_ref().map(Vec::as_slice))
    }

    /// A clause of visible variables that nothing else mentions.
    pub(crate) fn lone_clause(&self, dag: &mut Dag, clause: &[Lit], target: Target) -> NodeId {
        let plain = clause
            .iter()
            .all(|lit| self.free[lit.var().index()] == NodeId::TRUE);
        if plain && target != Target::Ddnnf {
            return dag.or(clause.iter().map(|lit| self.lits[lit.index()][0]));
        }
        // From the last literal back: it holds and the later ones are free, or one of those holds.
        let (mut rest, mut rest_free) = (NodeId::FALSE, NodeId::TRUE);
        for &lit in clause.iter().rev() {
            let [holds, fails] = [(lit, rest_free), (!lit, rest)]
                .map(|(lit, then)| dag.and(self.lits[lit.index()].into_iter().chain([then])));
            rest = dag.or([holds, fails]);
            rest_free = dag.and([rest_free, self.free[lit.var().index()]]);
        }
        rest
    }

    /// The same, as an entry of `ledger`.
    pub(super) fn lone_clause_in(&self, ledger: &mut dyn Arithmetic, clause: &[Lit]) -> NodeId {
        let (mut rest, mut rest_free) = (NodeId::FALSE, NodeId::TRUE);
        for &lit in clause.iter().rev() {
            let [holds, fails] = [(lit, rest_free), (!lit, rest)].map(|(lit, then)| {
                let [own, equivalents] = self.lits[lit.index()];
                [own, equivalents, then]
            });
            rest = ledger.split(&holds, &fails);
            if self.free[lit.var().index()] != NodeId::TRUE {
                rest_free = ledger.product(&[rest_free, self.free[lit.var().index()]]);
            }
        }
        rest
    }

    /// What is left to say of stretches of `line` that are free.
    pub(crate) fn gaps(&self, dag: &mut Dag, line: &[Var]) -> Segments<NodeId> {
        let leaves = line.iter().map(|var| self.free[var.index()]);
        Segments::new(leaves.collect(), |&a, &b| dag.and([a, b]))
    }

    /// Whether any variable of the component has equivalents.
    pub(crate) fn has_equivalents(&self, view: &View) -> bool {
        members(view.vars).any(|var| self.free[var] != NodeId::TRUE)
    }
}

/// The clauses of a component, with those that tie its equivalents to it. They are grouped by the
/// word that they belong to, so that components that differ little share most groups.
pub(crate) fn residual(dag: &mut Dag, formula: &Formula, view: &View) -> NodeId {
    let mut groups = Vec::new();
    for &word in view.words() {
        let (mut own, mut named) = (Clauses::default(), Clauses::default());
        view.add_clauses(word, &mut own);
        for clause in own.iter() {
            named.push(clause.iter().map(|&lit| formula.name(lit)));
        }
        for var in word
            .filter(|&vertex| vertex < formula.roles.len())
            .map(Var::new)
        {
            formula.tie_equivalents(var, &mut named);
        }
        groups.push(named.to_node(dag));
    }
    dag.and(groups)
}
