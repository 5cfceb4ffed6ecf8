//! The passes `cnf` and `dnf`: normal forms by distribution, with no helper variable.
//!
//! The two are dual, so one procedure makes both. A *term* is a clause of the CNF or a cube of
//! the DNF. The outer operator unites the terms of its operands, and the inner one multiplies
//! them out. Contradictory and subsumed terms are dropped on the way. If that outgrows its limit,
//! the result may still be small, so its [prime terms](super::primes) are sought one by one.

use nnfc_ir::{
    Circuit, Dag, Error, Limits, Lit, Meter, Node, NodeId, Properties, Result, Role, Stop, Vars,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::primes;
use super::subsumption::Subsumers;
use crate::manager::pass;
use crate::transform::undefine;
use crate::{Arguments, Entry, Parameter, Pass, Size};

const OPTIONS: &[Parameter] = &[Parameter::new(
    "limit",
    "N",
    "the most literals that distribution may add on the way (default 5000000)",
)];

pub(crate) const CNF: Entry = Entry::new(
    "cnf",
    "Multiplies out to clauses, with no helper variable",
    |arguments| build(Form::Cnf, arguments),
)
.options(OPTIONS)
.result("equivalent CNF")
.keeps_models();

pub(crate) const DNF: Entry = Entry::new(
    "dnf",
    "Multiplies out to a disjunction of cubes",
    |arguments| build(Form::Dnf, arguments),
)
.options(OPTIONS)
.result("equivalent DNF")
.keeps_models();

/// A two-level normal form.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Form {
    /// A conjunction of clauses.
    Cnf,
    /// A disjunction of cubes.
    Dnf,
}

fn build(form: Form, arguments: &Arguments) -> Result<Box<dyn Pass>> {
    let limit = arguments.number("limit")?.unwrap_or(5_000_000);
    let gives = move |_| match form {
        Form::Cnf => Properties::CNF,
        Form::Dnf => Properties::NONE,
    };
    pass(gives, move |dag, circuit, context| {
        distribute(dag, circuit, form, limit, &context.limits)
    })
}

/// The equivalent CNF or DNF. It stops with [`Stop::Size`] once the terms made on the way hold
/// `limit` more literals than the circuit has edges.
pub(super) fn distribute(
    dag: &mut Dag,
    circuit: &Circuit,
    form: Form,
    limit: usize,
    limits: &Limits,
) -> Result<Circuit> {
    let edges = Size::of(dag, circuit.root).edges;
    let mut distributor = Distributor {
        dag,
        vars: &circuit.vars,
        form,
        limit,
        meter: Meter::new(limits),
        allowance: limit.saturating_add(edges + 1),
        products: FxHashMap::default(),
    };
    let terms = match distributor.run(circuit.root) {
        Err(Error::Stopped(stop @ Stop::Size(_))) => {
            primes::cover(dag, circuit, form == Form::Cnf, limit, limits)?.ok_or(stop)?
        }
        other => other?,
    };
    let (root, properties) = match form {
        Form::Cnf => {
            let clauses: Vec<NodeId> = terms.iter().map(|term| dag.clause(term)).collect();
            (dag.and(clauses), Properties::CNF)
        }
        Form::Dnf => {
            let cubes: Vec<NodeId> = terms.iter().map(|term| dag.cube(term)).collect();
            (dag.or(cubes), dnf_properties(&circuit.vars, &terms))
        }
    };
    let mut result = circuit.with_root(root, properties);
    if circuit.properties.contains(Properties::PARTIAL) {
        // What defined a helper may be gone from the finished part.
        undefine(result.vars_mut());
    }
    Ok(result)
}

/// Cubes are decomposable, but a DNNF may leave neither a domain nor a quantifier implicit.
fn dnf_properties(vars: &Vars, cubes: &[Lits]) -> Properties {
    let mut domains = vars.domains().iter();
    let explicit = domains.all(|domain| vars.role(domain.var(0)) == Role::Gone)
        && cubes.iter().flatten().all(|lit| vars.is_visible(lit.var()));
    match explicit {
        true => Properties::DNNF,
        false => Properties::NONE,
    }
}

/// The literals of a term, sorted.
type Lits = Vec<Lit>;

struct Distributor<'a> {
    dag: &'a Dag,
    vars: &'a Vars,
    form: Form,
    limit: usize,
    meter: Meter,
    /// How many more literals may be handled.
    allowance: usize,
    /// The terms of each inner gate that has been multiplied out.
    products: FxHashMap<NodeId, Vec<Lits>>,
}

