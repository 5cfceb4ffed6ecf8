//! Drawings as a format, and the picture of a circuit: each node once, decisions and open
//! branches marked, and no more than a budget allows.

use std::io::Write;

use indexmap::IndexSet;

use super::{Format, as_lit, formula, plain_name};
use crate::drawing::{Drawing, Line, Shape, Tone};
use crate::verify::Decisions;
use crate::{Circuit, Dag, Error, Lit, Node, NodeId, Properties, Result, Var, Vars};

/// In a circuit that is over the budget, the children that a node shows at first.
const FAN_OUT: usize = 6;
/// An open branch shows its formula if that has up to this many conjuncts, of this many leaves.
const SHOWN_CONJUNCTS: usize = 4;
const SHOWN_LEAVES: usize = 5;

impl Drawing {
    /// Writes it as [`Format::Dot`] or [`Format::Svg`].
    pub fn write(&self, format: Format, out: &mut dyn Write) -> Result<()> {
        match format {
            Format::Dot => self.write_dot(out),
            Format::Svg => self.write_svg(out),
            _ => Err(Error::usage(format!(
                "a drawing is `dot` or `svg`, not `{format}`"
            ))),
        }
    }

    /// Draws `circuit` under `title`, with its properties and size. If it has more than
    /// `max_nodes` nodes, those nearest to the root are drawn, and a note counts the others.
    pub fn of_circuit(dag: &Dag, circuit: &Circuit, title: &str, max_nodes: usize) -> Self {
        let (vars, root) = (&*circuit.vars, circuit.root);
        let all = dag.reachable_from(&[root], |id| !is_open(dag, id));
        let edges: usize = all.iter().map(|&id| children(dag, id).len()).sum();
        let mut drawing = Self::new(title);
        let (nodes, edges) = (counted(all.len(), "node"), counted(edges, "edge"));
        drawing.note(format!("{}  ·  {nodes}, {edges}", circuit.properties));

        // In a source, `a | -a` is a clause rather than a decision.
        let compiled = circuit.properties.contains(Properties::LINKLESS);
        let mut decisions = Decisions::default();
        let mut fan_out = if all.len() <= max_nodes {
            usize::MAX
        } else {
            FAN_OUT
        };
        let mut shown = select(dag, root, max_nodes, fan_out);
        // A flat circuit has no depth to spend the budget on.
        while shown.len() < all.len().min(max_nodes / 2) {
            fan_out *= 2;
            shown = select(dag, root, max_nodes, fan_out);
        }
        let mut decide = |id| decisions.variable(dag, id).filter(|_| compiled);
        let decided: Vec<Option<Var>> = shown.iter().map(|&id| decide(id)).collect();
        let drawn = |id| wanted(dag, id, fan_out).filter_map(|child| shown.get_index_of(&child));
        let mut handles = Vec::new();
        for (&id, &decided) in shown.iter().zip(&decided) {
            let (mut label, shape, tone) = look(dag, vars, id, decided);
            if let more @ 1.. = children(dag, id).len() - drawn(id).count() {
                label += &format!("\n+{more}");
            }
            handles.push(drawing.node(label, shape, tone));
        }
        for (from, &id) in shown.iter().enumerate() {
            for to in drawn(id) {
                let denies = |var: Var| holds_at_top(dag, shown[to], var.lit(false));
                let line = if decided[from].is_some_and(denies) {
                    Line::Dashed
                } else {
                    Line::Solid
                };
                drawing.edge(handles[from], handles[to], "", line);
            }
        }

        let is_hidden =
            |&id: &NodeId| as_lit(dag, id).is_some_and(|lit| !vars.is_visible(lit.var()));
        let legend = [
            (
                decided.iter().any(Option::is_some),
                "x? decides x, dashed where false",
            ),
            (shown.iter().any(is_hidden), "grey variables are hidden"),
            (
                shown.iter().any(|&id| is_open(dag, id)),
                "open branches are still to be compiled",
            ),
        ];
        let legend: Vec<&str> = legend.iter().filter(|key| key.0).map(|key| key.1).collect();
        if !legend.is_empty() {
            drawing.note(legend.join("  ·  "));
        }
        if shown.len() < all.len() {
            let left = counted(all.len() - shown.len(), "node");
            drawing.note(format!(
                "{left} left out: +n counts the children that are not drawn"
            ));
        }
        drawing
    }
}

