//! A c2d or d4 circuit as its file has it, before the DAG merges what repeats and drops what a
//! constant absorbs.
//!
//! Those steps keep the models, but they can mend a file that is not decomposable or not
//! deterministic, and that other tools miscount. So the file is judged here, wherever they act.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Text;
use super::export::as_lit;
use crate::verify::{self, Witness};
use crate::{Circuit, Dag, Limits, Lit, Node, NodeId, NodeMap, Properties, Result};

/// The steps that the search for common models may take for each edge of the file.
const EFFORT: usize = 16;

/// A node of the file.
#[derive(Clone, Copy)]
pub(super) struct Entry(u32);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Lit,
    And,
    Or,
}

struct Record {
    kind: Kind,
    /// What it became.
    node: NodeId,
    /// Whether that lacks a child that mattered.
    is_mended: bool,
    /// Where its children end, and where it stands in the text.
    end: u32,
    at: u32,
}

/// Makes the nodes of a file, children first and the root last, and keeps their record.
#[derive(Default)]
pub(super) struct Written {
    records: Vec<Record>,
    children: Vec<Entry>,
}

impl Written {
    pub fn lit(&mut self, dag: &mut Dag, lit: Lit) -> Entry {
        self.push(Kind::Lit, dag.lit(lit), false, 0)
    }

    pub fn and(
        &mut self,
        dag: &mut Dag,
        children: impl Iterator<Item = Entry>,
        at: usize,
    ) -> Entry {
        self.gate(dag, Kind::And, children, at)
    }

    pub fn or(&mut self, dag: &mut Dag, children: impl Iterator<Item = Entry>, at: usize) -> Entry {
        self.gate(dag, Kind::Or, children, at)
    }

    pub fn node(&self, entry: Entry) -> NodeId {
        self.records[entry.0 as usize].node
    }

    fn gate(
        &mut self,
        dag: &mut Dag,
        kind: Kind,
        children: impl Iterator<Item = Entry>,
        at: usize,
    ) -> Entry {
        let start = self.children.len();
        self.children.extend(children);
        let neutral = NodeId::constant(kind == Kind::And);
        let nodes = self.children[start..].iter().map(|&child| self.node(child));
        let mut nodes = nodes.filter(|&node| node != neutral);
        let node = match kind {
            Kind::And => dag.and(nodes.clone()),
            _ => dag.or(nodes.clone()),
        };
        let count = nodes.clone().count();
        let is_mended =
            count > 1 && (dag.children(node).len() < count || nodes.any(|it| it == node));
        self.push(kind, node, is_mended, at)
    }

    fn push(&mut self, kind: Kind, node: NodeId, is_mended: bool, at: usize) -> Entry {
        let (end, at) = (self.children.len() as u32, at as u32);
        self.records.push(Record {
            kind,
            node,
            is_mended,
            end,
            at,
        });
        Entry(self.records.len() as u32 - 1)
    }

    fn children(&self, index: usize) -> &[Entry] {
        let start = index
            .checked_sub(1)
            .map_or(0, |before| self.records[before].end);
        &self.children[start as usize..self.records[index].end as usize]
    }

    /// The records under the root, children first.
    fn reached(&self) -> Vec<usize> {
        let mut marks = vec![false; self.records.len()];
        marks[self.records.len() - 1] = true;
        for index in (0..marks.len()).rev() {
            if marks[index] {
                self.children(index)
                    .iter()
                    .for_each(|child| marks[child.0 as usize] = true);
            }
        }
        (0..marks.len()).filter(|&index| marks[index]).collect()
    }

    /// The properties that the file lacks although `circuit`, which it became, may have them.
    pub fn flaws(
        &self,
        dag: &Dag,
        circuit: &Circuit,
        text: &Text,
        limits: &Limits,
    ) -> Result<Vec<(Properties, String)>> {
        if !self.records.iter().any(|record| record.is_mended) {
            return Ok(Vec::new());
        }
        let reached = self.reached();
        let mut flaws = self.shared_variables(dag, circuit, &reached, limits)?;
        let overlap = self.shared_model(dag, circuit.root, &reached, limits)?;
        flaws.extend(overlap.map(|(at, reason)| (Properties::DETERMINISTIC, at, reason.into())));
        let placed = |(property, at, reason): (_, u32, String)| {
            (property, format!("{}: {reason}", text.place(at as usize)))
        };
        Ok(flaws.into_iter().map(placed).collect())
    }

