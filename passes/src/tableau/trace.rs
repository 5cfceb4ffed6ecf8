//! The tableau as a drawing: splits, units, closed branches, backjumps, and what is left at the
//! end of each open branch.

use std::sync::Arc;

use nnfc_ir::drawing::{Drawing, Line, Shape, Tone};
use nnfc_ir::{Clauses, Lit, Vars, names};

/// The drawing ends after this many nodes; the search goes on.
const MAX_NODES: usize = 400;
/// The most units, clauses or literals that one node lists.
const MAX_ITEMS: usize = 8;

/// Why a component was not split.
#[derive(Clone, Copy)]
pub(crate) enum Leaf {
    Finished,
    Reused,
    Open,
}

struct Step {
    parent: usize,
    label: String,
    shape: Shape,
    tone: Tone,
    /// The closed branch whose learned clause led here.
    jump: Option<usize>,
}

/// Nodes are known by their position; the root's is 0.
pub(crate) struct Trace {
    vars: Arc<Vars>,
    steps: Vec<Step>,
    left_out: u64,
    jump: Option<usize>,
}

fn list(items: impl Iterator<Item = String>, separator: &str) -> String {
    let mut items: Vec<String> = items.take(MAX_ITEMS + 1).collect();
    if let Some(last) = items.get_mut(MAX_ITEMS) {
        *last = "…".to_owned();
    }
    items.join(separator)
}

impl Trace {
    pub(crate) fn new(vars: Arc<Vars>) -> Self {
        let mut trace = Self {
            vars,
            steps: Vec::new(),
            left_out: 0,
            jump: None,
        };
        trace.add(0, Shape::Ellipse, Tone::Plain, |_| "true".to_owned());
        trace
    }

    fn add(
        &mut self,
        parent: usize,
        shape: Shape,
        tone: Tone,
        label: impl FnOnce(&Self) -> String,
    ) -> usize {
        if self.steps.len() == MAX_NODES {
            self.left_out += 1;
            return parent;
        }
        let (label, jump) = (label(self), self.jump.take());
        self.steps.push(Step {
            parent,
            label,
            shape,
            tone,
            jump,
        });
        self.steps.len() - 1
    }

    fn literal(&self, lit: Lit) -> String {
        let text = names::literal(&self.vars, lit).to_string();
        text.strip_prefix('-')
            .map_or(text.clone(), |name| format!("¬{name}"))
    }

    pub(crate) fn clause(&self, lits: impl Iterator<Item = Lit>) -> String {
        let mut lits: Vec<Lit> = lits.collect();
        lits.sort_unstable();
        lits.dedup();
        list(lits.iter().map(|&lit| self.literal(lit)), " ∨ ")
    }

    /// Notes at the root what preprocessing fixed.
    pub(crate) fn simplified(&mut self, fixed: &[Lit]) {
        if !fixed.is_empty() {
            self.steps[0].label = list(fixed.iter().map(|&lit| self.literal(lit)), ", ");
        }
    }

    /// A branch of `lits`, the first a decision if it `splits`. Returns its last node.
    pub(crate) fn branch(&mut self, mut parent: usize, lits: &[Lit], splits: bool) -> usize {
        let (decision, units) = lits.split_at(usize::from(splits));
        if let [lit] = *decision {
            parent = self.add(parent, Shape::Ellipse, Tone::Blue, |trace| {
                trace.literal(lit)
            });
        }
        if units.is_empty() {
            return parent;
        }
        self.add(parent, Shape::Round, Tone::Plain, |trace| {
            format!(
                "unit {}",
                list(units.iter().map(|&lit| trace.literal(lit)), ", ")
            )
        })
    }

    pub(crate) fn leaf(
        &mut self,
        parent: usize,
        leaf: Leaf,
        clauses: impl FnOnce() -> Clauses,
        name: impl Fn(Lit) -> Lit,
    ) {
        let (heading, tone) = match leaf {
            Leaf::Finished => ("", Tone::Green),
            Leaf::Reused => ("reused\n", Tone::Grey),
            Leaf::Open => ("open\n", Tone::Yellow),
        };
        self.add(parent, Shape::Box, tone, |trace| {
            let show = |clause: &[Lit]| trace.clause(clause.iter().map(|&lit| name(lit)));
            format!("{heading}{}", list(clauses().iter().map(show), "\n"))
        });
    }

    pub(crate) fn closed(&mut self, parent: usize, cause: String) -> usize {
        self.add(parent, Shape::Box, Tone::Red, |_| format!("false\n{cause}"))
    }

    /// The next node comes of what was learned at `closed`.
    pub(crate) fn jump_from(&mut self, closed: usize) {
        self.jump = Some(closed);
    }

    pub(crate) fn drawing(&self) -> Drawing {
        let mut drawing = Drawing::new("FTab tableau");
        let mut nodes = Vec::new();
        for step in &self.steps {
            let node = drawing.node(&step.label, step.shape, step.tone);
            if let Some(&parent) = nodes.get(step.parent) {
                drawing.edge(parent, node, "", Line::Solid);
            }
            if let Some(closed) = step.jump {
                drawing.edge(nodes[closed], node, "backjump", Line::Dashed);
            }
            nodes.push(node);
        }
        if self.left_out > 0 {
            drawing.note(format!("{} later nodes are left out", self.left_out));
        }
        drawing
    }
}
