//! Drawings of circuits, search trees and proofs: a small graph builder that writes DOT for
//! Graphviz, or SVG without it.
//!
//! ```
//! use nnfc_ir::drawing::{Drawing, Line, Shape, Tone};
//!
//! let mut drawing = Drawing::new("A split");
//! let split = drawing.node("a", Shape::Ellipse, Tone::Yellow);
//! let closed = drawing.node("⊥", Shape::Box, Tone::Red);
//! drawing.edge(split, closed, "false", Line::Dashed);
//! let mut dot = Vec::new();
//! drawing.write(nnfc_ir::format::Format::Dot, &mut dot)?;
//! assert!(String::from_utf8_lossy(&dot).contains("n0 -> n1"));
//! # Ok::<(), nnfc_ir::Error>(())
//! ```

mod graphviz;
mod shortcuts;
mod svg;

/// The colour of text, and that of edges.
const INK: &str = "#1f2933";
const WIRE: &str = "#616e7c";
/// Where a line of a label is cut, in characters, and a label, in lines.
const LINE_LIMIT: usize = 160;
const LINES_LIMIT: usize = 24;

/// A directed graph with a title. Labels are plain text, in which `\n` breaks the line.
#[derive(Clone, Debug, Default)]
pub struct Drawing {
    /// The title, then the notes.
    heading: Vec<String>,
    nodes: Vec<Vertex>,
    edges: Vec<Edge>,
    sideways: bool,
}

/// A node of a [`Drawing`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Handle(usize);

/// The outline of a node.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Shape {
    /// A rectangle.
    Box,
    /// A rectangle with round corners.
    Round,
    /// An ellipse.
    Ellipse,
    /// None: only the label shows.
    Plain,
}

/// The colour of a node.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Tone {
    /// White, for what needs no mark.
    Plain,
    /// For structure.
    Blue,
    /// For what succeeded.
    Green,
    /// For a choice.
    Yellow,
    /// For what failed or is still to do.
    Red,
    /// For what is in the background.
    Grey,
}

/// The stroke of an edge.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Line {
    /// Thin.
    Solid,
    /// Thin and broken.
    Dashed,
    /// Thick.
    Bold,
}

#[derive(Clone, Debug)]
struct Vertex {
    label: String,
    shape: Shape,
    tone: Tone,
}

#[derive(Clone, Debug)]
struct Edge {
    from: usize,
    to: usize,
    label: String,
    line: Line,
}

impl Tone {
    /// The fill and the outline.
    fn colours(self) -> (&'static str, &'static str) {
        match self {
            Self::Plain => ("#ffffff", WIRE),
            Self::Blue => ("#dbeafe", "#3b6fb6"),
            Self::Green => ("#dcf5e3", "#2f855a"),
            Self::Yellow => ("#fef0c7", "#b7791f"),
            Self::Red => ("#fde0de", "#c53030"),
            Self::Grey => ("#eceff2", "#9aa5b1"),
        }
    }
}

impl Drawing {
    /// A number of nodes that still fits on a screen, as a default for budgets.
    pub const MAX_NODES: usize = 200;

    /// A drawing with no nodes, laid out from top to bottom.
    pub fn new(title: impl AsRef<str>) -> Self {
        Self {
            heading: vec![printable(title.as_ref())],
            ..Self::default()
        }
    }

    /// Adds a node.
    pub fn node(&mut self, label: impl AsRef<str>, shape: Shape, tone: Tone) -> Handle {
        self.nodes.push(Vertex {
            label: printable(label.as_ref()),
            shape,
            tone,
        });
        Handle(self.nodes.len() - 1)
    }

    /// Adds an arrow between two nodes of this drawing. Its label may be empty.
    pub fn edge(&mut self, from: Handle, to: Handle, label: impl AsRef<str>, line: Line) {
        self.edges.push(Edge {
            from: from.0,
            to: to.0,
            label: printable(label.as_ref()),
            line,
        });
    }

    /// Adds a line below the title, such as a legend or what was left out.
    pub fn note(&mut self, text: impl AsRef<str>) {
        self.heading.push(printable(text.as_ref()));
    }

    /// Makes the arrows run from left to right.
    pub(crate) fn left_to_right(&mut self) {
        self.sideways = true;
    }

    /// How many nodes it has.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }
}

/// `text` without what DOT or XML cannot hold, and cut to a size that they can.
fn printable(text: &str) -> String {
    let is_odd = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    let mut lines: Vec<String> = Vec::new();
    for line in text.lines().take(LINES_LIMIT) {
        let mut chars = line.chars().map(|c| {
            if is_odd(c) || c.is_whitespace() {
                ' '
            } else {
                c
            }
        });
        let mut line: String = chars.by_ref().take(LINE_LIMIT).collect();
        line.extend(chars.next().map(|_| '…'));
        lines.push(line);
    }
    lines.extend(text.lines().nth(LINES_LIMIT).map(|_| "…".into()));
    lines.join("\n")
}
