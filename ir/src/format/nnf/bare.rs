//! Prepares a circuit for a c2d or d4 file, which has no domains, open branches or hidden variables.

use std::borrow::Cow;

use crate::format::Format;
use crate::format::shared::Numbering;
use crate::{Circuit, Cnf, Dag, Lit, Node, NodeId, Properties, Result, Role, Var, bail, names};

/// A circuit as c2d and d4 files hold it: ANDs, ORs and numbered literals, with nothing implicit.
pub(super) struct Bare<'a> {
    pub dag: Cow<'a, Dag>,
    pub root: NodeId,
    /// The nodes under the root, children first.
    pub nodes: Vec<NodeId>,
    pub numbering: Numbering,
}

impl<'a> Bare<'a> {
    pub fn new(dag: &'a Dag, circuit: &Circuit, format: Format) -> Result<Self> {
        let (vars, properties) = (&*circuit.vars, circuit.properties);
        let (mut dag, mut root) = (Cow::Borrowed(dag), circuit.root);
        let implicit = !properties.contains(Properties::LINKLESS) && !vars.domains().is_empty();
        if implicit || properties.contains(Properties::PARTIAL) {
            let copy = own(&mut dag, &mut root);
            // No open mark lies below another, so a marked formula is final as it is.
            root = copy.rewrite(root, |dag, id| match dag.node(id) {
                Node::Open(formula) => Some(formula),
                _ => None,
            });
            let domains = Cnf::of(copy, &circuit.with_root(NodeId::TRUE, Properties::CNF));
            let domains = domains.filter(|_| implicit).unwrap_or_default();
            let domains = domains.clauses.to_node(copy);
            root = copy.and([root, domains]);
        }
        let mut nodes = dag.reachable(root);
        let mentioned = || dag.lits_among(&nodes).map(Lit::var);
        let is_hidden = |&var: &Var| var.index() >= vars.len() || !vars.is_visible(var);
        if let Some(var) = mentioned().find(is_hidden) {
            let name = match var.index() < vars.len() {
                true => format!("`{}`", names::name(vars, var)),
                false => "the helpers of a large domain".to_owned(),
            };
            bail!("a c2d or d4 file cannot hide {name}: compile the circuit first");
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

/// Tells of what changes no model, and yet matters to the file's reader.
pub(super) fn warn_of_losses(circuit: &Circuit, warnings: &mut Vec<String>) {
    let vars = &*circuit.vars;
    if !circuit.properties.is_finished(Properties::DDNNF) {
        warnings
            .push("the circuit is not known to be a d-DNNF: other tools may miscount it".into());
    }
    if vars.visible().any(|var| vars.declared_name(var).is_some()) {
        warnings.push("an .nnf file holds no names; .nnfc keeps them".into());
    }
}
