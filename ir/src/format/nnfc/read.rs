//! Loads a stored circuit.
//!
//! The checksum catches accidents. Against a file that was made to mislead, every index and
//! count is checked, and nothing is allocated beyond what the file's size can fill.

use dashu_int::{IBig, UBig};

use super::{ALIASES, Digits, HEADER_BYTES, LIT, MAGIC, OPEN, OR, PARAMETER, ROLES, VERSION};
use crate::limits::{Cost, TOO_LARGE};
use crate::{
    Checkpoint, Circuit, Dag, Error, Limits, Lit, Meter, Node, NodeId, Properties, Result, Role,
    Var, Vars, Weight, bail,
};

pub(crate) fn read(dag: &mut Dag, file: &[u8], limits: &Limits) -> Result<Circuit> {
    let (version, rest) = body(file)?;
    let meter = Meter::new(limits);
    Decoder { rest, meter }.circuit(dag, version)
}

/// The version, and what is inside the frame.
fn body(file: &[u8]) -> Result<(usize, &[u8])> {
    if !file.starts_with(MAGIC) && !MAGIC.starts_with(file) {
        bail!("not an .nnfc file: it begins with other bytes");
    }
    let cut_off = || Error::usage(format!("cut off after {} bytes", file.len()));
    let frame = file.get(MAGIC.len()..HEADER_BYTES).ok_or_else(cut_off)?;
    let (version, length) = (word(frame), long(&frame[4..]));
    if version > VERSION as usize {
        bail!("format version {version} is newer than version {VERSION}, which this nnfc reads");
    }
    let (framed, checksum) = file.split_last_chunk().ok_or_else(cut_off)?;
    let body = framed.get(HEADER_BYTES..).ok_or_else(cut_off)?;
    if (body.len() as u64) < length {
        return Err(cut_off());
    }
    require(
        body.len() as u64 == length,
        "it is longer than its header says",
    )?;
    let is_intact = crc32fast::hash(framed).to_le_bytes() == *checksum;
    require(is_intact, "the checksum is wrong")?;
    require(version > 0, "there is no version 0")?;
    Ok((version, body))
}

#[cold]
fn damaged(cause: &str) -> Error {
    Error::usage(format!("damaged: {cause}"))
}

#[inline]
fn require(holds: bool, cause: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(damaged(cause)) }
}

struct Decoder<'a> {
    rest: &'a [u8],
    meter: Meter,
}

