//! Reads a formula as clauses over atoms `x ∈ M`.
//!
//! Any subformula about a single variable becomes one atom. One that is shared, or fits in no
//! clause, gets a Boolean helper that implies it.

use nnfc_ir::{Dag, Limits, Meter, Node, NodeId, NodeMap, Result, Stop};
use rustc_hash::FxHashMap;

use super::clauses::{Atom, Clauses};
use super::layout::Layout;
use super::set::Set;

/// The most memory that the sets of a formula may take.
const MAX_BYTES: usize = 4 << 30;

struct Reader<'a, const W: usize> {
    dag: &'a Dag,
    layout: &'a Layout<'a>,
    /// Helpers are added at the end.
    domains: Vec<Set<W>>,
    /// The gates that are about one variable.
    atoms: FxHashMap<NodeId, Atom<W>>,
    helpers: FxHashMap<NodeId, usize>,
    /// The formulas still to be written out. Each has to hold, or its helper implies it.
    tasks: Vec<(Option<usize>, NodeId)>,
}

/// The clauses of `conjuncts`, and the values of each variable and helper.
pub(super) fn read<const W: usize>(
    dag: &Dag,
    conjuncts: &[NodeId],
    layout: &Layout,
    limits: &Limits,
) -> Result<(Clauses<W>, Vec<Set<W>>)> {
    let nodes = dag.reachable_from(conjuncts, |_| true);
    let edges: usize = nodes.iter().map(|&id| dag.children(id).len()).sum();
    if edges + layout.len() > MAX_BYTES / size_of::<Atom<W>>() {
        let limit = MAX_BYTES >> 30;
        let text = format!("the sets of dpfs outgrow its limit of {limit} GiB: use cdcl");
        return Err(Stop::Size(text).into());
    }
    let mut reader = Reader {
        dag,
        layout,
        domains: layout.domains(),
        atoms: FxHashMap::default(),
        helpers: FxHashMap::default(),
        tasks: conjuncts.iter().rev().map(|&id| (None, id)).collect(),
    };
    let mut parents = NodeMap::new(nodes.last().copied().unwrap_or(NodeId::TRUE), 0u32);
    for id in nodes {
        for &child in dag.children(id) {
            parents[child] += 1;
        }
        reader.atoms.extend(reader.merge(id).map(|atom| (id, atom)));
    }
    let clauses = reader.clauses(&parents, limits)?;
    Ok((clauses, reader.domains))
}

impl<const W: usize> Reader<'_, W> {
    /// Writes out all tasks. `parents` has the number of parents of each node.
    fn clauses(&mut self, parents: &NodeMap<u32>, limits: &Limits) -> Result<Clauses<W>> {
        let (mut clauses, meter) = (Clauses::default(), Meter::new(limits));
        let (mut conjuncts, mut disjuncts, mut clause) = (Vec::new(), Vec::new(), Vec::new());
        while let Some((helper, formula)) = self.tasks.pop() {
            let opens = |id| id == formula || parents[id] == 1;
            conjuncts.push(formula);
            while let Some(conjunct) = conjuncts.pop() {
                meter.spend(1)?;
                if let Node::And(_) | Node::Open(_) = self.dag.node(conjunct)
                    && opens(conjunct)
                    && self.atom(conjunct).is_none()
                {
                    conjuncts.extend(self.dag.children(conjunct));
                    continue;
                }
                let set = Set::single(0);
                clause.clear();
                clause.extend(helper.map(|variable| Atom { variable, set }));
                disjuncts.push(conjunct);
                while let Some(id) = disjuncts.pop() {
                    match (self.atom(id), self.dag.node(id)) {
                        (Some(atom), _) => clause.push(atom),
                        (_, Node::Or(_) | Node::Const(false)) if opens(id) => {
                            disjuncts.extend(self.dag.children(id))
                        }
                        _ => clause.push(self.helper(id)),
                    }
                }
                clauses.add(&mut clause, &self.domains);
            }
        }
        clauses.index(&self.domains);
        Ok(clauses)
    }

    fn atom(&self, id: NodeId) -> Option<Atom<W>> {
        let Node::Lit(lit) = self.dag.node(id) else {
            return self.atoms.get(&id).copied();
        };
        let (variable, value) = self.layout.place(lit.var());
        let set = match lit.is_positive() {
            true => Set::from_iter(value),
            false => self.domains[variable] - Set::from_iter(value),
        };
        Some(Atom { variable, set })
    }

    /// The atom for a gate whose children are all about one variable.
    fn merge(&self, gate: NodeId) -> Option<Atom<W>> {
        let (&first, rest) = self.dag.children(gate).split_first()?;
        let mut merged = self.atom(first)?;
        for &child in rest {
            let atom = self.atom(child).filter(|a| a.variable == merged.variable)?;
            merged.set = match self.dag.node(gate) {
                Node::Or(_) => merged.set | atom.set,
                _ => merged.set & atom.set,
            };
        }
        Some(merged)
    }

    fn helper(&mut self, formula: NodeId) -> Atom<W> {
        let variable = *self.helpers.entry(formula).or_insert_with(|| {
            self.tasks.push((Some(self.domains.len()), formula));
            self.domains.push(Set::from_iter([0, 1]));
            self.domains.len() - 1
        });
        let set = Set::single(1);
        Atom { variable, set }
    }
}
