//! A trial on the formula behind the clauses. A gate is one operation on the diagrams of its
//! inputs, and a sum is built from its weights, so no helper variable ever enters a diagram.

use nnfc_ir::{Node, NodeId, NodeMap, Role, Var, Vars};

use super::bdd::{Buckets, Diagrams, Edge, Thresholds, disjoin_terms};
use super::influence::by_influence;
use super::line::{Group, levels, nodes};
use super::source::Source;
use super::trial::Trial;
use crate::engine::output::{Id, Output};
use crate::engine::prepare::{Formula, Order};
use crate::engine::search::Emitter;
use crate::tuning::Tuning;

/// The diagrams of the nodes of a source.
pub(super) struct Builder<'a> {
    source: &'a Source,
    diagrams: &'a mut Diagrams,
    levels: Vec<u32>,
    edges: NodeMap<Edge>,
    built: NodeMap<bool>,
    /// By node: whether it is a term of its only parent, and gets no diagram of its own.
    terms: NodeMap<bool>,
    /// How many more nodes are built before the trial is halfway, and its steps from then on.
    first_half: usize,
    more_steps: u64,
}

impl<'a> Builder<'a> {
    /// The `line` has the variable of each level.
    pub(super) fn new(
        source: &'a Source,
        diagrams: &'a mut Diagrams,
        line: &[Var],
        tuning: &Tuning,
    ) -> Self {
        Self {
            source,
            diagrams,
            levels: levels(line),
            edges: NodeMap::new(source.root, Edge::TRUE),
            built: NodeMap::new(source.root, false),
            terms: source.terms(tuning),
            first_half: source.dag.node_count() / 2,
            more_steps: 0,
        }
    }

    pub(super) fn build(&mut self, root: NodeId) -> Option<Edge> {
        let new = |id| !std::mem::replace(&mut self.built[id], true);
        for id in self.source.walk(root, new) {
            self.diagrams.spend(1)?;
            if !self.terms[id] {
                self.edges[id] = self.gate(id)?;
            }
            self.first_half = self.first_half.saturating_sub(1);
            if self.first_half == 0 {
                self.diagrams.allow(self.more_steps);
            }
        }
        Some(self.edges[root])
    }

    fn gate(&mut self, id: NodeId) -> Option<Edge> {
        let (dag, diagrams) = (&self.source.dag, &mut *self.diagrams);
        if let Some(&opposite) = self.source.opposites.get(&id) {
            return Some(!self.edges[opposite]);
        } else if let Some(sum) = dag.sum(id) {
            let terms = sum
                .terms
                .iter()
                .map(|&(weight, id)| (weight, self.edges[id]));
            let mut thresholds = Thresholds::new(diagrams, terms.collect());
            let mut edge = thresholds.at_least(diagrams, sum.least)?;
            if sum.exact {
                let more = thresholds.at_least(diagrams, sum.least + 1)?;
                edge = diagrams.conjoin([edge, !more], &[])?;
            }
            return Some(if sum.holds { edge } else { !edge });
        }
        // An AND of ORs is the negation of an OR of ANDs.
        let is_or = matches!(dag.node(id), Node::Or(_));
        let signed = |edge: Edge| if is_or { edge } else { !edge };
        let term = |child: &NodeId| {
            let factors = match self.terms[*child] {
                true => dag.children(*child),
                false => std::slice::from_ref(child),
            };
            factors.iter().map(|&id| signed(self.edges[id])).collect()
        };
        match dag.node(id) {
            Node::Const(value) => Some(if value { Edge::TRUE } else { Edge::FALSE }),
            Node::Lit(lit) => {
                let level = self.levels[lit.var().index()];
                let edge = diagrams.decision(level, [Edge::TRUE, Edge::FALSE]);
                Some(if lit.is_positive() { edge } else { !edge })
            }
            _ => disjoin_terms(diagrams, dag.children(id).iter().map(term).collect()).map(signed),
        }
    }

