//! CNF of linear size, with a helper variable for each gate that needs one.
//!
//! Helpers are defined in both directions, so the models stay one to one. They are also kept
//! few, since each is a variable that the compiler has to decide:
//!
//! - Near the root, formulas are written out as clauses, with no helper.
//! - A nest of one operator is one gate, and so is a choice `c & t | -c & e`.
//! - Gates are hashed in a normal form, so a gate and its negation share a helper.
//!
//! The arena notes which formula the CNF encodes, so that `ftab` can go back to its gates and sums.

use nnfc_ir::{
    Circuit, Cnf, Dag, Error, Limits, Lit, Node, NodeId, Properties, Result, Role, Vars,
};
use rustc_hash::FxHashMap;

use crate::manager::pass;
use crate::{Context, Entry};

pub(crate) const TSEITIN: Entry = Entry::new(
    "tseitin",
    "Names subformulas with hidden helper variables; a CNF or partial circuit passes through",
    |_| pass(gives, run),
)
.result("CNF of linear size")
.keeps_models();

fn run(dag: &mut Dag, circuit: &Circuit, context: &mut Context) -> Result<Circuit> {
    let cnf = tseitin(dag, circuit, &context.limits)?;
    context.count("helpers", (cnf.vars.len() - circuit.vars.len()) as u64);
    Ok(cnf)
}

fn gives(before: Properties) -> Properties {
    match passes_through(before) {
        true => before,
        false => Properties::CNF,
    }
}

fn passes_through(properties: Properties) -> bool {
    properties.contains(Properties::CNF) || properties.contains(Properties::PARTIAL)
}

/// A CNF with the same meaning, of linear size. A circuit that claims to be a CNF or partial
/// stays as it is; to encode a partial one, take that claim away first.
pub fn tseitin(dag: &mut Dag, circuit: &Circuit, limits: &Limits) -> Result<Circuit> {
    if passes_through(circuit.properties) {
        return Ok(circuit.clone());
    }
    let mut encoder = Encoder::new(dag, circuit, limits);
    encoder.require(circuit.root)?;
    let Encoder { clauses, vars, .. } = encoder;
    let root = dag.and(clauses);
    let is_compiled = circuit.properties.is_finished(Properties::DDNNF);
    dag.note_encoding(root, circuit.root, &circuit.vars, is_compiled);
    Ok(Circuit::new(root, vars, Properties::CNF))
}

/// The clauses of any circuit, finite domains included, with helpers after its variables.
pub(crate) fn clauses_of(dag: &mut Dag, circuit: &Circuit, limits: &Limits) -> Result<Cnf> {
    // Of a partial circuit only the meaning counts here.
    let formula = circuit.with_root(circuit.root, circuit.properties & Properties::CNF);
    let encoded = tseitin(dag, &formula, limits)?;
    Cnf::of(dag, &encoded).ok_or_else(|| Error::Invalid("not a CNF".into()))
}

/// A formula is written out as clauses only if each of them then repeats at most this many
/// literals from above it.
const MAX_PREFIX: usize = 6;

/// Shared clauses and cubes are copied into their users up to this many times the input's size.
const COPY_FACTOR: usize = 16;

/// But no nest of them with more edges, since each link of a chain would copy all before it.
const MAX_NEST: usize = 12;

enum Gate {
    And(Vec<NodeId>),
    Or(Vec<NodeId>),
    /// The first formula if the literal holds, else the second.
    Choice(Lit, [NodeId; 2]),
}

impl Gate {
    fn inputs(&self) -> &[NodeId] {
        match self {
            Self::And(inputs) | Self::Or(inputs) => inputs,
            Self::Choice(_, inputs) => inputs,
        }
    }
}

/// What the encoder knows of a node. The default suits the nodes that it makes itself.
#[derive(Clone, Copy, Default)]
struct Info {
    parents: u32,
    /// For a nest of one operator over literals, its edges as a tree.
    nest: Option<u32>,
    written_out: bool,
    /// The literal that is equivalent to it.
    lit: Option<Lit>,
}

struct Encoder<'a> {
    dag: &'a mut Dag,
    limits: &'a Limits,
    vars: Vars,
    info: Vec<Info>,
    /// How many more edges of shared nests may be copied.
    copies: usize,
    /// The helpers of choices, by their inputs.
    choices: FxHashMap<[Lit; 3], Lit>,
    clauses: Vec<NodeId>,
    /// Scratch space for one clause.
    members: Vec<(Lit, NodeId)>,
}

