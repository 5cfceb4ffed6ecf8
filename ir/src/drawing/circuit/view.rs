//! What there is to say about each node of a circuit. DOT, SVG and the report all show this.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::helpers::{Definition, Helpers};
use crate::drawing::{Age, Shape, Tone};
use crate::verify::Decisions;
use crate::{Circuit, Dag, Lit, Node, NodeId, NodeMap, Properties, Var};

/// Past this many nodes, literals and padding are folded into their parents. The arrows of
/// clauses get into a tangle sooner, past this many edges.
const MAX_UNFOLDED: usize = 40;
const MAX_UNFOLDED_CNF: usize = 24;
/// A name is cut after this many characters.
const MAX_NAME: usize = 60;
/// A definition lists this many literals.
const MAX_INPUTS: usize = 8;

/// The part that a node plays.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Part {
    /// A conjunction.
    And,
    /// A disjunction that is neither of the next two.
    Or,
    /// An OR of a branch in which a variable is true and one in which it is false.
    Decision,
    /// `x | -x` in a compiled circuit, or an AND of such.
    Padding,
    /// A literal of a visible variable.
    Literal,
    /// A literal of any other variable.
    Hidden,
    /// A branch that is still to be compiled.
    Open,
    /// True or false.
    Constant,
}

/// How the nodes of one [`Part`] are drawn, and what a legend says of them.
pub struct Look {
    /// The label of a sample.
    pub sample: &'static str,
    /// The outline.
    pub shape: Shape,
    /// The colour.
    pub tone: Tone,
    /// What they are.
    pub meaning: &'static str,
}

impl Part {
    /// Every kind, in the order of a legend and of their values.
    pub const ALL: [Self; 8] = [
        Self::And,
        Self::Or,
        Self::Decision,
        Self::Padding,
        Self::Literal,
        Self::Hidden,
        Self::Open,
        Self::Constant,
    ];

    /// How it is drawn.
    pub fn look(self) -> Look {
        let (sample, shape, tone, meaning) = match self {
            Self::And => ("∧", Shape::Ellipse, Tone::Blue, "and"),
            Self::Or => ("∨", Shape::Ellipse, Tone::Green, "or"),
            Self::Decision => ("∨ x?", Shape::Ellipse, Tone::Yellow, "decision on x"),
            Self::Padding => ("x free", Shape::Ellipse, Tone::Grey, "padding: x ∨ ¬x"),
            Self::Literal => ("x", Shape::Round, Tone::Plain, "literal"),
            Self::Hidden => ("x", Shape::Box, Tone::Grey, "hidden variable"),
            Self::Open => ("open", Shape::Box, Tone::Red, "still to be compiled"),
            Self::Constant => ("true", Shape::Box, Tone::Plain, "constant"),
        };
        Look {
            sample,
            shape,
            tone,
            meaning,
        }
    }
}

/// One node, as it is shown.
#[derive(Clone, Copy)]
pub struct ShownNode {
    /// What it is.
    pub kind: Part,
    /// The literal that it is, or the positive one of the variable that it decides or pads.
    pub lit: Option<Lit>,
    /// The child of a decision in which the variable is false.
    pub low: Option<NodeId>,
    /// What it is called in every stage.
    pub number: Option<u32>,
    /// Whether the pass made it.
    pub age: Option<Age>,
}

/// The numbers of the nodes that have been shown so far. They go by structure and not by
/// [`NodeId`], which changes when a script moves its circuits to another arena.
#[derive(Default)]
pub struct Numbers(FxHashMap<u64, u32>);

/// A circuit that is being shown.
pub struct View<'a> {
    /// Its arena.
    pub dag: &'a Dag,
    /// The circuit.
    pub circuit: &'a Circuit,
    /// Its nodes, children first.
    pub nodes: Vec<NodeId>,
    /// For padding, how many variables it pads; 0 for any other node.
    pub(super) padded: NodeMap<u32>,
    decisions: Decisions,
    helpers: Helpers,
    /// The nodes that the pass was given, in order.
    before: Option<Vec<NodeId>>,
    /// With a hash of each node's structure.
    numbers: Option<(&'a mut Numbers, NodeMap<u64>)>,
}

impl<'a> View<'a> {
    /// A circuit on its own.
    pub fn new(dag: &'a Dag, circuit: &'a Circuit) -> Self {
        let nodes = dag.reachable(circuit.root);
        let mut padded = NodeMap::new(circuit.root, 0u32);
        for &id in nodes.iter().filter(|_| is_compiled(circuit)) {
            padded[id] = match dag.node(id) {
                Node::Or(&[one, other]) => {
                    let lits = dag.as_lit(one).zip(dag.as_lit(other));
                    lits.is_some_and(|(one, other)| one == !other).into()
                }
                Node::And(children) if children.iter().all(|&child| padded[child] > 0) => {
                    (children.iter()).fold(0, |sum, &child| padded[child].saturating_add(sum))
                }
                _ => 0,
            };
        }
        Self {
            dag,
            circuit,
            nodes,
            padded,
            decisions: Decisions::default(),
            helpers: Helpers::of(dag, circuit),
            before: None,
            numbers: None,
        }
    }

    /// One stage of a run: what a pass has made of `input`, or else what was read.
    pub fn of_stage(
        dag: &'a Dag,
        input: Option<&Circuit>,
        output: &'a Circuit,
        numbers: &'a mut Numbers,
    ) -> Self {
        let mut view = Self::new(dag, output);
        view.numbers = Some((numbers, hashes(dag, output, &view.nodes)));
        view.before = input.map(|input| dag.reachable(input.root));
        // Open branches use the helpers of the clauses that were compiled.
        if let Some(input) = input.filter(|_| output.properties.contains(Properties::PARTIAL)) {
            view.helpers = Helpers::of(dag, input);
        }
        view
    }

