//! The `.nnf` files of d4: nodes, and arcs that carry literals.
//!
//! An arc is a conjunction that costs no node, so the writer dissolves an AND into the arcs that
//! lead to it wherever that makes the file smaller.

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{DfsPostOrder, EdgeRef};

use super::bare::Bare;
use super::written::{FileNode, Written};
use crate::format::shared::{ReadContext, Scanner, Sink};
use crate::limits::Cost;
use crate::{
    Circuit, Clauses, Dag, Lit, Meter, Node, NodeId, NodeMap, Properties, Result, Var, Vars, bail,
};

const CERTIFIED: &str =
    "this is d4's certified output, which nnfc does not read: run d4 without `-drat`";

/// A file's content, with nodes counted from 0.
#[derive(Default)]
struct ArcGraph {
    /// Each node has its letter. In a file that is read, nodes and arcs have their offsets too.
    nodes: DiGraph<(u8, usize), usize>,
    /// The literals of each arc.
    lits: Clauses,
}

pub(super) fn read(written: &mut Written) -> Result<Circuit> {
    let graph = ArcGraph::parse(written.cx)?;
    let root = graph.build(written)?;
    let (root, cx) = (written.node(root), &mut *written.cx);
    let count = cx.options.vars.unwrap_or_else(|| {
        let numbers = graph.lits.lits().iter().map(|lit| lit.var().index() + 1);
        let (dag, used) = (&*cx.dag, numbers.max().unwrap_or(0));
        let last = Var::new(used.saturating_sub(1));
        // nnfc writes a free last variable as `x | -x`, which d4 never does.
        let is_last = |&id: &NodeId| dag.as_lit(id).map(Lit::var) == Some(last);
        let pads_last =
            |&id: &NodeId| matches!(dag.children(id), [a, b] if is_last(a) && is_last(b));
        if !dag.conjuncts(root).iter().any(pads_last) {
            cx.warn(format!(
                "does not state its variables: taking {used}, the greatest that it uses; give \
                 `--vars` if there are more"
            ));
        }
        used
    });
    Cost::Variable.require(cx.text.name(), count.min(Var::LIMIT))?;
    Ok(Circuit::new(root, Vars::numbered(count)?, Properties::NONE))
}

pub(super) fn write(bare: &Bare, out: &mut Sink) -> Result<()> {
    let ArcGraph { nodes, lits } = ArcGraph::of(bare);
    let number = |node: NodeIndex| node.index() as i64 + 1;
    for node in nodes.node_indices() {
        out.line(&[nodes[node].0, b' '], [number(node), 0])?;
    }
    // As from d4 itself, a node's own arcs come before those that lead to it.
    for arc in nodes.edge_references().rev() {
        let lits = lits[arc.id().index()]
            .iter()
            .map(|&lit| bare.numbering.of(lit));
        let ends = [arc.source(), arc.target()].map(number);
        out.line(b"", ends.into_iter().chain(lits).chain([0]))?;
    }
    Ok(())
}

impl ArcGraph {
    fn add_node(&mut self, kind: u8, at: usize) -> NodeIndex {
        self.nodes.add_node((kind, at))
    }

    fn add_arc(&mut self, [source, target]: [NodeIndex; 2], lits: &mut Vec<Lit>, at: usize) {
        self.nodes.add_edge(source, target, at);
        self.lits.push(lits.drain(..));
    }

    fn parse(cx: &ReadContext) -> Result<Self> {
        let (text, vars) = (cx.text, cx.options.vars);
        let (mut graph, mut scanner, mut lits) = (Self::default(), Scanner::new(text), Vec::new());
        let meter = Meter::new(cx.limits);
        while let Some(first) = scanner.next_line() {
            meter.spend(1)?;
            if first.is_ascii_digit() {
                let (at, source) = (scanner.start, graph.declared(&mut scanner)?);
                if matches!(graph.nodes[source].0, b't' | b'f') {
                    bail!(scanner.place(), "an arc cannot leave a constant");
                }
                let target = graph.declared(&mut scanner)?;
                while let Some(lit) = scanner.lit()? {
                    if let Some(vars) = vars.filter(|&vars| lit.var().index() >= vars) {
                        bail!(scanner.place(), "past the {vars} variables of `--vars`");
                    }
                    meter.spend(1)?;
                    lits.push(lit);
                }
                Cost::ArcLiteral.require(text.name(), lits.len())?;
                graph.add_arc([source, target], &mut lits, at);
            } else if matches!(scanner.word(), "o" | "a" | "t" | "f") {
                let id = graph.add_node(first, scanner.start).index() + 1;
                if scanner.count("the node's number")? != id {
                    return Err(scanner.expected(&format!("node {id}, since they go up from 1")));
                }
                if scanner.has_word() && scanner.word() != "0" {
                    return Err(match scanner.rest().ends_with('0') {
                        true => scanner.error(CERTIFIED),
                        false => scanner.expected("0"),
                    });
                }
            } else if first == b'c' {
                scanner.rest();
            } else {
                return Err(scanner.expected("an arc, or a node: `o`, `a`, `t` or `f`"));
            }
            scanner.end_line()?;
        }
        match graph.nodes.node_count() {
            0 => Err(scanner.error("empty: there is no node")),
            _ => Ok(graph),
        }
    }

