//! What the maker of a node knew and its shape no longer shows: that it bounds a sum, or that it
//! is the CNF of a formula. A note is a fact about a node, true in every circuit that has it. It
//! only makes compiling faster, so files do not store it.

use super::{Dag, NodeId, NodeMap};
use crate::{Var, Vars};

/// A bound on the weights of those formulas that hold.
#[derive(Clone, Debug)]
pub struct Sum {
    /// The formulas, each with a positive weight.
    pub terms: Vec<(i128, NodeId)>,
    /// What their sum has to reach.
    pub least: i128,
    /// Whether it must not exceed that either.
    pub exact: bool,
    /// False if the node says the opposite.
    pub holds: bool,
}

impl Sum {
    /// The formulas without their weights.
    pub fn formulas(&self) -> impl DoubleEndedIterator<Item = NodeId> + '_ {
        self.terms.iter().map(|&(_, formula)| formula)
    }
}

/// The formula that a CNF was made of. The two mean the same once the helpers are hidden.
#[derive(Clone, Debug)]
pub struct Encoding {
    /// It has only variables before the first helper.
    pub formula: NodeId,
    /// The index of that helper.
    pub first_helper: usize,
    /// If the formula is a d-DNNF: the first and last value of each domain that it spells out.
    compiled: Option<Vec<[Var; 2]>>,
}

fn visible_domains(vars: &Vars) -> Vec<[Var; 2]> {
    let ends = |it: &crate::Domain| [0, it.values().len() - 1].map(|at| it.var(at));
    vars.visible_domains().map(ends).collect()
}

impl Encoding {
    /// Whether the formula is known to be a d-DNNF that spells out the domains of `vars`.
    pub fn is_compiled(&self, vars: &Vars) -> bool {
        self.compiled == Some(visible_domains(vars))
    }
}

impl Dag {
    /// The sum that `id` is known to bound. Its terms have lower ids, as children do.
    #[doc(hidden)]
    pub fn sum(&self, id: NodeId) -> Option<&Sum> {
        self.sums.get(&id)
    }

    pub(crate) fn note_sum(&mut self, id: NodeId, sum: Sum) {
        if !self.children(id).is_empty() && sum.formulas().all(|term| term < id) {
            self.sums.insert(id, sum);
        }
    }

    /// What `cnf` is known to encode, if its helpers are hidden among `vars`.
    #[doc(hidden)]
    pub fn encoded(&self, cnf: NodeId, vars: &Vars) -> Option<&Encoding> {
        let is_helper = |var| !vars.is_visible(var) && vars.domain_of(var).is_none();
        // A circuit with fewer variables may have the same clauses.
        let encoding = (self.encodings.get(&cnf)).filter(|it| it.first_helper <= vars.len())?;
        (vars.iter().skip(encoding.first_helper).all(is_helper)).then_some(encoding)
    }

    /// Notes that `cnf` encodes `formula` over `vars`, with helpers after those.
    #[doc(hidden)]
    pub fn note_encoding(&mut self, cnf: NodeId, formula: NodeId, vars: &Vars, is_compiled: bool) {
        let encoding = Encoding {
            formula,
            first_helper: vars.len(),
            compiled: is_compiled.then(|| visible_domains(vars)),
        };
        self.encodings.insert(cnf, encoding);
    }

    /// The nodes under `roots` and under the terms of their sums, children before parents. A sum
    /// may be built from the negation of a term alone.
    pub(super) fn reachable_with_terms(&self, roots: &[NodeId]) -> Vec<NodeId> {
        let mut roots = roots.to_vec();
        loop {
            let (found, before) = (self.reachable_from(&roots, |_| true), roots.len());
            let sums = found.iter().filter_map(|&id| self.sum(id));
            let terms = sums.flat_map(Sum::formulas);
            roots.extend(terms.filter(|term| found.binary_search(term).is_err()));
            if roots.len() == before {
                return found;
            }
        }
    }

    /// The notes on `nodes`, as they hold of the `new` nodes that take their places.
    pub(super) fn moved_sums(&self, nodes: &[NodeId], new: &NodeMap<NodeId>) -> Vec<(NodeId, Sum)> {
        let moved = |&id: &NodeId| {
            let mut sum = self.sum(id)?.clone();
            sum.terms.iter_mut().for_each(|term| term.1 = new[term.1]);
            Some((new[id], sum))
        };
        nodes.iter().filter_map(moved).collect()
    }
}
