//! A formula in negation normal form under a partial assignment: `A[l/1]`, kept up to date in
//! place and taken back along a trail, so that a step costs only what it changes.
//!
//! Values flow up from the literals. Two facts flow down from the root: which nodes are *live*,
//! that is, still part of the simplified formula, and which are *required* to be true. A required
//! literal is a unit, and a live literal whose complement is not live is pure. On a CNF these are
//! the usual rules.

use nnfc_ir::{Dag, Lit, Node, NodeId, NodeMap, Var, Vars, names};

use crate::engine::tree::list;

/// A drawing shows this many levels of a formula.
const SHOWN_LEVELS: usize = 3;

#[derive(Clone, Copy, Default)]
struct NodeState {
    value: Option<bool>,
    /// The children not yet known to be neutral.
    open: u32,
    /// The live parents.
    users: u32,
    required: bool,
}

enum Change {
    Decided(NodeId, bool),
    Died(NodeId),
    Required(NodeId),
}

/// The literals that are left directly under a live gate.
pub(super) struct Siblings {
    pub node: NodeId,
    /// Sorted.
    pub lits: Vec<Lit>,
    /// Whether the gate is a disjunction of just these, and has to hold.
    pub is_clause: bool,
}

pub(super) struct Simplified<'a> {
    dag: &'a Dag,
    root: NodeId,
    gates: Vec<NodeId>,
    parents: NodeMap<Vec<NodeId>>,
    /// By literal.
    leaves: Vec<Option<NodeId>>,
    states: NodeMap<NodeState>,
    trail: Vec<(NodeId, NodeState)>,
    events: Vec<Change>,
    units: Vec<Lit>,
    /// Literals that may have become pure.
    suspects: Vec<Lit>,
}

impl<'a> Simplified<'a> {
    pub fn new(dag: &'a Dag, root: NodeId, var_count: usize) -> Self {
        let mut this = Self {
            dag,
            root,
            gates: Vec::new(),
            parents: NodeMap::new(root, Vec::new()),
            leaves: vec![None; 2 * var_count],
            states: NodeMap::new(root, NodeState::default()),
            trail: Vec::new(),
            events: vec![Change::Required(root)],
            units: Vec::new(),
            suspects: Vec::new(),
        };
        for id in dag.reachable(root) {
            match dag.node(id) {
                Node::Const(value) => this.states[id].value = Some(value),
                Node::Lit(lit) => {
                    this.leaves[lit.index()] = Some(id);
                    this.suspects.push(lit);
                }
                _ => this.gates.push(id),
            }
            for &child in dag.children(id) {
                this.parents[child].push(id);
                this.states[child].users += 1;
                this.states[id].open += 1;
            }
        }
        this.suspects.reverse();
        this.states[root].users = 1;
        this.settle();
        this
    }

    /// The constant that the formula has become, if any.
    pub fn value(&self) -> Option<bool> {
        self.states[self.root].value
    }

    /// The value of `var`; false if it has been given none.
    pub fn value_of(&self, var: Var) -> bool {
        let value = |sign| self.states[self.leaves[var.lit(sign).index()]?].value;
        value(true) == Some(true) || value(false) == Some(false)
    }

    pub fn unit(&mut self) -> Option<Lit> {
        while let Some(lit) = self.units.pop() {
            if self.occurs(lit) {
                return Some(lit);
            }
        }
        None
    }

    pub fn pure(&mut self) -> Option<Lit> {
        while let Some(lit) = self.suspects.pop() {
            if self.occurs(lit) && !self.occurs(!lit) {
                return Some(lit);
            }
        }
        None
    }

    pub fn groups(&self) -> Vec<Siblings> {
        let live = self.gates.iter().filter(|&&gate| self.is_live(gate));
        let groups = live.filter_map(|&node| {
            let children = self.dag.children(node).iter();
            let lit = |&child| self.dag.as_lit(child).filter(|_| self.is_live(child));
            let mut lits: Vec<Lit> = children.filter_map(lit).collect();
            lits.sort_unstable();
            let NodeState { required, open, .. } = self.states[node];
            let is_clause = required && self.is_or(node) && lits.len() == open as usize;
            (!lits.is_empty()).then_some(Siblings {
                node,
                lits,
                is_clause,
            })
        });
        groups.collect()
    }

