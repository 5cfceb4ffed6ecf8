//! Stores the nodes that a circuit reaches, in the order of the DAG, so that the bytes owe nothing
//! to other circuits and a loaded file is written again unchanged.

use std::io::Write;

use super::{ALIASES, AND, Digits, LIT, MAGIC, OPEN, OR, PROPERTIES, ROLES, VERSION};
use crate::{Checkpoint, Circuit, Dag, Node, NodeId, NodeMap, Result, Var, Vars};

pub(in crate::format) fn write(dag: &Dag, circuit: &Circuit, out: &mut dyn Write) -> Result<()> {
    let mut body = Encoder(Vec::new());
    body.vars(&circuit.vars)?;
    let bits = PROPERTIES.iter().enumerate();
    body.word(
        bits.map(|(bit, &one)| usize::from(circuit.properties.contains(one)) << bit)
            .sum(),
    );

    let mut roots = vec![NodeId::FALSE, NodeId::TRUE, circuit.root];
    roots.extend(
        circuit
            .checkpoints
            .values()
            .flat_map(|checkpoint| &checkpoint.nodes),
    );
    let nodes = dag.reachable_from(&roots, |_| true);
    let mut numbers = NodeMap::new(nodes[nodes.len() - 1], 0u32);
    body.word(nodes.len() - 2);
    for (number, &id) in nodes.iter().enumerate() {
        numbers[id] = number as u32;
        let children = dag.children(id);
        match dag.node(id) {
            Node::Const(_) => {}
            Node::Lit(lit) => body.word(lit.index() << 2 | LIT),
            Node::And(_) => body.word(children.len() << 2 | AND),
            Node::Or(_) => body.word(children.len() << 2 | OR),
            Node::Open(_) => body.word(1 << 2 | OPEN),
        }
        children
            .iter()
            .for_each(|&child| body.word(numbers[child] as usize));
    }
    body.word(numbers[circuit.root] as usize);

    let empty = Checkpoint::default();
    let aliases = circuit.vars.has_aliases().then_some((ALIASES, &empty));
    let checkpoints = circuit
        .checkpoints
        .iter()
        .map(|(topic, one)| (topic.as_str(), one));
    body.word(circuit.checkpoints.len() + aliases.iter().len());
    for (topic, checkpoint) in checkpoints.chain(aliases) {
        body.bytes(topic.as_bytes());
        body.word(checkpoint.nodes.len());
        checkpoint
            .nodes
            .iter()
            .for_each(|&id| body.word(numbers[id] as usize));
        body.word(checkpoint.words.len());
        body.0
            .extend(checkpoint.words.iter().flat_map(|word| word.to_le_bytes()));
    }

    let length = (body.0.len() as u64).to_le_bytes();
    let mut checksum = crc32fast::Hasher::new();
    for part in [MAGIC, &VERSION.to_le_bytes(), &length, &body.0] {
        checksum.update(part);
        out.write_all(part)?;
    }
    Ok(out.write_all(&checksum.finalize().to_le_bytes())?)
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

    fn vars(&mut self, vars: &Vars) -> Result<()> {
        self.word(vars.is_numbered().into());
        let code = |var| {
            ROLES
                .iter()
                .take_while(|&&role| role != vars.role(var))
                .count() as u8
        };
        self.bytes(&vars.iter().map(code).collect::<Vec<u8>>());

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

        let weights = |var: Var| {
            Some((
                var,
                [vars.weight(var.lit(true))?, vars.weight(var.lit(false))?],
            ))
        };
        self.word(vars.iter().filter_map(weights).count());
        let mut digits = Digits::default();
        for (var, pair) in vars.iter().filter_map(weights) {
            self.word(var.index());
            for weight in pair {
                self.bytes(digits.admit(&weight.numerator().to_le_bytes())?);
                self.bytes(digits.admit(&weight.denominator().to_le_bytes())?);
            }
        }
        Ok(())
    }
}
