//! A drawing as SVG: the heading, the graph as it is laid out, and the legend below it.

use std::io::Write;

use dot::escape_html;

use super::layout::{Arrow, Graph, Layout, Point, Route};
use super::{Age, Direction, Drawing, FAINT, INK, Line, Sample, Shape, Vertex, WIRE};
use crate::Result;

/// Sizes of type, in pixels.
const TITLE: f64 = 20.0;
const LABEL: f64 = 16.0;
const SMALL: f64 = 13.0;
const TAG: f64 = 10.0;
/// The height of a line, for type of size 1.
const LEADING: f64 = 1.25;
const MARGIN: f64 = 18.0;
/// The legend may be this wide even if the graph is not.
const LEGEND_WIDTH: f64 = 610.0;

impl Drawing {
    /// Lays it out and writes it as SVG.
    pub(super) fn write_svg(&self, out: &mut dyn Write) -> Result<()> {
        let sizes: Vec<Point> = self.nodes.iter().map(|it| size_of(it, LABEL)).collect();
        let layout = self.lay_out(&sizes)?;
        let mut page = Canvas::default();
        let heading = page.heading(&self.heading);
        let (width, top) = (layout.size.x.max(heading.x), heading.y + MARGIN);
        let legend = page.legend(self, top + layout.size.y, width);
        let left = ((legend.x - layout.size.x) / 2.0).round();

        page.0 += &format!("<g transform=\"translate({left} {top})\" text-anchor=\"middle\">\n");
        for (edge, route) in self.edges.iter().zip(&layout.routes) {
            page.arrow(route, edge.line);
        }
        for (edge, route) in self.edges.iter().zip(&layout.routes) {
            page.arrow_label(&edge.label, route.label);
        }
        for ((node, &corner), &size) in self.nodes.iter().zip(&layout.corners).zip(&sizes) {
            page.node(node, corner, size, LABEL);
        }
        let [width, height] = [legend.x, legend.y].map(|it| (it + 2.0 * MARGIN).ceil());
        let page = page.0;
        Ok(write!(
            out,
            r##"<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}"
 font-family="Helvetica, Arial, 'Liberation Sans', sans-serif" fill="{INK}">
<marker id="head" markerUnits="userSpaceOnUse" markerWidth="8" markerHeight="7" refX="8" refY="3.5"
 orient="auto"><path d="M0 0L8 3.5L0 7z" fill="{WIRE}"/></marker>
<rect width="100%" height="100%" fill="#ffffff"/>
<g transform="translate({MARGIN} {MARGIN})">
{page}</g>
</g>
</svg>
"##
        )?)
    }

    fn lay_out(&self, sizes: &[Point]) -> Result<Layout> {
        let arrows = self.edges.iter().map(|edge| Arrow {
            from: edge.from,
            to: edge.to,
            label: (!edge.label.is_empty()).then(|| label_size(&edge.label)),
            stroke: edge.line as u8,
        });
        let graph = Graph {
            boxes: sizes.to_vec(),
            arrows: arrows.collect(),
        };
        match self.direction {
            Direction::Down => graph.downwards(false),
            Direction::Right => graph.sideways(),
            Direction::Any => {
                // By how much it has to shrink for a screen, where some scrolling down is fine.
                let excess = |it: &Layout| (it.size.x / 1400.0).max(it.size.y / 1400.0).max(1.0);
                let (down, right) = (graph.downwards(true)?, graph.sideways()?);
                Ok(std::cmp::min_by(down, right, |a, b| {
                    excess(a).total_cmp(&excess(b))
                }))
            }
        }
    }
}

