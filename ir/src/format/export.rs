//! What the writers share: a buffered output that heeds limits, the numbers of variables in a
//! file, and a circuit as a c2d or d4 file holds it.

use std::borrow::Cow;
use std::io::{self, BufWriter, Write};

use super::Format;
use crate::{Circuit, Cnf, Dag, Error, Limits, Lit, Node, NodeId, Properties, Result, Role};
use crate::{Var, Vars, names};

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
    pub fn new(
        dag: &'a Dag,
        circuit: &Circuit,
        format: Format,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let (vars, properties) = (&*circuit.vars, circuit.properties);
        let (mut dag, mut root) = (Cow::Borrowed(dag), circuit.root);
        let implicit = !properties.contains(Properties::LINKLESS) && !vars.domains().is_empty();
        if implicit || properties.contains(Properties::PARTIAL) {
            let copy = own(&mut dag, &mut root);
            root = without_marks(copy, root);
            let domains = Cnf::of(copy, &circuit.with_root(NodeId::TRUE, Properties::CNF));
            let domains = domains.filter(|_| implicit).unwrap_or_default();
            let domains = domains.clauses.to_node(copy);
            root = copy.and([root, domains]);
        }
        let mut nodes = dag.reachable(root);
        let mentioned = || nodes.iter().filter_map(|&id| Some(as_lit(&dag, id)?.var()));
        if let Some(var) =
            mentioned().find(|&var| var.index() >= vars.len() || !vars.is_visible(var))
        {
            let name = match var.index() < vars.len() {
                true => format!("`{}`", names::name(vars, var)),
                false => "the helpers of a large domain".to_owned(),
            };
            return Err(Error::usage(format!(
                "a c2d or d4 file cannot hide {name}: compile the circuit first"
            )));
        }
        // A number that is not visible would read back as free, so it is fixed to false.
        let last = vars.iter().filter(|&var| match vars.role(var) {
            Role::Visible => true,
            role => vars.is_numbered() && role != Role::Defined,
        });
        let last = last.last();
        let is_fixed =
            |&var: &Var| vars.is_numbered() && !vars.is_visible(var) && Some(var) <= last;
        let fixed = Vec::from_iter(vars.iter().filter(is_fixed).map(|var| var.lit(false)));
        // A d4 file has no header, and shows how many variables it has by using the last.
        let is_unused = |&var: &Var| vars.is_visible(var) && mentioned().all(|other| other != var);
        let free = last.filter(|var| format == Format::D4 && is_unused(var));
        if !fixed.is_empty() || free.is_some() {
            let copy = own(&mut dag, &mut root);
            let either = free.map(|var| copy.clause(&[var.lit(true), var.lit(false)]));
            let cube = copy.cube(&fixed);
            root = copy.and([root, cube].into_iter().chain(either));
            nodes = dag.reachable(root);
        }
        warn_of_losses(circuit, warnings);
        Ok(Self {
            dag,
            root,
            nodes,
            numbering: Numbering::new(vars, fixed.into_iter()),
        })
    }
}

/// The DAG for changes. A borrowed one gives way to a copy of what `root` reaches.
fn own<'d>(dag: &'d mut Cow<Dag>, root: &mut NodeId) -> &'d mut Dag {
    if let Cow::Borrowed(whole) = dag {
        let mut copy = Dag::new();
        *root = copy.import(whole, *root);
        *dag = Cow::Owned(copy);
    }
    dag.to_mut()
}

fn without_marks(dag: &mut Dag, root: NodeId) -> NodeId {
    // No mark lies below another, so a marked formula is final as it is.
    dag.rewrite(root, |dag, id| match dag.node(id) {
        Node::Open(formula) => Some(formula),
        _ => None,
    })
}

/// Tells of what changes no model, and yet matters to the file's reader.
fn warn_of_losses(circuit: &Circuit, warnings: &mut Vec<String>) {
    let vars = &*circuit.vars;
    if !circuit.properties.is_finished(Properties::DDNNF) {
        warnings
            .push("the circuit is not known to be a d-DNNF: other tools may miscount it".into());
    }
    if vars.visible().any(|var| plain_name(vars, var).is_some()) {
        warnings.push("an .nnf file holds no names; .nnfc keeps them".into());
    }
}
