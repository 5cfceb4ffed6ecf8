//! What DPLL and DPFS have in common: the outcome of a search, and the drawing of its tree.

use nnfc_ir::Result;
use nnfc_ir::drawing::{Drawing, Handle, Line};

use crate::Context;
use crate::engine::tree::{self, Ending};
use crate::query::Model;

/// The most applications of rules that one node of a drawing lists.
const MAX_LINES: usize = 12;

/// The settings of a search for a model.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SearchOptions<C> {
    /// How case splits are picked.
    pub criterion: C,
    /// Draws the search tree, up to this many nodes.
    pub draw: Option<usize>,
}

/// The outcome of a search for a model.
#[derive(Debug)]
#[non_exhaustive]
pub struct SearchResult {
    /// A model, if there is one.
    pub model: Option<Model>,
    /// How often no other rule applied, so that two cases had to be told apart.
    pub splits: u64,
    /// How many cases ended in a contradiction.
    pub conflicts: u64,
    /// The search tree, if it was asked for.
    pub tree: Option<Drawing>,
}

/// Follows a depth-first search. A node of the tree lists the rules that applied in one case,
/// and how the case ended. Texts are only made while there is a drawing that is not full.
#[derive(Default)]
pub(super) struct Tree {
    drawing: Option<Drawing>,
    max_nodes: usize,
    /// The cases still to come, the next one last, each with the node that it hangs from.
    cases: Vec<(Handle, String, Line)>,
    root: Option<Handle>,
    lines: Vec<String>,
    /// The clauses that are left of the current case.
    left: String,
    rules: usize,
    splits: u64,
    conflicts: u64,
    polls: u64,
}

impl Tree {
    /// With no `max_nodes`, it only counts.
    pub fn new(title: &str, max_nodes: Option<usize>) -> Self {
        Self {
            drawing: max_nodes.map(|_| Drawing::new(title)),
            max_nodes: max_nodes.unwrap_or(0),
            ..Self::default()
        }
    }

    /// Now and then, looks at the limits and reports progress.
    pub fn poll(&mut self, task: &str, context: &mut Context) -> Result<()> {
        if self.polls.is_multiple_of(16) {
            context.limits.check()?;
            context.progress(task, None, &self.counters());
        }
        self.polls += 1;
        Ok(())
    }

    fn counters(&self) -> [(&'static str, u64); 2] {
        [("splits", self.splits), ("conflicts", self.conflicts)]
    }

    fn can_draw(&self) -> bool {
        let drawing = self.drawing.as_ref();
        drawing.is_some_and(|drawing| drawing.node_count() < self.max_nodes)
    }

    pub fn rule(&mut self, text: impl FnOnce() -> String) {
        self.rules += 1;
        if self.can_draw() && self.lines.len() < MAX_LINES {
            self.lines.push(text());
        }
    }

    /// Notes what is left to be split, a clause to a line.
    pub fn left(&mut self, text: impl FnOnce() -> String) {
        if self.can_draw() {
            self.left = text();
        }
    }

    pub fn split(&mut self, cases: impl FnOnce() -> [String; 2]) {
        self.splits += 1;
        if let Some(node) = self.end_case(Ending::Split) {
            let [first, second] = cases();
            self.cases.push((node, second, Line::Solid));
            self.cases.push((node, first, Line::Solid));
        }
    }

    pub fn conflict(&mut self) {
        self.conflicts += 1;
        self.end_case(Ending::Conflict);
    }

    /// The open cases are given up, and the search starts again.
    pub fn restart(&mut self) {
        self.end_case(Ending::GivenUp);
        let again = |root| (root, "restart".to_owned(), Line::Dashed);
        self.cases = self.root.into_iter().map(again).collect();
    }

    pub fn finish(mut self, model: Option<Model>, context: &mut Context) -> SearchResult {
        for (name, count) in self.counters() {
            context.count(name, count);
        }
        if model.is_some() {
            self.end_case(Ending::Satisfied);
        }
        let (splits, conflicts) = (self.splits, self.conflicts);
        if let Some(drawing) = &mut self.drawing {
            drawing.note(format!("splits: {splits}, conflicts: {conflicts}"));
            tree::explain(drawing);
            let drawn = drawing.node_count();
            if (drawn as u64) < splits + conflicts + u64::from(model.is_some()) {
                drawing.note(format!("only the first {drawn} nodes are drawn"));
            }
        }
        SearchResult {
            model,
            splits,
            conflicts,
            tree: self.drawing,
        }
    }

    fn end_case(&mut self, ending: Ending) -> Option<Handle> {
        let unlisted = std::mem::take(&mut self.rules) - self.lines.len();
        if !self.can_draw() {
            return None;
        }
        let mut lines = std::mem::take(&mut self.lines);
        lines.extend((unlisted > 0).then(|| format!("… and {unlisted} more")));
        let drawing = self.drawing.as_mut()?;
        let node = tree::case(drawing, &lines, ending, &std::mem::take(&mut self.left));
        if let Some((parent, case, line)) = self.cases.pop() {
            drawing.edge(parent, node, case, line);
        }
        self.root.get_or_insert(node);
        Some(node)
    }
}