impl<'a> Encoder<'a> {
    fn new(dag: &'a mut Dag, circuit: &Circuit, limits: &'a Limits) -> Self {
        let mut info = vec![Info::default(); dag.node_count()];
        let (mut edges, mut open) = (0, false);
        for id in dag.reachable(circuit.root) {
            let mut nest = Some(0u32);
            for &child in dag.children(id) {
                let below = &mut info[child.index()];
                below.parents += 1;
                let fits = below.lit.is_some() || same_kind(dag, id, child);
                let size = below.nest.filter(|_| fits);
                nest = nest
                    .zip(size)
                    .and_then(|(sum, size)| sum.checked_add(size)?.checked_add(1));
                edges += 1;
            }
            info[id.index()].nest = nest;
            match dag.node(id) {
                Node::Lit(lit) => info[id.index()].lit = Some(lit),
                Node::Open(_) => open = true,
                _ => {}
            }
        }
        let mut vars = Vars::clone(&circuit.vars);
        if open {
            // The finished branches of a partial circuit no longer define its helpers.
            super::project::undefine(&mut vars);
        }
        Self {
            dag,
            limits,
            vars,
            info,
            copies: COPY_FACTOR * edges,
            choices: FxHashMap::default(),
            clauses: Vec::new(),
            members: Vec::new(),
        }
    }

    /// Adds clauses that say that `root` holds.
    fn require(&mut self, root: NodeId) -> Result<()> {
        let conjuncts = self.dag.conjuncts(root).into_iter().rev();
        // Each item says: one of these literals holds, or this formula does.
        let mut work: Vec<(Vec<Lit>, NodeId)> = conjuncts.map(|id| (Vec::new(), id)).collect();
        while let Some((mut prefix, id)) = work.pop() {
            if self.dag.children(id).is_empty() {
                prefix.extend(self.info[id.index()].lit);
                self.add(&prefix)?;
                continue;
            }
            match self.gate(id) {
                Gate::And(inputs) => {
                    for &input in inputs.iter().rev() {
                        self.require_later(&mut work, prefix.clone(), input)?;
                    }
                }
                Gate::Choice(lit, [then, otherwise]) => {
                    for (unless, input) in [(lit, otherwise), (!lit, then)] {
                        self.require_later(&mut work, [&prefix[..], &[unless]].concat(), input)?;
                    }
                }
                Gate::Or(mut inputs) => {
                    inputs.retain(|input| {
                        let lit = self.info[input.index()].lit;
                        prefix.extend(lit);
                        lit.is_none()
                    });
                    if let [only] = inputs[..] {
                        self.require_later(&mut work, prefix, only)?;
                        continue;
                    }
                    for input in inputs {
                        prefix.push(self.define(input)?);
                    }
                    self.add(&prefix)?;
                }
            }
        }
        Ok(())
    }

    /// Queues `prefix | id` to be written out, or adds it as one clause if that would cost more.
    fn require_later(
        &mut self,
        work: &mut Vec<(Vec<Lit>, NodeId)>,
        mut prefix: Vec<Lit>,
        id: NodeId,
    ) -> Result<()> {
        let info = self.info[id.index()];
        let once = info.parents <= 1 && !info.written_out;
        if info.lit.is_none() && prefix.len() <= MAX_PREFIX && (once || self.copy(id)) {
            self.info[id.index()].written_out = true;
            work.push((prefix, id));
            return Ok(());
        }
        prefix.push(self.define(id)?);
        self.add(&prefix)
    }

    /// Whether `id` is a nest that may be copied once more.
    fn copy(&mut self, id: NodeId) -> bool {
        let most = MAX_NEST.max(self.dag.children(id).len());
        let size = (self.info[id.index()].nest).filter(|&size| size as usize <= most);
        let left = size.and_then(|size| self.copies.checked_sub(size as usize));
        left.inspect(|&left| self.copies = left).is_some()
    }

    /// The inner node `id` as one gate, as wide as possible.
    fn gate(&mut self, id: NodeId) -> Gate {
        if let Some(choice) = self.choice(id) {
            return choice;
        }
        let mut inputs = Vec::new();
        let mut stack = Vec::from_iter(self.dag.children(id).iter().map(|&it| (it, false)));
        while let Some((child, paid)) = stack.pop() {
            let once = self.info[child.index()].parents <= 1;
            let merges = match once {
                _ if !same_kind(self.dag, id, child) => false,
                // Taken apart, a choice would need two helpers, and an XOR would no longer show.
                true => self.choice(child).is_none(),
                false => paid || self.copy(child),
            };
            if merges {
                let below = self.dag.children(child).iter();
                stack.extend(below.map(|&below| (below, paid || !once)));
            } else {
                inputs.push(child);
            }
        }
        inputs.sort_unstable();
        inputs.dedup();
        match self.dag.node(id) {
            Node::Or(_) => Gate::Or(inputs),
            _ => Gate::And(inputs),
        }
    }

