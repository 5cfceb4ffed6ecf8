//! Gives each box a row, and each arrow a slot in every row that it passes.

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::DfsPostOrder;
use rustc_hash::FxHashMap;

use super::{Graph, Point};
use crate::{Result, bail};

const MAX_SLOTS: usize = 200_000;
/// A box with this many leaves of its own may have them stacked.
const MANY_LEAVES: usize = 4;
/// In a stack: from the trunk to the boxes, and from one box to the next.
pub(super) const INDENT: f64 = 20.0;
pub(super) const LEADING: f64 = 7.0;
/// How far a loop stands out from its box.
pub(super) const LOOP: f64 = 30.0;

/// A place in a row: for a box, a stack of boxes, or a passing arrow.
#[derive(Default)]
pub(super) struct Slot {
    pub row: usize,
    /// How far it reaches from the axis on which arrows meet it.
    pub left: f64,
    pub right: f64,
    pub height: f64,
    /// None for a passing arrow.
    pub boxes: Vec<usize>,
    pub is_stack: bool,
    /// The slots of the neighbouring rows that arrows join it to.
    pub above: Vec<usize>,
    pub below: Vec<usize>,
}

#[derive(Default)]
pub(super) struct Rows {
    pub slots: Vec<Slot>,
    /// How many rows there are.
    pub count: usize,
    /// By arrow: the slots that it joins, from the top down.
    pub paths: Vec<Vec<usize>>,
    /// Whether every other row is kept for labels.
    pub has_labels: bool,
}

impl Rows {
    pub fn new(graph: &Graph, stacks: bool) -> Result<Self> {
        let has_labels = graph.arrows.iter().any(|arrow| arrow.label.is_some());
        let mut this = Self {
            has_labels,
            ..Self::default()
        };
        let ranks = ranks(graph);
        let row = |at: usize| ranks[at] << usize::from(has_labels);
        let mut homes = vec![None; graph.boxes.len()];
        for boxes in if stacks { columns(graph) } else { Vec::new() } {
            let sizes = boxes.iter().map(|&at| graph.boxes[at]);
            (boxes.iter()).for_each(|&at| homes[at] = Some(this.slots.len()));
            this.add(Slot {
                row: row(boxes[0]),
                right: INDENT + sizes.clone().map(|size| size.x).fold(0.0, f64::max),
                height: sizes.map(|size| size.y + LEADING).sum::<f64>() - LEADING,
                boxes,
                is_stack: true,
                ..Slot::default()
            })?;
        }
        let home = |(at, home): (usize, Option<usize>)| match home {
            Some(stack) => Ok(stack),
            None => this.add(Slot::around(row(at), graph.boxes[at], vec![at])),
        };
        let homes: Vec<usize> = (homes.into_iter().enumerate().map(home)).collect::<Result<_>>()?;
        this.connect(graph, &homes)?;
        Ok(this)
    }

    fn add(&mut self, slot: Slot) -> Result<usize> {
        if self.slots.len() == MAX_SLOTS {
            bail!(
                "the drawing is past the limit of {MAX_SLOTS} nodes and bends for SVG: write DOT"
            );
        }
        self.count = self.count.max(slot.row + 1);
        self.slots.push(slot);
        Ok(self.slots.len() - 1)
    }

    fn connect(&mut self, graph: &Graph, homes: &[usize]) -> Result<()> {
        let mut shared = FxHashMap::default();
        for (index, arrow) in graph.arrows.iter().enumerate() {
            let mut ends = [homes[arrow.from], homes[arrow.to]];
            ends.sort_by_key(|&end| self.slots[end].row);
            let [top, bottom] = ends;
            if top == bottom {
                self.slots[top].right += LOOP + arrow.label.map_or(0.0, |label| label.x);
                self.paths.push(vec![top]);
                continue;
            }
            let is_apart = arrow.label.is_some() || bottom != homes[arrow.to];
            let bundle = (bottom, arrow.stroke, is_apart.then_some(index));
            let mut path = vec![top];
            for row in self.slots[top].row + 1..self.slots[bottom].row {
                let label = arrow.label.filter(|_| row + 1 == self.slots[bottom].row);
                let slot = match shared.get(&(bundle, row)) {
                    Some(&slot) => slot,
                    None => self.add(Slot::around(row, label.unwrap_or_default(), Vec::new()))?,
                };
                shared.insert((bundle, row), slot);
                path.push(slot);
            }
            path.push(bottom);
            for pair in path.windows(2) {
                if !self.slots[pair[1]].above.contains(&pair[0]) {
                    self.slots[pair[0]].below.push(pair[1]);
                    self.slots[pair[1]].above.push(pair[0]);
                }
            }
            self.paths.push(path);
        }
        Ok(())
    }
}

