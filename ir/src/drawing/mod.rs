//! Drawings of circuits, search trees and proofs: a small graph builder that writes DOT for
//! Graphviz, or SVG without it. [`circuit`] chooses what to show of a circuit.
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

pub mod circuit;
mod graphviz;
mod layout;
mod netlist;
mod svg;

use std::io::Write;

use crate::format::Format;
use crate::{Result, bail};

/// The colours of text, of lesser text, and of edges.
const INK: &str = "#1f2933";
const FAINT: &str = "#52606d";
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
    /// What the marks and the names stand for.
    legend: Vec<(Sample, String)>,
    direction: Direction,
}

/// Where the arrows run.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
enum Direction {
    #[default]
    Down,
    Right,
    /// Wherever that makes the drawing more compact.
    Any,
}

/// Whether the pass that gave a node was given it too.
#[doc(hidden)]
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Age {
    /// It has a thick outline.
    New,
    /// It has a thin outline, and no fill.
    Reused,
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
    /// An oval.
    Ellipse,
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
    /// Lines in smaller type, below the label.
    detail: String,
    shape: Shape,
    tone: Tone,
    /// What it is called in every drawing of a series.
    number: Option<u32>,
    shows_number: bool,
    age: Option<Age>,
    is_dotted: bool,
}

/// What a key of the legend shows before its text.
#[derive(Clone, Debug)]
enum Sample {
    Node(Vertex),
    Edge(Line),
    Nothing,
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

impl Line {
    fn dashed_if(is_dashed: bool) -> Self {
        if is_dashed { Self::Dashed } else { Self::Solid }
    }
}

impl Vertex {
    fn new(label: &str, shape: Shape, tone: Tone) -> Self {
        Self {
            label: printable(label),
            detail: String::new(),
            shape,
            tone,
            number: None,
            shows_number: false,
            age: None,
            is_dotted: false,
        }
    }

    /// What follows the label.
    fn tag(&self) -> String {
        let number = self.number.filter(|_| self.shows_number);
        number.map_or(String::new(), |number| format!(" #{number}"))
    }

    /// The fill and the outline.
    fn colours(&self) -> (&'static str, &'static str) {
        let (fill, outline) = self.tone.colours();
        match self.age {
            Some(Age::Reused) => (Tone::Plain.colours().0, outline),
            _ => (fill, outline),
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
        self.add(Vertex::new(label.as_ref(), shape, tone))
    }

    fn add(&mut self, node: Vertex) -> Handle {
        self.nodes.push(node);
        Handle(self.nodes.len() - 1)
    }

    /// Gives `node` lines in smaller type, below its label.
    #[doc(hidden)]
    pub fn detail(&mut self, node: Handle, text: &str) {
        self.nodes[node.0].detail = printable(text);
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

    /// Adds a line below the title, such as what was left out.
    pub fn note(&mut self, text: impl AsRef<str>) {
        self.heading.push(printable(text.as_ref()));
    }

    /// Has the legend say what the nodes of this look are, if there are any by now.
    #[doc(hidden)]
    pub fn explain_nodes(&mut self, shape: Shape, tone: Tone, text: &str) {
        if (self.nodes.iter()).any(|node| (node.shape, node.tone) == (shape, tone)) {
            self.explain(Sample::Node(Vertex::new("", shape, tone)), text);
        }
    }

    /// Has the legend say what the edges with this stroke are, if there are any by now.
    #[doc(hidden)]
    pub fn explain_edges(&mut self, line: Line, text: &str) {
        if self.edges.iter().any(|edge| edge.line == line) {
            self.explain(Sample::Edge(line), text);
        }
    }

    fn explain(&mut self, sample: Sample, text: &str) {
        self.legend.push((sample, printable(text)));
    }

    /// Writes it as [`Format::Dot`] or [`Format::Svg`].
    pub fn write(&self, format: Format, out: &mut dyn Write) -> Result<()> {
        match format {
            Format::Dot => self.write_dot(out),
            Format::Svg => self.write_svg(out),
            _ => bail!("a drawing is `dot` or `svg`, not `{format}`"),
        }
    }

    /// How many nodes it has.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }
}

/// `text` as it may stand in an SVG element.
#[doc(hidden)]
pub fn xml_text(text: &str) -> String {
    dot::escape_html(&printable(text))
}

/// `text` without what DOT or XML cannot hold, and cut to a size that they can.
fn printable(text: &str) -> String {
    let is_blank = |c: char| c.is_control() || c.is_whitespace() || "\u{fffe}\u{ffff}".contains(c);
    let mut lines: Vec<String> = Vec::new();
    for line in text.lines().take(LINES_LIMIT) {
        let mut chars = line.chars().map(|c| if is_blank(c) { ' ' } else { c });
        let mut line: String = chars.by_ref().take(LINE_LIMIT).collect();
        line.extend(chars.next().map(|_| '…'));
        lines.push(line);
    }
    lines.extend(text.lines().nth(LINES_LIMIT).map(|_| "…".into()));
    lines.join("\n")
}
