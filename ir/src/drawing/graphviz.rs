//! A drawing as DOT, through the `dot` crate.
//!
//! The crate prints a map of attributes in any order and without escapes. So each map here has
//! one entry, whose value goes on with the other attributes, and the output is the same each time.

use std::collections::HashMap;
use std::io::{BufWriter, Write};

use dot::{Id, LabelText, Style, escape_html};

use super::{Age, Direction, Drawing, INK, Line, Sample, Shape, Vertex, WIRE};
use crate::Result;

struct DotGraph<'a> {
    drawing: &'a Drawing,
    settings: String,
    fills: Vec<String>,
}

impl Drawing {
    /// Writes it for Graphviz.
    pub(super) fn write_dot(&self, out: &mut dyn Write) -> Result<()> {
        let font = format!("fontname=\"Helvetica\" fontcolor=\"{INK}\"");
        let settings = format!(
            "<{}>\nlabelloc=t {font} fontsize=11 nodesep=0.25 ranksep=0.4 pad=0.2\n\
             node [{font} fontsize=14 width=0.4 height=0.4 margin=\"0.09,0.04\"]\n\
             edge [{font} fontsize=11 color=\"{WIRE}\" arrowsize=0.6]",
            self.heading_table()
        );
        let graph = DotGraph {
            drawing: self,
            settings,
            fills: self.nodes.iter().map(paint).collect(),
        };
        let mut out = BufWriter::new(out);
        dot::render(&graph, &mut out)?;
        Ok(out.flush()?)
    }

    /// A graph has one label, so that holds both the heading and the legend.
    fn heading_table(&self) -> String {
        const KEYS_PER_ROW: usize = 3;
        let mut rows = String::new();
        for (at, text) in self.heading.iter().enumerate() {
            let size = if at == 0 { 18 } else { 11 };
            for line in text.lines().filter(|line| !line.trim().is_empty()) {
                let line = markup(line);
                rows += &format!(
                    "<tr><td colspan='{}'><font point-size='{size}'>{line}</font></td></tr>\n",
                    2 * KEYS_PER_ROW
                );
            }
        }
        for keys in self.legend.chunks(KEYS_PER_ROW) {
            let cells = String::from_iter(keys.iter().map(|(sample, text)| key(sample, text)));
            rows += &format!("<tr>{cells}</tr>\n");
        }
        format!("<table border='0' cellspacing='3'>\n{rows}<tr><td> </td></tr></table>")
    }
}

fn markup(text: &str) -> String {
    escape_html(text).replace('\\', "\\\\")
}

/// The cells of one key of the legend.
fn key(sample: &Sample, text: &str) -> String {
    let sample = match sample {
        Sample::Node(node) => {
            let (fill, outline) = node.colours();
            let border = if node.age == Some(Age::New) { 3 } else { 1 };
            let style = if node.is_dotted {
                " style='dotted'"
            } else {
                ""
            };
            format!(
                "<td width='20' border='{border}' bgcolor='{fill}' color='{outline}'{style}>{} </td>",
                markup(&node.label)
            )
        }
        Sample::Edge(Line::Solid) => "<td>──</td>".to_owned(),
        Sample::Edge(Line::Dashed) => "<td>- - -</td>".to_owned(),
        Sample::Edge(Line::Bold) => "<td>━━</td>".to_owned(),
        Sample::Nothing => "<td></td>".to_owned(),
    };
    format!("{sample}<td align='left'>{}   </td>", markup(text))
}

/// The fill of a node, and the attributes that the crate has no method for.
fn paint(node: &Vertex) -> String {
    let style = match node.shape {
        Shape::Round => "filled,rounded",
        Shape::Box | Shape::Ellipse => "filled",
    };
    let dots = if node.is_dotted { ",dotted" } else { "" };
    let mut paint = format!("\"{}\" style=\"{style}{dots}\"", node.colours().0);
    if node.age == Some(Age::New) {
        paint += " penwidth=2.5";
    }
    paint
}

/// Graphviz reads entities even in a plain label.
fn label(text: &str) -> LabelText<'static> {
    LabelText::label(text.replace('&', "&amp;").replace('\'', "&#39;"))
}

fn id(name: String) -> Id<'static> {
    Id::new(name).expect("letters and digits make an identifier")
}

impl<'a> dot::Labeller<'a, usize, usize> for DotGraph<'a> {
    fn graph_id(&'a self) -> Id<'a> {
        id("nnfc".into())
    }

    fn graph_attrs(&'a self) -> HashMap<&'a str, &'a str> {
        HashMap::from([("label", self.settings.as_str())])
    }

    fn rank_dir(&'a self) -> Option<dot::RankDir> {
        (self.drawing.direction != Direction::Down).then_some(dot::RankDir::LeftRight)
    }

    fn node_id(&'a self, &node: &usize) -> Id<'a> {
        let number = self.drawing.nodes[node].number;
        id(format!("n{}", number.map_or(node, |it| it as usize)))
    }

    fn node_label(&'a self, &node: &usize) -> LabelText<'a> {
        let node = &self.drawing.nodes[node];
        let text = format!("{}{}\n{}", node.label, node.tag(), node.detail);
        label(text.trim_end_matches('\n'))
    }

    fn node_shape(&'a self, &node: &usize) -> Option<LabelText<'a>> {
        Some(label(match self.drawing.nodes[node].shape {
            Shape::Box | Shape::Round => "box",
            Shape::Ellipse => "ellipse",
        }))
    }

    fn node_color(&'a self, &node: &usize) -> Option<LabelText<'a>> {
        Some(label(self.drawing.nodes[node].colours().1))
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

impl<'a> dot::GraphWalk<'a, usize, usize> for DotGraph<'a> {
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
