//! The `.nnf` files of c2d and dsharp: a header, then a node a line, children first.

use std::io::Write;

use super::Text;
use super::export::{Bare, Sink};
use super::scanner::{Scanner, widened};
use super::written::{Entry, Written};
use crate::verify::Decisions;
use crate::{Circuit, Dag, Limits, Meter, Node, NodeMap, Properties, Result};

pub(super) fn read(
    dag: &mut Dag,
    text: &Text,
    written: &mut Written,
    limits: &Limits,
    warnings: &mut Vec<String>,
) -> Result<Circuit> {
    let mut scanner = Scanner::new(text);
    if scanner.next_record() != Some("nnf") {
        return Err(scanner.expected("the header `nnf NODES EDGES VARIABLES`"));
    }
    let stated = scanner.count("the number of nodes")?;
    scanner.count("the number of edges")?;
    let declared = scanner.var_count()?;
    scanner.end_line()?;

    let (mut nodes, mut children, mut used) = (Vec::new(), Vec::new(), 0);
    let meter = Meter::new(limits);
    while let Some(kind) = scanner.next_record() {
        meter.spend(1)?;
        let at = scanner.start;
        let node = match kind {
            "L" => {
                let lit = scanner
                    .lit()?
                    .ok_or_else(|| scanner.expected("a literal"))?;
                used = used.max(lit.var().index() + 1);
                written.lit(dag, lit)
            }
            "A" => {
                read_children(&mut scanner, &nodes, &mut children, &meter)?;
                written.and(dag, children.drain(..), at)
            }
            "O" => {
                scanner.integer("the decision variable or 0")?;
                read_children(&mut scanner, &nodes, &mut children, &meter)?;
                written.or(dag, children.drain(..), at)
            }
            _ => return Err(scanner.expected("a node: `L`, `A` or `O`")),
        };
        scanner.end_line()?;
        nodes.push(node);
    }
    let found = nodes.len();
    // The root comes last, so a file that lost its end would read as another circuit.
    let Some(&root) = nodes.last().filter(|_| found >= stated) else {
        let message = format!(
            "cut off: the file ends after {found} of {} nodes",
            stated.max(1)
        );
        return Err(scanner.error(message));
    };
    if found > stated {
        warnings.push(format!(
            "{} declares {stated} nodes but holds {found}",
            text.name()
        ));
    }
    let vars = widened(text, declared, used, warnings)?;
    Ok(Circuit::new(written.node(root), vars, Properties::NONE))
}

fn read_children(
    scanner: &mut Scanner,
    nodes: &[Entry],
    into: &mut Vec<Entry>,
    meter: &Meter,
) -> Result<()> {
    for _ in 0..scanner.count("the number of children")? {
        meter.spend(1)?;
        let child = nodes.get(scanner.count("a child")?);
        into.push(*child.ok_or_else(|| scanner.expected("the number of an earlier node"))?);
    }
    Ok(())
}

pub(super) fn write(bare: &Bare, out: &mut Sink) -> Result<()> {
    let Bare {
        dag,
        root,
        nodes,
        numbering,
    } = bare;
    let edges: usize = nodes.iter().map(|&id| dag.children(id).len()).sum();
    writeln!(out, "nnf {} {edges} {}", nodes.len(), numbering.count())?;
    let mut decisions = Decisions::default();
    let mut lines = NodeMap::new(*root, 0u32);
    for (line, &id) in nodes.iter().enumerate() {
        lines[id] = line as u32;
        match dag.node(id) {
            Node::Lit(lit) => {
                out.write_all(b"L ")?;
                out.number(numbering.of(lit))?;
                out.end_line()?;
                continue;
            }
            Node::Const(true) | Node::And(_) | Node::Open(_) => out.write_all(b"A ")?,
            Node::Const(false) | Node::Or(_) => {
                let decided = decisions
                    .variable(dag, id)
                    .map(|var| numbering.of(var.lit(true)));
                out.write_all(b"O ")?;
                out.number(decided.unwrap_or(0))?;
                out.write_all(b" ")?;
            }
        }
        out.number(dag.children(id).len())?;
        for &child in dag.children(id) {
            out.write_all(b" ")?;
            out.number(lines[child])?;
        }
        out.end_line()?;
    }
    Ok(())
}
