//! A drawing as SVG. `layout-rs` places the nodes and routes the edges; the canvas here writes
//! them in the colours and the type that the DOT output has.

use std::io::Write;

use dot::escape_html;
use layout::core::base::Orientation;
use layout::core::format::{ClipHandle, RenderBackend};
use layout::core::geometry::{Point, Position};
use layout::core::style::StyleAttr;
use layout::std_shapes::render::render_arrow;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;

use super::{Drawing, INK, Line, Shape, Vertex, WIRE};
use crate::{Error, Result};

/// The layout takes more than quadratic time, so it has a limit on nodes plus edges.
const SIZE_LIMIT: usize = 4000;
/// Past this many nodes plus edges, the layout does not try to uncross edges.
const UNCROSS_LIMIT: usize = 400;
/// Sizes of type, in pixels.
const LARGE: usize = 20;
const NORMAL: usize = 16;
const SMALL: usize = 12;
const MARGIN: f64 = 16.0;

impl Drawing {
    /// Lays it out and writes it as SVG. Fails on more than 4000 nodes and edges.
    pub(crate) fn write_svg(&self, out: &mut dyn Write) -> Result<()> {
        let graph = self.lay_out()?;
        let mut heading = Canvas::default();
        let mut top = MARGIN;
        let sizes = std::iter::once(LARGE).chain(std::iter::repeat(SMALL));
        for (text, size) in self
            .heading
            .iter()
            .zip(sizes)
            .filter(|line| !line.0.is_empty())
        {
            let height = extent(text, size).y;
            heading.text(Point::new(0.0, top + height / 2.0), text, size);
            top += height + 2.0;
        }
        let (low, high) = graph.bounds.unwrap_or((Point::zero(), Point::zero()));
        let half = heading.bounds.map_or(0.0, |(_, high)| high.x);
        let width = ((high.x - low.x).max(2.0 * half) + 2.0 * MARGIN).ceil();
        let height = (top + high.y - low.y + 2.0 * MARGIN).ceil();
        let (middle, down) = (width / 2.0, top + MARGIN - low.y);
        let right = middle - (low.x + high.x) / 2.0;
        let (heading, graph) = (heading.content, graph.content);
        Ok(write!(
            out,
            r##"<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}"
 font-family="Helvetica, Arial, sans-serif" text-anchor="middle" fill="{INK}">
<marker id="head" markerUnits="userSpaceOnUse" markerWidth="9" markerHeight="6" refX="9" refY="3"
 orient="auto"><path d="M0 0L9 3L0 6z" fill="{WIRE}"/></marker>
<rect width="100%" height="100%" fill="#ffffff"/>
<g transform="translate({middle:.1} 0)">
{heading}</g>
<g transform="translate({right:.1} {down:.1})">
{graph}</g>
</svg>
"##
        )?)
    }

    fn lay_out(&self) -> Result<Canvas> {
        let size = self.nodes.len() + self.edges.len();
        if size > SIZE_LIMIT {
            return Err(Error::usage(format!(
                "{size} nodes and edges are past the limit of {SIZE_LIMIT} for SVG: write DOT"
            )));
        }
        let (direction, gap) = match self.sideways {
            true => (Orientation::LeftToRight, Point::new(44.0, 18.0)),
            false => (Orientation::TopToBottom, Point::new(20.0, 40.0)),
        };
        let mut graph = VisualGraph::new(direction);
        let add = |node: &Vertex| graph.add_node(element(node, direction, gap));
        let handles: Vec<_> = self.nodes.iter().map(add).collect();
        let mut shortcuts = Vec::new();
        for (edge, straight) in self.edges.iter().zip(self.shortcuts()) {
            let stroke = match edge.line {
                Line::Solid => "",
                Line::Dashed => r#" stroke-dasharray="5 4""#,
                Line::Bold => r#" stroke-width="2.5""#,
            };
            let mut arrow = Arrow::simple_with_properties(&edge.label, stroke);
            arrow.look.font_size = SMALL;
            let [from, to] = [handles[edge.from], handles[edge.to]];
            match straight {
                true => shortcuts.push((arrow, [from, to])),
                false => graph.add_edge(arrow, from, to),
            }
        }
        let mut canvas = Canvas::default();
        if !handles.is_empty() {
            let hurried = size > UNCROSS_LIMIT || !shortcuts.is_empty();
            graph.do_it(false, hurried, false, &mut canvas);
        }
        // They pass behind all else.
        let front = std::mem::take(&mut canvas.content);
        for (arrow, ends) in shortcuts {
            let ends = ends.map(|end| graph.element(end).clone());
            render_arrow(&mut canvas, false, &ends, &arrow);
        }
        canvas.content += &front;
        Ok(canvas)
    }
}

