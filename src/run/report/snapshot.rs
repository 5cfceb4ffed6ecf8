//! What a report keeps of one circuit: all of it if that fits, and else its top.

use std::sync::Arc;

use indexmap::IndexSet;
use nnfc_ir::drawing::Age;
use nnfc_ir::drawing::circuit::{Part, View};
use nnfc_ir::verify::Supports;
use nnfc_ir::{Limits, Node, NodeId, Properties, Result, Var, Vars, Weight};
use nnfc_passes::query::{Number, has_negative};
use serde::Serialize;

/// Sizes count the numbers that the page gets: these for a node, and one for each edge.
const NODE_SIZE: usize = 8;
/// No larger circuit could fit into a report.
const MAX_WHOLE: usize = 1_200_000;
/// The size of a top, and how many literals and how many gates a node in it has.
const TOP: usize = 60_000;
const TOP_FAN_OUT: usize = 500;
/// A name is cut after this many characters.
const MAX_NAME: usize = 1000;

/// A variable as its index, its two literals, whether it is hidden, whether answers show it, and what it
/// stands for. The negative literal is left out where it is `¬` and the positive one.
#[derive(Clone, PartialEq, Eq, Hash, Serialize)]
pub(super) struct PackedVariable(usize, String, Option<String>, bool, bool, Option<String>);

struct Entry {
    number: u32,
    kind: Part,
    is_new: bool,
    is_conjunction: bool,
    /// A position in `variables`, and whether the literal is negative.
    lit: Option<(usize, bool)>,
    /// How many variables it mentions, in a circuit that is counted.
    support: usize,
    /// How many children it has, kept or not.
    arity: usize,
    low: Option<usize>,
    children: Vec<u32>,
}

pub(super) struct Snapshot {
    /// Breadth first, with each literal right after its first parent. So any beginning is a top.
    nodes: Vec<Entry>,
    variables: Vec<PackedVariable>,
    /// The visible variables that no node mentions.
    free: Vec<usize>,
    /// Each of the `variables` that has weights, with their logarithms.
    weights: Vec<(usize, [f64; 2])>,
    pub size: usize,
    facts: Facts,
    /// These tell it from others with the same root.
    shape: (Properties, Arc<Vars>),
}

#[derive(Clone, Serialize)]
#[serde(rename_all = "camelCase")]
struct Facts {
    is_whole: bool,
    /// Whether it is a finished d-DNNF.
    is_countable: bool,
    is_folded: bool,
    is_weighted: bool,
    is_network: bool,
    has_domains: bool,
    /// The decimal logarithm of what every weight is multiplied by. JSON has null for that of 0.
    multiplier: f64,
    has_negative: bool,
    properties: Vec<&'static str>,
    node_count: usize,
    edge_count: usize,
    visible: usize,
    shown: usize,
}

/// A snapshot as the page reads it, in `circuit.js`.
#[derive(Serialize)]
pub(super) struct Packed {
    #[serde(flatten)]
    facts: Facts,
    free: Vec<usize>,
    weights: Vec<(usize, [f64; 2])>,
    nodes: Vec<i64>,
}

impl Snapshot {
    pub fn new(view: &mut View<'_>) -> Result<Self> {
        let (dag, circuit, vars) = (view.dag, view.circuit, &view.circuit.vars);
        let edges: usize = view.nodes.iter().map(|&id| dag.children(id).len()).sum();
        let visible = vars.visible().count();
        let is_whole = NODE_SIZE * (view.nodes.len() + visible) + edges <= MAX_WHOLE;
        let facts = Facts {
            is_whole,
            is_countable: circuit.properties.is_finished(Properties::DDNNF),
            is_folded: view.folds(view.nodes.len(), edges),
            is_weighted: vars.is_weighted() || !vars.multiplier().is_one(),
            has_domains: !vars.domains().is_empty(),
            is_network: vars.has_parameters(),
            multiplier: log10(vars.multiplier()),
            has_negative: has_negative(vars) || *vars.multiplier() < Weight::ZERO,
            properties: circuit.properties.named().map(|it| it.1).collect(),
            node_count: view.nodes.len(),
            edge_count: edges,
            visible,
            shown: vars.shown().count(),
        };
        let (kept, mut used) = (select(view, is_whole), IndexSet::<Var>::new());
        let entry = |&id: &NodeId| {
            let item = view.item(id);
            let children = dag.children(id).iter().flat_map(|it| kept.get_index_of(it));
            Entry {
                number: item.number.unwrap_or_default(),
                kind: item.kind,
                is_new: item.age == Some(Age::New),
                is_conjunction: !matches!(dag.node(id), Node::Or(_) | Node::Const(false)),
                lit: (item.lit).map(|lit| (used.insert_full(lit.var()).0, !lit.is_positive())),
                support: 0,
                arity: dag.children(id).len(),
                low: item.low.and_then(|low| kept.get_index_of(&low)),
                children: children.map(|at| at as u32).collect(),
            }
        };
        let mut nodes: Vec<Entry> = kept.iter().map(entry).collect();
        if is_whole && facts.is_countable {
            let mut supports = Supports::new(dag, circuit.root, |_| true);
            while let Some(id) = supports.advance(dag, &Limits::default())? {
                if let Some(at) = kept.get_index_of(&id) {
                    nodes[at].support = supports.size(id);
                }
            }
        }
        let mentioned = used.len();
        used.extend(vars.visible().take_while(|_| is_whole));
        let describe = |&var: &Var| {
            let [positive, negative] =
                [true, false].map(|sign| view.literal_within(var.lit(sign), MAX_NAME));
            let negative = (negative.strip_prefix('¬') != Some(&positive)).then_some(negative);
            let definition = view.definition(var).map(|(text, _)| text);
            let is_hidden = !vars.is_visible(var);
            PackedVariable(
                var.index(),
                positive,
                negative,
                is_hidden,
                vars.is_shown(var),
                definition,
            )
        };
        let weigh = |var: &Var| {
            Some([vars.weight(var.lit(true))?, vars.weight(var.lit(false))?].map(log10))
        };
        let weighed = used
            .iter()
            .enumerate()
            .filter(|&(_, &var)| is_whole && vars.is_visible(var));
        let mut snapshot = Self {
            nodes,
            variables: used.iter().map(describe).collect(),
            free: (mentioned..used.len()).collect(),
            weights: weighed
                .filter_map(|(at, var)| Some((at, weigh(var)?)))
                .collect(),
            size: 0,
            facts,
            shape: (circuit.properties, Arc::clone(vars)),
        };
        snapshot.measure();
        Ok(snapshot)
    }