/// About the space that `text` takes in Helvetica, and rather more than less.
fn extent(text: &str, size: f64) -> Point {
    let em = |c: char| match c {
        ' ' | 'i' | 'j' | 'l' | 'f' | 't' | 'I' | '.' | ',' | ':' | '|' | '!' | '\'' => 0.3,
        'r' | '(' | ')' | '-' | '{' | '}' | '·' => 0.36,
        'm' | 'w' | 'M' | 'W' | '%' | '@' => 0.9,
        'A'..='Z' | '&' | '∧' | '∨' => 0.73,
        '\u{2000}'.. => 1.0,
        '\u{100}'.. => 0.7,
        _ => 0.58,
    };
    let widths = text.lines().map(|line| line.chars().map(em).sum::<f64>());
    let height = LEADING * text.lines().count() as f64;
    Point::new(widths.fold(0.0, f64::max) * size, height * size)
}

fn label_size(text: &str) -> Point {
    let Point { x, y } = extent(text, SMALL);
    Point::new(x + 6.0, y)
}

fn size_of(node: &Vertex, size: f64) -> Point {
    let (label, detail) = (extent(&node.label, size), extent(&node.detail, SMALL));
    let last = extent(node.label.lines().last().unwrap_or_default(), size);
    let width = (label.x.max(detail.x)).max(last.x + extent(&node.tag(), TAG).x);
    let rule = if node.detail.is_empty() { 0.0 } else { 7.0 };
    let height = label.y.max(LEADING * size) + detail.y + rule + 0.6 * size;
    let padding = if node.shape == Shape::Ellipse {
        1.2
    } else {
        1.0
    };
    let padded = width + size * padding;
    // With even sizes, the centre is on a whole pixel.
    let even = |length: f64| 2.0 * (length / 2.0).ceil();
    Point::new(even(padded.max(1.85 * size)), even(height))
}

fn stroke_of(line: Line) -> &'static str {
    match line {
        Line::Solid => "",
        Line::Dashed => r#" stroke-dasharray="5 4""#,
        Line::Bold => r#" stroke-width="2.5""#,
    }
}

#[derive(Default)]
struct Canvas(String);