fn element(node: &Vertex, direction: Orientation, gap: Point) -> Element {
    let text = extent(&node.label, NORMAL);
    let (shape, size) = match node.shape {
        Shape::Ellipse => (
            ShapeKind::new_circle(&node.label),
            text.scale(1.25).add(Point::splat(10.0)),
        ),
        _ => (
            ShapeKind::new_box(&node.label),
            text.add(Point::new(14.0, 10.0)),
        ),
    };
    let size = Point::new(size.x.max(size.y.min(36.0)), size.y);
    let (fill, stroke) = match node.shape {
        Shape::Plain => ("none", "none"),
        _ => node.tone.colours(),
    };
    let corners = if node.shape == Shape::Round {
        r#" rx="8""#
    } else {
        ""
    };
    let paint = format!(r#"fill="{fill}" stroke="{stroke}"{corners}"#);
    let look = StyleAttr {
        font_size: NORMAL,
        ..StyleAttr::simple()
    };
    let mut element = Element::create_with_properties(shape, look, direction, size, paint);
    element.pos = Position::new(Point::zero(), size, Point::zero(), gap);
    element
}

/// About the room that `text` takes.
fn extent(text: &str, size: usize) -> Point {
    let em = |c: char| match c {
        'A'..='Z' | 'm' | 'w' | '\u{2000}'..'\u{2e80}' => 0.8,
        '\u{2e80}'.. => 1.0,
        _ => 0.58,
    };
    let width = text
        .lines()
        .map(|line| line.chars().map(em).sum())
        .fold(0.0, f64::max);
    Point::new(width, 1.2 * text.lines().count().max(1) as f64).scale(size as f64)
}

#[derive(Default)]
struct Canvas {
    content: String,
    /// The least and the greatest coordinates so far.
    bounds: Option<(Point, Point)>,
}

impl Canvas {
    fn cover(&mut self, centre: Point, size: Point) {
        let (from, to) = (centre.sub(size.scale(0.5)), centre.add(size.scale(0.5)));
        let (low, high) = self.bounds.get_or_insert((from, to));
        *low = Point::new(low.x.min(from.x), low.y.min(from.y));
        *high = Point::new(high.x.max(to.x), high.y.max(to.y));
    }

    fn text(&mut self, centre: Point, text: &str, size: usize) {
        let room = extent(text, size);
        self.cover(centre, room);
        for (row, line) in text.lines().enumerate() {
            let (x, line) = (centre.x, escape_html(line));
            let y = centre.y - room.y / 2.0 + (1.2 * row as f64 + 0.95) * size as f64;
            self.content +=
                &format!("<text x=\"{x:.1}\" y=\"{y:.1}\" font-size=\"{size}\">{line}</text>\n");
        }
    }
}

/// A shape's `paint` and an arrow's `stroke` are the properties that it was created with.
impl RenderBackend for Canvas {
    fn draw_rect(
        &mut self,
        corner: Point,
        size: Point,
        _: &StyleAttr,
        paint: Option<String>,
        _: Option<ClipHandle>,
    ) {
        self.cover(corner.add(size.scale(0.5)), size);
        let (
            Point { x, y },
            Point {
                x: width,
                y: height,
            },
        ) = (corner, size);
        let paint = paint.unwrap_or_default();
        self.content += &format!(
            "<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" {paint}/>\n"
        );
    }

    fn draw_circle(&mut self, centre: Point, size: Point, _: &StyleAttr, paint: Option<String>) {
        self.cover(centre, size);
        let (Point { x, y }, Point { x: rx, y: ry }) = (centre, size.scale(0.5));
        let paint = paint.unwrap_or_default();
        self.content += &format!(
            "<ellipse cx=\"{x:.1}\" cy=\"{y:.1}\" rx=\"{rx:.1}\" ry=\"{ry:.1}\" {paint}/>\n"
        );
    }

    fn draw_text(&mut self, centre: Point, text: &str, look: &StyleAttr) {
        self.text(centre, text, look.font_size);
    }

    fn draw_arrow(
        &mut self,
        path: &[(Point, Point)],
        _: bool,
        (reversed, _): (bool, bool),
        _: &StyleAttr,
        stroke: Option<String>,
        _: &str,
    ) {
        // The first pair is the start and its control point; the others are a control point and
        // the end of a smooth curve.
        let mut points = vec![path[0].0, path[0].1];
        for (at, &(control, end)) in path.iter().enumerate().skip(1) {
            points.extend([control, end]);
            points.extend((at + 1 < path.len()).then(|| end.scale(2.0).sub(control)));
        }
        if reversed {
            points.reverse();
        }
        self.content += "<path d=\"";
        for (at, &point) in points.iter().enumerate() {
            self.cover(point, Point::zero());
            let command = ["M", " C"].get(at).unwrap_or(&" ");
            self.content += &format!("{command}{:.1},{:.1}", point.x, point.y);
        }
        let stroke = stroke.unwrap_or_default();
        self.content +=
            &format!("\" fill=\"none\" stroke=\"{WIRE}\"{stroke} marker-end=\"url(#head)\"/>\n");
    }

    // Only records and debugging use lines and clips.
    fn draw_line(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn create_clip(&mut self, _: Point, _: Point, _: usize) -> ClipHandle {
        0
    }
}
