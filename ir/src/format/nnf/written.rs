//! A c2d or d4 circuit as its file has it, before the DAG merges what repeats and drops what a
//! constant absorbs.
//!
//! Those steps keep the models, but they can mend a file that is not decomposable or not
//! deterministic, and that other tools miscount. So the file is judged here, wherever they act.

use std::collections::VecDeque;
use std::vec::Drain;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::format::shared::ReadContext;
use crate::verify::{self, Witness};
use crate::{Circuit, Dag, Lit, Node, NodeId, NodeMap, Properties, Result};

/// The steps that the search for common models may take for each edge of the file.
const EFFORT: usize = 16;

/// A node of the file.
#[derive(Clone, Copy)]
pub(super) struct FileNode(u32);

struct Record {
    /// Otherwise it is an AND or a literal.
    is_or: bool,
    /// What it became.
    node: NodeId,
    /// Whether that lacks a child that mattered.
    is_mended: bool,
    /// Where its children end, and where it stands in the text.
    end: u32,
    at: u32,
}

/// Makes the nodes of a file, children first and the root last, and keeps their record.
pub(super) struct Written<'c, 'a> {
    pub cx: &'c mut ReadContext<'a>,
    records: Vec<Record>,
    children: Vec<FileNode>,
}

impl<'c, 'a> Written<'c, 'a> {
    pub fn new(cx: &'c mut ReadContext<'a>) -> Self {
        Self {
            cx,
            records: Vec::new(),
            children: Vec::new(),
        }
    }

    pub fn lit(&mut self, lit: Lit) -> FileNode {
        let node = self.cx.dag.lit(lit);
        self.push(false, node, false, 0)
    }

    pub fn node(&self, entry: FileNode) -> NodeId {
        self.records[entry.0 as usize].node
    }

    /// Makes an AND, or else an OR, that stands at `at`.
    pub fn gate(&mut self, is_and: bool, children: Drain<FileNode>, at: usize) -> FileNode {
        let start = self.children.len();
        self.children.extend(children);
        let (dag, records) = (&mut *self.cx.dag, &self.records);
        let nodes = self.children[start..]
            .iter()
            .map(|child| records[child.0 as usize].node);
        let mut nodes = nodes.filter(|&node| node != NodeId::constant(is_and));
        let node = match is_and {
            true => dag.and(nodes.clone()),
            false => dag.or(nodes.clone()),
        };
        let count = nodes.clone().count();
        let is_mended =
            count > 1 && (dag.children(node).len() < count || nodes.any(|it| it == node));
        self.push(!is_and, node, is_mended, at)
    }

    fn push(&mut self, is_or: bool, node: NodeId, is_mended: bool, at: usize) -> FileNode {
        let (end, at) = (self.children.len() as u32, at as u32);
        self.records.push(Record {
            is_or,
            node,
            is_mended,
            end,
            at,
        });
        FileNode(self.records.len() as u32 - 1)
    }

    fn children(&self, index: usize) -> impl Iterator<Item = usize> {
        let start = self.records[..index].last().map_or(0, |before| before.end);
        let children = &self.children[start as usize..self.records[index].end as usize];
        children.iter().map(|child| child.0 as usize)
    }

    /// The records under the root, children first.
    fn reached(&self) -> Vec<usize> {
        let mut marks = vec![false; self.records.len()];
        marks[self.records.len() - 1] = true;
        for index in (0..marks.len()).rev() {
            if marks[index] {
                self.children(index).for_each(|child| marks[child] = true);
            }
        }
        (0..marks.len()).filter(|&index| marks[index]).collect()
    }

    /// Notes the properties that the file lacks although `circuit`, which it became, may have them.
    pub fn find_flaws(&mut self, circuit: &Circuit) -> Result<()> {
        if !self.records.iter().any(|record| record.is_mended) {
            return Ok(());
        }
        let reached = self.reached();
        self.shared_variables(circuit, &reached)?;
        self.shared_model(circuit.root, &reached)
    }

    fn note(&mut self, lacked: Properties, index: usize, reason: &str) {
        let place = self.cx.text.place(self.records[index].at as usize);
        self.cx.flaws.push((lacked, format!("{place}: {reason}")));
    }

