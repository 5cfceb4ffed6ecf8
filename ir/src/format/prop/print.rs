//! Circuits as formula text that reads back with the same meaning.
//!
//! Declarations come first and fix the order of the variables. A shared node is written once, as
//! a `let`, unless it is small, so the text is linear in the size of the DAG.

use std::borrow::Cow;
use std::fmt::{self, Display, Formatter, Write as _};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::spelling::{show_name, show_set, show_value};
use crate::format::shared::{Numbering, Sink, show_weight};
use crate::{Circuit, Dag, Domain, Lit, Node, NodeId, NodeMap, Result, Var, Vars};

/// A shared node of up to this many leaves is written out at each use.
const SMALL: u32 = 4;
/// The most names in one declaration.
const NAMES_PER_LINE: usize = 16;

/// `node` as a formula on one line. A node that is shared is written out at each use.
///
/// ```
/// use nnfc_ir::{Dag, format};
///
/// let mut dag = Dag::new();
/// let circuit = format::parse(&mut dag, "a & b => c")?;
/// assert_eq!(format::formula(&dag, &circuit.vars, circuit.root).to_string(), "-a | -b | c");
/// # Ok::<(), nnfc_ir::Error>(())
/// ```
pub fn formula<'a>(dag: &'a Dag, vars: &'a Vars, node: NodeId) -> impl Display + 'a {
    Formula::new(dag, vars, node)
}

pub(crate) fn write(dag: &Dag, circuit: &Circuit, out: &mut Sink) -> Result<()> {
    let vars = &*circuit.vars;
    let conjuncts = dag.conjuncts(circuit.root);
    let nodes = dag.reachable_from(&conjuncts, |_| true);
    declare(vars, &Numbering::new(vars, dag.lits_among(&nodes)), out)?;

    let shared = shared_nodes(dag, circuit, &nodes, &conjuncts);
    let mut prefix = String::from("n");
    while (1..=shared.len()).any(|number| vars.is_taken(&format!("{prefix}{number}"))) {
        prefix.push('_');
    }
    let mut formula = Formula::new(dag, vars, circuit.root);
    formula.prefix = &prefix;
    for (number, id) in (1..).zip(shared) {
        formula.root = id;
        write!(out, "let {prefix}{number} = {formula}")?;
        out.end_line()?;
        formula.defined.insert(id);
    }
    let truth = conjuncts.is_empty().then_some(&NodeId::TRUE);
    for &id in conjuncts.iter().chain(truth) {
        formula.root = id;
        write!(out, "{formula}")?;
        out.end_line()?;
    }
    Ok(())
}

/// Declares the variables in order, those alike on one line, and gives their weights.
fn declare(vars: &Vars, needed: &Numbering, out: &mut Sink) -> Result<()> {
    let is_declared = |&var: &Var| match vars.domain_of(var) {
        Some(domain) => domain.var(0) == var && domain.vars().any(|value| needed.has(value)),
        None => needed.has(var),
    };
    let declared: Vec<Var> = vars.iter().filter(is_declared).collect();
    let values = |var| vars.domain_of(var).map(Domain::values);
    let sort = |&var: &Var| (vars.is_visible(var), values(var));
    let runs = declared.chunk_by(|one, other| sort(one) == sort(other));
    for line in runs.flat_map(|run| run.chunks(NAMES_PER_LINE)) {
        let (visible, values) = sort(&line[0]);
        let keyword = if visible { "var" } else { "hidden" };
        let names = Vec::from_iter(line.iter().map(|&var| variable(vars, var)));
        write!(out, "{keyword} {}", names.join(", "))?;
        if let Some(values) = values {
            write!(out, " : {}", show_set(values))?;
        }
        out.end_line()?;
    }
    for var in vars.visible() {
        let weights = [true, false].map(|value| vars.weight(var.lit(value)).map(show_weight));
        if let [Some(when_true), Some(when_false)] = weights {
            write!(out, "weight {} {when_true}", Literal(vars, var.lit(true)))?;
            if vars.domain_of(var).is_none() {
                write!(out, " {when_false}")?;
            }
            out.end_line()?;
        }
    }
    Ok(())
}