    /// Sees `c & t | -c & e`, and its dual `(-c | t) & (c | e)`.
    fn choice(&mut self, id: NodeId) -> Option<Gate> {
        let &[left, right] = self.dag.children(id) else {
            return None;
        };
        let (is_or, lefts, rights) =
            match (self.dag.node(id), self.dag.node(left), self.dag.node(right)) {
                (Node::Or(_), Node::And(lefts), Node::And(rights)) => (true, lefts, rights),
                (Node::And(_), Node::Or(lefts), Node::Or(rights)) => (false, lefts, rights),
                _ => return None,
            };
        let cheap =
            |arm: NodeId| self.info[arm.index()].parents <= 1 || self.dag.children(arm).len() == 2;
        if !cheap(left) || !cheap(right) {
            return None;
        }
        let lit_of = |id: NodeId| Some((self.dag.as_lit(id)?, id));
        let mut lits: Vec<_> = rights.iter().filter_map(|&id| lit_of(id)).collect();
        lits.sort_unstable();
        let clashes = lefts.iter().filter_map(|&id| {
            let (lit, _) = lit_of(id)?;
            let at = lits.binary_search_by_key(&!lit, |&(lit, _)| lit).ok()?;
            Some((lit, [id, lits[at].1]))
        });
        let (lit, guards) = clashes.min()?;
        let [left, right] = [(left, guards[0]), (right, guards[1])].map(|(arm, guard)| {
            let mut rest = self.dag.children(arm).to_vec();
            rest.retain(|&child| child != guard);
            if is_or {
                self.dag.and(rest)
            } else {
                self.dag.or(rest)
            }
        });
        self.info.resize(self.dag.node_count(), Info::default());
        Some(Gate::Choice(if is_or { lit } else { !lit }, [left, right]))
    }

    /// A literal that is equivalent to `root`.
    fn define(&mut self, root: NodeId) -> Result<Lit> {
        let mut stack = vec![(root, None)];
        while let Some((id, gate)) = stack.pop() {
            if self.info[id.index()].lit.is_some() {
                continue;
            }
            let Some(gate) = gate else {
                let gate = self.gate(id);
                let inputs = gate.inputs().to_vec();
                stack.push((id, Some(gate)));
                stack.extend(inputs.into_iter().rev().map(|input| (input, None)));
                continue;
            };
            let lit = |input: &NodeId| self.info[input.index()].lit;
            let lits: Vec<Lit> = gate.inputs().iter().filter_map(lit).collect();
            self.info[id.index()].lit = Some(match gate {
                Gate::And(_) => self.define_and(lits)?,
                Gate::Or(_) => !self.define_and(lits.iter().map(|&lit| !lit).collect())?,
                Gate::Choice(lit, _) => self.define_choice(lit, lits[0], lits[1])?,
            });
        }
        Ok(self.info[root.index()]
            .lit
            .expect("the root is defined last"))
    }

    fn define_and(&mut self, mut inputs: Vec<Lit>) -> Result<Lit> {
        inputs.sort_unstable();
        inputs.dedup();
        if let [only] = inputs[..] {
            return Ok(only);
        }
        // The DAG is the table of these gates: equal ones are one node.
        let gate = self.dag.cube(&inputs);
        self.info.resize(self.dag.node_count(), Info::default());
        if let Some(helper) = self.info[gate.index()].lit {
            return Ok(helper);
        }
        let helper = self.helper(&inputs)?;
        for &input in &inputs {
            self.add(&[!helper, input])?;
        }
        let all: Vec<Lit> = inputs.iter().map(|&input| !input).chain([helper]).collect();
        self.add(&all)?;
        self.info[gate.index()].lit = Some(helper);
        Ok(helper)
    }

    fn define_choice(&mut self, lit: Lit, then: Lit, otherwise: Lit) -> Result<Lit> {
        if !lit.is_positive() {
            return self.define_choice(!lit, otherwise, then);
        }
        if !then.is_positive() {
            return Ok(!self.define_choice(lit, !then, !otherwise)?);
        }
        let inputs = [lit, then, otherwise];
        if let Some(&helper) = self.choices.get(&inputs) {
            return Ok(helper);
        }
        let helper = self.helper(&inputs)?;
        for (unless, value) in [(!lit, then), (lit, otherwise)] {
            self.add(&[unless, !value, helper])?;
            self.add(&[unless, value, !helper])?;
        }
        self.choices.insert(inputs, helper);
        Ok(helper)
    }

    /// A new variable. The visible ones define it unless it depends on a hidden one.
    fn helper(&mut self, inputs: &[Lit]) -> Result<Lit> {
        let hidden = inputs
            .iter()
            .any(|input| self.vars.role(input.var()) == Role::Hidden);
        let role = if hidden { Role::Hidden } else { Role::Defined };
        Ok(self.vars.grow(1, role)?.lit(true))
    }

    fn add(&mut self, clause: &[Lit]) -> Result<()> {
        self.limits.poll(self.clauses.len())?;
        self.members.clear();
        self.members
            .extend(clause.iter().map(|&lit| (lit, self.dag.lit(lit))));
        self.members.sort_unstable();
        let tautology = self.members.windows(2).any(|pair| pair[0].0 == !pair[1].0);
        self.clauses.push(match tautology {
            true => NodeId::TRUE,
            false => self.dag.or(self.members.iter().map(|&(_, node)| node)),
        });
        Ok(())
    }
}

fn same_kind(dag: &Dag, first: NodeId, second: NodeId) -> bool {
    matches!(
        (dag.node(first), dag.node(second)),
        (Node::And(_), Node::And(_)) | (Node::Or(_), Node::Or(_))
    )
}