    /// Asks the verifier about a copy in which every gate keeps all its variables: constants are
    /// left out, and a mark tells a repeated conjunct from the first.
    fn shared_variables(&mut self, circuit: &Circuit, reached: &[usize]) -> Result<()> {
        let limits = self.cx.limits;
        let (mut copy, mut copies) = (Dag::new(), vec![NodeId::TRUE; self.records.len()]);
        let mut children = Vec::new();
        for (step, &index) in reached.iter().enumerate() {
            limits.poll(step)?;
            let record = &self.records[index];
            children.clear();
            children.extend(self.children(index).map(|child| copies[child]));
            let is_leaf = children.is_empty();
            children.retain(|&child| child != NodeId::TRUE);
            copies[index] = match self.cx.dag.as_lit(record.node) {
                Some(lit) if is_leaf => copy.lit(lit),
                _ if record.is_or && !children.is_empty() => copy.or(children.iter().copied()),
                _ => {
                    children.sort_unstable();
                    let repeats = children.windows(2).filter(|pair| pair[0] == pair[1]);
                    let marked: Vec<NodeId> = repeats.map(|pair| copy.open(pair[0])).collect();
                    copy.and(children.iter().copied().chain(marked))
                }
            };
        }
        let whole = circuit.with_root(copies[copies.len() - 1], Properties::PARTIAL);
        let mut report = |property, Witness { node, var }, verb: &str| {
            let first = reached.iter().find(|&&index| copies[index] == node);
            if let (Some(&index), true) = (first, circuit.properties.contains(property)) {
                let reason = format!("conjuncts {verb} variable {}", var.index() + 1);
                self.note(property, index, &reason);
            }
        };
        if let Some(shared) = verify::overlap(&copy, &whole, limits)? {
            report(Properties::DECOMPOSABLE, shared, "share");
            if let Some(link) = verify::link(&copy, &whole, limits)? {
                report(Properties::LINKLESS, link, "clash on");
            }
        }
        Ok(())
    }

    /// Looks for an OR with two branches that share a model, among those that were mended or dropped.
    fn shared_model(&mut self, root: NodeId, reached: &[usize]) -> Result<()> {
        let is_kept = NodeMap::marking(root, self.cx.dag.reachable(root));
        let records = reached.iter().map(|&index| (index, &self.records[index]));
        let ors = records.filter(|(_, record)| record.is_or);
        let mended = ors.clone().filter(|(_, or)| or.is_mended);
        let dropped = ors.filter(|(_, or)| or.node > root || !is_kept[or.node]);
        let suspects = Vec::from_iter(mended.chain(dropped).map(|(index, _)| index));
        let mut effort = EFFORT * (self.children.len() + 1024);
        for (step, index) in suspects.into_iter().enumerate() {
            self.cx.limits.poll(step)?;
            let mut branches = Vec::from_iter(self.children(index).map(|it| self.records[it].node));
            branches.retain(|&branch| branch != NodeId::FALSE);
            branches.sort_unstable();
            // Sorting puts equal branches side by side, and a true one first.
            for pair in branches.windows(2) {
                let reason = match *pair {
                    [NodeId::TRUE, _] => "one branch always holds, and another can",
                    [one, other] if one == other => "a branch is repeated",
                    _ => "two branches share a model",
                };
                if finds_model(self.cx.dag, pair, &mut effort) {
                    self.note(Properties::DETERMINISTIC, index, reason);
                    return Ok(());
                }
            }
        }
        Ok(())
    }
}

/// Whether a search that never backtracks finds a model of all `nodes`. It does for any one
/// decomposable node but false.
fn finds_model(dag: &Dag, nodes: &[NodeId], effort: &mut usize) -> bool {
    let (mut values, mut seen) = (FxHashMap::default(), FxHashSet::default());
    // Choices wait at the back, until all that is forced is known.
    let mut queue: VecDeque<NodeId> = nodes.iter().copied().collect();
    while let Some(id) = queue.pop_front() {
        let Some(left) = effort.checked_sub(1) else {
            return false;
        };
        *effort = left;
        let mut next = dag.children(id);
        match dag.node(id) {
            _ if !seen.insert(id) => continue,
            Node::Lit(lit) if *values.entry(lit.var()).or_insert(lit) != lit => return false,
            Node::Or(branches) => {
                let is_false = |&id: &NodeId| {
                    dag.as_lit(id)
                        .is_some_and(|lit| values.get(&lit.var()) == Some(&!lit))
                };
                let is_open = |branch: &NodeId| match dag.node(*branch) {
                    Node::And(conjuncts) => !conjuncts.iter().any(is_false),
                    _ => !is_false(branch),
                };
                let Some(at) = branches.iter().position(is_open) else {
                    return false;
                };
                next = &branches[at..=at];
            }
            _ => {}
        }
        *effort = effort.saturating_sub(dag.children(id).len());
        for &child in next {
            match dag.node(child) {
                Node::Or(_) => queue.push_back(child),
                _ => queue.push_front(child),
            }
        }
    }
    true
}
