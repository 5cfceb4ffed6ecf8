//! What the writers share: a buffered output that heeds limits, the numbers of variables in a
//! file, and the warnings about what a bare circuit file cannot hold.

use std::borrow::Cow;
use std::io::{self, BufWriter, Write};

use crate::{Circuit, Cnf, Dag, Limits, Lit, Node, NodeId, Properties, Result, Role, Var, Vars};

/// A buffered output.
pub(super) struct Sink<'a> {
    out: BufWriter<&'a mut dyn Write>,
    limits: &'a Limits,
    lines: usize,
}

impl<'a> Sink<'a> {
    pub fn new(out: &'a mut dyn Write, limits: &'a Limits) -> Self {
        let out = BufWriter::with_capacity(1 << 16, out);
        Self {
            out,
            limits,
            lines: 0,
        }
    }

    pub fn number(&mut self, number: impl itoa::Integer) -> io::Result<()> {
        self.write_all(itoa::Buffer::new().format(number).as_bytes())
    }

    /// Writes `numbers` and a closing 0, and ends the line.
    pub fn list(&mut self, numbers: impl IntoIterator<Item = i64>) -> Result<()> {
        for number in numbers {
            self.number(number)?;
            self.write_all(b" ")?;
        }
        self.write_all(b"0")?;
        self.end_line()
    }

    pub fn end_line(&mut self) -> Result<()> {
        self.lines += 1;
        self.limits.poll(self.lines)?;
        Ok(self.write_all(b"\n")?)
    }
}

impl Write for Sink<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.out.write(bytes)
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.out.write_all(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// The variables that a file has to hold, which are the visible and the mentioned ones, with
/// their numbers. A numbered source keeps its own; otherwise they close ranks.
pub(super) struct Numbering(Vec<u32>);

impl Numbering {
    pub fn new(vars: &Vars, mentioned: impl Iterator<Item = Lit>) -> Self {
        let mut numbers: Vec<u32> = vars.iter().map(|var| vars.is_visible(var).into()).collect();
        for index in mentioned.map(|lit| lit.var().index()) {
            if numbers.len() <= index {
                numbers.resize(index + 1, 0);
            }
            numbers[index] = 1;
        }
        let mut last = 0;
        for (index, number) in numbers
            .iter_mut()
            .enumerate()
            .filter(|(_, kept)| **kept != 0)
        {
            last = if vars.is_numbered() {
                index as u32 + 1
            } else {
                last + 1
            };
            *number = last;
        }
        Self(numbers)
    }

    /// The numbering for a file of `nodes`.
    pub fn of_nodes(dag: &Dag, vars: &Vars, nodes: &[NodeId]) -> Self {
        Self::new(vars, nodes.iter().filter_map(|&id| as_lit(dag, id)))
    }

    /// The greatest number.
    pub fn count(&self) -> usize {
        self.0.iter().max().map_or(0, |&number| number as usize)
    }

    pub fn has(&self, var: Var) -> bool {
        self.0[var.index()] != 0
    }

    pub fn of(&self, lit: Lit) -> i64 {
        let number = i64::from(self.0[lit.var().index()]);
        if lit.is_positive() { number } else { -number }
    }
}

/// The literal that `id` is, if it is one.
pub(crate) fn as_lit(dag: &Dag, id: NodeId) -> Option<Lit> {
    match dag.node(id) {
        Node::Lit(lit) => Some(lit),
        _ => None,
    }
}

/// The name of a Boolean variable, or `x=3` for a value, with no quotes.
pub(crate) fn plain_name(vars: &Vars, var: Var) -> Option<Cow<'_, str>> {
    let Some(domain) = vars.domain_of(var) else {
        return vars.name(var).map(Cow::from);
    };
    Some(
        format!(
            "{}={}",
            domain.name(),
            domain.values()[domain.position(var)]
        )
        .into(),
    )
}

/// A circuit as c2d and d4 files hold it: ANDs, ORs and numbered literals, with nothing implicit.
pub(super) struct Bare<'a> {
    pub dag: Cow<'a, Dag>,
    pub root: NodeId,
    /// The nodes under the root, children first.
    pub nodes: Vec<NodeId>,
    pub numbering: Numbering,
}

impl<'a> Bare<'a> {
    pub fn new(dag: &'a Dag, circuit: &Circuit, warnings: &mut Vec<String>) -> Self {
        let (vars, properties) = (&*circuit.vars, circuit.properties);
        let (mut dag, mut root) = (Cow::Borrowed(dag), circuit.root);
        let implicit = !properties.contains(Properties::LINKLESS) && !vars.domains().is_empty();
        if implicit || properties.contains(Properties::PARTIAL) {
            let mut copy = Dag::new();
            root = copy.import(&dag, root);
            root = without_marks(&mut copy, root);
            let domains = Cnf::of(&copy, &circuit.with_root(NodeId::TRUE, Properties::CNF));
            let domains = domains.filter(|_| implicit).unwrap_or_default();
            let domains = domains.clauses.to_node(&mut copy);
            root = copy.and([root, domains]);
            dag = Cow::Owned(copy);
        }
        let nodes = dag.reachable(root);
        let numbering = Numbering::of_nodes(&dag, vars, &nodes);
        warn_of_losses(circuit, &numbering, warnings);
        Self {
            dag,
            root,
            nodes,
            numbering,
        }
    }
}

fn without_marks(dag: &mut Dag, root: NodeId) -> NodeId {
    // No mark lies below another, so a marked formula is final as it is.
    dag.rewrite(root, |dag, id| match dag.node(id) {
        Node::Open(formula) => Some(formula),
        _ => None,
    })
}

fn warn_of_losses(circuit: &Circuit, numbering: &Numbering, warnings: &mut Vec<String>) {
    let (vars, properties) = (&*circuit.vars, circuit.properties);
    let lacks = [
        (properties.contains(Properties::PARTIAL), "fully compiled"),
        (
            !properties.contains(Properties::DECOMPOSABLE),
            "known to be decomposable",
        ),
        (
            !properties.contains(Properties::DETERMINISTIC),
            "known to be deterministic",
        ),
    ];
    let lacks: Vec<&str> = lacks
        .iter()
        .filter(|lack| lack.0)
        .map(|lack| lack.1)
        .collect();
    if !lacks.is_empty() {
        let lacks = lacks.join(" and not ");
        warnings.push(format!(
            "the circuit is not {lacks}: other tools may miscount it"
        ));
    }
    let count = numbering.count();
    let extra = vars.iter().filter(|&var| match vars.role(var) {
        Role::Visible => false,
        _ => numbering.has(var) || vars.is_numbered() && var.index() < count,
    });
    if let extra @ 1.. = extra.count() {
        warnings.push(format!(
            "an .nnf file cannot hide variables: {extra} that are not visible here count as \
             variables there; .nnfc keeps them hidden"
        ));
    }
    let visible = |test: &dyn Fn(Var) -> bool| vars.visible().any(test);
    let lost = [
        (visible(&|var| vars.name(var).is_some()), "names"),
        (
            visible(&|var| vars.domain_of(var).is_some()),
            "finite domains",
        ),
        (vars.is_weighted(), "weights"),
    ];
    let lost: Vec<&str> = lost
        .iter()
        .filter(|loss| loss.0)
        .map(|loss| loss.1)
        .collect();
    if !lost.is_empty() {
        let lost = lost.join(" or ");
        warnings.push(format!("an .nnf file holds no {lost}; .nnfc keeps them"));
    }
}
