//! The formula as it was before `tseitin`. Clauses have forgotten which variables are inputs, and
//! that some adders are a sum.

use std::sync::Arc;

use indexmap::IndexSet;
use itertools::Itertools;
use nnfc_ir::{Circuit, Dag, Limits, Node, NodeId, NodeMap, Role, Var, Vars, constraint};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::line::Group;
use crate::tuning::Tuning;

/// A formula in an arena of its own, with the rule that a finite-domain variable has one value.
pub(crate) struct Source {
    pub(super) dag: Dag,
    pub(super) root: NodeId,
    pub(super) vars: Arc<Vars>,
    /// The conjuncts without a sum, and those with one.
    pub(super) parts: [Vec<NodeId>; 2],
    /// How many gates it has for each conjunct, if it has no sums.
    pub(super) gates: usize,
    /// Whether it has hidden variables of its own.
    pub(super) projects: bool,
    /// For some gates, an earlier node that is their negation, and so has their diagram.
    pub(super) opposites: FxHashMap<NodeId, NodeId>,
}

/// Copies `formula`, and adds that each finite-domain variable has one value.
pub(super) fn import_with_domains(
    dag: &mut Dag,
    from: &Dag,
    formula: NodeId,
    vars: &Vars,
) -> NodeId {
    let mut all = vec![dag.import(from, formula)];
    for domain in vars.domains() {
        if vars.role(domain.var(0)) != Role::Gone {
            let values: Vec<NodeId> = domain.vars().map(|var| dag.lit(var.lit(true))).collect();
            all.push(constraint::exactly_one(dag, &values));
        }
    }
    dag.and(all)
}

impl Source {
    /// What `cnf` encodes, if that is known, its helpers are still hidden, and it has long sums or
    /// is made of gates rather than clauses.
    pub(crate) fn of(from: &Dag, cnf: &Circuit, tuning: &Tuning) -> Option<Self> {
        let encoding = from.encoded(cnf.root, &cnf.vars)?;
        let (formula, first_helper) = (encoding.formula, encoding.first_helper);
        let vars = Some(Arc::clone(&cnf.vars)).filter(|vars| first_helper < vars.len())?;
        let mut dag = Dag::new();
        let root = import_with_domains(&mut dag, from, formula, &vars);
        let mut source = Self::new(dag, root, vars);
        let is_hidden = |var| matches!(cnf.vars.role(var), Role::Hidden | Role::Defined);
        source.projects = cnf.vars.iter().take(first_helper).any(is_hidden);
        if source.has_sums() {
            return (tuning.sum_factor > 0).then_some(source);
        }
        source.gates = (cnf.vars.len() - first_helper) / source.parts[0].len().max(1);
        (!source.projects && source.gates >= tuning.gates_per_conjunct).then_some(source)
    }

    pub(super) fn new(dag: Dag, root: NodeId, vars: Arc<Vars>) -> Self {
        let mut has_sum = NodeMap::new(root, false);
        for id in dag.reachable(root) {
            has_sum[id] = dag.sum(id).is_some() || dag.children(id).iter().any(|&id| has_sum[id]);
        }
        let mut parts = [Vec::new(), Vec::new()];
        let (mut stack, mut seen) = (vec![root], NodeMap::new(root, false));
        while let Some(id) = stack.pop() {
            match dag.node(id) {
                _ if std::mem::replace(&mut seen[id], true) => {}
                Node::And(children) if dag.sum(id).is_none() => stack.extend(children.iter().rev()),
                _ => parts[usize::from(has_sum[id])].push(id),
            }
        }
        Self {
            gates: 0,
            projects: false,
            opposites: FxHashMap::default(),
            dag,
            root,
            vars,
            parts,
        }
    }

    /// Finds the opposites. In negation normal form, each gate under an XOR comes twice.
    pub(super) fn pair_opposites(&mut self) {
        let (dag, mut scratch) = (&self.dag, self.dag.clone());
        let mut negations = NodeMap::new(self.root, NodeId::FALSE);
        for id in dag.reachable(self.root) {
            let children = dag.children(id).iter().map(|&child| negations[child]);
            negations[id] = match dag.node(id) {
                Node::Const(value) => NodeId::constant(!value),
                Node::Lit(lit) => scratch.lit(!lit),
                Node::And(_) | Node::Open(_) => scratch.or(children),
                Node::Or(_) => scratch.and(children),
            };
            if negations[id] < id && !dag.children(id).is_empty() && dag.sum(id).is_none() {
                self.opposites.insert(id, negations[id]);
            }
        }
    }

