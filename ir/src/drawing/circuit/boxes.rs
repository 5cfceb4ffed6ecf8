//! Which nodes of a circuit get a box of their own, and what is written in each.

use std::cmp::Reverse;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::view::{Part, ShownNode, View};
use crate::format::formula;
use crate::{Lit, Node, NodeId, NodeMap};

/// In a circuit that is over the budget, the children that a node shows at first.
const FAN_OUT: usize = 6;
/// A list of literals breaks its line near this many characters, and has this many lines.
const LINE_LENGTH: usize = 44;
const MAX_LINES: usize = 3;
/// The lines of a list in a drawing into which every node fits.
const MAX_WHOLE_LINES: usize = 20;
/// An open branch shows its formula if that has up to this many conjuncts, of this many leaves.
const SHOWN_CONJUNCTS: usize = 4;
const SHOWN_LEAVES: usize = 5;

pub(super) struct Boxes {
    /// The nodes that are drawn, breadth first.
    pub shown: IndexSet<NodeId>,
    pub is_folded: bool,
    /// Whether some are missing, for the budget.
    pub is_cut: bool,
    fan_out: usize,
    max_lines: usize,
    /// The gates whose literals get boxes of their own, since their list would be cut.
    unfolded: FxHashSet<NodeId>,
    /// The length of the longest path down from each node.
    heights: NodeMap<u32>,
}

/// The text of a box.
#[derive(Default)]
pub(super) struct Caption {
    pub label: String,
    pub detail: Vec<String>,
    /// The literals that it names.
    pub named: Vec<Lit>,
    /// Whether it stands for more than its own node.
    pub is_folded: bool,
}

impl Boxes {
    /// All boxes if there are up to `whole` of them, and else up to `top`. If every node
    /// fits, no list is cut.
    pub fn choose(view: &View, is_folded: bool, all_fit: bool, [whole, top]: [usize; 2]) -> Self {
        let mut heights = NodeMap::new(view.circuit.root, 0);
        for &id in &view.nodes {
            let below = view.dag.children(id).iter().map(|&it| heights[it] + 1);
            heights[id] = below.max().unwrap_or(0);
        }
        let mut boxes = Self {
            shown: IndexSet::new(),
            is_folded,
            is_cut: false,
            fan_out: usize::MAX,
            max_lines: if all_fit { MAX_WHOLE_LINES } else { MAX_LINES },
            unfolded: FxHashSet::default(),
            heights,
        };
        if is_folded && all_fit {
            let is_cut = |&id: &NodeId| {
                let ((_, lits), (_, free)) = (boxes.literals(view, id), boxes.padding(view, id));
                let all = view.dag.lits_among(view.dag.children(id));
                lits.len() < all.count() || free < padded(view, id)
            };
            boxes.unfolded = view.nodes.iter().copied().filter(is_cut).collect();
        }
        if boxes.select(view, whole.saturating_add(1)) > whole.max(1) {
            (boxes.is_cut, boxes.fan_out) = (true, FAN_OUT);
            // A flat circuit has no depth to spend the budget on.
            while boxes.select(view, top) < top - top / 4 {
                boxes.fan_out *= 2;
            }
        }
        boxes
    }

    fn select(&mut self, view: &View, budget: usize) -> usize {
        self.shown = IndexSet::from([view.circuit.root]);
        let mut next = 0;
        while let Some(&id) = self.shown.get_index(next) {
            next += 1;
            for child in self.wanted(view, id) {
                if self.shown.len() < budget {
                    self.shown.insert(child);
                }
            }
        }
        self.shown.len()
    }

    /// The children that are not written into the box of `id`. An open branch is a leaf.
    fn apart(&self, view: &View, id: NodeId) -> Vec<NodeId> {
        let (children, pads) = match view.dag.node(id) {
            Node::And(children) => (children, true),
            Node::Or(children) => (children, false),
            _ => return Vec::new(),
        };
        let folds = |id| view.dag.as_lit(id).is_some() || pads && view.padded[id] > 0;
        let is_folded = self.is_folded && !self.unfolded.contains(&id);
        let children = children.iter().copied();
        children.filter(|&it| !is_folded || !folds(it)).collect()
    }

    /// Of too many children, the deepest.
    fn wanted(&self, view: &View, id: NodeId) -> Vec<NodeId> {
        let mut children = self.apart(view, id);
        if children.len() > self.fan_out {
            children.sort_by_key(|&child| Reverse(self.heights[child]));
            children.truncate(self.fan_out);
        }
        children
    }

    /// The boxes that the arrows of `id` lead to.
    pub fn arrows(&self, view: &View, id: NodeId) -> Vec<usize> {
        let wanted = self.wanted(view, id);
        Vec::from_iter(wanted.iter().flat_map(|it| self.shown.get_index_of(it)))
    }

