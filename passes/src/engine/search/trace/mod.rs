//! The tableau as a drawing: splits, units, components, closed branches and backjumps, each with
//! the clauses that are left.

pub(crate) mod tree;

use std::sync::Arc;

use itertools::Itertools;
use nnfc_ir::drawing::{Drawing, Handle, Line};
use nnfc_ir::{Clauses, Lit, Vars, names};

use tree::{Ending, TO_COMPONENT, list};

/// The drawing ends after this many steps; the search goes on.
const MAX_STEPS: usize = 400;

/// Branches and their components take turns on the way down from the root, which is a branch.
#[derive(Default)]
struct TraceNode {
    parent: usize,
    /// None for a branch.
    ending: Option<Ending>,
    /// A branch's decision, or a component's clauses.
    text: String,
    /// What a branch implies.
    rules: Vec<String>,
    /// How many components a branch has.
    parts: usize,
    /// The closed branch whose learned clause led to this one.
    jump: Option<usize>,
}

/// Steps are known by their position; the root's is 0.
pub(crate) struct Trace {
    vars: Arc<Vars>,
    steps: Vec<TraceNode>,
    left_out: u64,
    jump: Option<usize>,
}

impl Trace {
    pub(crate) fn new(vars: Arc<Vars>) -> Self {
        Self {
            vars,
            steps: vec![TraceNode::default()],
            left_out: 0,
            jump: None,
        }
    }

    /// Returns the new step, or `parent` if there is no room.
    fn add(&mut self, parent: usize, step: impl FnOnce(&Self) -> TraceNode) -> usize {
        // The last branch still gets its first component, or it would look satisfied.
        let is_due = parent + 1 == self.steps.len() && self.steps[parent].ending.is_none();
        if self.left_out > 0 || self.steps.len() >= MAX_STEPS && !is_due {
            self.left_out += 1;
            return parent;
        }
        let step = step(self);
        self.steps.push(TraceNode { parent, ..step });
        self.steps.len() - 1
    }

    fn literals(&self, lits: &[Lit], separator: &str) -> String {
        let show = |&lit| names::literal(&self.vars, lit).to_string();
        list(lits.iter().map(show), separator)
    }

    pub(crate) fn clause(&self, lits: impl Iterator<Item = Lit>) -> String {
        self.literals(&Vec::from_iter(lits.sorted_unstable().dedup()), " | ")
    }

    /// The line that says that `rule` gives `lits`, if there are any.
    fn rule(&self, rule: &str, lits: &[Lit]) -> Option<String> {
        (!lits.is_empty()).then(|| format!("{rule} {}", self.literals(lits, ", ")))
    }

    /// Notes at the root what preprocessing has `fixed`, and which literals it has `merged`. The second of
    /// each pair stands for both from then on.
    pub(crate) fn simplified(&mut self, fixed: &[Lit], merged: &[[Lit; 2]]) {
        let pairs = merged.iter().map(|pair| self.literals(pair, " into "));
        let merged = (!merged.is_empty()).then(|| format!("merged {}", list(pairs, ", ")));
        self.steps[0].rules = self
            .rule("fixed", fixed)
            .into_iter()
            .chain(merged)
            .collect();
    }

    /// Notes at the root what holds before any split.
    pub(crate) fn root(&mut self, units: &[Lit]) {
        let rule = self.rule("unit", units);
        let rules = &mut self.steps[0].rules;
        rules.extend(rule.filter(|rule| !rules.contains(rule)));
    }

    /// The component of which `branch` is a case.
    pub(crate) fn component_of(&self, branch: usize) -> usize {
        self.steps[branch].parent
    }

    /// A case of `component` in which `lits` hold, the first by decision if it `splits`.
    pub(crate) fn branch(&mut self, component: usize, lits: &[Lit], splits: bool) -> usize {
        let (decision, units) = lits.split_at(usize::from(splits));
        let jump = self.jump.take();
        self.add(component, |trace| TraceNode {
            text: trace.literals(decision, ""),
            rules: trace.rule("unit", units).into_iter().collect(),
            jump,
            ..TraceNode::default()
        })
    }

    /// One of the `parts` components of `branch`.
    pub(crate) fn component(
        &mut self,
        (branch, parts): (usize, usize),
        ending: Ending,
        clauses: impl FnOnce() -> Clauses,
        name: impl Fn(Lit) -> Lit,
    ) -> usize {
        let step = self.add(branch, |trace| {
            let clauses = clauses();
            let show = |at: usize| trace.clause(clauses[at].iter().map(|&lit| name(lit)));
            TraceNode {
                ending: Some(ending),
                text: list((0..clauses.len()).map(show), "\n"),
                ..TraceNode::default()
            }
        });
        if step != branch {
            self.steps[branch].parts = parts;
        }
        step
    }

    pub(crate) fn closed(&mut self, branch: usize, cause: String) -> usize {
        self.add(branch, |_| TraceNode {
            ending: Some(Ending::Conflict),
            text: cause,
            ..TraceNode::default()
        })
    }

    /// The next branch comes of what was learned at `closed`.
    pub(crate) fn jump_from(&mut self, closed: usize) {
        self.jump = Some(closed);
    }

    /// A branch with one component shares a box with it.
    pub(crate) fn drawing(&self) -> Drawing {
        let mut children = vec![Vec::new(); self.steps.len()];
        for step in &self.steps[1..] {
            children[step.parent].push(step);
        }
        let mut drawing = Drawing::new("FTab tableau");
        drawing.note("below the line: the clauses that are left, or the one that is false");
        let parts = |at: usize| self.steps[at].parts.max(children[at].len());
        let mut boxes: Vec<Handle> = Vec::new();
        for (at, step) in self.steps.iter().enumerate() {
            let above = boxes.get(step.parent).copied();
            let (ending, left) = match (step.ending, &children[at][..]) {
                (Some(_), _) if parts(step.parent) == 1 => {
                    boxes.extend(above);
                    continue;
                }
                (Some(ending), _) => (ending, &*step.text),
                (None, [only]) if parts(at) == 1 => {
                    (only.ending.unwrap_or(Ending::Split), &*only.text)
                }
                (None, []) => (Ending::Satisfied, ""),
                (None, _) => (Ending::Components(parts(at)), ""),
            };
            let node = tree::case(&mut drawing, &step.rules, ending, left);
            boxes.push(node);
            let Some(above) = above else { continue };
            if let Some(closed) = step.jump {
                drawing.edge(boxes[closed], above, "backjump", Line::Dashed);
            }
            match (step.ending, &*step.text) {
                (Some(_), _) => drawing.edge(above, node, "", TO_COMPONENT),
                (None, "") if step.jump.is_some() => {
                    drawing.edge(above, node, "learned", Line::Solid)
                }
                (None, decision) => drawing.edge(above, node, decision, Line::Solid),
            }
        }
        if self.left_out > 0 {
            drawing.note(format!("{} later steps are left out", self.left_out));
        }
        tree::explain(&mut drawing);
        drawing
    }
}
