//! Reads a formula as clauses over atoms `x ∈ M`.
//!
//! Any subformula about a single variable becomes one atom. One that is shared, or fits in no
//! clause, gets a Boolean helper that implies it.

use nnfc_ir::{Dag, Node, NodeId, NodeMap, Result, Stop};
use rustc_hash::FxHashMap;

use super::layout::Layout;
use super::set::Set;

/// The most memory that the sets of a formula may take.
const MAX_BYTES: usize = 4 << 30;

/// `variable ∈ set`.
#[derive(Clone, Copy)]
pub(super) struct Atom<const W: usize> {
    pub variable: usize,
    pub set: Set<W>,
}

/// A formula that has to hold, or that `helper` implies.
struct Task {
    helper: Option<usize>,
    formula: NodeId,
    /// Whether it is written out here even if it is shared.
    whole: bool,
}

pub(super) struct Reader<'a, const W: usize> {
    dag: &'a Dag,
    layout: &'a Layout<'a>,
    /// Helpers are added at the end.
    pub domains: &'a mut Vec<Set<W>>,
    /// The gates that are about one variable.
    atoms: FxHashMap<NodeId, Atom<W>>,
    helpers: FxHashMap<NodeId, usize>,
    parents: NodeMap<u32>,
    tasks: Vec<Task>,
    disjuncts: Vec<NodeId>,
}

impl<'a, const W: usize> Reader<'a, W> {
    pub fn new(
        dag: &'a Dag,
        conjuncts: &[NodeId],
        layout: &'a Layout<'a>,
        domains: &'a mut Vec<Set<W>>,
    ) -> Result<Self> {
        let nodes = dag.reachable_from(conjuncts, |_| true);
        let edges: usize = nodes.iter().map(|&id| dag.children(id).len()).sum();
        if edges + layout.len() > MAX_BYTES / size_of::<Atom<W>>() {
            let limit = MAX_BYTES >> 30;
            let text = format!("the sets of dpfs outgrow its limit of {limit} GiB: use cdcl");
            return Err(Stop::Size(text).into());
        }
        *domains = layout.domains();
        let task = |&formula| Task {
            helper: None,
            formula,
            whole: true,
        };
        let mut reader = Self {
            dag,
            layout,
            domains,
            atoms: FxHashMap::default(),
            helpers: FxHashMap::default(),
            parents: NodeMap::new(nodes.last().copied().unwrap_or(NodeId::TRUE), 0),
            tasks: conjuncts.iter().rev().map(task).collect(),
            disjuncts: Vec::new(),
        };
        for id in nodes {
            for &child in dag.children(id) {
                reader.parents[child] += 1;
            }
            if let Some(atom) = reader.merge(id) {
                reader.atoms.insert(id, atom);
            }
        }
        Ok(reader)
    }

    /// Puts the next clause into `clause`, if there is one.
    pub fn next_clause(&mut self, clause: &mut Vec<Atom<W>>) -> bool {
        while let Some(task) = self.tasks.pop() {
            let Task {
                helper, formula, ..
            } = task;
            let opens = self.atom(formula).is_none() && (task.whole || self.parents[formula] == 1);
            match self.dag.node(formula) {
                Node::And(_) | Node::Open(_) if opens => {
                    let children = self.dag.children(formula).iter();
                    self.tasks.extend(children.map(|&formula| Task {
                        helper,
                        formula,
                        whole: false,
                    }));
                    continue;
                }
                _ if opens => self.disjuncts.extend(self.dag.children(formula)),
                _ => self.disjuncts.push(formula),
            }
            let set = Set::single(0);
            clause.clear();
            clause.extend(helper.map(|variable| Atom { variable, set }));
            while let Some(id) = self.disjuncts.pop() {
                match (self.atom(id), self.dag.node(id)) {
                    (Some(atom), _) => clause.push(atom),
                    (_, Node::Or(below)) if self.parents[id] == 1 => self.disjuncts.extend(below),
                    _ => clause.push(self.helper(id)),
                }
            }
            return true;
        }
        false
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
            self.tasks.push(Task {
                helper: Some(self.domains.len()),
                formula,
                whole: true,
            });
            self.domains.push(Set::from_iter([0, 1]));
            self.domains.len() - 1
        });
        let set = Set::single(1);
        Atom { variable, set }
    }
}
