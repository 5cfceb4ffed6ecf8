//! Places boxes in rows and routes the arrows between them, after Sugiyama, Tagawa and Toda.
//!
//! No arrow runs through a box: within a row an arrow goes straight down a slot of its own, and
//! it bends only in the gap between two rows, or where nothing is in its way. All of it is worked out from
//! top to bottom. A sideways drawing is mirrored in the diagonal before and after.

mod order;
mod place;
mod route;
mod rows;

use rows::Rows;

use crate::Result;

/// A crossing is as bad as so many pixels of arrow.
const CROSSING: f64 = 60.0;
/// Several orders of a small graph are placed, with about this many slots in all.
const EFFORT: usize = 1000;

/// A position or a size, in pixels.
#[derive(Clone, Copy, PartialEq, Debug, Default)]
pub(super) struct Point {
    pub x: f64,
    pub y: f64,
}

impl Point {
    pub fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }

    fn mirror(&mut self) {
        *self = Self::new(self.y, self.x);
    }
}

/// What is to be laid out.
#[derive(Clone)]
pub(super) struct Graph {
    /// The size of each box.
    pub boxes: Vec<Point>,
    pub arrows: Vec<Arrow>,
}

#[derive(Clone)]
pub(super) struct Arrow {
    pub from: usize,
    pub to: usize,
    /// The size of its label.
    pub label: Option<Point>,
    /// Arrows with the same stroke may run together on their way to one box.
    pub stroke: u8,
}

pub(super) struct Layout {
    pub size: Point,
    /// The top left corner of each box.
    pub corners: Vec<Point>,
    pub routes: Vec<Route>,
}

/// The course of an arrow.
#[derive(Default)]
pub(super) struct Route {
    /// Cubic Bézier curves, each from where the last has ended.
    pub curves: Vec<[Point; 4]>,
    /// The centre of its label.
    pub label: Point,
}

impl Graph {
    /// Lays it out from top to bottom. With `stacks`, the many leaves of one box hang below it in
    /// columns.
    pub fn downwards(&self, stacks: bool) -> Result<Layout> {
        let rows = Rows::new(self, stacks)?;
        let slots = &rows.slots;
        let (mut least, mut best) = (f64::INFINITY, Vec::new());
        let orders = order::candidates(&rows).into_iter();
        for (crossings, order) in orders.take(1 + EFFORT / slots.len().max(1)) {
            let xs = place::across(slots, &order);
            let mut cost = CROSSING * crossings as f64;
            for (slot, x) in slots.iter().zip(&xs) {
                cost += (slot.below.iter()).fold(0.0, |sum, &end| sum + (xs[end] - x).abs());
            }
            if cost < least {
                (least, best) = (cost, xs);
            }
        }
        Ok(route::finish(self, &rows, &best))
    }

    /// Lays it out from left to right.
    pub fn sideways(&self) -> Result<Layout> {
        let mut graph = self.clone();
        let labels = graph.arrows.iter_mut().flat_map(|arrow| &mut arrow.label);
        labels.chain(&mut graph.boxes).for_each(Point::mirror);
        let mut layout = graph.downwards(false)?;
        for route in &mut layout.routes {
            route.curves.iter_mut().flatten().for_each(Point::mirror);
            route.label.mirror();
        }
        layout.corners.iter_mut().for_each(Point::mirror);
        layout.size.mirror();
        Ok(layout)
    }
}
