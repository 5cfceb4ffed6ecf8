//! A drawing as DOT, through the `dot` crate.
//!
//! The crate prints a map of attributes in any order and without escapes. So each map here has
//! one entry, whose value goes on with the other attributes, and the output is the same each time.

use std::collections::HashMap;
use std::io::{BufWriter, Write};

use dot::{Id, LabelText, Style, escape_html};

use super::{Drawing, INK, Line, Shape, WIRE};
use crate::Result;

struct Graph<'a> {
    drawing: &'a Drawing,
    settings: String,
    fills: Vec<String>,
}

impl Drawing {
    /// Writes it for Graphviz.
    pub(crate) fn write_dot(&self, out: &mut dyn Write) -> Result<()> {
        let heading = self.heading.iter().enumerate().flat_map(|(at, text)| {
            let size = if at == 0 { 18 } else { 11 };
            let lines = text.lines().filter(|line| !line.trim().is_empty());
            let escaped = lines.map(|line| escape_html(line).replace('\\', "\\\\"));
            escaped.map(move |line| format!("<font point-size=\"{size}\">{line}</font><br/>"))
        });
        let heading: String = heading.collect();
        let font = format!("fontname=\"Helvetica\" fontcolor=\"{INK}\"");
        let settings = format!(
            "<{heading} >\nlabelloc=t {font} nodesep=0.25 ranksep=0.4 pad=0.2\n\
             node [{font} fontsize=14 width=0.4 height=0.4 margin=\"0.09,0.04\"]\n\
             edge [{font} fontsize=11 color=\"{WIRE}\" arrowsize=0.6]"
        );
        let fills = self.nodes.iter().map(|node| {
            let style = match node.shape {
                Shape::Round => "filled,rounded",
                Shape::Plain => "",
                Shape::Box | Shape::Ellipse => "filled",
            };
            format!("\"{}\" style=\"{style}\"", node.tone.colours().0)
        });
        let graph = Graph {
            drawing: self,
            settings,
            fills: fills.collect(),
        };
        let mut out = BufWriter::new(out);
        dot::render(&graph, &mut out)?;
        Ok(out.flush()?)
    }
}

/// Graphviz reads entities even in a plain label.
fn label(text: &str) -> LabelText<'static> {
    LabelText::label(text.replace('&', "&amp;").replace('\'', "&#39;"))
}

fn id(name: String) -> Id<'static> {
    Id::new(name).expect("letters and digits make an identifier")
}

impl<'a> dot::Labeller<'a, usize, usize> for Graph<'a> {
    fn graph_id(&'a self) -> Id<'a> {
        id("nnfc".into())
    }

    fn graph_attrs(&'a self) -> HashMap<&'a str, &'a str> {
        HashMap::from([("label", self.settings.as_str())])
    }

    fn rank_dir(&'a self) -> Option<dot::RankDir> {
        self.drawing.sideways.then_some(dot::RankDir::LeftRight)
    }

    fn node_id(&'a self, node: &usize) -> Id<'a> {
        id(format!("n{node}"))
    }

    fn node_label(&'a self, &node: &usize) -> LabelText<'a> {
        label(&self.drawing.nodes[node].label)
    }

    fn node_shape(&'a self, &node: &usize) -> Option<LabelText<'a>> {
        Some(label(match self.drawing.nodes[node].shape {
            Shape::Box | Shape::Round => "box",
            Shape::Ellipse => "ellipse",
            Shape::Plain => "plaintext",
        }))
    }

    fn node_color(&'a self, &node: &usize) -> Option<LabelText<'a>> {
        Some(label(self.drawing.nodes[node].tone.colours().1))
    }

    fn node_attrs(&'a self, &node: &usize) -> HashMap<&'a str, &'a str> {
        HashMap::from([("fillcolor", self.fills[node].as_str())])
    }

    fn edge_label(&'a self, &edge: &usize) -> LabelText<'a> {
        label(&self.drawing.edges[edge].label)
    }

    fn edge_style(&'a self, &edge: &usize) -> Style {
        match self.drawing.edges[edge].line {
            Line::Solid => Style::None,
            Line::Dashed => Style::Dashed,
            Line::Bold => Style::Bold,
        }
    }
}

impl<'a> dot::GraphWalk<'a, usize, usize> for Graph<'a> {
    fn nodes(&'a self) -> dot::Nodes<'a, usize> {
        (0..self.drawing.nodes.len()).collect()
    }

    fn edges(&'a self) -> dot::Edges<'a, usize> {
        (0..self.drawing.edges.len()).collect()
    }

    fn source(&'a self, &edge: &usize) -> usize {
        self.drawing.edges[edge].from
    }

    fn target(&'a self, &edge: &usize) -> usize {
        self.drawing.edges[edge].to
    }
}
