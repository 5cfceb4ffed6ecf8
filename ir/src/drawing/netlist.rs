//! A drawing of a netlist with the suspects of a diagnosis marked.

use indexmap::IndexSet;

use super::{Direction, Drawing, Line, Shape, Tone};
use crate::netlist::{Driver, Gate, Netlist};
use crate::{Lit, Var};

impl Netlist {
    /// Draws the gates from left to right, in red those whose health variable is among
    /// `suspects`, and signals with the value that is `observed`. Of more than `max_nodes`
    /// signals it shows those nearest to the suspects.
    pub fn draw(
        &self,
        title: &str,
        suspects: &[Var],
        observed: &[Lit],
        max_nodes: usize,
    ) -> Drawing {
        let count = self.signals.len();
        let suspects: IndexSet<Var> = suspects.iter().copied().collect();
        let health = |at: usize| self.health(Var::new(at));
        let is_suspect = |at| health(at).is_some_and(|var| suspects.contains(&var));
        let mut neighbours = vec![Vec::new(); count];
        for (to, signal) in self.signals.iter().enumerate() {
            for from in signal.inputs.iter().map(|lit| lit.var().index()) {
                neighbours[from].push(to);
                neighbours[to].push(from);
            }
        }
        let mut shown: IndexSet<usize> = (0..count).filter(|&at| is_suspect(at)).collect();
        let mut next = 0;
        while let Some(&at) = shown.get_index(next) {
            shown.extend(&neighbours[at]);
            next += 1;
        }
        shown.extend(0..count);
        shown.truncate(max_nodes);
        shown.sort_unstable();

        let mut drawing = Drawing::new(title);
        drawing.direction = Direction::Right;
        if shown.len() < count {
            let shown = shown.len();
            drawing.note(format!(
                "the {shown} of {count} signals nearest to the suspects"
            ));
        }
        let mut values = vec![""; count];
        for lit in observed.iter().filter(|lit| lit.var().index() < count) {
            values[lit.var().index()] = if lit.is_positive() { " = 1" } else { " = 0" };
        }
        let nodes = shown.iter().map(|&at| {
            let signal = &self.signals[at];
            let (kind, shape) = match (signal.driver, signal.stores) {
                (_, Some(next)) => {
                    let sign = if next.is_positive() { "" } else { "-" };
                    let stored = &self.signals[next.var().index()].name;
                    (Some(format!("DFF({sign}{stored})")), Shape::Box)
                }
                (Driver::Component(gate), _) => {
                    let known = Gate::NAMES.iter().find(|known| known.0 == gate);
                    (known.map(|known| known.1.to_owned()), Shape::Round)
                }
                _ => (None, Shape::Ellipse),
            };
            let tone = match signal.gate() {
                _ if is_suspect(at) => Tone::Red,
                None => Tone::Blue,
                _ if signal.is_output => Tone::Yellow,
                _ => Tone::Plain,
            };
            let mark = if is_suspect(at) { ", suspect" } else { "" };
            let kind = kind.map(|kind| kind + mark).unwrap_or_default();
            let node = drawing.node(format!("{}{}", signal.name, values[at]), shape, tone);
            drawing.detail(node, &kind);
            node
        });
        let nodes: Vec<_> = nodes.collect();
        for (&at, &to) in shown.iter().zip(&nodes) {
            for input in &self.signals[at].inputs {
                if let Some(from) = shown.get_index_of(&input.var().index()) {
                    drawing.edge(nodes[from], to, "", Line::dashed_if(!input.is_positive()));
                }
            }
        }
        drawing.explain_nodes(Shape::Ellipse, Tone::Blue, "input");
        drawing.explain_nodes(Shape::Box, Tone::Blue, "state");
        drawing.explain_nodes(Shape::Round, Tone::Plain, "gate");
        drawing.explain_nodes(Shape::Round, Tone::Yellow, "output");
        drawing.explain_nodes(Shape::Round, Tone::Red, "suspect");
        drawing.explain_edges(Line::Dashed, "inverted");
        drawing
    }
}