impl Slot {
    fn around(row: usize, size: Point, boxes: Vec<usize>) -> Self {
        Self {
            row,
            left: size.x / 2.0,
            right: size.x / 2.0,
            height: size.y,
            boxes,
            ..Self::default()
        }
    }
}

/// A rank for each box that grows along every arrow, except along those that close a cycle.
fn ranks(graph: &Graph) -> Vec<usize> {
    let count = graph.boxes.len();
    let mut links = DiGraph::<(), (), usize>::default();
    let nodes: Vec<NodeIndex<usize>> = (0..count).map(|_| links.add_node(())).collect();
    links.extend_with_edges(graph.arrows.iter().map(|arrow| (arrow.from, arrow.to)));
    let (mut walk, mut upwards) = (DfsPostOrder::empty(&links), Vec::new());
    for node in nodes {
        walk.move_to(node);
        upwards.extend(std::iter::from_fn(|| walk.next(&links)).map(NodeIndex::index));
    }
    let mut finished = vec![0; count];
    (upwards.iter().enumerate()).for_each(|(time, &at)| finished[at] = time);

    let (mut children, mut parents) = (vec![Vec::new(); count], vec![0; count]);
    for arrow in graph.arrows.iter().filter(|arrow| arrow.from != arrow.to) {
        let mut ends = [arrow.from, arrow.to];
        ends.sort_by_key(|&end| finished[end]);
        children[ends[1]].push(ends[0]);
        parents[ends[0]] += 1;
    }
    let mut ranks = vec![0; count];
    for &at in upwards.iter().rev() {
        for &child in &children[at] {
            ranks[child] = ranks[child].max(ranks[at] + 1);
        }
    }
    // A box moves down, with its own leaves, if that shortens more arrows than it lengthens.
    for &at in &upwards {
        let is_own = |&&child: &&usize| parents[child] == 1 && children[child].is_empty();
        let (own, others): (Vec<usize>, Vec<usize>) = children[at].iter().partition(is_own);
        let highest = others.iter().map(|&child| ranks[child]).min();
        if let Some(rank) = highest.filter(|_| others.len() > parents[at]) {
            ranks[at] = rank - 1;
            own.into_iter().for_each(|leaf| ranks[leaf] = rank);
        }
    }
    ranks
}

/// The stacks: each holds leaves of one parent, and together those make a block that is somewhat
/// wider than high.
fn columns(graph: &Graph) -> Vec<Vec<usize>> {
    let mut degrees = vec![0; graph.boxes.len()];
    for arrow in &graph.arrows {
        degrees[arrow.from] += 1;
        degrees[arrow.to] += 1;
    }
    let mut leaves = vec![Vec::new(); graph.boxes.len()];
    for arrow in &graph.arrows {
        if degrees[arrow.to] == 1 && arrow.label.is_none() {
            leaves[arrow.from].push(arrow.to);
        }
    }
    let mut columns = Vec::new();
    for leaves in leaves.iter().filter(|leaves| leaves.len() >= MANY_LEAVES) {
        let sizes = leaves.iter().map(|&at| graph.boxes[at]);
        let width = sizes.clone().map(|size| size.x).fold(0.0, f64::max) + 2.0 * INDENT;
        let height: f64 = sizes.map(|size| size.y + LEADING).sum();
        let count = (2.0 * height / width).sqrt().round().max(1.0) as usize;
        columns.extend(leaves.chunks(leaves.len().div_ceil(count)).map(Vec::from));
    }
    columns
}