fn is_open(dag: &Dag, id: NodeId) -> bool {
    matches!(dag.node(id), Node::Open(_))
}

/// An open branch is drawn as a leaf.
fn children(dag: &Dag, id: NodeId) -> &[NodeId] {
    if is_open(dag, id) {
        &[]
    } else {
        dag.children(id)
    }
}

/// Up to `fan_out` children. A wide node shows both literals and inner nodes.
fn wanted(dag: &Dag, id: NodeId, fan_out: usize) -> impl Iterator<Item = NodeId> {
    let (lits, inner): (Vec<NodeId>, Vec<NodeId>) = children(dag, id)
        .iter()
        .partition(|&&child| as_lit(dag, child).is_some());
    let room = fan_out.saturating_sub(inner.len()).max(fan_out / 3);
    lits.into_iter().take(room).chain(inner).take(fan_out)
}

/// The nodes to draw, breadth first.
fn select(dag: &Dag, root: NodeId, max_nodes: usize, fan_out: usize) -> IndexSet<NodeId> {
    let mut shown = IndexSet::from([root]);
    let mut next = 0;
    while let Some(&id) = shown.get_index(next) {
        next += 1;
        for child in wanted(dag, id, fan_out) {
            if shown.len() < max_nodes {
                shown.insert(child);
            }
        }
    }
    shown
}

fn look(dag: &Dag, vars: &Vars, id: NodeId, decided: Option<Var>) -> (String, Shape, Tone) {
    match (dag.node(id), decided) {
        (Node::Const(true), _) => ("true".into(), Shape::Box, Tone::Green),
        (Node::Const(false), _) => ("false".into(), Shape::Box, Tone::Red),
        (Node::Lit(lit), _) if vars.is_visible(lit.var()) => {
            (label(vars, lit), Shape::Round, Tone::Plain)
        }
        (Node::Lit(lit), _) => (label(vars, lit), Shape::Round, Tone::Grey),
        (Node::And(_), _) => ("∧".into(), Shape::Ellipse, Tone::Blue),
        (Node::Or(_), None) => ("∨".into(), Shape::Ellipse, Tone::Green),
        (Node::Or(_), Some(var)) => (
            format!("∨ {}?", label(vars, var.lit(true))),
            Shape::Ellipse,
            Tone::Yellow,
        ),
        (Node::Open(open), _) => (open_label(dag, vars, open), Shape::Box, Tone::Red),
    }
}

fn label(vars: &Vars, lit: Lit) -> String {
    let var = lit.var();
    match (
        vars.domain_of(var),
        plain_name(vars, var),
        lit.is_positive(),
    ) {
        (Some(domain), _, false) => format!(
            "{}≠{}",
            domain.name(),
            domain.values()[domain.position(var)]
        ),
        (_, Some(name), true) => name.into(),
        (_, Some(name), false) => format!("¬{name}"),
        (_, None, positive) => {
            let helper = if vars.is_numbered() || vars.is_visible(var) {
                ""
            } else {
                "_t"
            };
            format!(
                "{}{helper}{}",
                if positive { "" } else { "¬" },
                var.index() + 1
            )
        }
    }
}

fn open_label(dag: &Dag, vars: &Vars, open: NodeId) -> String {
    let conjuncts = dag.conjuncts(open);
    let is_short = |&id: &NodeId| {
        let below = dag.children(id);
        below.len() <= SHOWN_LEAVES && below.iter().all(|&child| as_lit(dag, child).is_some())
    };
    if conjuncts.len() > SHOWN_CONJUNCTS || !conjuncts.iter().all(is_short) {
        return format!("open\n{}", counted(conjuncts.len(), "clause"));
    }
    conjuncts.iter().fold("open".into(), |text, &id| {
        format!("{text}\n{}", formula(dag, vars, id))
    })
}

/// Whether `lit` is the node, or a conjunct of it within two levels.
fn holds_at_top(dag: &Dag, id: NodeId, lit: Lit) -> bool {
    let conjuncts = |id| match dag.node(id) {
        Node::And(children) => children,
        _ => &[],
    };
    let deeper = conjuncts(id).iter().flat_map(|&child| conjuncts(child));
    let mut near = [&id].into_iter().chain(conjuncts(id)).chain(deeper);
    near.any(|&id| as_lit(dag, id) == Some(lit))
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
