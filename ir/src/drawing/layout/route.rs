//! Spaces the rows, and turns slots into corners and curves.

use std::ops::Range;

use super::rows::{INDENT, LEADING, LOOP, Rows};
use super::{Graph, Layout, Point, Route};

/// The least and the greatest gap between two rows. It grows with the widest arrow in it, which
/// would else lie flat.
const GAPS: [f64; 2] = [34.0, 130.0];
/// An arrow ends with a straight piece this long, for its head.
const HEAD: f64 = 7.0;

pub(super) fn finish(graph: &Graph, rows: &Rows, xs: &[f64]) -> Layout {
    let (bands, clearances) = (bands(rows, xs), clearances(rows, xs));
    let mut corners = vec![Point::default(); graph.boxes.len()];
    let mut size = Point::new(0.0, bands.last().map_or(0.0, |band| band[1]));
    for (slot, &x) in rows.slots.iter().zip(xs) {
        let mut y = bands[slot.row][0];
        for &at in &slot.boxes {
            let offset = if slot.is_stack { INDENT } else { -slot.left };
            corners[at] = Point::new(x + offset, y);
            y += graph.boxes[at].y + LEADING;
        }
        size.x = size.x.max(x + slot.right);
    }
    let mut routes = Vec::new();
    for (arrow, path) in graph.arrows.iter().zip(&rows.paths) {
        let first = &rows.slots[path[0]];
        let upper = first.boxes[0];
        let (corner, extent) = (corners[upper], graph.boxes[upper]);
        if path.len() == 1 {
            routes.push(self_loop(corner, extent, arrow.label.unwrap_or_default()));
            continue;
        }
        // An arrow that runs up meets its boxes beside those that run down.
        let port = |slot: usize, next: usize| match rows.slots[slot].boxes[..] {
            [only] if upper != arrow.from => {
                let shift = (graph.boxes[only].x / 3.0).round();
                xs[slot] + shift.copysign(xs[next] - xs[slot])
            }
            _ => xs[slot],
        };
        let mut pen = Pen {
            at: Point::new(port(path[0], path[1]), corner.y + extent.y),
            route: Route::default(),
        };
        for pair in path.windows(2) {
            let (row, slot) = (rows.slots[pair[0]].row, &rows.slots[pair[1]]);
            let x = port(pair[1], pair[0]);
            if x != pen.at.x {
                // A box that is not the tallest of its row lets go early, if nothing is in the way.
                if pair[0] != path[0] || !clearances[pair[0]].contains(&x) {
                    pen.down_to(bands[row][1]);
                }
                let head = if slot.boxes.is_empty() { 0.0 } else { HEAD };
                pen.swerve_to(Point::new(x, bands[row + 1][0] - head));
            }
            let [top, bottom] = bands[row + 1];
            if slot.is_stack {
                let middle = corners[arrow.to].y + graph.boxes[arrow.to].y / 2.0;
                pen.turn_to(Point::new(x + INDENT, middle));
            } else if slot.boxes.is_empty() {
                pen.route.label = Point::new(x, (top + bottom) / 2.0);
            } else {
                pen.down_to(top);
            }
        }
        if upper != arrow.from {
            pen.route.curves.reverse();
            (pen.route.curves.iter_mut()).for_each(|curve| curve.reverse());
        }
        routes.push(pen.route);
    }
    Layout {
        size,
        corners,
        routes,
    }
}

/// Where each row begins and ends.
fn bands(rows: &Rows, xs: &[f64]) -> Vec<[f64; 2]> {
    let least = GAPS[0] * if rows.has_labels { 0.55 } else { 1.0 };
    let (mut heights, mut spans) = (vec![0.0_f64; rows.count], vec![0.0; rows.count]);
    for (slot, x) in rows.slots.iter().zip(xs) {
        heights[slot.row] = heights[slot.row].max(slot.height);
        let own = slot.below.iter().map(|&end| (xs[end] - x).abs());
        spans[slot.row] = own.fold(spans[slot.row], f64::max);
    }
    let mut top = 0.0;
    let band = |(height, span): (f64, f64)| {
        let band = [top, top + height];
        top += height + (least + span / 9.0).min(GAPS[1]).round();
        band
    };
    heights.into_iter().zip(spans).map(band).collect()
}

/// For each slot, the space between its neighbours.
fn clearances(Rows { slots, .. }: &Rows, xs: &[f64]) -> Vec<Range<f64>> {
    let mut order: Vec<usize> = (0..slots.len()).collect();
    order.sort_by_key(|&at| (slots[at].row, xs[at] as i64));
    let mut spans = vec![f64::NEG_INFINITY..f64::INFINITY; slots.len()];
    for pair in order.windows(2) {
        let (left, right) = (pair[0], pair[1]);
        if slots[left].row == slots[right].row {
            spans[left].end = xs[right] - slots[right].left;
            spans[right].start = xs[left] + slots[left].right;
        }
    }
    spans
}

fn self_loop(corner: Point, size: Point, label: Point) -> Route {
    let (x, y) = (corner.x + size.x, corner.y + size.y / 2.0);
    let curve = [(0.0, -4.0), (LOOP, -16.0), (LOOP, 16.0), (0.0, 4.0)];
    Route {
        curves: vec![curve.map(|(right, down)| Point::new(x + right, y + down))],
        label: Point::new(x + LOOP + label.x / 2.0, y),
    }
}

struct Pen {
    at: Point,
    route: Route,
}

impl Pen {
    fn curve(&mut self, first: Point, second: Point, end: Point) {
        self.route.curves.push([self.at, first, second, end]);
        self.at = end;
    }

    fn down_to(&mut self, y: f64) {
        let end = Point::new(self.at.x, y);
        if y > self.at.y {
            self.curve(self.at, end, end);
        }
    }

    /// Leaves and arrives straight down.
    fn swerve_to(&mut self, end: Point) {
        let middle = (self.at.y + end.y) / 2.0;
        let first = Point::new(self.at.x, middle);
        self.curve(first, Point::new(end.x, middle), end);
    }

    /// Goes down, and round a corner to the right.
    fn turn_to(&mut self, end: Point) {
        const RADIUS: f64 = 8.0;
        let corner = Point::new(self.at.x, end.y);
        self.down_to(end.y - RADIUS);
        self.curve(corner, corner, Point::new(corner.x + RADIUS, end.y));
        self.curve(self.at, end, end);
    }
}