impl<'a> Decoder<'a> {
    #[inline]
    fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        let part = self.rest.split_off(..count);
        part.ok_or_else(|| damaged("a part reaches past the end"))
    }

    #[inline]
    fn word(&mut self) -> Result<usize> {
        Ok(word(self.take(4)?))
    }

    fn bytes(&mut self) -> Result<&'a [u8]> {
        let count = self.word()?;
        self.meter.spend(1 + count)?;
        self.take(count)
    }

    fn string(&mut self) -> Result<&'a str> {
        str::from_utf8(self.bytes()?).map_err(|_| damaged("a name is not UTF-8"))
    }

    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        (0..self.word()?).map(|_| item(self)).collect()
    }

    fn weight(&mut self, digits: &mut Digits) -> Result<Weight> {
        let above = IBig::from_le_bytes(digits.admit(self.bytes()?)?);
        let below = UBig::from_le_bytes(digits.admit(self.bytes()?)?);
        require(!below.is_zero(), "a weight divides by zero")?;
        Ok(Weight::from_parts(above, below))
    }

    fn vars(&mut self, version: usize) -> Result<Vars> {
        let mut vars = match self.word()? {
            0 => Vars::new(),
            _ => Vars::numbered(0)?,
        };
        let roles = self.bytes()?;
        if roles.len() <= Var::LIMIT && roles.len() > Cost::Variable.most() {
            bail!("{TOO_LARGE}");
        }
        let value = |this: &mut Self| this.string().map(str::to_owned);
        let named = self.list(|this| Ok((this.word()?, this.string()?, this.list(value)?)))?;
        for (.., values) in &named {
            vars.twins.add(values.iter().map(String::as_str));
        }
        vars.twins.add(named.iter().map(|entry| entry.1));
        for (index, name, values) in named {
            self.meter.spend(1)?;
            let span = roles.get(index..index + values.len().max(1));
            let span = span.filter(|_| index >= vars.len());
            let span = span.ok_or_else(|| damaged("a name is out of place"))?;
            let is_uniform = span.iter().all(|&role| role == span[0]);
            require(is_uniform, "a domain has two roles")?;
            vars.grow(index - vars.len(), Role::Visible)?;
            let fresh = match values.is_empty() {
                true => vars.declare(name).is_ok_and(|var| var.index() == index),
                false => vars.declare_domain(name, values).is_ok(),
            };
            require(fresh, "a name or a value is repeated")?;
        }
        vars.grow(roles.len() - vars.len(), Role::Visible)?;
        for (var, &code) in vars.iter().zip(roles) {
            if code == PARAMETER && version > 2 && vars.declared_name(var).is_none() {
                vars.mark_parameter(var);
                continue;
            }
            let role = ROLES.get(usize::from(code));
            vars.set_role(var, *role.ok_or_else(|| damaged("a role is unknown"))?);
        }
        let (digits, mut next) = (&mut Digits::default(), 0);
        for _ in 0..self.word()? {
            let index = self.word()?;
            require(index < vars.len(), "a weight has no variable")?;
            require(index >= next, "a weight is out of place")?;
            vars.set_weights(Var::new(index), self.weight(digits)?, self.weight(digits)?);
            next = index + 1;
        }
        if version > 1 {
            vars.set_multiplier(self.weight(digits)?);
        }
        Ok(vars)
    }

    /// The nodes by their numbers in the file.
    fn nodes(&mut self, dag: &mut Dag, vars: &Vars) -> Result<Vec<NodeId>> {
        let (count, words) = (self.word()?, self.rest.len() / 4);
        require(count <= words, "there are more nodes than bytes for them")?;
        dag.reserve(count, words - count);
        let mut nodes = Vec::with_capacity(count + 2);
        nodes.extend([NodeId::FALSE, NodeId::TRUE]);
        for step in 0..count {
            self.meter.limits().poll(step)?;
            let head = self.word()?;
            let (kind, size) = (head & 3, head >> 2);
            if kind == LIT {
                require(size < 2 * vars.len(), "a literal has no variable")?;
                nodes.push(dag.lit(Lit::from_index(size)));
                continue;
            }
            let numbers = self.take(4 * size)?.chunks_exact(4).map(word);
            let earlier = numbers.clone().all(|number| number < nodes.len());
            require(earlier, "a node comes before its child")?;
            let children = numbers.map(|number| nodes[number]);
            nodes.push(match kind {
                OR => dag.or(children),
                OPEN => {
                    let formula = dag.and(children);
                    dag.open(formula)
                }
                _ => dag.and(children),
            });
        }
        Ok(nodes)
    }

    fn circuit(mut self, dag: &mut Dag, version: usize) -> Result<Circuit> {
        let (vars, bits) = (self.vars(version)?, self.word()?);
        let properties = u8::try_from(bits).ok().and_then(Properties::from_bits);
        let properties = properties.ok_or_else(|| damaged("a property is unknown"))?;
        let nodes = self.nodes(dag, &vars)?;
        let node = |this: &mut Self| {
            let node = nodes.get(this.word()?).copied();
            node.ok_or_else(|| damaged("a node is missing"))
        };
        let mut circuit = Circuit::new(node(&mut self)?, vars, properties);
        for _ in 0..self.word()? {
            let topic = self.string()?.to_owned();
            let (nodes, words) = (self.list(node)?, self.list(|this| this.take(8).map(long))?);
            let checkpoint = Checkpoint { nodes, words };
            circuit.checkpoints.insert(topic, checkpoint);
        }
        if circuit.checkpoints.get(ALIASES) == Some(&Checkpoint::default()) {
            circuit.checkpoints.shift_remove(ALIASES);
            circuit.vars_mut().admit_aliases(self.meter.limits())?;
        }
        require(self.rest.is_empty(), "there are bytes after the circuit")?;
        check_shape(dag, &circuit, &nodes)?;
        Ok(circuit)
    }
}

#[inline]
fn word(bytes: &[u8]) -> usize {
    u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]) as usize
}

fn long(bytes: &[u8]) -> u64 {
    word(bytes) as u64 | (word(&bytes[4..]) as u64) << 32
}

/// Checks the claims that passes take for granted when they walk a circuit. Whether it is
/// decomposable and deterministic costs far more than loading it, and is left to `check`.
fn check_shape(dag: &Dag, circuit: &Circuit, nodes: &[NodeId]) -> Result<()> {
    let (vars, claims) = (&circuit.vars, |one| circuit.properties.contains(one));
    let misplaced = |&id: &NodeId| match dag.node(id) {
        Node::Open(_) => !claims(Properties::PARTIAL),
        Node::Lit(lit) => match vars.role(lit.var()) {
            Role::Visible => false,
            Role::Gone => true,
            _ => circuit.properties.is_finished(Properties::LINKLESS),
        },
        _ => false,
    };
    // Only the nodes under the root are bound by the claims, but finding those takes longer.
    let sound = !nodes.iter().any(misplaced) || !dag.reachable(circuit.root).iter().any(misplaced);
    require(sound, "a node contradicts the circuit's properties")?;
    let sound = !claims(Properties::CNF) || crate::verify::is_cnf(dag, circuit.root);
    require(sound, "it claims to be a CNF and is not")
}
