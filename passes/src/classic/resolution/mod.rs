//! Refutation by resolution: from `A | l` and `B | -l` follows `A | B`, until the empty clause
//! does.

mod derivation;
mod levels;
mod linear;
mod saturation;

use nnfc_ir::verify;
use nnfc_ir::{Circuit, Cnf, Dag, Error, Limits, NodeId, Properties, Result, Role, Stop};

use super::normal_form::{Form, distribute};
use crate::sat::{Solver, domain_clauses};
use crate::{Context, Size, tseitin};
use derivation::Log;
pub use derivation::{Derivation, Inference, Origin};
pub use levels::Closure;

/// Which pairs of clauses are resolved. With each, a search that ends has the right answer.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
#[non_exhaustive]
pub enum Strategy {
    /// All pairs, level by level.
    Level,
    /// One parent is in the set of support or comes from it, and short clauses go first. The set
    /// is the negated goal, or else the all-negative clauses. If the goal's set runs dry, the
    /// other clauses may still contradict each other, so the all-negative ones join it.
    #[default]
    Support,
    /// One parent has only positive literals.
    Positive,
    /// One parent has only negative literals.
    Negative,
    /// Each resolvent is a parent of the next. The other parent is a premise or an earlier
    /// resolvent.
    Linear,
}

impl Strategy {
    /// Each strategy with its name.
    pub const ALL: &[(&str, Self)] = &[
        ("level", Self::Level),
        ("support", Self::Support),
        ("positive", Self::Positive),
        ("negative", Self::Negative),
        ("linear", Self::Linear),
    ];
}

/// The settings of [`prove`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ProveOptions {
    /// Which pairs are resolved.
    pub strategy: Strategy,
    /// The most resolvents that may be formed.
    pub limit: u64,
}

impl Default for ProveOptions {
    fn default() -> Self {
        Self {
            strategy: Strategy::default(),
            limit: 2_000_000,
        }
    }
}

/// A refutation of `circuit` and the negation of `goal`; none if they have a model. It stops
/// with [`Stop::Size`] at the limit on work, unless a SAT solver then quickly finds a model.
pub fn prove(
    dag: &mut Dag,
    circuit: &Circuit,
    goal: Option<NodeId>,
    options: &ProveOptions,
    context: &mut Context,
) -> Result<Option<Derivation>> {
    let given = clausal(dag, circuit, &context.limits)?;
    let mut log = premises(dag, &given, goal, options.limit, &context.limits)?;
    let mut found = saturation::saturate(&mut log, options.strategy);
    if let (Strategy::Linear, &Ok(Some(empty))) = (options.strategy, &found) {
        found = linear::refute(&mut log, empty).map(Some);
    }
    context.count("resolvents", log.work);
    match found {
        Err(Error::Stopped(Stop::Size(_))) if has_model(&log, &context.limits)? => {
            context.note("resolution reached its limit, but the SAT solver found a model");
            Ok(None)
        }
        found => Ok(found?.map(|empty| log.derivation(empty))),
    }
}

/// All that resolution derives from `circuit` and the negation of `goal`, level by level. After
/// `limit` resolvents, or at another limit, it gives the levels that are whole.
pub fn closure(
    dag: &mut Dag,
    circuit: &Circuit,
    goal: Option<NodeId>,
    limit: u64,
    context: &mut Context,
) -> Result<Closure> {
    // A CNF keeps even its subsumed clauses.
    let given = match verify::is_cnf(dag, circuit.root) {
        true => circuit.clone(),
        false => clausal(dag, circuit, &context.limits)?,
    };
    let mut log = premises(dag, &given, goal, limit, &context.limits)?;
    let closure = Closure::of(&mut log);
    context.count("resolvents", log.work);
    Ok(closure)
}

/// A log that starts with the clauses of the CNF `given`, of the negated `goal`, and of the domains.
fn premises(
    dag: &mut Dag,
    given: &Circuit,
    goal: Option<NodeId>,
    limit: u64,
    limits: &Limits,
) -> Result<Log> {
    let denial = goal.map_or(NodeId::TRUE, |goal| dag.negate(goal));
    let mut denied = clausal(dag, &given.with_root(denial, Properties::NONE), limits)?;

    let clauses = |of: &Circuit| Cnf::of_node(dag, of.root, &of.vars).expect("it is clausal");
    let domains = domain_clauses(dag, &denied.with_root(NodeId::TRUE, Properties::CNF));
    let helpers = domains.roles.len() - denied.vars.len();
    let mut steps = Vec::new();
    for (origin, cnf) in [
        (Origin::Input, clauses(given)),
        (Origin::Goal, clauses(&denied)),
        (Origin::Domain, domains),
    ] {
        let clauses = cnf.clauses.iter().map(<[_]>::to_vec);
        steps.extend(clauses.map(|clause| Inference { clause, origin }));
    }
    denied.vars_mut().grow(helpers, Role::Hidden)?;
    Ok(Log::new(steps, denied.vars, limit, limits))
}

/// Whether a short search finds a model. That is often far less work than to saturate.
fn has_model(log: &Log, limits: &Limits) -> Result<bool> {
    let mut solver = Solver::new(limits);
    for step in &log.steps {
        if !matches!(step.origin, Origin::Resolvent { .. }) {
            solver.add_clause(step.clause.iter().copied());
        }
    }
    Ok(solver.solve_within(&[], 20_000)? == Some(true))
}

/// Clauses by distribution, which reads best in a proof; with helpers if that makes too many.
fn clausal(dag: &mut Dag, circuit: &Circuit, limits: &Limits) -> Result<Circuit> {
    let limit = 50_000 + 8 * Size::of(dag, circuit.root).edges;
    let formula = circuit.with_root(circuit.root, Properties::NONE);
    match distribute(dag, circuit, Form::Cnf, limit, limits) {
        Err(Error::Stopped(Stop::Size(_))) => tseitin(dag, &formula, limits),
        result => result,
    }
}