    pub fn caption(&self, view: &View, id: NodeId, item: ShownNode) -> Caption {
        let (dag, name) = (view.dag, item.lit.map(|lit| view.literal(lit)));
        let mut caption = Caption {
            named: item.lit.into_iter().collect(),
            ..Caption::default()
        };
        caption.label = match (item.kind, name) {
            (Part::Decision, Some(name)) => format!("∨ {name}?"),
            (Part::Padding, Some(name)) => format!("{name} free"),
            (_, Some(name)) => name,
            (Part::Padding, None) => "∧".to_owned(),
            (Part::Constant, _) => (id == NodeId::TRUE).to_string(),
            (kind, None) => kind.look().sample.to_owned(),
        };
        if let Node::Open(formula) = dag.node(id) {
            describe_open(view, formula, &mut caption);
            return caption;
        }
        let apart = self.apart(view, id).len();
        if apart < dag.children(id).len() && !(item.kind == Part::Padding && item.lit.is_some()) {
            self.fold(view, id, item, apart > 0, &mut caption);
        }
        if let missing @ 1.. = apart - self.arrows(view, id).len() {
            caption.detail.push(format!("+{missing} not drawn"));
        }
        caption
    }

    /// Writes the literals and the padding of a gate into its box.
    fn fold(
        &self,
        view: &View,
        id: NodeId,
        item: ShownNode,
        has_arrows: bool,
        caption: &mut Caption,
    ) {
        caption.is_folded = true;
        let (mut text, listed) = self.literals(view, id);
        if !listed.is_empty() {
            caption.named.extend(listed);
            if has_arrows {
                text += &format!("{} …", joint(view, id));
            }
            match item.kind {
                Part::Decision => caption.detail.push(text),
                _ => caption.label = text,
            }
        }
        if let (text, 1..) = self.padding(view, id) {
            caption.detail.push(format!("free: {text}"));
        }
    }

    /// The list of a gate's literals, and those that it names.
    fn literals(&self, view: &View, id: NodeId) -> (String, Vec<Lit>) {
        let mut lits = Vec::from_iter(view.dag.lits_among(view.dag.children(id)));
        lits.sort_unstable();
        let (text, listed) = self.list(view, lits.iter().copied(), lits.len(), joint(view, id));
        lits.truncate(listed);
        (text, lits)
    }

    /// The list of the variables with which a gate is padded, and how many it names.
    fn padding(&self, view: &View, id: NodeId) -> (String, usize) {
        let (dag, count) = (view.dag, padded(view, id));
        let children = dag.children(id).iter();
        let pads = children.filter(|&&child| count > 0 && view.padded[child] > 0);
        let ors = pads.flat_map(|&pad| dag.conjuncts(pad));
        let free = ors.filter_map(|or| Some(dag.as_lit(dag.children(or)[0])?.var().lit(true)));
        self.list(view, free, count, ",")
    }

    /// As many of `count` literals as fit into a box, and how many that are.
    fn list(
        &self,
        view: &View,
        lits: impl Iterator<Item = Lit>,
        count: usize,
        joint: &str,
    ) -> (String, usize) {
        let (mut text, mut lines, mut length) = (String::new(), 1, 0);
        for (at, lit) in lits.enumerate() {
            let word = view.literal(lit);
            let width = word.chars().count() + joint.chars().count() + 1;
            if at > 0 && length + width > LINE_LENGTH {
                if lines + 1 >= self.max_lines && at + 1 < count {
                    return (format!("{text}{joint}\n{} more", count - at), at);
                }
                (text, lines, length) = (format!("{text}{joint}\n"), lines + 1, 0);
            } else if at > 0 {
                text = format!("{text}{joint} ");
            }
            text += &word;
            length += width;
        }
        (text, count)
    }
}

fn joint(view: &View, gate: NodeId) -> &'static str {
    match view.dag.node(gate) {
        Node::And(_) => " ∧",
        _ => " ∨",
    }
}

/// With how many variables the children of a gate pad it.
fn padded(view: &View, gate: NodeId) -> usize {
    match view.dag.node(gate) {
        Node::And(children) => children.iter().map(|&it| view.padded[it] as usize).sum(),
        _ => 0,
    }
}

fn describe_open(view: &View, open: NodeId, caption: &mut Caption) {
    let dag = view.dag;
    let conjuncts = dag.conjuncts(open);
    let is_short = |&id: &NodeId| {
        let below = dag.children(id);
        below.len() <= SHOWN_LEAVES && below.iter().all(|&child| dag.as_lit(child).is_some())
    };
    if conjuncts.len() > SHOWN_CONJUNCTS || !conjuncts.iter().all(is_short) {
        return caption.detail.push(counted(conjuncts.len(), "clause"));
    }
    for &id in &conjuncts {
        let lits = dag.children(id).iter().chain([&id]);
        caption.named.extend(lits.flat_map(|&it| dag.as_lit(it)));
        (caption.detail).push(formula(dag, &view.circuit.vars, id).to_string());
    }
}

pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
