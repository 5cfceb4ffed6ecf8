//! A circuit as an and-inverter graph with one output, whose inputs are its visible variables.
//!
//! A literal of the file is twice the number of an input or a gate, plus one if it is negated. The
//! constant false is 0.

use std::collections::VecDeque;
use std::io::Write;

use crate::format::Format;
use crate::format::shared::Sink;
use crate::{Circuit, Dag, Node, NodeMap, Properties, Result, bail, names};

/// Each gate as its own literal, and then those that it reads, the greater first.
struct Gates {
    inputs: i64,
    list: Vec<[i64; 3]>,
}

impl Gates {
    /// A wide gate becomes a balanced tree, since many readers recurse.
    fn and(&mut self, inputs: impl Iterator<Item = i64>) -> i64 {
        let mut waiting = VecDeque::from_iter(inputs);
        loop {
            let (first, second) = match (waiting.pop_front(), waiting.pop_front()) {
                (Some(first), Some(second)) => (first, second),
                (only, _) => return only.unwrap_or(1),
            };
            let own = 2 * (self.inputs + self.list.len() as i64 + 1);
            self.list.push([own, first.max(second), first.min(second)]);
            waiting.push_back(own);
        }
    }
}

pub(crate) fn write_aiger(
    dag: &Dag,
    circuit: &Circuit,
    format: Format,
    out: &mut Sink,
) -> Result<()> {
    let (vars, root) = (&circuit.vars, circuit.root);
    if vars.visible_domains().next().is_some() && !circuit.properties.contains(Properties::LINKLESS)
    {
        bail!("AIGER has no finite-domain variables: compile the formula first");
    }
    let inputs = Vec::from_iter(vars.visible());
    let mut gates = Gates {
        inputs: inputs.len() as i64,
        list: Vec::new(),
    };
    let mut lits = NodeMap::new(root, 0);
    for id in dag.reachable(root) {
        let children = dag.children(id).iter().map(|&child| lits[child]);
        lits[id] = match dag.node(id) {
            Node::Const(value) => value.into(),
            Node::Lit(lit) => match inputs.binary_search(&lit.var()) {
                Ok(at) => 2 * (at as i64 + 1) + i64::from(!lit.is_positive()),
                Err(_) => bail!("AIGER has no hidden variables: compile the formula first"),
            },
            Node::And(_) | Node::Open(_) => gates.and(children),
            Node::Or(_) => gates.and(children.map(|lit| lit ^ 1)) ^ 1,
        };
    }
    let (is_text, ands) = (format == Format::Aag, gates.list.len() as i64);
    let head = if is_text { b"aag " } else { b"aig " };
    out.line(head, [gates.inputs + ands, gates.inputs, 0, 1, ands])?;
    for input in (1..=gates.inputs).filter(|_| is_text) {
        out.line(b"", [2 * input])?;
    }
    out.line(b"", [lits[root]])?;
    for gate @ [own, first, second] in gates.list {
        if is_text {
            out.line(b"", gate)?;
            continue;
        }
        for mut delta in [own - first, first - second] {
            while delta >= 0x80 {
                out.bytes.write_all(&[delta as u8 | 0x80])?;
                delta >>= 7;
            }
            out.bytes.write_all(&[delta as u8])?;
        }
    }
    for (at, &var) in inputs.iter().enumerate() {
        let name = names::key(vars, var);
        if name.is_empty() || name.trim() != name || name.contains(['\n', '\r']) {
            let cause = "is empty, has a line break, or begins or ends with a blank";
            bail!(
                "AIGER cannot hold the name {}, which {cause}",
                names::quoted(&name)
            );
        }
        write!(out, "i{at} {name}")?;
        out.end_line()?;
    }
    Ok(writeln!(out, "o0 o0")?)
}
