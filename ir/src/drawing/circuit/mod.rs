//! The picture of a circuit: each node once, with a mark for the part that it plays, and no more
//! nodes than a budget allows.

mod boxes;
mod helpers;
mod view;

use indexmap::IndexSet;

pub use view::{Look, Numbers, Part, ShownNode, View};

use super::{Age, Direction, Drawing, Line, Sample, Shape, Tone, Vertex};
use crate::{Circuit, Dag, Lit, Var};
use boxes::{Boxes, counted};

/// The most helpers that a legend defines.
const MAX_DEFINITIONS: usize = 100;

impl Drawing {
    /// Draws `circuit` under `title`, with its properties, its size and a legend. If it has at most
    /// `max_nodes` nodes, each has a box and each edge an arrow. Otherwise literals are written into
    /// their parents, the nodes nearest to the root are drawn, and a note counts the others.
    pub fn of_circuit(dag: &Dag, circuit: &Circuit, title: &str, max_nodes: usize) -> Self {
        View::new(dag, circuit).draw(title, [max_nodes; 2], false)
    }
}

impl View<'_> {
    /// Like [`Drawing::of_circuit`], but to be taken in at a glance: literals are written into their
    /// parents past a few dozen nodes, and what cannot be drawn whole gets a quarter of `max_nodes`.
    pub fn overview(&mut self, title: &str, max_nodes: usize) -> Drawing {
        self.draw(title, [max_nodes, max_nodes.div_ceil(4)], true)
    }

    fn draw(&mut self, title: &str, budgets: [usize; 2], is_overview: bool) -> Drawing {
        let (dag, circuit) = (self.dag, self.circuit);
        let all = dag.above_open(circuit.root);
        let gates = all.iter().filter(|&&id| !dag.is_open(id));
        let edges = gates.map(|&id| dag.children(id).len()).sum();
        let is_folded = is_overview && self.folds(all.len(), edges) || all.len() > budgets[0];
        let (nodes, edges) = (counted(all.len(), "node"), counted(edges, "edge"));
        let mut drawing = Drawing::new(title);
        drawing.note(format!("{}  ·  {nodes}, {edges}", circuit.properties));

        let boxes = Boxes::choose(self, is_folded, all.len() <= budgets[0], budgets);
        let items: Vec<ShownNode> = boxes.shown.iter().map(|&id| self.item(id)).collect();
        let (mut handles, mut named) = (Vec::new(), IndexSet::new());
        for (&id, item) in boxes.shown.iter().zip(&items) {
            let caption = boxes.caption(self, id, *item);
            let mut node = sample(item.kind, &caption.label, caption.is_folded);
            (node.number, node.age) = (item.number, item.age);
            node.shows_number = !dag.children(id).is_empty();
            let handle = drawing.add(node);
            drawing.detail(handle, &caption.detail.join("\n"));
            handles.push(handle);
            named.extend(caption.named.into_iter().map(Lit::var));
        }
        for ((&id, item), &from) in boxes.shown.iter().zip(&items).zip(&handles) {
            for to in boxes.arrows(self, id) {
                let is_low = item.low == Some(boxes.shown[to]);
                drawing.edge(from, handles[to], "", Line::dashed_if(is_low));
            }
        }
        if boxes.is_cut {
            let left = counted(all.len() - boxes.shown.len(), "node");
            drawing.note(format!("only the top is drawn: {left} left out or folded"));
        }
        if boxes.is_folded {
            drawing.direction = Direction::Any;
            drawing.note("literals are written into their parent; … stands for its other children");
        }
        explain_marks(&mut drawing, &items);
        self.explain_names(&mut drawing, named);
        drawing
    }

    /// Says what the hidden variables among `named` are.
    fn explain_names(&self, drawing: &mut Drawing, mut named: IndexSet<Var>) {
        named.retain(|&var| !self.circuit.vars.is_shown(var));
        let (mut definitions, mut others) = (Vec::new(), Vec::new());
        let mut next = 0;
        while let Some(&var) = (named.get_index(next)).filter(|_| next < MAX_DEFINITIONS) {
            next += 1;
            let name = self.literal(var.lit(true));
            let Some((text, inputs)) = self.definition(var) else {
                others.push(name);
                continue;
            };
            definitions.push((var, format!("{name} = {text}")));
            let inputs = inputs.into_iter().map(Lit::var);
            named.extend(inputs.filter(|&var| !self.circuit.vars.is_visible(var)));
        }
        definitions.sort_unstable();
        for (_, text) in definitions {
            drawing.explain(Sample::Nothing, &format!("helper {text}"));
        }
        for names in others.chunks(5) {
            drawing.explain(Sample::Nothing, &format!("hidden: {}", names.join(", ")));
        }
    }
}

/// A node of this kind. One that has others folded into it needs corners for their text.
fn sample(kind: Part, label: &str, is_folded: bool) -> Vertex {
    let Look { shape, tone, .. } = kind.look();
    let mut node = Vertex::new(label, if is_folded { Shape::Round } else { shape }, tone);
    node.is_dotted = kind == Part::Padding;
    node
}

/// Gives the legend a key for each mark that occurs.
fn explain_marks(drawing: &mut Drawing, items: &[ShownNode]) {
    for kind in Part::ALL {
        if kind != Part::Constant && items.iter().any(|item| item.kind == kind) {
            let look = kind.look();
            drawing.explain(Sample::Node(sample(kind, look.sample, false)), look.meaning);
            if kind == Part::Decision {
                drawing.explain_edges(Line::Dashed, "x is false");
            }
        }
    }
    for (age, meaning) in [(Age::New, "new"), (Age::Reused, "reused")] {
        if items.iter().any(|item| item.age == Some(age)) {
            let mut node = Vertex::new("", Shape::Round, Tone::Grey);
            node.age = Some(age);
            drawing.explain(Sample::Node(node), meaning);
        }
    }
}