    fn declared(&self, scanner: &mut Scanner) -> Result<NodeIndex> {
        let node = scanner.count("a node")?.wrapping_sub(1);
        match node < self.nodes.node_count() {
            true => Ok(NodeIndex::new(node)),
            false => Err(scanner.expected("a node that is declared above")),
        }
    }

    /// Makes the nodes depth first, since arcs come in any order.
    fn build(&self, written: &mut Written) -> Result<FileNode> {
        let (graph, name) = (&self.nodes, written.cx.text.name());
        let mut built: Vec<Option<FileNode>> = vec![None; graph.node_count()];
        let (mut children, meter) = (Vec::new(), Meter::new(written.cx.limits));
        let mut search = DfsPostOrder::new(graph, NodeIndex::new(0));
        while let Some(node) = search.next(graph) {
            let ((kind, at), number) = (graph[node], node.index() + 1);
            for arc in graph.edges(node) {
                let (lits, start) = (&self.lits[arc.id().index()], children.len());
                meter.spend(1 + lits.len())?;
                let Some(target) = built[arc.target().index()] else {
                    bail!("{name}: node {number} lies on a cycle");
                };
                children.extend(lits.iter().map(|&lit| written.lit(lit)).chain([target]));
                if kind == b'o' {
                    let branch = written.gate(true, children.drain(start..), *arc.weight());
                    children.push(branch);
                }
            }
            if children.is_empty() && matches!(kind, b'a' | b'o') && graph.node_count() > 1 {
                bail!("{name}: node {number} has no arcs: the file may be cut off");
            }
            built[node.index()] = Some(written.gate(b"at".contains(&kind), children.drain(..), at));
        }
        Ok(built[0].expect("the root is built last"))
    }

    /// Parents come before their children, among the nodes and among the arcs.
    fn of(bare: &Bare) -> Self {
        let (dag, root) = (&*bare.dag, bare.root);
        let mut graph = Self::default();
        if let Node::Const(value) = dag.node(root) {
            // ddnnife fails on a false node at the root.
            let ends = [b'o', if value { b't' } else { b'f' }].map(|kind| graph.add_node(kind, 0));
            graph.add_arc(ends, &mut Vec::new(), 0);
            return graph;
        }
        let dissolved = dissolved(bare);
        let kept = |id: &&NodeId| !dissolved[**id] && dag.as_lit(**id).is_none();
        let kept: Vec<NodeId> = bare.nodes.iter().rev().filter(kept).copied().collect();
        // Like d4, hang a conjunction at the top on the one arc of an OR.
        let top = (kept.first() != Some(&root)).then(|| graph.add_node(b'o', 0));
        let mut numbers = NodeMap::new(root, NodeIndex::end());
        for &id in &kept {
            numbers[id] = graph.add_node(if is_and(dag, id) { b'a' } else { b'o' }, 0);
        }
        let truth = graph.add_node(b't', 0);

        let (mut stack, mut lits, mut targets) = (Vec::new(), Vec::new(), Vec::new());
        let mut conjoin = |graph: &mut Self, mut source: NodeIndex, conjuncts: &[NodeId]| {
            stack.extend_from_slice(conjuncts);
            while let Some(id) = stack.pop() {
                match dag.as_lit(id) {
                    Some(lit) => lits.push(lit),
                    None if dissolved[id] => stack.extend_from_slice(dag.children(id)),
                    None => targets.push(numbers[id]),
                }
            }
            lits.sort_unstable();
            if targets.is_empty() {
                targets.push(truth);
            } else if targets.len() > 1 && graph.nodes[source].0 == b'o' {
                let and = graph.add_node(b'a', 0);
                graph.add_arc([std::mem::replace(&mut source, and), and], &mut lits, 0);
            }
            for target in targets.drain(..) {
                graph.add_arc([source, target], &mut lits, 0);
            }
        };
        if let Some(top) = top {
            conjoin(&mut graph, top, &[root]);
        }
        for &id in &kept {
            let children = dag.children(id);
            let per_arc = if is_and(dag, id) { children.len() } else { 1 };
            for conjuncts in children.chunks(per_arc).rev() {
                conjoin(&mut graph, numbers[id], conjuncts);
            }
        }
        graph
    }
}

fn is_and(dag: &Dag, id: NodeId) -> bool {
    matches!(dag.node(id), Node::And(_))
}

/// The ANDs that cost fewer arcs and literals when each use spells them out.
fn dissolved(bare: &Bare) -> NodeMap<bool> {
    let dag = &*bare.dag;
    let mut dissolved = NodeMap::new(bare.root, false);
    // How often a node is used, and how many of the uses are in conjunctions.
    let mut uses = NodeMap::new(bare.root, (0usize, 0usize));
    uses[bare.root].0 = 1;
    for &id in bare.nodes.iter().rev() {
        let (children, (all, conjoined)) = (dag.children(id), uses[id]);
        let lits = dag.lits_among(children).count();
        let as_node = lits + 1 + all;
        dissolved[id] = is_and(dag, id)
            && match children.len() - lits {
                0 => all * lits + all - conjoined <= as_node,
                1 => all * lits + all <= as_node,
                _ => all == 1,
            };
        let copies = if dissolved[id] { all } else { 1 };
        for &child in children {
            uses[child].0 += copies;
            uses[child].1 += if is_and(dag, id) { copies } else { 0 };
        }
    }
    dissolved
}