impl Canvas {
    /// Writes lines from `top` down, with `tag` after the last, and returns where they end.
    fn text(&mut self, top: Point, text: &str, size: f64, paint: &str, tag: &str) -> f64 {
        let mut lines = text.lines().peekable();
        let Point { x, mut y } = top;
        while let Some(line) = lines.next() {
            let (base, line) = (y + 0.97 * size, escape_html(line));
            self.0 +=
                &format!(r#"<text x="{x:.1}" y="{base:.1}" font-size="{size}"{paint}>{line}"#);
            if lines.peek().is_none() && !tag.is_empty() {
                self.0 +=
                    &format!(r#"<tspan dx="2" font-size="{TAG}" fill="{FAINT}">{tag}</tspan>"#);
            }
            self.0 += "</text>\n";
            y += LEADING * size;
        }
        y
    }

    /// Returns its size.
    fn heading(&mut self, lines: &[String]) -> Point {
        let mut size = Point::default();
        for (at, text) in lines.iter().enumerate() {
            let (type_size, paint) = match at {
                0 => (TITLE, r#" font-weight="bold""#.to_owned()),
                _ => (SMALL, format!(r#" fill="{FAINT}""#)),
            };
            let bottom = self.text(Point::new(0.0, size.y), text, type_size, &paint, "");
            let boldness = if at == 0 { 1.1 } else { 1.0 };
            size = Point::new(size.x.max(boldness * extent(text, type_size).x), bottom);
        }
        Point::new(size.x, size.y.round())
    }

    /// Writes the keys below what ends at `top` and has this `width`. Returns the size of it all.
    fn legend(&mut self, drawing: &Drawing, top: f64, width: f64) -> Point {
        const ROW: f64 = 28.0;
        if drawing.legend.is_empty() {
            return Point::new(width, top);
        }
        let rule = top + MARGIN;
        let (mut at, mut widest) = (Point::new(0.0, rule + 10.0), width);
        let width = width.max(LEGEND_WIDTH);
        let mut after_sample = false;
        for (sample, text) in &drawing.legend {
            let indent = match sample {
                Sample::Node(node) => size_of(node, SMALL - 1.0).x + 6.0,
                Sample::Edge(_) => 32.0,
                Sample::Nothing => 0.0,
            };
            let length = indent + extent(text, SMALL).x;
            if at.x > 0.0 && (at.x + length > width || after_sample && indent == 0.0) {
                at = Point::new(0.0, at.y + if after_sample { ROW } else { 0.7 * ROW });
            }
            after_sample = indent > 0.0;
            match sample {
                Sample::Node(node) => {
                    self.0 += "<g text-anchor=\"middle\">\n";
                    self.node(node, at, size_of(node, SMALL - 1.0), SMALL - 1.0);
                    self.0 += "</g>\n";
                }
                Sample::Edge(line) => {
                    let (x, y, stroke) = (at.x, at.y + 12.0, stroke_of(*line));
                    self.0 += &format!("<path d=\"M{x} {y:.0}h26\" stroke=\"{WIRE}\"{stroke}/>\n");
                }
                Sample::Nothing => {}
            }
            self.text(Point::new(at.x + indent, at.y + 4.0), text, SMALL, "", "");
            widest = widest.max(at.x + length);
            at.x = (at.x + length + 16.0).round();
        }
        self.0 += &format!("<path d=\"M0 {rule}h{widest:.0}\" stroke=\"#d9dee4\"/>\n");
        Point::new(widest, at.y + ROW - 4.0)
    }

    fn node(&mut self, node: &Vertex, corner: Point, size: Point, type_size: f64) {
        let (Point { x, y }, width, height) = (corner, size.x, size.y);
        let (fill, stroke) = node.colours();
        let radius = match node.shape {
            Shape::Ellipse => type_size.min(height / 2.0),
            Shape::Round => 6.0,
            Shape::Box => 0.0,
        };
        self.0 += &format!(
            r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" rx="{radius}" fill="{fill}" stroke="{stroke}""#
        );
        if node.age == Some(Age::New) {
            self.0 += r#" stroke-width="2.5""#;
        }
        if node.is_dotted {
            self.0 += r#" stroke-dasharray="2.5 2.5""#;
        }
        self.0 += "/>\n";
        let top = Point::new(x + width / 2.0, y + 0.3 * type_size);
        let rule = self.text(top, &node.label, type_size, "", &node.tag()) + 3.0;
        if !node.detail.is_empty() {
            self.0 += &format!(
                "<path d=\"M{x} {rule:.1}h{width}\" stroke=\"{stroke}\" opacity=\"0.4\"/>\n"
            );
            self.text(Point::new(top.x, rule + 4.0), &node.detail, SMALL, "", "");
        }
    }

    fn arrow(&mut self, route: &Route, line: Line) {
        let show = |Point { x, y }: Point| format!("{x} {y}");
        self.0 += &format!("<path d=\"M{}", show(route.curves[0][0]));
        for &[start, first, second, end] in &route.curves {
            self.0 += &match start == first && second == end {
                true => format!("L{}", show(end)),
                false => format!("C{} {} {}", show(first), show(second), show(end)),
            };
        }
        let stroke = stroke_of(line);
        self.0 +=
            &format!("\" fill=\"none\" stroke=\"{WIRE}\"{stroke} marker-end=\"url(#head)\"/>\n");
    }

    fn arrow_label(&mut self, text: &str, centre: Point) {
        if text.is_empty() {
            return;
        }
        let (size, x) = (label_size(text), centre.x);
        let (left, top) = (x - size.x / 2.0, centre.y - size.y / 2.0);
        self.0 += &format!(
            "<path d=\"M{left:.1} {top:.1}h{0:.1}v{1:.1}h-{0:.1}z\" fill=\"#ffffff\"/>\n",
            size.x, size.y
        );
        self.text(Point::new(x, top), text, SMALL, "", "");
    }
}