    /// The conjunction of `first` and the `parts`, without the levels that are `hidden`.
    fn conjoin(&mut self, first: Edge, parts: &[NodeId], hidden: &[bool]) -> Option<Edge> {
        let mut buckets = Buckets::new(hidden.to_vec());
        buckets.add(self.diagrams, first);
        for &part in parts {
            let edge = self.build(part)?;
            buckets.add(self.diagrams, edge);
        }
        for level in (0..hidden.len()).rev().filter(|&level| hidden[level]) {
            buckets.eliminate(self.diagrams, level as u32)?;
        }
        buckets.conjoin(self.diagrams)
    }
}

impl Trial<'_> {
    /// All of `source`, in the circuit's own variables, if it can be afforded.
    pub(super) fn compile_source(&self, out: &mut impl Output, source: &Source) -> Option<Id> {
        let (steps, vars) = (self.steps(1), &source.vars);
        let (line, in_sum) = self.line_up(source, steps)?;
        let diagrams = &mut Diagrams::new(line.len(), steps, self.limits);
        let mut builder = Builder::new(source, diagrams, &line, self.tuning);
        builder.more_steps = self.steps(self.tuning.gate_factor.min(source.gates as u64));
        let hidden = |late: bool| -> Vec<bool> {
            let goes = |var: &Var| !vars.is_visible(*var) && in_sum[var.index()] == late;
            line.iter().map(goes).collect()
        };
        let mut root = builder.conjoin(Edge::TRUE, &source.parts[0], &hidden(false))?;
        if source.has_sums() {
            // All else has fitted, so this is far likelier to end than a search through adders.
            builder.diagrams.allow(self.steps(self.tuning.sum_factor));
            root = builder.conjoin(root, &source.parts[1], &hidden(true))?;
        }
        self.write_source(out, diagrams, root, line, vars)
    }

    /// Writes a diagram whose `line` has the circuit's own variables.
    pub(super) fn write_source(
        &self,
        out: &mut impl Output,
        diagrams: &Diagrams,
        root: Edge,
        line: Vec<Var>,
        vars: &Vars,
    ) -> Option<Id> {
        let by_level = Formula {
            roles: line.iter().map(|&var| vars.role(var)).collect(),
            equivalents: vec![Vec::new(); line.len()],
            names: line,
            ..Formula::default()
        };
        let line: Vec<Var> = by_level.vars().collect();
        let emitter = Emitter::new(out, &by_level);
        self.write(out, &emitter, diagrams, root, &line)
    }

    /// The variables of `source` in a line, and by variable whether a conjunct with a sum has it.
    fn line_up(&self, source: &Source, steps: u64) -> Option<(Vec<Var>, Vec<bool>)> {
        let (tuning, limits) = (self.tuning, self.limits);
        let ticks = steps * tuning.ticks_per_step / tuning.line_share;
        let mut in_sum = vec![false; source.vars.len()];
        if !source.has_sums() {
            let line = by_influence(&source.dag, source.root, ticks, tuning, limits)?;
            return Some((line, in_sum));
        }
        let (met, [plain, sums]) = source.outline(steps, limits)?;
        for var in sums.iter().flat_map(|group| &group.vars) {
            in_sum[var.index()] = true;
        }
        let mut groups: Vec<Group> = plain.into_iter().chain(sums).collect();
        groups.retain(|group| group.vars.len() > 1);
        let mut declared = met.clone();
        declared.sort_unstable();
        let decomposed = self.by_decomposition(&groups, &met);
        let line = self.line(&groups, &[met, decomposed, declared], nodes, ticks)?;
        Some((line, in_sum))
    }

    /// The `vars` from the root down in a tree decomposition of the `groups` without a sum. That
    /// suits a hierarchy, such as a feature model, which the FORCE rule only squeezes together.
    fn by_decomposition(&self, groups: &[Group], vars: &[Var]) -> Vec<Var> {
        let places = levels(vars);
        let own = |var: &Var| Var::new(places[var.index()] as usize).lit(true);
        let plain = groups.iter().filter(|group| group.digits.is_none());
        let outline = Formula {
            clauses: plain
                .map(|group| group.vars.iter().map(own).collect())
                .collect(),
            roles: vec![Role::Visible; vars.len()],
            ..Formula::default()
        };
        let order = Order::search(&outline, 0, self.seed, self.tuning, self.limits);
        order
            .sequence
            .iter()
            .rev()
            .map(|own| vars[own.index()])
            .collect()
    }
}
