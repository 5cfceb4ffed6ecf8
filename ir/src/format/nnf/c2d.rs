//! The `.nnf` files of c2d and dsharp: a header, then a node a line, children first.

use std::iter::once;

use super::bare::Bare;
use super::written::Written;
use crate::format::shared::{Scanner, Sink};
use crate::verify::Decisions;
use crate::{Circuit, Meter, Node, NodeMap, Properties, Result, bail};

pub(super) fn read(written: &mut Written) -> Result<Circuit> {
    let mut scanner = Scanner::new(written.cx.text);
    if scanner.next_record() != Some("nnf") {
        return Err(scanner.expected("the header `nnf NODES EDGES VARIABLES`"));
    }
    let stated = scanner.count("the number of nodes")?;
    scanner.count("the number of edges")?;
    let declared = scanner.var_count()?;
    scanner.end_line()?;

    let (mut nodes, mut children, mut used) = (Vec::new(), Vec::new(), 0);
    let meter = Meter::new(written.cx.limits);
    while let Some(kind) = scanner.next_record() {
        meter.spend(1)?;
        let at = scanner.start;
        let node = match kind {
            "L" => {
                let lit = scanner.nonzero_lit()?;
                used = used.max(lit.var().index() + 1);
                written.lit(lit)
            }
            "A" | "O" => {
                if kind == "O" {
                    scanner.integer("the decision variable or 0")?;
                }
                for _ in 0..scanner.count("the number of children")? {
                    meter.spend(1)?;
                    let Some(&child) = nodes.get(scanner.count("a child")?) else {
                        return Err(scanner.expected("the number of an earlier node"));
                    };
                    children.push(child);
                }
                written.gate(kind == "A", children.drain(..), at)
            }
            _ => return Err(scanner.expected("a node: `L`, `A` or `O`")),
        };
        scanner.end_line()?;
        nodes.push(node);
    }
    let found = nodes.len();
    // The root comes last, so a file that lost its end would read as another circuit.
    let Some(&root) = nodes.last().filter(|_| found >= stated) else {
        let stated = stated.max(1);
        bail!(
            scanner.place(),
            "cut off: the file ends after {found} of {stated} nodes"
        );
    };
    if found > stated {
        written
            .cx
            .warn(format!("declares {stated} nodes but holds {found}"));
    }
    let vars = written.cx.numbered_vars(declared, used)?;
    Ok(Circuit::new(written.node(root), vars, Properties::NONE))
}

pub(super) fn write(bare: &Bare, out: &mut Sink) -> Result<()> {
    let (dag, nodes, numbering) = (&*bare.dag, &bare.nodes, &bare.numbering);
    let edges: usize = nodes.iter().map(|&id| dag.children(id).len()).sum();
    writeln!(out, "nnf {} {edges} {}", nodes.len(), numbering.count())?;
    let mut decisions = Decisions::default();
    let mut lines = NodeMap::new(bare.root, 0u32);
    for (line, &id) in nodes.iter().enumerate() {
        lines[id] = line as u32;
        let children = dag.children(id).iter().map(|&child| lines[child].into());
        let children = once(children.len() as i64).chain(children);
        match dag.node(id) {
            Node::Lit(lit) => out.line(b"L ", [numbering.of(lit)])?,
            Node::Const(true) | Node::And(_) | Node::Open(_) => out.line(b"A ", children)?,
            Node::Const(false) | Node::Or(_) => {
                let decided = decisions.variable(dag, id);
                let decided = decided.map_or(0, |var| numbering.of(var.lit(true)));
                out.line(b"O ", once(decided).chain(children))?;
            }
        }
    }
    Ok(())
}