/// The nodes that get a `let`, children first.
fn shared_nodes(dag: &Dag, circuit: &Circuit, nodes: &[NodeId], roots: &[NodeId]) -> Vec<NodeId> {
    let mut uses = NodeMap::new(circuit.root, 0u8);
    for &id in nodes.iter().flat_map(|&id| dag.children(id)).chain(roots) {
        uses[id] = uses[id].saturating_add(1);
    }
    let (mut leaves, mut shared) = (NodeMap::new(circuit.root, 1u32), Vec::new());
    for &id in nodes {
        let below = dag.children(id).iter().map(|&child| leaves[child]);
        match below.fold(0, u32::saturating_add).max(1) {
            count if count > SMALL && uses[id] > 1 => shared.push(id),
            count => leaves[id] = count,
        }
    }
    shared
}

struct Formula<'a> {
    dag: &'a Dag,
    vars: &'a Vars,
    root: NodeId,
    /// The nodes that have a `let` so far. Each is called by the prefix and its position.
    defined: IndexSet<NodeId, FxBuildHasher>,
    /// No variable's name is this and a number.
    prefix: &'a str,
}

enum Piece {
    Text(&'static str),
    /// A node, and whether it is an operand, which needs parentheses.
    Node(NodeId, bool),
}

impl Display for Formula<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let (mut stack, mut sorted) = (vec![Piece::Node(self.root, false)], Vec::new());
        while let Some(piece) = stack.pop() {
            let (id, is_operand) = match piece {
                Piece::Node(id, is_operand) => (id, is_operand),
                Piece::Text(text) => {
                    f.write_str(text)?;
                    continue;
                }
            };
            if let Some(position) = self.defined.get_index_of(&id) {
                write!(f, "{}{}", self.prefix, position + 1)?;
                continue;
            }
            match self.dag.node(id) {
                Node::Const(value) => value.fmt(f)?,
                Node::Lit(lit) => Literal(self.vars, lit).fmt(f)?,
                Node::Open(formula) => stack.push(Piece::Node(formula, is_operand)),
                node @ (Node::And(children) | Node::Or(children)) => {
                    let is_or = matches!(node, Node::Or(_));
                    sorted.clear();
                    sorted.extend(children.iter().map(|&it| (self.dag.as_lit(it), it)));
                    sorted.sort_unstable_by_key(|&(lit, child)| (lit.is_none(), lit, child));
                    if let Some((domain, values)) = self.membership(&sorted, is_or) {
                        let relation = if is_or { "in" } else { "notin" };
                        let (name, values) = (show_name(domain.name()), show_set(&values));
                        write!(f, "{name} {relation} {values}")?;
                        continue;
                    }
                    if is_operand {
                        f.write_char('(')?;
                        stack.push(Piece::Text(")"));
                    }
                    let operator = if is_or { " | " } else { " & " };
                    for &(_, child) in sorted.iter().rev() {
                        stack.extend([Piece::Node(child, true), Piece::Text(operator)]);
                    }
                    stack.pop();
                }
            }
        }
        Ok(())
    }
}

impl<'a> Formula<'a> {
    fn new(dag: &'a Dag, vars: &'a Vars, root: NodeId) -> Self {
        Self {
            dag,
            vars,
            root,
            defined: IndexSet::default(),
            prefix: "",
        }
    }

    /// The domain and the values, if the children are all values of one, with this sign.
    fn membership(
        &self,
        children: &[(Option<Lit>, NodeId)],
        positive: bool,
    ) -> Option<(&'a Domain, Vec<&'a str>)> {
        let domain = self.vars.domain_of(children[0].0?.var())?;
        let value = |&(lit, _): &(Option<Lit>, NodeId)| {
            let lit = lit.filter(|lit| lit.is_positive() == positive)?;
            Some(domain.values().get(domain.position(lit.var()))?.as_str())
        };
        Some((domain, children.iter().map(value).collect::<Option<_>>()?))
    }
}

struct Literal<'a>(&'a Vars, Lit);

impl Display for Literal<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let (vars, lit, var) = (self.0, self.1, self.1.var());
        let Some((name, value)) = vars.value_of(var) else {
            f.write_str(if lit.is_positive() { "" } else { "-" })?;
            return f.write_str(&variable(vars, var));
        };
        let relation = if lit.is_positive() { "=" } else { "!=" };
        write!(f, "{}{relation}{}", show_name(name), show_value(value))
    }
}

fn variable(vars: &Vars, var: Var) -> Cow<'_, str> {
    match vars.declared_name(var) {
        Some(name) => show_name(name),
        None => show_name(&vars.invented_name(var)).into_owned().into(),
    }
}