    /// The disjunctions that are left to satisfy, a line each.
    pub fn describe(&self, vars: &Vars) -> String {
        let mut left = self.gates.clone();
        left.retain(|&id| {
            let NodeState { required, open, .. } = self.states[id];
            required && open > 1 && self.is_or(id) && self.is_live(id)
        });
        list(left.iter().map(|&id| self.text(vars, id, 0)), "\n")
    }

    /// What is left of a live node that stands `level` gates deep.
    fn text(&self, vars: &Vars, mut id: NodeId, level: usize) -> String {
        let live = |id| {
            let children = self.dag.children(id).iter().copied();
            Vec::from_iter(children.filter(|&child| self.is_live(child)))
        };
        while let [only] = live(id)[..] {
            id = only;
        }
        if let Node::Lit(lit) = self.dag.node(id) {
            return names::literal(vars, lit).to_string();
        } else if level == SHOWN_LEVELS {
            return "…".to_owned();
        }
        let texts = live(id)
            .into_iter()
            .map(|it| self.text(vars, it, level + 1));
        match list(texts, if self.is_or(id) { " | " } else { " & " }) {
            text if level == 0 => text,
            text => format!("({text})"),
        }
    }

    /// `A[lit/1]`.
    pub fn assign(&mut self, lit: Lit) {
        for (lit, value) in [(lit, true), (!lit, false)] {
            if let Some(leaf) = self.leaves[lit.index()] {
                self.decide(leaf, value);
            }
        }
        self.settle();
    }

    /// Strikes out a clause that the others imply.
    pub fn strike(&mut self, clause: NodeId) {
        self.decide(clause, true);
        self.settle();
    }

    /// A point to come back to. No unit or pure literal may be left.
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for (id, state) in self.trail.drain(mark..).rev() {
            self.states[id] = state;
        }
        self.units.clear();
        self.suspects.clear();
    }

    fn is_or(&self, id: NodeId) -> bool {
        matches!(self.dag.node(id), Node::Or(_))
    }

    fn is_live(&self, id: NodeId) -> bool {
        self.states[id].value.is_none() && self.states[id].users > 0
    }

    fn occurs(&self, lit: Lit) -> bool {
        self.leaves[lit.index()].is_some_and(|leaf| self.is_live(leaf))
    }

    fn change(&mut self, id: NodeId) -> &mut NodeState {
        self.trail.push((id, self.states[id]));
        &mut self.states[id]
    }

    fn decide(&mut self, id: NodeId, value: bool) {
        if self.is_live(id) {
            self.events.push(Change::Died(id));
        }
        if self.states[id].value.is_none() {
            self.change(id).value = Some(value);
            self.events.push(Change::Decided(id, value));
        }
    }

    fn settle(&mut self) {
        while let Some(event) = self.events.pop() {
            match event {
                Change::Decided(id, value) => self.tell_parents(id, value),
                Change::Died(id) => self.release_children(id),
                Change::Required(id) if !self.states[id].required => {
                    self.change(id).required = true;
                    self.require_children(id);
                }
                Change::Required(_) => {}
            }
        }
    }

    fn tell_parents(&mut self, id: NodeId, value: bool) {
        for at in 0..self.parents[id].len() {
            let parent = self.parents[id][at];
            if self.states[parent].value.is_some() {
                continue;
            }
            if value == self.is_or(parent) || self.states[parent].open == 1 {
                self.decide(parent, value);
            } else {
                self.change(parent).open -= 1;
                if self.states[parent].required && self.is_or(parent) {
                    self.require_children(parent);
                }
            }
        }
    }

    fn release_children(&mut self, id: NodeId) {
        if let Node::Lit(lit) = self.dag.node(id) {
            self.suspects.push(!lit);
        }
        for &child in self.dag.children(id) {
            if self.is_live(child) && self.states[child].users == 1 {
                self.events.push(Change::Died(child));
            }
            self.change(child).users -= 1;
        }
    }

    fn require_children(&mut self, id: NodeId) {
        match self.dag.node(id) {
            _ if self.states[id].value.is_some() => {}
            Node::Lit(lit) => self.units.push(lit),
            Node::Or(_) if self.states[id].open > 1 => {}
            _ => {
                let children = self.dag.children(id).iter();
                let left = children.filter(|&&child| self.states[child].value.is_none());
                self.events.extend(left.map(|&id| Change::Required(id)));
            }
        }
    }
}