    fn measure(&mut self) {
        let edges: usize = self.nodes.iter().map(|node| node.children.len()).sum();
        self.size = NODE_SIZE * (self.nodes.len() + self.free.len()) + edges;
    }

    /// Whether it is of the circuit of `view`.
    pub fn shows(&self, view: &mut View<'_>) -> bool {
        let (circuit, (properties, vars)) = (view.circuit, &self.shape);
        view.item(circuit.root).number == Some(self.nodes[0].number)
            && (*properties, vars) == (circuit.properties, &circuit.vars)
    }

    /// How soon it is cut when the report grows too large. A circuit that can be counted loses most by that.
    pub fn burden(&self) -> usize {
        let is_counted = self.facts.is_whole && self.facts.is_countable;
        self.size * if is_counted { 1 } else { 16 }
    }

    /// Cuts it to its top, or a top by half.
    pub fn shrink(&mut self) {
        let (mut size, most) = (0, TOP.min(self.size / 2));
        let fits = |node: &&Entry| {
            size += NODE_SIZE + node.children.len().min(TOP_FAN_OUT);
            size <= most
        };
        let count = self.nodes.iter().take_while(fits).count();
        let count = count.min(self.nodes.len() - 1).max(1);
        self.nodes.truncate(count);
        for node in &mut self.nodes {
            node.children.retain(|&child| (child as usize) < count);
            node.low = node.low.filter(|&low| low < count);
        }
        (self.facts.is_whole, self.free, self.weights) = (false, Vec::new(), Vec::new());
        self.measure();
    }

    /// Its variables go into `table`, which all circuits share.
    pub fn pack<'a>(&'a self, table: &mut IndexSet<&'a PackedVariable>) -> Packed {
        let mut place = |var: usize| table.insert_full(&self.variables[var]).0;
        let optional = |value: Option<usize>| value.map_or(-1, |value| value as i64);
        let mut nodes = Vec::with_capacity(self.size);
        for node in &self.nodes {
            let lit = (node.lit).map(|(var, negative)| 2 * place(var) + usize::from(negative));
            let fields: [i64; NODE_SIZE] = [
                node.number.into(),
                node.kind as i64,
                i64::from(node.is_new) + 2 * i64::from(node.is_conjunction),
                optional(lit),
                node.support as i64,
                node.arity as i64,
                optional(node.low),
                node.children.len() as i64,
            ];
            nodes.extend(fields);
            nodes.extend(node.children.iter().map(|&child| i64::from(child)));
        }
        Packed {
            facts: self.facts.clone(),
            weights: self
                .weights
                .iter()
                .map(|&(var, both)| (place(var), both))
                .collect(),
            free: self.free.iter().map(|&var| place(var)).collect(),
            nodes,
        }
    }
}

fn log10(weight: &Weight) -> f64 {
    Number::exact(weight.clone()).log10()
}

/// The nodes to keep.
fn select(view: &View<'_>, is_whole: bool) -> IndexSet<NodeId> {
    let dag = view.dag;
    let (fan_out, most) = match is_whole {
        true => (usize::MAX, usize::MAX),
        false => (TOP_FAN_OUT, TOP),
    };
    let below = |id, leaves: bool| {
        let children = dag.children(id).iter().copied();
        (children.filter(move |&child| dag.children(child).is_empty() == leaves)).take(fan_out)
    };
    let (mut kept, mut edges) = (IndexSet::new(), 0);
    let mut admit = |kept: &mut IndexSet<NodeId>, id| {
        if NODE_SIZE * kept.len() + edges < most && kept.insert(id) {
            edges += dag.children(id).len().min(fan_out);
            kept.extend(below(id, true));
        }
    };
    admit(&mut kept, view.circuit.root);
    let mut next = 0;
    while let Some(&id) = kept.get_index(next) {
        below(id, false).for_each(|child| admit(&mut kept, child));
        next += 1;
    }
    kept
}