    /// Asks the verifier about a copy in which every gate keeps all its variables: constants are
    /// left out, and a mark tells a repeated conjunct from the first.
    fn shared_variables(
        &self,
        dag: &Dag,
        circuit: &Circuit,
        reached: &[usize],
        limits: &Limits,
    ) -> Result<Vec<(Properties, u32, String)>> {
        let (mut copy, mut copies) = (Dag::new(), vec![NodeId::TRUE; self.records.len()]);
        let mut children = Vec::new();
        for (step, &index) in reached.iter().enumerate() {
            limits.poll(step)?;
            let record = &self.records[index];
            children.clear();
            children.extend(
                self.children(index)
                    .iter()
                    .map(|child| copies[child.0 as usize]),
            );
            children.retain(|&child| child != NodeId::TRUE);
            copies[index] = match (record.kind, as_lit(dag, record.node)) {
                (Kind::Lit, Some(lit)) => copy.lit(lit),
                (Kind::Or, _) if !children.is_empty() => copy.or(children.iter().copied()),
                _ => {
                    children.sort_unstable();
                    let repeats = children.windows(2).filter(|pair| pair[0] == pair[1]);
                    let marked: Vec<NodeId> = repeats.map(|pair| copy.open(pair[0])).collect();
                    copy.and(children.iter().copied().chain(marked))
                }
            };
        }
        let whole = circuit.with_root(copies[copies.len() - 1], Properties::PARTIAL);
        let mut flaws = Vec::new();
        let mut note = |property, witness: Option<Witness>, verb: &str| {
            let Some(Witness { node, var }) = witness else {
                return false;
            };
            let first = reached.iter().find(|&&index| copies[index] == node);
            if let (Some(&index), true) = (first, circuit.properties.contains(property)) {
                let reason = format!("conjuncts {verb} variable {}", var.index() + 1);
                flaws.push((property, self.records[index].at, reason));
            }
            true
        };
        if note(
            Properties::DECOMPOSABLE,
            verify::overlap(&copy, &whole, limits)?,
            "share",
        ) {
            note(
                Properties::LINKLESS,
                verify::link(&copy, &whole, limits)?,
                "clash on",
            );
        }
        Ok(flaws)
    }

    /// An OR with two branches that share a model, among those that were mended or dropped.
    fn shared_model(
        &self,
        dag: &Dag,
        root: NodeId,
        reached: &[usize],
        limits: &Limits,
    ) -> Result<Option<(u32, &'static str)>> {
        let mut is_kept = NodeMap::new(root, false);
        dag.reachable(root)
            .into_iter()
            .for_each(|id| is_kept[id] = true);
        let ors = reached
            .iter()
            .filter(|&&index| self.records[index].kind == Kind::Or);
        let mended = ors.clone().filter(|&&index| self.records[index].is_mended);
        let dropped = ors.filter(|&&index| {
            let node = self.records[index].node;
            node > root || !is_kept[node]
        });
        let mut effort = EFFORT * (self.children.len() + 1024);
        for (step, &index) in mended.chain(dropped).enumerate() {
            limits.poll(step)?;
            let mut branches: Vec<NodeId> = self
                .children(index)
                .iter()
                .map(|&it| self.node(it))
                .collect();
            branches.retain(|&branch| branch != NodeId::FALSE);
            branches.sort_unstable();
            // Sorting puts equal branches side by side, and a true one first.
            for pair in branches.windows(2) {
                let reason = match *pair {
                    [NodeId::TRUE, _] => "one branch always holds, and another can",
                    [one, other] if one == other => "a branch is repeated",
                    _ => "two branches share a model",
                };
                if finds_model(dag, pair, &mut effort) {
                    return Ok(Some((self.records[index].at, reason)));
                }
            }
        }
        Ok(None)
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
                    as_lit(dag, id).is_some_and(|lit| values.get(&lit.var()) == Some(&!lit))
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