    pub(super) fn has_sums(&self) -> bool {
        !self.parts[1].is_empty()
    }

    /// By node: whether it is an AND that only one OR reads, or the other way round. Its diagram
    /// is not needed, so the terms of that parent can be factored.
    pub(super) fn terms(&self, tuning: &Tuning) -> NodeMap<bool> {
        let is_and = |id| match self.dag.node(id) {
            _ if self.dag.sum(id).is_some() || self.opposites.contains_key(&id) => None,
            Node::And(_) => Some(true),
            Node::Or(_) => Some(false),
            _ => None,
        };
        let [mut terms, mut read, mut met] = [(); 3].map(|()| NodeMap::new(self.root, false));
        self.parts.iter().flatten().for_each(|&id| read[id] = true);
        // A conjunction that has an opposite does not lead to its parts, but those are built.
        let tops = [&self.root].into_iter().chain(self.parts.iter().flatten());
        let nodes = Vec::from_iter(
            tops.flat_map(|&top| self.walk(top, |id| !std::mem::replace(&mut met[id], true))),
        );
        for &id in &nodes {
            for child in self.inputs(id) {
                let alternate = is_and(id).zip(is_and(child)).is_some_and(|(a, b)| a != b);
                terms[child] = !std::mem::replace(&mut read[child], true) && alternate;
            }
        }
        // A term is taken apart into diagrams, so its own factors need theirs.
        for &id in nodes.iter().rev() {
            terms[id] &= tuning.factoring > 0;
            if terms[id] {
                self.dag
                    .children(id)
                    .iter()
                    .for_each(|&id| terms[id] = false);
            }
        }
        terms
    }

    /// What the diagram of `id` is made from, in the order that suits it.
    fn inputs(&self, id: NodeId) -> Vec<NodeId> {
        if let Some(&opposite) = self.opposites.get(&id) {
            return vec![opposite];
        }
        let Some(sum) = self.dag.sum(id) else {
            return self.dag.children(id).to_vec();
        };
        // At the bottom of a sum, a hidden variable is forgotten at no cost.
        let is_hidden =
            |id| (self.dag.as_lit(id)).is_some_and(|it| !self.vars.is_visible(it.var()));
        sum.formulas().sorted_by_key(|&id| is_hidden(id)).collect()
    }

    /// Goes depth first through the nodes under `root` that are `new`, and lists them, each after
    /// its inputs.
    pub(super) fn walk(&self, root: NodeId, mut new: impl FnMut(NodeId) -> bool) -> Vec<NodeId> {
        let (mut stack, mut found) = (vec![(root, false)], Vec::new());
        while let Some((id, ready)) = stack.pop() {
            if ready {
                found.push(id);
            } else if new(id) {
                stack.push((id, true));
                stack.extend(self.inputs(id).into_iter().rev().map(|id| (id, false)));
            }
        }
        found
    }

    /// The variables of `nodes`, each once, in their order.
    pub(super) fn variables(&self, nodes: &[NodeId]) -> Vec<Var> {
        let vars = self.dag.lits_among(nodes).map(|lit| lit.var());
        let distinct: IndexSet<Var, FxBuildHasher> = vars.collect();
        distinct.into_iter().collect()
    }

    /// The variables as a walk meets them, which keeps those of a module together. Then, the
    /// variables of each conjunct. None if finding them takes more than so many `steps`.
    pub(super) fn outline(
        &self,
        mut steps: u64,
        limits: &Limits,
    ) -> Option<(Vec<Var>, [Vec<Group>; 2])> {
        let (mut met, mut walks) = (NodeMap::new(self.root, 0), 0);
        let mut under = |root| {
            walks += 1;
            limits.poll(walks).ok()?;
            let nodes = self.walk(root, |id| std::mem::replace(&mut met[id], walks) != walks);
            steps = steps.checked_sub(nodes.len() as u64)?;
            Some(nodes)
        };
        let all = self.variables(&under(self.root)?);
        let mut groups = [Vec::new(), Vec::new()];
        for (groups, parts) in groups.iter_mut().zip(&self.parts) {
            for &part in parts {
                let nodes = under(part)?;
                let sums = nodes.iter().filter_map(|&id| self.dag.sum(id));
                let digits = sums.map(|sum| sum.least.max(1).ilog2() + 1).max();
                let vars = self.variables(&nodes);
                groups.push(Group { vars, digits });
            }
        }
        Some((all, groups))
    }
}