    /// How many nodes the pass was given.
    pub fn nodes_before(&self) -> Option<usize> {
        self.before.as_ref().map(Vec::len)
    }

    /// Whether literals and padding are to be written into their parents, if so many nodes and
    /// edges are shown.
    pub fn folds(&self, nodes: usize, edges: usize) -> bool {
        let is_cnf = self.circuit.properties == Properties::CNF;
        nodes > MAX_UNFOLDED || is_cnf && edges > MAX_UNFOLDED_CNF
    }

    /// What to show of one of its nodes.
    pub fn item(&mut self, id: NodeId) -> ShownNode {
        let (dag, vars) = (self.dag, &self.circuit.vars);
        // In a source, `a | -a` is a clause rather than a decision.
        let decided = is_compiled(self.circuit).then(|| self.decisions.decision(dag, id));
        let (decided, low) = decided.flatten().unzip();
        let kind = match dag.node(id) {
            _ if self.padded[id] > 0 => Part::Padding,
            Node::Const(_) => Part::Constant,
            Node::Lit(lit) if vars.is_shown(lit.var()) => Part::Literal,
            Node::Lit(_) => Part::Hidden,
            Node::And(_) => Part::And,
            Node::Or(_) if decided.is_some() => Part::Decision,
            Node::Or(_) => Part::Or,
            Node::Open(_) => Part::Open,
        };
        let number = self.numbers.as_mut().map(|(Numbers(known), hashes)| {
            let next = known.len() as u32 + 1;
            *known.entry(hashes[id]).or_insert(next)
        });
        let age = |before: &Vec<NodeId>| match before.binary_search(&id) {
            Ok(_) => Age::Reused,
            Err(_) => Age::New,
        };
        ShownNode {
            kind,
            lit: dag.as_lit(id).or(decided.map(|var| var.lit(true))),
            low: low.filter(|_| kind == Part::Decision),
            number,
            age: self.before.as_ref().map(age),
        }
    }

    /// A literal as pictures show it: `a`, `¬a`, `color≠red`, `_t8`, or `θ9` for a parameter.
    pub fn literal(&self, lit: Lit) -> String {
        self.literal_within(lit, MAX_NAME)
    }

    /// The same, cut to this `length`.
    pub fn literal_within(&self, lit: Lit, length: usize) -> String {
        let (vars, var) = (&*self.circuit.vars, lit.var());
        let name = vars.plain_name(var);
        let name = name.map_or_else(|| vars.invented_name(var), Into::into);
        let mut text = match (vars.value_of(var), lit.is_positive()) {
            (_, true) => name,
            (None, false) => format!("¬{name}"),
            (Some((name, value)), false) => format!("{name}≠{value}"),
        };
        // Long names tend to differ at their end.
        let starts: Vec<usize> = text.char_indices().map(|(at, _)| at).collect();
        if starts.len() > length {
            let middle = starts[length / 2]..starts[starts.len() - length / 2];
            text.replace_range(middle, "…");
        }
        text
    }

    /// What a helper or a parameter stands for, and the literals that this names.
    pub fn definition(&self, var: Var) -> Option<(String, Vec<Lit>)> {
        if self.circuit.vars.is_parameter(var) {
            let entry = self.circuit.vars.weight(var.lit(true))?.to_f64().value();
            return Some((format!("the table entry {:?}", entry as f32), Vec::new()));
        }
        let show = |lit| self.literal(lit);
        Some(match self.helpers.definition(self.dag, var)? {
            Definition::Gate(sign, mut inputs) => {
                let more = (inputs.len() > MAX_INPUTS).then(|| "…".to_owned());
                inputs.truncate(MAX_INPUTS);
                let texts = Vec::from_iter(inputs.iter().map(|&lit| show(lit)).chain(more));
                (texts.join(if sign { " ∧ " } else { " ∨ " }), inputs)
            }
            Definition::Choice(test, then, otherwise) if then == !otherwise => {
                let sign = if then.is_positive() { "↔" } else { "⊕" };
                let other = show(then.var().lit(true));
                (format!("{} {sign} {other}", show(test)), vec![test, then])
            }
            Definition::Choice(test, then, otherwise) => {
                let lits = [test, then, otherwise];
                let [test, then, otherwise] = lits.map(show);
                let text = format!("if {test} then {then} else {otherwise}");
                (text, lits.into())
            }
        })
    }
}

fn is_compiled(circuit: &Circuit) -> bool {
    circuit.properties.contains(Properties::LINKLESS)
}

/// A hash of each of `nodes` that is the same in every arena.
fn hashes(dag: &Dag, circuit: &Circuit, nodes: &[NodeId]) -> NodeMap<u64> {
    let mut hashes = NodeMap::new(circuit.root, 0u64);
    for &id in nodes {
        let own = match dag.node(id) {
            Node::Lit(lit) => FxBuildHasher.hash_one((lit, circuit.vars.name(lit.var()))),
            Node::Const(value) => 1 + u64::from(value),
            Node::And(_) => 3,
            Node::Or(_) => 4,
            Node::Open(_) => 5,
        };
        // The order of children depends on the arena, so they are summed, and the sum is stirred.
        let sum = (dag.children(id).iter()).fold(own, |sum, &it| sum.wrapping_add(hashes[it]));
        let stir = |hash: u64| (hash ^ (hash >> 31)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        hashes[id] = stir(stir(stir(sum)));
    }
    hashes
}