impl Distributor<'_> {
    fn run(&mut self, root: NodeId) -> Result<Vec<Lits>> {
        let mut stack: Vec<(NodeId, bool)> = Vec::new();
        let visit = |this: &Self, id| this.operands(id, true).into_iter().map(|id| (id, false));
        stack.extend(visit(self, root));
        while let Some((id, ready)) = stack.pop() {
            if self.dag.children(id).is_empty() || self.products.contains_key(&id) {
                continue;
            }
            let factors = self.operands(id, false);
            if ready {
                let terms = self.product(&factors)?;
                self.products.insert(id, terms);
            } else {
                self.spend(0)?;
                stack.push((id, true));
                stack.extend(factors.into_iter().flat_map(|factor| visit(self, factor)));
            }
        }
        let terms = self.union(root);
        self.reduce(terms)
    }

    /// What lies under the nest of outer, or of inner, operators at `top`.
    fn operands(&self, top: NodeId, outer: bool) -> Vec<NodeId> {
        let through_and = outer == (self.form == Form::Cnf);
        let mut seen = FxHashSet::default();
        let (mut stack, mut found) = (vec![top], Vec::new());
        while let Some(id) = stack.pop() {
            let is_and = match self.dag.node(id) {
                _ if !seen.insert(id) => continue,
                Node::And(_) | Node::Const(true) => true,
                Node::Or(_) | Node::Const(false) => false,
                Node::Open(_) => through_and,
                Node::Lit(_) => !through_and,
            };
            match is_and == through_and {
                true => stack.extend(self.dag.children(id).iter().rev()),
                false => found.push(id),
            }
        }
        found
    }

    fn union(&self, top: NodeId) -> Vec<Lits> {
        let mut terms = Vec::new();
        for id in self.operands(top, true) {
            match self.dag.node(id) {
                Node::Const(_) => terms.push(Vec::new()),
                Node::Lit(lit) => terms.push(vec![lit]),
                _ => terms.extend_from_slice(&self.products[&id]),
            }
        }
        terms
    }

    fn product(&mut self, factors: &[NodeId]) -> Result<Vec<Lits>> {
        let mut common = Vec::new();
        let mut gates = Vec::new();
        for &factor in factors {
            match self.dag.node(factor) {
                Node::Lit(lit) => common.push(lit),
                _ => {
                    let terms = self.union(factor);
                    self.spend(terms.iter().map(Vec::len).sum())?;
                    gates.push(terms);
                }
            }
        }
        // Small factors first, so that what they rule out is never multiplied.
        gates.sort_by_key(Vec::len);
        let mut terms = Vec::from_iter(self.join(&common, &[])?);
        for factor in gates {
            let mut longer = Vec::new();
            for term in &terms {
                for other in &factor {
                    longer.extend(self.join(term, other)?);
                }
            }
            terms = self.reduce(longer)?;
        }
        Ok(terms)
    }

    /// The literals of both, unless they make a tautological clause or a contradictory cube.
    fn join(&mut self, first: &[Lit], second: &[Lit]) -> Result<Option<Lits>> {
        let mut term = [first, second].concat();
        self.spend(term.len())?;
        term.sort_unstable();
        term.dedup();
        let taken = term
            .iter()
            .filter(|lit| lit.is_positive() == (self.form == Form::Dnf));
        let domains = taken.filter_map(|lit| Some(self.vars.domain_of(lit.var())?.var(0)));
        let two_values = domains.clone().zip(domains.skip(1)).any(|(a, b)| a == b);
        let clash = two_values || term.windows(2).any(|pair| pair[0] == !pair[1]);
        Ok((!clash).then_some(term))
    }

    /// Drops the terms that another one subsumes.
    fn reduce(&mut self, mut terms: Vec<Lits>) -> Result<Vec<Lits>> {
        terms.sort_by_key(Vec::len);
        let mut known = Subsumers::new();
        let mut kept = Vec::new();
        for term in terms {
            self.spend(0)?;
            if known.insert(&term) {
                kept.push(term);
            }
        }
        Ok(kept)
    }

    fn spend(&mut self, literals: usize) -> Result<(), Stop> {
        self.meter.spend(1)?;
        self.allowance = self.allowance.checked_sub(literals).ok_or_else(|| {
            let (name, other) = match self.form {
                Form::Cnf => ("cnf", "`tseitin` gives a CNF of linear size"),
                Form::Dnf => ("dnf", "`tseitin,ftab` gives a d-DNNF, often far smaller"),
            };
            let limit = self.limit;
            Stop::Size(format!(
                "distribution outgrew its limit of {limit} literals: {other}, \
                 and `{name}(limit=N)` raises the limit"
            ))
        })?;
        Ok(())
    }
}
