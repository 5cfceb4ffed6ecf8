//! Stores the nodes that a circuit reaches, in the order of the DAG, so that the bytes owe nothing
//! to other circuits and a loaded file is written again unchanged.

use std::io::Write;

use flate2::CrcWriter;

use super::{ALIASES, AND, Digits, LIT, MAGIC, OPEN, OR, PARAMETER, ROLES, VERSION};
use crate::{Checkpoint, Circuit, Dag, Node, NodeId, NodeMap, Result, Var, Vars, Weight};

pub(crate) fn write(dag: &Dag, circuit: &Circuit, out: &mut dyn Write) -> Result<()> {
    let mut roots = vec![NodeId::FALSE, NodeId::TRUE, circuit.root];
    let saved = circuit.checkpoints.values();
    roots.extend(saved.flat_map(|checkpoint| &checkpoint.nodes));
    let nodes = dag.reachable_from(&roots, |_| true);
    let mut numbers = NodeMap::new(nodes[nodes.len() - 1], 0u32);
    let mut words = 0;
    for (number, &id) in nodes.iter().enumerate() {
        numbers[id] = number as u32;
        words += u64::from(id > NodeId::TRUE) + dag.children(id).len() as u64;
    }

    let mut body = Encoder(Vec::new());
    let version = match circuit.vars.has_parameters() {
        true => VERSION,
        false => 1 + u32::from(!circuit.vars.multiplier().is_one()),
    };
    body.vars(&circuit.vars, version)?;
    body.word(circuit.properties.bits().into());
    body.word(nodes.len() - 2);
    let mut tail = Encoder(Vec::new());
    tail.nodes(&[circuit.root], &numbers);
    tail.checkpoints(circuit, &numbers);

    let length = (body.0.len() + tail.0.len()) as u64 + 4 * words;
    let mut out = CrcWriter::new(out);
    out.write_all(&[MAGIC, &version.to_le_bytes(), &length.to_le_bytes()].concat())?;
    for &id in &nodes {
        // The nodes go out in parts, since a run that is short of memory has to store them too.
        if body.0.len() >= 1 << 16 {
            out.write_all(&body.0)?;
            body.0.clear();
        }
        let children = dag.children(id);
        match dag.node(id) {
            Node::Const(_) => {}
            Node::Lit(lit) => body.word(lit.index() << 2 | LIT),
            Node::And(_) => body.word(children.len() << 2 | AND),
            Node::Or(_) => body.word(children.len() << 2 | OR),
            Node::Open(_) => body.word(1 << 2 | OPEN),
        }
        body.nodes(children, &numbers);
    }
    out.write_all(&body.0)?;
    out.write_all(&tail.0)?;
    Ok(out.write_all(&out.crc().sum().to_le_bytes())?)
}

struct Encoder(Vec<u8>);

impl Encoder {
    fn word(&mut self, word: usize) {
        self.0.extend((word as u32).to_le_bytes());
    }

    fn bytes(&mut self, bytes: &[u8]) {
        self.word(bytes.len());
        self.0.extend(bytes);
    }

    fn nodes(&mut self, nodes: &[NodeId], numbers: &NodeMap<u32>) {
        nodes.iter().for_each(|&id| self.word(numbers[id] as usize));
    }

    fn checkpoints(&mut self, circuit: &Circuit, numbers: &NodeMap<u32>) {
        let empty = Checkpoint::default();
        let aliases = circuit.vars.has_aliases().then_some((ALIASES, &empty));
        let saved = circuit.checkpoints.iter();
        self.word(saved.len() + aliases.iter().len());
        for (topic, checkpoint) in saved.map(|(topic, one)| (&**topic, one)).chain(aliases) {
            self.bytes(topic.as_bytes());
            self.word(checkpoint.nodes.len());
            self.nodes(&checkpoint.nodes, numbers);
            self.word(checkpoint.words.len());
            let words = checkpoint.words.iter();
            self.0.extend(words.flat_map(|word| word.to_le_bytes()));
        }
    }

    fn vars(&mut self, vars: &Vars, version: u32) -> Result<()> {
        self.word(vars.is_numbered().into());
        let code = |var| match vars.is_parameter(var) {
            true => PARAMETER,
            false => ROLES.iter().take_while(|&&it| it != vars.role(var)).count() as u8,
        };
        self.bytes(&Vec::from_iter(vars.iter().map(code)));

        let labelled = |&var: &Var| match vars.domain_of(var) {
            Some(domain) => domain.var(0) == var,
            None => vars.name(var).is_some(),
        };
        self.word(vars.iter().filter(labelled).count());
        for var in vars.iter().filter(labelled) {
            let (name, values) = match vars.domain_of(var) {
                Some(domain) => (domain.name(), domain.values()),
                None => (vars.name(var).unwrap_or_default(), &[][..]),
            };
            self.word(var.index());
            self.bytes(name.as_bytes());
            self.word(values.len());
            values.iter().for_each(|value| self.bytes(value.as_bytes()));
        }

        self.word(vars.weighted().count());
        let mut digits = Digits::default();
        for var in vars.weighted() {
            self.word(var.index());
            let weights = [true, false].map(|value| vars.weight(var.lit(value)));
            for weight in weights.into_iter().flatten() {
                self.weight(weight, &mut digits)?;
            }
        }
        if version > 1 {
            self.weight(vars.multiplier(), &mut digits)?;
        }
        Ok(())
    }

    fn weight(&mut self, weight: &Weight, digits: &mut Digits) -> Result<()> {
        self.bytes(digits.admit(&weight.numerator().to_le_bytes())?);
        self.bytes(digits.admit(&weight.denominator().to_le_bytes())?);
        Ok(())
    }
}
